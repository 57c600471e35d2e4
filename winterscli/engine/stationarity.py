"""Whether a series must be differenced: the KPSS test, and the strength of its season."""

import numpy as np

from winterscli.arrays import Floats, Ints
from winterscli.engine.batch import Batch, divide, lagged, mean_where, total
from winterscli.engine.seasons import centred_average

_SEASONS_SMOOTHED = 7  # on each side, after which a season has no weight


def kpss_statistic(batch: Batch, lags: Ints) -> Floats:
    """Against a constant level (Kwiatkowski, Phillips, Schmidt and Shin, 1992).

    The long-run variance has Bartlett's weights over so many `lags`. A constant series gets 0.
    """
    errors = batch.holding(batch.values - batch.mean(batch.values)).values
    variance = total(errors**2)
    for lag in range(1, int(lags.max()) + 1):
        weight = np.maximum(1 - lag / (lags + 1), 0)
        variance = variance + 2 * weight * total(errors * lagged(errors, lag, 0.0))
    return divide(batch.sum(errors.cumsum(axis=0) ** 2) / batch.lengths, variance, 0.0)


def seasonal_strength(batch: Batch) -> Floats:
    """The share of the variance around the trend that a slowly changing season explains.

    This is the measure of Wang, Smith and Hyndman (2006), from a classical decomposition.
    """
    rows = np.arange(len(batch.values))[:, None]
    half = batch.season // 2
    inner = np.clip(rows, half, np.maximum(batch.lengths - half - 1, half))
    trend = np.take_along_axis(centred_average(batch), inner.clip(max=len(rows) - 1), axis=0)
    around = batch.holding(batch.values - trend).values
    sums, weights = np.zeros((2, *around.shape))
    for laps in range(1 - _SEASONS_SMOOTHED, _SEASONS_SMOOTHED):
        other = rows[:, 0] + laps * batch.season
        inside = (other >= 0) & (other < len(rows))
        weight = (1 - (abs(laps) / _SEASONS_SMOOTHED) ** 3) ** 3  # tricube
        sums[inside] += weight * around[other[inside]]
        weights[inside] += weight * batch.present[other[inside]]
    season = divide(sums, weights, 0.0)

    def variance(values: Floats) -> Floats:
        return mean_where((values - mean_where(values, batch.present)) ** 2, batch.present)

    flat = variance(around) <= 1e-20 * batch.mean(batch.values**2)
    return np.where(flat, 0.0, 1 - divide(variance(around - season), variance(around), 1.0))
