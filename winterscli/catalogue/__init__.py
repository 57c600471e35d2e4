"""What `auto` learns from all the series of a file, as against each one's own history."""
