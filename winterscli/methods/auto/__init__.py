"""`auto`: a combination of methods, weighted by the evidence in each series."""
