"""Wild values and sudden shifts in level, taken out before the members see the series."""

from dataclasses import dataclass

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import Batch, lagged, median_where

_DEVIATIONS = 6.0
_LEAST_SHARE = 0.4  # of the level; a smaller move is left to the smoothing
_PERIODS_PER_SHOCK = 40  # more frequent shocks than this are the series' nature
_FEWEST_PERIODS = 8
_SIGMA_PER_MEDIAN = 1.4826


@dataclass(frozen=True)
class Calmed:
    """The series as if it had always been at today's level, and without its wild values."""

    batch: Batch
    wild: Bools  # [period, series]
    shifted: Bools
    lifts: Floats  # what was added to each period, on logs where `on_logs`
    on_logs: Bools

    def as_seen_then(self, fitted: Floats) -> Floats:
        """Fitted values on the level known one period earlier, so that a shift is an error."""
        if not self.shifted.any():
            return fitted
        lifts = np.vstack([self.lifts[:1], self.lifts[:-1]])
        return np.where(self.on_logs, fitted * np.exp(-lifts), fitted - lifts)


def _ahead(values: Floats, lag: int, fill: float = np.nan) -> Floats:
    return lagged(values[::-1], lag, fill)[::-1]


def calm(batch: Batch) -> Calmed:
    on_logs = batch.lowest() > 0
    values = np.where(batch.present, np.where(on_logs, np.log(batch.values), batch.values), np.nan)
    changes = values - lagged(values, 1)
    changes -= median_where(changes, ~np.isnan(changes))
    spread = median_where(np.abs(changes), ~np.isnan(changes))

    # A change is no surprise if the season before or after had one like it.
    surprises = changes
    if batch.season > 1:
        earlier, later = changes - lagged(changes, batch.season), changes - _ahead(changes, batch.season)
        for other in (earlier, later):
            surprises = np.where(np.abs(other) < np.abs(surprises), other, surprises)
        seasonal_spread = median_where(np.abs(earlier), ~np.isnan(earlier))
        spread = np.where(batch.lengths >= 2 * batch.season, np.minimum(spread, seasonal_spread), spread)
    least = _LEAST_SHARE * np.where(on_logs, 1.0, 2 * median_where(np.abs(values), batch.present))
    big = np.abs(surprises) > np.maximum(_DEVIATIONS * _SIGMA_PER_MEDIAN * spread, least)
    big &= batch.lengths >= _FEWEST_PERIODS
    if not big.any():
        return Calmed(batch, big, big, np.zeros_like(values), on_logs)

    following = _ahead(surprises, 1)
    returns = np.abs(surprises + following) < 0.6 * np.maximum(np.abs(surprises), np.abs(following))
    last = batch.time == batch.lengths
    # One value cannot tell a new level from a slip, and a slip is the likelier.
    wild = (returns & (big | _ahead(big, 1, False))) | (last & big & ~lagged(big, 1, False))
    wild &= ~lagged(wild & big, 1, False) & (big | ~_ahead(wild & big, 1, False))
    shifted = big & ~wild & ~lagged(wild, 1, False) & ~last
    rare = (wild | shifted).sum(axis=0) <= np.maximum(2, batch.lengths // _PERIODS_PER_SHOCK)
    wild, shifted = wild & rare, shifted & rare

    excess = np.where(wild, np.where(last, surprises, (surprises - following) / 2), 0.0)
    lifts = _ahead(np.cumsum(np.where(shifted, surprises, 0.0)[::-1], axis=0)[::-1], 1, 0.0)
    moved = np.where(on_logs, batch.values * np.exp(lifts - excess), batch.values + lifts - excess)
    return Calmed(batch.holding(moved), wild, shifted, lifts, on_logs)
