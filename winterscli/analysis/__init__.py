"""What each command computes, for any number of series."""
