"""Many ARMA models side by side, each of one differenced series and with orders of its own."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.methods.arima import polynomials
from winterscli.methods.arima.likelihood import Arma

_MOST_PARTIAL = 1 - 1e-6  # nearer to a unit root, the autocovariances lose their digits


class Orders(NamedTuple):
    ar: int = 0
    ma: int = 0
    sar: int = 0
    sma: int = 0
    constant: int = 0  # 1 if it has one


@dataclass(frozen=True)
class Models:
    """The values have a slot for each coefficient of the `largest` orders, and 0 in unused ones."""

    largest: Orders
    season: int
    series: Ints
    orders: Ints  # [model, the five orders]
    values: Floats  # [slot, model]. The autoregressions' are the arctanh of their partials.

    @cached_property
    def _edges(self) -> Ints:
        return np.cumsum(self.largest)[:-1]

    @cached_property
    def used(self) -> Bools:
        """[slot, model]"""
        parts = zip(self.largest, self.orders.T, strict=True)
        return np.vstack([np.arange(most)[:, None] < own for most, own in parts])

    @property
    def reaches(self) -> Ints:
        """Each one's longest lag."""
        ar, ma, sar, sma, _ = self.orders.T
        return np.asarray(np.maximum(ar + self.season * sar, ma + self.season * sma))

    def take(self, members: Ints) -> Self:
        values = np.ascontiguousarray(self.values[:, members])
        return replace(
            self, series=self.series[members], orders=self.orders[members], values=values
        )

    def coefficients(self) -> Floats:
        """As they are reported. Any values give a stationary autoregression (Jones, 1980)."""
        ar, ma, sar, sma, mean = np.split(self.values, self._edges)
        ar, sar = (polynomials.from_partials(_MOST_PARTIAL * np.tanh(own)) for own in (ar, sar))
        return np.vstack([ar, ma, sar, sma, mean])

    def arma(self, coefficients: Floats | None = None) -> Arma:
        whole = self.coefficients() if coefficients is None else coefficients
        ar, ma, sar, sma, mean = np.split(whole, self._edges)
        return Arma(
            -polynomials.product(-ar, -sar, self.season),
            polynomials.product(ma, sma, self.season),
            mean[0],
        )

    def invertible(self) -> Self:
        ar, ma, sar, sma, mean = np.split(self.values, self._edges)
        ma, sma = polynomials.invertible(ma), polynomials.invertible(sma)
        return replace(self, values=np.vstack([ar, ma, sar, sma, mean]))

    def roots_beyond(self, radius: float, seasonal_radius: float) -> tuple[Bools, Bools]:
        """Of the autoregressions, and of the moving averages."""
        ar, ma, sar, sma, _ = np.split(self.coefficients(), self._edges)
        of_ar, of_ma = (
            polynomials.roots_beyond(plain, radius) & polynomials.roots_beyond(own, seasonal_radius)
            for plain, own in ((ar, sar), (-ma, -sma))
        )
        return of_ar, of_ma
