"""How far a yearly pattern has shown itself to be one.

Waves and a trend fit a launch, a step or a single closure as well as they fit a season, and would
bring it back every year.
"""

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import Batch, divide, lagged, mean_where, total
from winterscli.engine.seasons import beyond_one_way

_YEAR = 365
_DAYS_IN_A_RUN = 28  # without a sale, which is no chance for an item that sells daily
_MOSTLY = 0.8


def trust(logs: Floats, trend: Floats, pattern: Floats, year: int) -> Floats:
    """From 0 to 1 by series. `logs` are without the other effects; all are [period, series].

    What was seen twice must have repeated. What was seen once must have gone both up and down.
    """
    years = len(logs) / year
    turning = np.clip(4 * _turns(logs, pattern, max(year // 13, 1)) - 0.4, 0, 1)
    repeating = np.ones_like(turning)
    if years > 1:
        rest, pattern = (own - total(own) / len(own) for own in (logs - trend, pattern))
        products, squares = (total(own[year:] * own[:-year]) for own in (rest, pattern))
        repeating = np.clip(2.5 * divide(products, squares, 0.0) - 0.75, 0, 1)
    twice = np.clip(years - 1, 0, 1)
    return np.asarray(np.maximum(turning, twice**4) * (1 - twice + twice * repeating))


def _turns(logs: Floats, pattern: Floats, width: int) -> Floats:
    """What a path that only rises or only falls leaves unexplained, as a share of the pattern."""
    means, pattern = (
        total(own[len(own) % width :].reshape(-1, width, own.shape[1]).swapaxes(0, 1)) / width
        for own in (logs, pattern)
    )
    return divide(beyond_one_way(means), total((pattern - total(pattern) / len(pattern)) ** 2), 0.0)


def out_of_season(batch: Batch) -> Bools:
    """The days in long runs without a sale, where the year before or after had none either."""
    sold = batch.values != 0
    before = np.maximum.accumulate(np.where(sold, batch.time, 0))
    after = np.minimum.accumulate(np.where(sold, batch.time, batch.lengths + 1)[::-1])[::-1]
    runs = (after - before - 1) * batch.present
    idle = runs >= _DAYS_IN_A_RUN
    again = idle & (lagged(idle, _YEAR, False) | lagged(idle[::-1], _YEAR, False)[::-1])
    sells_daily = mean_where(sold, batch.present & ~idle, 0.0) > _MOSTLY
    sells_daily &= sold.sum(axis=0) > 2 * _DAYS_IN_A_RUN
    return np.asarray(again & sells_daily & (runs.max(axis=0) < _YEAR))
