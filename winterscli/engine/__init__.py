"""The recurrences, the search for constants and the error measures, over many series at once."""
