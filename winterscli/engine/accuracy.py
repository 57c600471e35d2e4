"""The error measures. One whose divisor is zero is NaN."""

from typing import NamedTuple

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import Batch, divide, lagged, mean_where

_ROUNDING = 2e-14


class Accuracy(NamedTuple):
    """One series' measures, in the order of `measure`."""

    n: int
    mad: float
    msd: float
    rmse: float
    mape: float
    smape: float
    mase: float
    bias: float
    wape: float


def errors_of(actual: Floats, forecast: Floats) -> Floats:
    """Differences that only arithmetic made are zero, or a perfect fit could raise an alarm."""
    errors = actual - forecast
    return np.where(np.abs(errors) <= _ROUNDING * np.abs(actual).max(axis=0), 0.0, errors)


def naive_scale(batch: Batch) -> Floats:
    """MASE's divisor: the mean change over a season, or over a period without a second season."""
    seasonal = batch.lengths > batch.season
    earlier = np.where(seasonal, lagged(batch.values, batch.season), lagged(batch.values, 1))
    return mean_where(np.abs(batch.values - earlier), batch.scored & ~np.isnan(earlier))


def measure(actual: Floats, forecast: Floats, scored: Bools, scale: Floats) -> dict[str, Floats]:
    scored = scored & ~np.isnan(forecast)
    error = errors_of(actual, forecast)
    size = np.abs(error)
    mad, msd = mean_where(size, scored), mean_where(error * error, scored)
    return {
        "n": scored.sum(axis=0),
        "mad": mad,
        "msd": msd,
        "rmse": np.sqrt(msd),
        "mape": 100 * mean_where(divide(size, np.abs(actual)), scored & (actual != 0)),
        # A zero forecast of a zero is a perfect one.
        "smape": 200 * mean_where(divide(size, np.abs(actual) + np.abs(forecast), 0.0), scored),
        "mase": mean_where(divide(size, scale), scored),
        "bias": mean_where(error, scored),
        "wape": 100 * divide(mad, mean_where(np.abs(actual), scored)),
    }
