"""The forecasting methods. Arrays in, arrays out: no dates and no files."""
