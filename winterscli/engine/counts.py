"""The negative binomial distribution, by its mean and its variance over that mean."""

import numpy as np

from winterscli.arrays import Floats

_POISSON = 1 + 1e-6  # the least dispersion


def at_most(counts: Floats, mean: Floats, dispersion: Floats) -> Floats:
    """The chance of so many units or fewer. Between whole numbers it runs on smoothly."""
    from scipy.special import betainc

    dispersion = np.maximum(dispersion, _POISSON)
    size = np.maximum(mean, 1e-12) / (dispersion - 1)
    return np.where(counts > -1, betainc(size, np.maximum(counts + 1, 1e-12), 1 / dispersion), 0.0)
