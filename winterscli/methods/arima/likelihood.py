"""The exact likelihood of an ARMA process, on lanes, by Mélard's (1984) fast recursions.

They give the Kalman filter's errors and variances with work in proportion to the longest lag,
since they carry only the change in the state's covariance, which has rank 1.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from winterscli.arrays import Floats
from winterscli.engine.batch import Batch, total
from winterscli.methods.arima import polynomials


@dataclass(frozen=True)
class Arma:
    """With the seasonal factors multiplied out. The polynomials are [lag, lane]."""

    ar: Floats
    ma: Floats
    mean: Floats

    @property
    def reach(self) -> int:
        return max(len(self.ar), len(self.ma))

    def gains(self) -> Iterator[tuple[Floats, Floats]]:
        """For each period: its error's variance, and that error's covariance with the later ones
        of the autoregression. Both are in units of the shocks' variance, and are overwritten.
        """
        reach, ar = self.reach, self.ar
        covariances = polynomials.autocovariances(ar, self.ma, reach)
        variance, own = covariances[0], np.maximum(*map(polynomials.degrees, (ar, self.ma)))
        change = polynomials.filtered(covariances[1:], ar) * (np.arange(reach)[:, None] < own)
        gain = change.copy()
        gain[: len(ar)] -= ar * variance
        # The change moves up a row in each period. A window slides down a buffer instead.
        buffer, top = np.vstack([change, np.zeros((4 * reach + 1, len(variance)))]), 0
        of_change, of_gain = np.empty((2, *gain.shape))
        while True:
            yield variance, gain
            if top == 4 * reach:
                buffer[:reach], buffer[reach:], top = buffer[top : top + reach], 0, 0
            partial, top = buffer[top] / variance, top + (reach > 0)
            change = buffer[top : top + reach]
            np.multiply(change, partial, out=of_change)
            np.multiply(gain, partial, out=of_gain)
            gain -= of_change
            change -= of_gain
            variance = variance * (1 - partial * partial)


class Innovations(NamedTuple):
    errors: Floats  # [period, lane], on past the ends with what is expected there, negated
    variances: Floats

    def residuals(self, batch: Batch) -> Floats:
        """Each with the shocks' variance, and 0 past the ends."""
        rows = np.s_[: len(batch.values)]
        return np.where(batch.present, self.errors[rows] / np.sqrt(self.variances), 0.0)

    def for_least_squares(self, batch: Batch) -> Floats:
        """Their sum of squares is least where the likelihood is greatest (Ansley, 1979)."""
        return np.asarray(self.residuals(batch) * np.exp(batch.mean(np.log(self.variances)) / 2))


def innovations(arma: Arma, batch: Batch, predicting: bool = False) -> Innovations:
    """Only with `predicting` are the errors past the ends right."""
    count, reach = len(batch.values), arma.reach
    errors, variances = np.zeros((count + reach, batch.size)), np.empty(batch.values.shape)
    errors[:count] = polynomials.filtered(batch.values - arma.mean, arma.ar)
    if predicting:
        errors[:count] *= batch.present
    step = np.empty((reach, batch.size))
    for row, (variance, gain) in zip(range(count), arma.gains(), strict=False):
        variances[row] = variance
        surprise = errors[row] / variance
        np.multiply(gain, surprise * batch.present[row] if predicting else surprise, out=step)
        errors[row + 1 : row + 1 + reach] -= step
    return Innovations(errors, variances)


def conditional_errors(arma: Arma, batch: Batch, skipped: Floats) -> Floats:
    """Those of the conditional sum of squares, which takes the first so many errors as 0."""
    count, reach, counted = len(batch.values), len(arma.ma), batch.present & (batch.time > skipped)
    errors = np.zeros((count + reach, batch.size))
    errors[:count] = polynomials.filtered(batch.values - arma.mean, arma.ar) * counted
    for row in range(count if reach else 0):
        errors[row + 1 : row + 1 + reach] -= arma.ma * errors[row]
    return np.where(counted, errors[:count], 0.0)


def deviance(errors: Floats, lengths: Floats) -> Floats:
    """Minus twice the log-likelihood, from the errors `for_least_squares`."""
    return np.asarray(lengths * (np.log(2 * np.pi * total(errors * errors) / lengths) + 1))
