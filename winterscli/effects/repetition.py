"""How far a yearly pattern has shown itself to be one.

Waves and a trend fit a launch, a step or a single closure as well as they fit a season, and would
bring it back every year.
"""

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import Batch, coming, divide, lagged, mean_where, total
from winterscli.engine.seasons import beyond_one_way

_YEAR, _STEPS = 365, 13  # in days, and in fours of weeks
_DAYS_IN_A_RUN = 28  # without a sale, which is no chance for an item that sells daily
_MOSTLY = 0.8


def trust(logs: Floats, pattern: Floats, year: int) -> Floats:
    """From 0 to 1 by series. `logs` are without the other effects; both are [period, series].

    What was seen twice must have repeated. What was seen once must have gone both up and down.
    """
    twice = np.clip(len(logs) / year - 1, 0, 1)
    logs, pattern = (_by_four_weeks(own, year) for own in (logs, pattern))
    time = np.linspace(-1, 1, len(logs))[:, None]
    trend = time * total(time * (logs - pattern)) / total(time * time)
    turns = divide(beyond_one_way(logs), total(pattern**2), 0.0)
    turning = np.maximum(np.clip(4 * turns - 0.4, 0, 1), twice**4)
    seen, fitted = (total(own[_STEPS:] * own[:-_STEPS]) for own in (logs - trend, pattern))
    repeating = np.clip(2.5 * divide(seen, fitted, 1.0) - 0.75, 0, 1)
    return np.asarray(turning * (1 - twice + twice * repeating))


def _by_four_weeks(values: Floats, year: int) -> Floats:
    """Means of each week's median, which a closed day does not move, less their own mean."""
    week = max(round(year / 52), 1)
    steps = values[len(values) % (4 * week) :].reshape(-1, 4, week, values.shape[1])
    means = total(np.median(steps, axis=2).swapaxes(0, 1)) / 4
    return np.asarray(means - total(means) / len(means))


def out_of_season(batch: Batch) -> Bools:
    """The days in long runs without a sale, where the year before or after had none either."""
    sold = batch.values != 0
    before = np.maximum.accumulate(np.where(sold, batch.time, 0))
    after = np.minimum.accumulate(np.where(sold, batch.time, batch.lengths + 1)[::-1])[::-1]
    runs = (after - before - 1) * batch.present
    idle = runs >= _DAYS_IN_A_RUN
    again = idle & (lagged(idle, _YEAR, False) | coming(idle, _YEAR, False))
    sells_daily = mean_where(sold, batch.present & ~idle, 0.0) > _MOSTLY
    sells_daily &= sold.sum(axis=0) > 2 * _DAYS_IN_A_RUN
    return np.asarray(again & sells_daily & (runs.max(axis=0) < _YEAR))
