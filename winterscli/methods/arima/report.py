"""What is reported of a fitted ARIMA model, in the names and with the signs of R's `arima`."""

import math
from typing import Any, NamedTuple

import numpy as np

from winterscli.arrays import Floats
from winterscli.methods.arima.models import Orders
from winterscli.methods.arima.search import aicc_penalty


class Shape(NamedTuple):
    orders: Orders
    differences: int
    seasonal_differences: int
    season: int

    @property
    def order(self) -> list[int]:
        return [self.orders.ar, self.differences, self.orders.ma]

    @property
    def seasonal_order(self) -> list[int]:
        return [self.orders.sar, self.seasonal_differences, self.orders.sma]

    @property
    def constant(self) -> str:
        return "drift" if self.differences + self.seasonal_differences else "mean"

    def __str__(self) -> str:
        text = "ARIMA({},{},{})".format(*self.order)
        if any(self.seasonal_order):
            text += "({},{},{})[{}]".format(*self.seasonal_order, self.season)
        return f"{text} with {self.constant}" if self.orders.constant else text

    def names(self) -> list[str]:
        counts = zip(Orders._fields[:4], self.orders, strict=False)
        names = [f"{kind}{lag}" for kind, count in counts for lag in range(1, count + 1)]
        return names + [self.constant] * self.orders.constant


def coefficient_table(
    shape: Shape, values: Floats, errors: Floats, length: int
) -> list[dict[str, Any]]:
    """The p-values are two-sided, from Student's t with what the coefficients leave of `length`."""
    from scipy.special import stdtr

    t_values = values / errors
    p_values = 2 * stdtr(max(length - len(values), 1), -np.abs(t_values))
    rows = zip(
        shape.names(), *(own.tolist() for own in (values, errors, t_values, p_values)), strict=True
    )
    return [dict(zip(("name", "value", "se", "t", "p"), row, strict=True)) for row in rows]


def criteria(deviance: Floats, coefficients: Floats, lengths: Floats) -> dict[str, Floats]:
    """NaN for a model without any error."""
    found = {
        "loglik": -deviance / 2,
        "aic": deviance + 2 * (coefficients + 1),
        "aicc": deviance + aicc_penalty(coefficients, lengths),
        "bic": deviance + np.log(lengths) * (coefficients + 1),
    }
    return {name: np.where(np.isfinite(own), own, math.nan) for name, own in found.items()}
