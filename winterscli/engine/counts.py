"""The negative binomial distribution, by its mean and its variance over that mean."""

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import Batch

_POISSON = 1 + 1e-6  # the least dispersion
FEW = 5  # units a period, below which chance rules the sales


def in_whole_units(batch: Batch) -> Bools:
    return np.asarray((~batch.scored | ((batch.values >= 0) & (batch.values % 1 == 0))).all(axis=0))


def quantiles(chances: list[float] | Floats, mean: Floats, variance: Floats) -> Floats:
    """For each chance, the fewest units that are enough so often. The means must be small.

    A chance may also be a row with an entry for each mean.
    """
    shape, mean = mean.shape, np.maximum(np.nan_to_num(mean.ravel()), 1e-12)
    dispersion = np.clip(np.nan_to_num(variance.ravel()) / mean, _POISSON, 1e4)
    size, odds = mean / (dispersion - 1), 1 - 1 / dispersion
    mass = np.exp(-size * np.log(dispersion))
    found, wanted = np.zeros((len(chances), len(mean))), np.reshape(chances, (len(chances), -1))
    reached, open_, count = mass, np.arange(len(mean)), 0
    while len(open_):
        short = reached < (wanted[:, open_] if wanted.shape[1] > 1 else wanted)
        found[:, open_] += short
        going = short.any(axis=0) & (mass > 0)
        open_, size, odds, mass, reached = (a[going] for a in (open_, size, odds, mass, reached))
        mass = mass * odds * (size + count) / (count + 1)
        reached, count = reached + mass, count + 1
    return found.reshape(len(chances), *shape)


def at_most(counts: Floats, mean: Floats, dispersion: Floats) -> Floats:
    """The chance of so many units or fewer. Between whole numbers it runs on smoothly."""
    from scipy.special import betainc

    dispersion = np.maximum(dispersion, _POISSON)
    size = np.maximum(mean, 1e-12) / (dispersion - 1)
    return np.where(counts > -1, betainc(size, np.maximum(counts + 1, 1e-12), 1 / dispersion), 0.0)
