"""The Pearl-Reed logistic, Y = 10^a / (b0 + b1 b2^t), by nonlinear least squares.

It is fitted as K / (1 + exp(-(c + r u))), where u runs from -1/2 to 1/2 over the history. That is
the same curve with b0 and b1 above zero, so it stays between 0 and K and has no pole.
"""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
from scipy.special import expit, fdtrc, stdtr, stdtrit

from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import Batch, divide, steps_ahead, total
from winterscli.engine.regression import analysis_of_variance, fit_polynomial
from winterscli.methods.base import Prediction, Remark, error_spread
from winterscli.notes import Note

PARAMETERS = 3
_START_RATES = (-54, -18, -6, -2, 2, 6, 18, 54)
_START_INFLECTIONS = np.linspace(-0.75, 0.75, 13)
_ITERATIONS = 80
_SIGNIFICANCE = 0.05
_LEAST_SHARE = 0.25  # of the asymptote, which the history must reach for the curve to show a bend
_FLAT_ENDS = 0.02  # within this share of 0 or of the asymptote, a period says nothing of the rate
_RIDGE = 1e-12  # keeps the equations of a degenerate fit solvable, until it is refused

_NO_TREND = Note(
    "no-s-curve", "An S-curve needs a rise or a fall, and this series has neither. Use shape=best."
)
_NO_BEND = Note(
    "no-s-curve",
    "An S-curve needs a bend, and this series shows none, so its asymptote could be anywhere. "
    "Use shape=exponential or shape=best.",
)
_JUMPS = Note(
    "no-s-curve",
    f"An S-curve needs {PARAMETERS} periods on its slope, and this series is level or jumps. "
    "Use shape=best, or a smoother such as ses.",
)
_LINE_AS_GOOD = Note(
    "doubtful-asymptote",
    "A straight line fits as well as the S-curve, so its levelling off is in doubt. "
    "Compare it with shape=linear.",
)
_BEFORE_INFLECTION = Note(
    "doubtful-asymptote",
    "The history ends before the S-curve's steepest point, so the rest of the S is a guess.",
)


class Logistic:
    """The curve of every series. Its tests and ranges are those of the linearised model."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        scale = np.maximum(batch.highest(), np.finfo(float).tiny)
        self.estimates = _least_squares(batch.holding(batch.values / scale))
        self.estimates[0] += np.log(scale)
        self.asymptote = np.exp(self.estimates[0])
        self.rate = self.estimates[2] / batch.lengths
        self.inflection = (batch.lengths + 1) / 2 - self.estimates[1] / self.rate
        self.fitted, gradient = _curve(self.estimates, batch, batch.time)
        self.total = batch.sum((batch.values - batch.mean(batch.values)) ** 2)
        self.residual = batch.sum((batch.values - self.fitted) ** 2)
        self.freedom = batch.lengths - PARAMETERS
        self.variance = self.residual / self.freedom
        self.f = np.maximum(self.total - self.residual, 0) / (PARAMETERS - 1) / self.variance
        self.f_p = fdtrc(PARAMETERS - 1, self.freedom, self.f)
        normal = _normal_matrix(gradient / scale, batch, _RIDGE)
        self._inverse = np.linalg.inv(normal).transpose(1, 2, 0) / scale**2

    def at(self, time: Floats) -> Floats:
        return _curve(self.estimates, self.batch, time)[0]

    def _leverage(self, gradient: Floats) -> Floats:
        """The delta method: the variance of what has this gradient, in units of the errors'."""
        pairs = product(range(PARAMETERS), repeat=2)
        return total(np.stack([gradient[i] * self._inverse[i, j] * gradient[j] for i, j in pairs]))

    def predict(self, horizon: int, other_parameters: int = 0) -> Prediction:
        batch = self.batch
        mean, gradient = _curve(self.estimates, batch, batch.lengths + steps_ahead(horizon))
        deviation, freedom = error_spread(batch, self.fitted, PARAMETERS + other_parameters)
        growth = 1 + self._leverage(gradient) + other_parameters / batch.lengths
        return Prediction(mean, deviation * np.sqrt(growth), freedom)

    def shapes(self) -> list[str]:
        return ["s-curve"] * self.batch.size

    def refusals(self) -> Iterator[Remark]:
        batch, shares = self.batch, self.fitted / self.asymptote
        level = batch.highest() == batch.lowest()
        yield Remark(level | ~(self.f_p < _SIGNIFICANCE), _NO_TREND)
        yield Remark(~(batch.holding(shares).highest() >= _LEAST_SHARE), _NO_BEND)
        sloping = batch.present & (np.minimum(shares, 1 - shares) > _FLAT_ENDS)
        yield Remark(sloping.sum(axis=0) < PARAMETERS, _JUMPS)

    def warnings(self) -> Iterator[Remark]:
        batch = self.batch
        kept: Bools = ~np.any([remark.about for remark in self.refusals()], axis=0)
        line = batch.sum((batch.values - fit_polynomial(batch).at(batch.time)) ** 2)
        straight = line / (batch.lengths - 2) <= self.variance
        yield Remark(kept & straight, _LINE_AS_GOOD)
        yield Remark(kept & ~straight & (self.inflection > batch.lengths), _BEFORE_INFLECTION)

    def reports(self) -> list[dict[str, Any]]:
        lengths = self.batch.lengths
        exponent = np.floor(np.log10(self.asymptote)) + 1  # any would do; this puts b0 in (1, 10]
        b0 = 10**exponent / self.asymptote
        coefficients = np.stack([b0, b0 * np.exp(self.rate * self.inflection), np.exp(-self.rate)])
        zero, one = np.zeros(len(lengths)), np.ones(len(lengths))
        # Of the logarithms of b0, b1 and b2, as [estimate, coefficient, series].
        gradients = np.array(
            [[-one, -one, zero], [zero, -one, zero], [zero, (1 + 1 / lengths) / 2, -1 / lengths]]
        )
        relative_errors = np.sqrt(self.variance * self._leverage(gradients))
        t = 1 / relative_errors
        t_p = 2 * stdtr(self.freedom, -t)
        margin = np.exp(stdtrit(self.freedom, 0.975) * relative_errors[0])
        r2, intercept = 1 - divide(self.residual, self.total), self.at(zero)
        return [
            {
                "shape": "s-curve",
                "coefficients": coefficients[:, at].tolist(),
                "r2": float(r2[at]),
                "f": float(self.f[at]),
                "f_p": float(self.f_p[at]),
                "t": t[:, at].tolist(),
                "t_p": t_p[:, at].tolist(),
                "anova": analysis_of_variance(
                    PARAMETERS - 1, int(lengths[at]), self.residual[at], self.total[at]
                ),
                "exponent": float(exponent[at]),
                "intercept": float(intercept[at]),
                "inflection": float(self.inflection[at]),
                "asymptote": float(self.asymptote[at]),
                "asymptote_lo": float(self.asymptote[at] / margin[at]),
                "asymptote_hi": float(self.asymptote[at] * margin[at]),
            }
            for at in range(len(lengths))
        ]


