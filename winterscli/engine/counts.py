"""Sales as counts: which series are, and the negative binomial distribution."""

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import Batch, lagged

_POISSON = 1 + 1e-6  # the least dispersion
FEW = 5  # units a period, below which chance rules the sales
LARGEST_COUNT = 200  # a forecast past this is far from zero, however it came about
_OFTEN_NONE = 0.1  # the share of periods without a sale that makes demand intermittent


def in_whole_units(batch: Batch) -> Bools:
    return np.asarray((~batch.scored | ((batch.values >= 0) & (batch.values % 1 == 0))).all(axis=0))


def so_far(values: Floats) -> Floats:
    """Sums up to the period before, so that no value judges itself or changes an old verdict."""
    return lagged(np.cumsum(values, axis=0, dtype=float), 1, 0.0)


def intermittent(actual: Floats, forecast: Floats, real: Bools) -> Bools:
    """The periods before which sales were whole units, and often none though some were expected."""
    counted = real & ~((actual == 0) & (forecast == 0) & (so_far(actual) > 0))
    whole = np.logical_and.accumulate(~real | ((actual >= 0) & (actual % 1 == 0)), axis=0)
    return np.asarray(whole & (so_far(counted & (actual == 0)) > _OFTEN_NONE * so_far(counted)))


def slow_movers(batch: Batch, fitted: Floats) -> Bools:
    """Whole units that are few, or intermittent."""
    slow = np.zeros(batch.size, bool)
    few = batch.mean(batch.values) < FEW
    if (members := np.flatnonzero(few | (batch.lowest() == 0))).size:
        part, fitted = batch.take(members), fitted[: batch.lengths[members[0]], members]
        often_none = intermittent(
            part.values, np.maximum(fitted, 0), part.scored & ~np.isnan(fitted)
        )
        slow[members] = in_whole_units(part) & (few[members] | part.last(often_none))
    return slow


def quantiles(probabilities: list[float] | Floats, mean: Floats, variance: Floats) -> Floats:
    """For each probability, the fewest units that are enough so often. The means must be small.

    A probability may also be a row with an entry for each mean.
    """
    shape, mean = mean.shape, np.maximum(np.nan_to_num(mean.ravel()), 1e-12)
    dispersion = np.clip(np.nan_to_num(variance.ravel()) / mean, _POISSON, 1e4)
    size, odds = mean / (dispersion - 1), 1 - 1 / dispersion
    mass = np.exp(-size * np.log(dispersion))
    found, wanted = (
        np.zeros((len(probabilities), len(mean))),
        np.reshape(probabilities, (len(probabilities), -1)),
    )
    reached, open_, count = mass, np.arange(len(mean)), 0
    while len(open_):
        short = reached < (wanted[:, open_] if wanted.shape[1] > 1 else wanted)
        found[:, open_] += short
        going = short.any(axis=0) & (mass > 0)
        open_, size, odds, mass, reached = (a[going] for a in (open_, size, odds, mass, reached))
        mass = mass * odds * (size + count) / (count + 1)
        reached, count = reached + mass, count + 1
    return found.reshape(len(probabilities), *shape)


def at_most(counts: Floats, mean: Floats, dispersion: Floats) -> Floats:
    """The probability of so many units or fewer. Between whole numbers it runs on smoothly."""
    from scipy.special import betainc

    dispersion = np.maximum(dispersion, _POISSON)
    size = np.maximum(mean, 1e-12) / (dispersion - 1)
    return np.where(counts > -1, betainc(size, np.maximum(counts + 1, 1e-12), 1 / dispersion), 0.0)
