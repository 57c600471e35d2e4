"""Demand with many empty periods: smoothing averaged over levels of aggregation.

This is IMAPA (Petropoulos and Kourentzes, 2015), run at every origin so that it has fitted values.
"""

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import Batch, divide, lagged, steps_ahead, total
from winterscli.engine.search import likely_constants
from winterscli.engine.smoothing import Smoothing, State
from winterscli.methods.auto.blend import Blend
from winterscli.methods.auto.ranges import HeavyTailed
from winterscli.methods.base import error_spread

_ALPHA = 0.25
_LONGEST_BUCKET = 12
_OWN_ALPHAS = {"alpha": (0.01, 0.03, 0.06, 0.1, 0.15, 0.2, 0.3)}
_PERIODS_FOR_OWN_ALPHA = 300  # with this many, a constant learnt from the series has half the say


def _bucket_levels(batch: Batch, width: int, start: Floats) -> Floats:
    """After each period: the smoothed mean of the buckets of `width` periods that end there."""
    sums = np.cumsum(batch.values, axis=0)
    levels = (sums - lagged(sums, width, 0.0)) / np.minimum(batch.time, width)
    levels[:width] = start + _ALPHA * (levels[:width] - start)
    for row in range(width, len(levels), width):
        buckets = levels[row : row + width]
        buckets *= _ALPHA
        buckets += (1 - _ALPHA) * levels[row - width : row][: len(buckets)]
    return np.asarray(levels)


def smooth_demand(batch: Batch, stopped: Bools) -> Blend:
    opening = batch.head(_LONGEST_BUCKET)
    start = opening.mean(opening.values)
    sold = batch.values > 0
    interval = divide((sold * batch.time).max(axis=0), sold.sum(axis=0), 1.0)
    widths = np.clip(np.round(interval), 1, _LONGEST_BUCKET)
    pooled = np.zeros_like(batch.values)
    for width in range(1, int(widths.max()) + 1):
        pooled += (width <= widths) * _bucket_levels(batch, width, start) / widths

    recurrence = Smoothing(batch, State(start))
    constants = likely_constants(recurrence, _OWN_ALPHAS, "msd", 1.0)
    own_share = batch.lengths / (batch.lengths + _PERIODS_FOR_OWN_ALPHA)
    levels = pooled + own_share * (recurrence.smooth(constants).parts["level"] - pooled)
    fitted = np.vstack([start, levels[:-1]])
    deviation, _ = error_spread(batch, fitted, 1)

    def predict(horizon: int) -> HeavyTailed:
        mean = np.tile(batch.last(levels) * ~stopped, (horizon, 1))
        growth = 1 + (steps_ahead(horizon) - 1) * constants["alpha"] ** 2
        return HeavyTailed(mean, deviation * np.sqrt(growth), growth, ~stopped)

    weights = {
        "imapa": (1 - own_share) * ~stopped,
        "ses": own_share * ~stopped,
        "naive": 1.0 * stopped,
    }
    found = np.select(
        [total(batch.values) == 0, stopped],
        ["no sales at all", "sales have stopped"],
        "intermittent demand",
    )
    return Blend(fitted, predict, weights, found.tolist())
