"""Judging a slow mover's sales as counts.

Its errors are far from normal: many small ones below zero, and a few large ones above. So each
test asks how unlikely the count was, and answers with the z-score of that probability.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import divide
from winterscli.engine.counts import at_most, so_far

_OPENING_PERIODS = 4  # what the opening scale counts for


@dataclass(frozen=True)
class Counts:
    """Arrays as [period, series], zero where there is no error."""

    actual: Floats
    forecast: Floats
    rate: Floats
    dispersion: Floats

    @classmethod
    def of(cls, actual: Floats, forecast: Floats, real: Bools, known: Bools, scale: Floats) -> Self:
        """`scale` is the errors' deviation before any was seen."""
        usual = (so_far(actual * real) + 0.5) / (so_far(real) + 1)
        # Where sales come in lots, a run of zeros hides that from the errors.
        lots = divide(so_far(actual * actual * real), so_far(actual * real), 1.0) - usual
        actual, forecast = (np.where(known, np.maximum(one, 0), 0.0) for one in (actual, forecast))
        # A forecast sinks in a run of zeros, and the next sale is no more surprising for that.
        rate = np.maximum(forecast, usual) * known
        squares = so_far((actual - forecast) ** 2) + _OPENING_PERIODS * scale * scale
        dispersion = squares / (so_far(rate) + _OPENING_PERIODS * usual)
        return cls(actual, forecast, rate, np.maximum(dispersion, lots))

    def surprises(self) -> Floats:
        """Of each period's sales, by the chance of a count at least so far out."""
        high = _z_score(at_most(self.actual - 1, self.rate, self.dispersion))
        low = _z_score(at_most(self.actual, self.forecast, self.dispersion))
        return np.asarray(np.maximum(high, 0) + np.minimum(low, 0))

    def drift(self, actual: Floats, forecast: Floats, variance: Floats) -> Floats:
        """Of a weighted sum of sales, given that of the forecasts and its variance per rate."""
        unit = divide(variance, np.maximum(forecast, variance), 1.0) + 1e-12
        mean = np.maximum(forecast, variance) / unit
        return _z_score(
            at_most(np.maximum(mean + (actual - forecast) / unit, 0) - 0.5, mean, self.dispersion)
        )


def _z_score(probability: Floats) -> Floats:
    from scipy.special import ndtri

    return np.asarray(ndtri(np.clip(probability, 1e-15, 1 - 1e-15)))
