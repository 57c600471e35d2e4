"""Filters that leave only what a wandering level and a season cannot predict.

A regression on filtered series and columns is generalised least squares under that model.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from winterscli.arrays import Floats
from winterscli.engine.batch import lagged


class Filter(NamedTuple):
    alpha: float  # the level's smoothing constant, once it has settled
    season: int = 1
    gamma: float = 0.0
    carry: float = 0.0  # the share of an error that is still there one period later
    strength: float = 10.0  # the season's variance before it is seen, over the noise's


@lru_cache(maxsize=256)
def _gains(count: int, constant: float, opening: float) -> Floats:
    """Kalman's gains for a random walk in noise, which settle at the smoothing constant."""
    wander, variance, gains = constant**2 / (1 - constant), opening, []
    for _ in range(count):
        gains.append(variance / (variance + 1))
        variance = gains[-1] + wander
    return np.array(gains)


def _surprises(values: Floats, gains: Floats) -> Floats:
    """Each value less the level before it. A row of `values` has the gain of its place."""
    found, level = np.empty_like(values), np.zeros_like(values[0])
    for value, surprise, gain in zip(values, found, gains.tolist(), strict=True):
        np.subtract(value, level, surprise)
        level += gain * surprise
    found *= np.sqrt(1 - gains)[:, None]
    return found


def whitened(values: Floats, filters: tuple[Filter, ...]) -> list[tuple[Floats, float]]:
    """For each filter: [period, ...] filtered, and what it costs in log-likelihood."""
    count, flat = len(values), (values - values[0]).reshape(len(values), -1)
    gains = {one.alpha: _gains(count, one.alpha, 1e12) for one in filters}
    levels, results = {alpha: _surprises(flat, own) for alpha, own in gains.items()}, []
    for one in filters:
        rest, cost = levels[one.alpha], -np.log(1 - gains[one.alpha][1:]).sum() / 2
        if one.season > 1:
            laps = -(-count // one.season)
            own = _gains(laps, one.gamma, one.strength)
            folded = np.zeros((laps * one.season, rest.shape[1]))
            folded[:count] = rest
            rest = _surprises(folded.reshape(laps, -1), own).reshape(folded.shape)[:count]
            cost -= np.log(1 - own).repeat(one.season)[:count].sum() / 2
        if one.carry:
            rest = rest - one.carry * lagged(rest, 1, 0.0)
        results.append((rest.reshape(values.shape), cost))
    return results
