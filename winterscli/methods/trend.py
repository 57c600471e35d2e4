"""Trend curves by least squares, with their analysis of variance."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import fdtrc, stdtr

from winterscli.arrays import Bools, Floats, Ints
from winterscli.engine.batch import Batch, divide, steps_ahead
from winterscli.engine.regression import analysis_of_variance, fit_polynomial, leverage
from winterscli.methods import keys
from winterscli.methods.base import Method, Model, Prediction, Remark, error_spread, not_above
from winterscli.methods.logistic import PARAMETERS, Logistic
from winterscli.notes import Note

DEGREES = {"flat": 0, "linear": 1, "quadratic": 2, "exponential": 1}
SHAPES = ("linear", "quadratic", "exponential", "s-curve", "flat", "best")
_OF_POSITIVE_VALUES = {"exponential": "An exponential trend", "s-curve": "An S-curve"}
_SIGNIFICANCE = 0.05
_ROUNDING = 1e-12  # relative differences below this are not evidence


class Curve:
    """One shape fitted to every series. The exponential is a line through the logarithms."""

    def __init__(self, batch: Batch, shape: str) -> None:
        self.shape, self.degree, self.on_logs = shape, DEGREES[shape], shape == "exponential"
        self.original = batch
        self.batch = batch.holding(np.log(batch.values)) if self.on_logs else batch
        self.polynomial = fit_polynomial(self.batch, self.degree)
        values, self.line = self.batch.values, self.polynomial.at(batch.time)
        noise_floor = _ROUNDING**2 * batch.sum(values * values)
        self.total, self.residual = (
            np.where(squares > noise_floor, squares, 0.0)
            for squares in (
                batch.sum((values - batch.mean(values)) ** 2),
                batch.sum((values - self.line) ** 2),
            )
        )
        self.freedom = batch.lengths - self.degree - 1
        self.explained = np.maximum(self.total - self.residual, 0.0)
        self.variance = self.residual / self.freedom
        self.f = self.explained / self.degree / self.variance
        self.f_p = fdtrc(self.degree, self.freedom, self.f)

    def at(self, time: Floats) -> Floats:
        line = self.polynomial.at(time)
        return np.exp(line) if self.on_logs else line

    def adjusted_r2(self) -> Floats:
        """On the original scale, so that shapes can be compared."""
        batch = self.original
        residual = batch.sum((batch.values - self.at(batch.time)) ** 2) / self.freedom
        spread = batch.sum((batch.values - batch.mean(batch.values)) ** 2) / (batch.lengths - 1)
        return 1 - divide(residual, spread)

    def predict(self, horizon: int, other_parameters: int) -> Prediction:
        time = self.batch.lengths + steps_ahead(horizon)
        estimated = self.degree + 1 + other_parameters
        deviation, freedom = error_spread(self.batch, self.line, estimated)
        growth = 1 + leverage(time, self.batch.lengths, self.degree)
        growth += other_parameters / self.batch.lengths
        return Prediction(self.at(time), deviation * np.sqrt(growth), freedom, self.on_logs)

    def reports(self, members: Ints) -> Iterator[dict[str, Any]]:
        coefficients = self.polynomial.coefficients()
        t = coefficients / np.sqrt(self.variance * self.polynomial.coefficient_variances())
        t_p = 2 * stdtr(self.freedom, -np.abs(t))
        if self.on_logs:
            coefficients = np.exp(coefficients)
        r2 = divide(self.explained, self.total)
        for at in members.tolist():
            yield {
                "shape": self.shape,
                "coefficients": coefficients[:, at].tolist(),
                "r2": float(r2[at]),
                "f": float(self.f[at]) if self.degree else None,
                "f_p": float(self.f_p[at]) if self.degree else None,
                "t": t[:, at].tolist(),
                "t_p": t_p[:, at].tolist(),
                "anova": analysis_of_variance(
                    self.degree, int(self.batch.lengths[at]), self.residual[at], self.total[at]
                ),
            }


class Curves:
    """The shape that was asked for, or each series' best."""

    def __init__(self, batch: Batch, shape: str) -> None:
        self.curves = [Curve(batch, name) for name in (DEGREES if shape == "best" else [shape])]
        self.choice = np.zeros(batch.size, int)
        record = np.full(batch.size, -np.inf)
        for number, curve in enumerate(self.curves[1:], 1):
            score = curve.adjusted_r2()
            better = (curve.f_p < _SIGNIFICANCE) & (score > record + _ROUNDING)
            self.choice[better], record[better] = number, score[better]

    def _chosen(self, options: list[Any]) -> Any:
        return np.choose(self.choice, options)

    def at(self, time: Floats) -> Floats:
        return np.asarray(self._chosen([curve.at(time) for curve in self.curves]))

    def predict(self, horizon: int, other_parameters: int = 0) -> Prediction:
        options = [curve.predict(horizon, other_parameters) for curve in self.curves]
        on_logs: Bools = self._chosen([option.on_logs for option in options])
        return Prediction(
            self._chosen([option.mean for option in options]),
            self._chosen([option.deviation for option in options]),
            self._chosen([option.freedom for option in options]),
            on_logs,
        )

    def shapes(self) -> list[str]:
        return [self.curves[number].shape for number in self.choice]

    def reports(self) -> list[dict[str, Any]]:
        streams = [
            curve.reports(np.flatnonzero(self.choice == number))
            for number, curve in enumerate(self.curves)
        ]
        return [next(streams[number]) for number in self.choice]

    def refusals(self) -> Iterator[Remark]:
        return iter(())

    def warnings(self) -> Iterator[Remark]:
        return iter(())


def fit_shape(batch: Batch, shape: str) -> Curves | Logistic:
    return Logistic(batch) if shape == "s-curve" else Curves(batch, shape)


def not_positive(batch: Batch, shape: str) -> Iterator[Remark]:
    if shape in _OF_POSITIVE_VALUES:
        text = Note(
            "not-positive",
            f"{_OF_POSITIVE_VALUES[shape]} needs values above zero, and that of {{period}} is not. "
            "Use shape=linear or shape=best.",
        )
        yield not_above(batch, 0, text)


@dataclass(frozen=True)
class Trend(Method):
    name = "trend"

    shape: str = keys.choice("linear", SHAPES)

    def minimum(self, season: int) -> int:
        return (PARAMETERS if self.shape == "s-curve" else DEGREES.get(self.shape, 1)) + 2

    def refusals(self, batch: Batch) -> Iterator[Remark]:
        return not_positive(batch, self.shape)

    def fit(self, batch: Batch, metric: str) -> Model:
        curves = fit_shape(batch, self.shape)
        params, details = {"shape": curves.shapes()}, {"trend": curves.reports()}
        return Model(
            curves.at(batch.time),
            curves.predict,
            params,
            details=details,
            warnings=tuple(curves.warnings()),
            refusals=tuple(curves.refusals()),
        )
