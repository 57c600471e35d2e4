"""The words that options accept. Free of numpy, so that `--help` can list them at once."""

SEASON_LENGTHS = {
    "yearly": 1,
    "quarterly": 4,
    "monthly": 12,
    "weekly": 52,
    "business-daily": 5,
    "daily": 7,
    "hourly": 24,
}
FREQUENCIES = tuple(SEASON_LENGTHS)
AGGREGATES = ("sum", "mean", "last", "count")
MISSING = ("interpolate", "zero", "error")
METRICS = ("msd", "mad", "mape")
RANKINGS = ("mase", "mad", "msd", "mape", "smape", "rmse", "wape")
SIGNALS = ("trigg", "cusum", "rsfe", "moving-range")
SEASONALS = ("multiplicative", "additive")
STARTS = ("regression", "first-season", "next-point", "season-means")
SHORTCUTS = ("alpha", "beta", "gamma", "phi", "seasonal", "init")
