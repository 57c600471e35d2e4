"""A file for each stage: what it takes out of a history, and how it puts that back."""
