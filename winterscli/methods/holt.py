"""Exponential smoothing without a season: single (Brown, 1956) and with a trend (Holt, 1957)."""

from dataclasses import dataclass
from functools import partial

from winterscli.engine.batch import Batch
from winterscli.engine.regression import fit_polynomial
from winterscli.engine.search import Search
from winterscli.engine.smoothing import Smoothing, State
from winterscli.methods import keys, smoothing_ranges
from winterscli.methods.base import Model, Start
from winterscli.methods.smoother import DAMPINGS, TENTHS, Smoother


def _fitted(
    method: Smoother, recurrence: Smoothing, metric: str, start_values: int, **settings: str
) -> Model:
    constants = method.best_constants(recurrence, metric)
    smoothed = recurrence.smooth(constants)
    predict = partial(smoothing_ranges.predict, smoothed, constants, method.free(), start_values, 0)
    start = Start(recurrence.start)
    return Model(smoothed.fitted, predict, {**constants, **settings}, smoothed.parts, start=start)


@dataclass(frozen=True)
class Ses(Smoother):
    name = "ses"

    alpha: float | None = keys.constant()
    init: str = keys.choice("mean", ("mean", "first"))

    def minimum(self, season: int) -> int:
        return 2

    def free_search(self) -> Search:
        return Search({"alpha": TENTHS})

    def recurrence(self, batch: Batch) -> Smoothing:
        opening = batch.head(6 if self.init == "mean" else 1)
        return Smoothing(batch, State(opening.mean(opening.values)))

    def fit(self, batch: Batch, metric: str) -> Model:
        return _fitted(self, self.recurrence(batch), metric, 1, init=self.init)


@dataclass(frozen=True)
class Holt(Smoother):
    name = "holt"

    alpha: float | None = keys.constant()
    beta: float | None = keys.constant()
    phi: float | str = keys.damping(1.0)

    def minimum(self, season: int) -> int:
        return 3

    def free_search(self) -> Search:
        return Search({"alpha": TENTHS, "beta": TENTHS, "phi": DAMPINGS})

    def recurrence(self, batch: Batch) -> Smoothing:
        return Smoothing(batch, State(*fit_polynomial(batch).coefficients()))

    def fit(self, batch: Batch, metric: str) -> Model:
        return _fitted(self, self.recurrence(batch), metric, 2)


@dataclass(frozen=True)
class Damped(Holt):
    name = "damped"
    effort = 0.5

    phi: float | str = keys.damping("auto")
