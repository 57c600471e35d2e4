"""What dates, events and drivers do to a series: estimated, taken out, and put back."""