def _centred(time: Floats, batch: Batch) -> Floats:
    return np.asarray((time - (batch.lengths + 1) / 2) / batch.lengths)


def _curve(estimates: Floats, batch: Batch, time: Floats) -> tuple[Floats, Floats]:
    """Its values, and their gradient by log K, c and r as [estimate, period, series]."""
    u = _centred(time, batch)
    share = expit(estimates[1] + estimates[2] * u)
    values = np.exp(estimates[0]) * share
    slope = values * (1 - share)
    return values, np.stack([values, slope, slope * u])


def _normal_matrix(gradient: Floats, batch: Batch, damping: Floats | float) -> Floats:
    """J'J with Marquardt's damping, as [series, estimate, estimate]."""
    matrix = np.array([[batch.sum(row * column) for column in gradient] for row in gradient])
    for at in range(PARAMETERS):
        matrix[at, at] += damping * (matrix[at, at] + _RIDGE)
    return matrix.transpose(2, 0, 1)


def _start(batch: Batch) -> Floats:
    """The best of a grid of rates and inflections. Given those, K is a regression coefficient."""
    u = _centred(batch.time, batch)
    best, least = np.zeros((PARAMETERS, batch.size)), np.full(batch.size, np.inf)
    for rate, inflection in product(_START_RATES, _START_INFLECTIONS):
        share = expit(rate * (u - inflection))
        height = batch.sum(share * batch.values) / batch.sum(share * share)
        squares = batch.sum((batch.values - height * share) ** 2)
        better = (squares < least) & (height > 0)
        best[0, better], least[better] = np.log(height[better]), squares[better]
        best[1:, better] = [[-rate * inflection], [rate]]
    return best


def _least_squares(batch: Batch) -> Floats:
    """Levenberg-Marquardt. Every series takes as many steps, so that none depends on another."""
    estimates, damping = _start(batch), np.full(batch.size, 1e-3)
    for _ in range(_ITERATIONS):
        fitted, gradient = _curve(estimates, batch, batch.time)
        errors = batch.values - fitted
        descent = np.stack([batch.sum(row * errors) for row in gradient], axis=1)
        step = np.linalg.solve(_normal_matrix(gradient, batch, damping), descent[..., None])
        trial = estimates + step[..., 0].T
        missed = batch.values - _curve(trial, batch, batch.time)[0]
        better = batch.sum(missed * missed) < batch.sum(errors * errors)
        estimates = np.where(better, trial, estimates)
        damping = np.clip(np.where(better, damping / 5, damping * 5), _RIDGE, 1 / _RIDGE)
    return estimates
