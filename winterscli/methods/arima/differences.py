"""How often a series is differenced, and the way back."""

from dataclasses import replace

import numpy as np

from winterscli.arrays import Floats, Ints
from winterscli.engine.batch import Batch
from winterscli.engine.stationarity import kpss_statistic, seasonal_strength
from winterscli.methods.arima import polynomials

_KPSS_AT_5_PERCENT = 0.463
_STRONG_SEASON = 0.64  # the threshold of R's auto.arima
_ROUNDING = 1e-10  # of a series' size
MOST_DIFFERENCES = 2


def seasonal_differences(batch: Batch) -> Ints:
    """One where the season is strong, and over two of them show it."""
    enough = batch.lengths > 2 * batch.season
    if batch.season == 1 or not enough.any():
        return np.zeros(batch.size, int)
    return np.asarray(enough & (seasonal_strength(batch) > _STRONG_SEASON), int)


def differences(batch: Batch, seasonal: Ints, most: Ints) -> Ints:
    """As many as the KPSS test asks for, after the seasonal ones."""
    found = np.zeros(batch.size, int)
    for count in range(MOST_DIFFERENCES):
        rest = differenced(batch, found, seasonal)
        statistic = kpss_statistic(rest, (3 * np.sqrt(rest.lengths) / 13).astype(int))
        wanders = (statistic > _KPSS_AT_5_PERCENT) & ~is_constant(rest, batch)
        found += wanders & (found == count) & (found < most)
    return found


def is_constant(rest: Batch, whole: Batch) -> Floats:
    return np.asarray(rest.highest() - rest.lowest() <= _ROUNDING * whole.mean(abs(whole.values)))


def operator(plain: Ints, seasonal: Ints, season: int) -> Floats:
    """The differences as the polynomial of an autoregression."""
    once, twice = (
        np.stack([-1.0 * own, own * (own - 1) / 2]) for own in (plain, seasonal)
    )  # the binomial coefficients of (1 − B)ⁿ
    return -polynomials.product(once, twice, season)


def differenced(batch: Batch, plain: Ints, seasonal: Ints) -> Batch:
    """Without the first periods, which have no difference. The lengths may then be in any order."""
    values = polynomials.filtered(batch.values, operator(plain, seasonal, batch.season))
    lengths = batch.lengths - plain - batch.season * seasonal
    return replace(batch, values=values, scored=batch.present).tail(lengths)
