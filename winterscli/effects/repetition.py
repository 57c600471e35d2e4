"""How far a yearly pattern has shown itself to be one.

Waves and a trend fit a launch, a step or a single closure as well as they fit a season, and would
bring it back every year.
"""

import numpy as np

from winterscli.arrays import Floats
from winterscli.engine.batch import divide, total
from winterscli.engine.seasons import beyond_one_way

_STEPS = 13  # fours of weeks in a year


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
