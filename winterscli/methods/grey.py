"""Deng's grey model GM(1,1) (1982): an exponential fitted through the running sum."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from winterscli.arrays import Floats
from winterscli.engine.batch import Batch, divide, lagged, mean_where, steps_ahead
from winterscli.engine.regression import leverage
from winterscli.methods import keys
from winterscli.methods.base import Method, Model, Prediction, Remark, error_spread, not_above
from winterscli.notes import Note


@dataclass(frozen=True)
class Grey(Method):
    name = "gm11"

    transform: str = keys.choice("none", ("none", "weakening", "sqrt", "log"))

    def minimum(self, season: int) -> int:
        return 4

    def refusals(self, batch: Batch) -> Iterator[Remark]:
        text = Note(
            "not-positive",
            "GM(1,1) needs values above zero, and that of {period} is not. Use another method.",
        )
        yield not_above(batch, 0, text)
        if self.transform == "log":
            text = Note(
                "not-above-one",
                "GM(1,1) on logarithms needs values above 1, and that of {period} is not. "
                "Use transform=sqrt.",
            )
            yield not_above(batch, 1, text)

    def _transformed(self, batch: Batch) -> Floats:
        values = batch.values
        if self.transform == "weakening":
            values = np.cumsum(values[::-1], axis=0)[::-1] / (batch.lengths - batch.time + 1)
        elif self.transform != "none":
            values = np.sqrt(values) if self.transform == "sqrt" else np.log(values)
        return batch.holding(values).values

    def fit(self, batch: Batch, metric: str) -> Model:
        values = self._transformed(batch)
        later = batch.present & (batch.time > 1)
        background = np.cumsum(values, axis=0) - values / 2
        centre, mean = mean_where(background, later), mean_where(values, later)
        offsets = background - centre
        a = -mean_where(offsets * (values - mean), later) / mean_where(offsets**2, later)
        b = mean + a * centre
        # (1 − e^−a) / a through expm1, which stays exact as a goes to 0.
        second = (b - a * values[0]) * divide(-np.expm1(-a), a, 1.0)

        def curve(time: Floats) -> Floats:
            path = second * np.exp(-a * (time - 2))
            if self.transform == "sqrt":
                return np.asarray(path * path)
            return np.asarray(np.exp(path) if self.transform == "log" else path)

        fitted = np.where(later, curve(batch.time), np.nan)
        deviation, freedom = error_spread(batch, fitted, 2)

        def predict(horizon: int) -> Prediction:
            time = batch.lengths + steps_ahead(horizon)
            growth = np.sqrt(1 + leverage(time, batch.lengths, 1))
            return Prediction(curve(time), deviation * growth, freedom)

        wild = later & (np.abs(np.log(values / lagged(values, 1))) > 2 / (batch.lengths + 1))
        warning = Remark.at_first(
            wild,
            Note(
                "grey-ratio",
                "The ratio of successive values leaves the range in which GM(1,1) is meant to "
                "hold, first in {period}. Check it against other methods with `winters compare`.",
            ),
        )
        params = {"transform": self.transform, "a": a, "b": b}
        return Model(fitted, predict, params, warnings=(warning,))
