"""Results as tables, JSON, CSV, workbooks, charts and pages. Computes no forecast."""
