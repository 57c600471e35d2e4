"""Brown's double and triple smoothing (1963), which have one constant."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from winterscli.arrays import Floats
from winterscli.engine.batch import Batch, steps_ahead
from winterscli.engine.lanes import Constants, Recurrence
from winterscli.engine.search import Search
from winterscli.engine.smoothing import State
from winterscli.methods import keys
from winterscli.methods.base import Model, Prediction, Start, accumulated, error_spread
from winterscli.methods.smoother import TENTHS, Smoother


@dataclass(frozen=True)
class RepeatedSmoothing(Recurrence):
    """Smoothing the smoothed series again equals correcting a local polynomial by each error.

    That form has no division by 1 − α, so it holds for every α.
    """

    order: int

    def gains(self, alpha: Floats) -> Floats:
        """The shares of an error that go to the level, the slope and the curvature."""
        rest = 1 - alpha
        if self.order == 2:
            return np.stack([1 - rest * rest, alpha * alpha, 0 * alpha])
        square = alpha * alpha
        return np.stack([1 - rest * rest * rest, 1.5 * square * (2 - alpha), square * alpha])

    def steps(self, alpha: Floats) -> Iterator[tuple[Floats, Floats]]:
        """Each period's errors, and the three states after it."""
        gains = self.gains(alpha)
        states = np.zeros_like(gains)
        states[0] = self.batch.values[0, :, None]
        for actual, count in zip(self.batch.values[1:], self.batch.running[1:], strict=True):
            level, slope, curvature = running = states[:, :count]
            level += slope + curvature / 2
            slope += curvature
            error = actual[:count, None] - level
            running += gains[:, :count] * error
            yield error, states

    def errors(self, constants: Constants) -> Iterator[Floats]:
        return (error for error, _ in self.steps(constants["alpha"]))


@dataclass(frozen=True)
class Brown(Smoother):
    name = "brown"

    alpha: float | None = keys.constant()
    order: int = keys.whole(2, 2, 3)

    def minimum(self, season: int) -> int:
        return self.order + 1

    def free_search(self) -> Search:
        return Search({"alpha": (0.01, *TENTHS[1:-1], 0.99)})

    def recurrence(self, batch: Batch) -> RepeatedSmoothing:
        return RepeatedSmoothing(batch, self.order)

    def fit(self, batch: Batch, metric: str) -> Model:
        recurrence = self.recurrence(batch)
        alpha = self.best_constants(recurrence, metric)["alpha"]
        errors = np.full(batch.values.shape, np.nan)
        history = np.zeros((3, *batch.values.shape))
        history[0, 0] = batch.values[0]
        for row, (error, states) in enumerate(recurrence.steps(alpha[:, None]), 1):
            errors[row, : len(error)] = error[:, 0]
            history[:, row] = states[..., 0]
        fitted = batch.values - errors
        deviation, freedom = error_spread(batch, fitted, len(self.free()))

        def predict(horizon: int) -> Prediction:
            steps = steps_ahead(horizon)

            def extended(parts: Floats) -> Floats:
                return np.asarray(parts[0] + parts[1] * steps + parts[2] * steps * steps / 2)

            spread = deviation * np.sqrt(1 + accumulated(extended(recurrence.gains(alpha))))
            return Prediction(extended(history[:, -1]), spread, freedom)

        parts = dict(zip(("level", "trend", "curvature")[: self.order], history, strict=False))
        start = Start(State(batch.values[0], np.zeros(batch.size)), 1)
        return Model(fitted, predict, {"alpha": alpha, "order": self.order}, parts, start=start)
