"""First stage: a file, a sheet or a DataFrame becomes a `Grid` of text cells."""
