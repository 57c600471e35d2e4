"""What makes `auto`'s limits of use for stock: whole units for slow movers, and a sane ceiling."""

from collections.abc import Sequence

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import Batch, mean_where
from winterscli.engine.counts import FEW, in_whole_units, quantiles

LARGEST_COUNT = 200  # a forecast past this is far from zero, however it came about
_OFTEN_NONE = 0.1
_SANE_MULTIPLE = 3
_WIDE = 90  # percent


def limit_chances(levels: Sequence[float]) -> dict[str, float]:
    """By each limit's name, the chance of a value below it: a level's low one, then its high."""
    return {
        f"{side}_{level:g}": 0.5 + sign * level / 200
        for level in levels
        for side, sign in (("lo", -1), ("hi", 1))
    }


def slow_movers(batch: Batch, fitted: Floats) -> Bools:
    """Whole units, which are few, or often none though some were expected."""
    expected = batch.scored & (fitted > 0)
    often_none = mean_where(batch.values == 0, expected, 0.0) > _OFTEN_NONE
    return np.asarray(in_whole_units(batch) & (often_none | (batch.mean(batch.values) < FEW)))


def of_counts(mean: Floats, spread: Floats, levels: Sequence[float]) -> Floats:
    """Each level's low and high limit from the negative binomial, widened to enclose the mean."""
    limits = quantiles(list(limit_chances(levels).values()), mean, spread * spread)
    for level, low, high in zip(levels, limits[::2], limits[1::2], strict=True):
        low[:] = np.minimum(low, np.floor(mean + 1e-9))
        # A narrow range of a rare sale would be mostly wrong if it were rounded up to one.
        high[:] = np.maximum(high, np.ceil(mean - 1e-9) if level >= _WIDE else mean)
    return limits


def within_reason(limits: Floats, mean: Floats, batch: Batch, periods: Floats | int = 1) -> Floats:
    """Only a forecast that has itself gone there takes a limit past a multiple of the history."""
    largest = np.maximum(batch.highest(), -batch.lowest())
    bound = np.maximum(_SANE_MULTIPLE * largest * periods, 2 * np.abs(mean))
    return np.clip(limits, -bound, bound)
