"""Judging forecasts against what happened: signals, verdicts and the ledger."""
