"""Whether the best of many methods leads by more than luck would give it."""

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import divide, lagged, mean_where

_CHANCE = 0.05  # that any method passes by luck


def leads(own: Floats, other: Floats, scored: Bools, least: Floats | int, rivals: int) -> Bools:
    """From two methods' losses as [period, series], where `least` of them are independent.

    A method passes if it is better steadily (a paired t test) or by far (an F test).
    """
    from scipy.special import fdtr, stdtr

    gains, count = np.where(scored, other - own, 0.0), scored.sum(axis=0)
    gain = mean_where(gains, scored, 0.0)
    variance = mean_where((gains - gain) ** 2, scored, 0.0)
    # The errors from one origin go together, so they count for fewer than they are.
    centred = np.where(scored, other - mean_where(other, scored, 0.0), 0.0)
    together = np.maximum(_carried(gains - gain * scored, scored), _carried(centred, scored))
    together = np.clip(together + divide(2.0, count, 0.0), 0, 1)
    free = np.maximum(count * (1 - together) / (1 + together), least)
    steadily = stdtr(free - 1, -gain * np.sqrt(divide(free - 1, variance, 0.0)))
    ratio = divide(mean_where(own, scored), mean_where(other, scored), 1.0)
    by_far = fdtr(free, free, ratio * ratio)
    return np.asarray((gain > 0) & (np.fmin(steadily, by_far) < _CHANCE / 2 / max(rivals, 1)))


def _carried(values: Floats, scored: Bools) -> Floats:
    pairs = mean_where(values * lagged(values, 1, 0.0), scored, 0.0)
    return divide(pairs, mean_where(values * values, scored, 0.0), 0.0)
