"""How often a series is differenced, and the way back."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.engine.batch import Batch
from winterscli.engine.stationarity import kpss_statistic, seasonal_strength
from winterscli.methods.arima import polynomials

_KPSS_AT_5_PERCENT = 0.463
_STRONG_SEASON = 0.64  # the threshold of R's auto.arima
_ROUNDING = 1e-10  # of a series' size
MOST_DIFFERENCES = 2


@dataclass(frozen=True)
class Differenced:
    whole: Batch
    plain: Ints  # the numbers of differences
    seasonal: Ints
    scaled: Batch  # what they leave, in units of its spread
    spread: Floats
    exact: Bools  # nothing is left that a constant would not explain

    @classmethod
    def of(cls, whole: Batch, plain: Ints, seasonal: Ints, with_constant: bool) -> Self:
        rest = differenced(whole, plain, seasonal)
        centre, flat = rest.mean(rest.values), _is_constant(rest, whole)
        spread = np.where(flat, np.abs(centre), np.sqrt(rest.mean((rest.values - centre) ** 2)))
        exact = (flat & with_constant) | (spread <= _ROUNDING * whole.mean(np.abs(whole.values)))
        spread = np.where(exact, 1.0, spread)
        return cls(whole, plain, seasonal, rest.holding(rest.values / spread), spread, exact)

    @property
    def operator(self) -> Floats:
        return _operator(self.plain, self.seasonal, self.whole.season)

    def in_place(self, values: Floats) -> Floats:
        """In the rows of the whole series. The periods that the differences took get NaN."""
        whole = self.whole
        rows = np.arange(len(whole.values))[:, None] - (whole.lengths - self.scaled.lengths)
        laid = np.take_along_axis(values, rows.clip(0, len(values) - 1), axis=0)
        return np.where((rows >= 0) & whole.present, laid, np.nan)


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
        wanders = (statistic > _KPSS_AT_5_PERCENT) & ~_is_constant(rest, batch)
        found += wanders & (found == count) & (found < most)
    return found


def _is_constant(rest: Batch, whole: Batch) -> Bools:
    return np.asarray(rest.highest() - rest.lowest() <= _ROUNDING * whole.mean(abs(whole.values)))


def _operator(plain: Ints, seasonal: Ints, season: int) -> Floats:
    """The differences as the polynomial of an autoregression."""
    once, twice = (
        np.stack([-1.0 * own, own * (own - 1) / 2]) for own in (plain, seasonal)
    )  # the binomial coefficients of (1 − B)ⁿ
    return -polynomials.product(once, twice, season)


def differenced(batch: Batch, plain: Ints, seasonal: Ints) -> Batch:
    """Without the first periods, which have no difference. The lengths may then be in any order."""
    values = polynomials.filtered(batch.values, _operator(plain, seasonal, batch.season))
    lengths = batch.lengths - plain - batch.season * seasonal
    return replace(batch, values=values, scored=batch.present).tail(lengths)
