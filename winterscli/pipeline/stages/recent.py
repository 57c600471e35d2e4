"""Only the periods that can move the forecast: not the distant past, nor closing estimates."""

import numpy as np

from winterscli.arrays import Ints
from winterscli.engine.batch import Batch
from winterscli.pipeline.stage import Fit, Forecaster, History, Subset, in_subsets

RECENT_PERIODS, _RECENT_SEASONS = 750, 8


def only(history: History, rest: Forecaster) -> Fit:
    batch = history.batch
    stop = origins(batch)
    first = np.maximum(stop - max(RECENT_PERIODS, _RECENT_SEASONS * batch.season), 0)
    return in_subsets(history, [Subset(np.ones(batch.size, bool), rest, first, stop)])


def origins(batch: Batch) -> Ints:
    """Estimates after the last real value are no news, so the forecasts start from that value,
    unless the history is too short to carry them so far."""
    real = batch.last_real()
    return np.where(3 * real > 2 * batch.lengths, real, batch.lengths)
