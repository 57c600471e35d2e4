"""Demand with many empty periods: smoothing averaged over levels of aggregation.

This is IMAPA (Petropoulos and Kourentzes, 2015), run at every origin so that it has fitted values.
"""

from dataclasses import replace

import numpy as np

from winterscli.arrays import Floats
from winterscli.engine.batch import Batch, divide, lagged, steps_ahead, total
from winterscli.engine.distribution import Distribution
from winterscli.engine.search import likely_constants
from winterscli.engine.smoothing import Smoothing, State
from winterscli.methods.auto.combination import weights_by_series
from winterscli.methods.base import Remark, error_spread
from winterscli.notes import Note
from winterscli.pipeline.stage import Fit, History
from winterscli.pipeline.stages.shocks import without_wild_sale

_STOPPED = Note(
    "stopped",
    "Nothing has sold since {period}, so auto forecasts 0. If the later periods are only not "
    "filled in yet, give --until.",
)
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


def smooth_demand(history: History) -> Fit:
    batch, stopped = without_wild_sale(history), history.lifecycle.stopped
    last_sale = ((batch.values > 0) * batch.time).argmax(axis=0)
    history.warn(Remark(stopped, _STOPPED, last_sale))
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

    growth = 1 + (steps_ahead(history.horizon) - 1) * constants["alpha"] ** 2
    ahead = replace(
        Distribution.unknown(history.horizon, batch.size),
        mean=np.tile(batch.last(levels) * ~stopped, (history.horizon, 1)),
        standard_error=deviation * np.sqrt(growth),
        growth=growth,
        skewed=~stopped,
    )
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
    for result, *said in zip(
        history.results, weights_by_series(weights), found.tolist(), strict=True
    ):
        result.method, result.params = "auto", dict(zip(("members", "found"), said, strict=True))
    return Fit(np.where(batch.present, fitted, np.nan), ahead)
