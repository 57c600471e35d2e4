"""`--total` and `--total-by`: sums of items, and forecasts that add up."""
