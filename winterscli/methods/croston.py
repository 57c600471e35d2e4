"""Intermittent demand: Croston (1972), Syntetos and Boylan's SBA (2005), and TSB (2011)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from winterscli.arrays import Floats
from winterscli.engine.batch import Batch, steps_ahead
from winterscli.engine.lanes import Constants, Recurrence
from winterscli.engine.search import Search
from winterscli.errors import UsageError
from winterscli.methods import keys
from winterscli.methods.base import Model, Prediction, Remark, error_spread
from winterscli.methods.smoother import Smoother
from winterscli.notes import Note

# With few sales to learn from, constants outside this range chase noise or never adapt.
_CONSTANTS = (0.1, 0.15, 0.2, 0.25, 0.3)


@dataclass(frozen=True)
class Demands(Recurrence):
    """The size of a sale, with the interval between sales or, for TSB, the chance of one."""

    variant: str

    def rates(self, constants: Constants) -> Iterator[Floats]:
        """The forecast made after each period, for every lane. It is 0 until the first sale."""
        alpha = constants["alpha"]
        size, chance = np.zeros_like(alpha), np.zeros_like(alpha)
        interval = np.ones_like(alpha)
        waited = np.zeros((len(alpha), 1), alpha.dtype)
        for actual, present in zip(self.batch.values, self.batch.present, strict=True):
            sold, started = actual[:, None] > 0, size > 0
            waited += 1
            gain = np.where(started, alpha, 1) * sold
            size += gain * (actual[:, None] - size)
            if self.variant == "tsb":
                smoothed = chance + constants["beta"] * present[:, None] * (sold - chance)
                chance = np.where(started, smoothed, sold / waited)
                yield size * chance
            else:
                interval += gain * (waited - interval)
                yield size / interval * (1 - alpha / 2 if self.variant == "sba" else 1)
            waited *= ~sold

    def errors(self, constants: Constants) -> Iterator[Floats]:
        batch = self.batch
        steps = zip(batch.values[1:], batch.running[1:], self.rates(constants), strict=False)
        for actual, count, rate in steps:
            yield actual[:count, None] - rate[:count]


@dataclass(frozen=True)
class Croston(Smoother):
    name = "croston"

    variant: str = keys.choice("classic", ("classic", "sba", "tsb"))
    alpha: float | None = keys.constant()
    beta: float | None = keys.constant()

    def __post_init__(self) -> None:
        if self.beta is not None and self.variant != "tsb":
            raise UsageError("beta of croston smooths the chance of a sale. Add variant=tsb.")

    def minimum(self, season: int) -> int:
        return 2

    def refusals(self, batch: Batch) -> Iterator[Remark]:
        text = Note(
            "negative",
            "croston is for demand, and the value of {period} is negative. Use another method.",
        )
        yield Remark.at_first(batch.values < 0, text)

    def free_search(self) -> Search:
        search = Search({"alpha": _CONSTANTS}, rounds=3)
        if self.variant == "tsb":
            return replace(search, axes={"alpha": _CONSTANTS, "beta": _CONSTANTS})
        return search

    def recurrence(self, batch: Batch) -> Demands:
        return Demands(batch, self.variant)

    def fit(self, batch: Batch, metric: str) -> Model:
        demands = self.recurrence(batch)
        constants = self.best_constants(demands, metric)
        lanes = {name: value[:, None] for name, value in constants.items()}
        rates = np.stack([rate[:, 0] for rate in demands.rates(lanes)])
        fitted = np.vstack([np.full(batch.size, np.nan), rates[:-1]])
        deviation, freedom = error_spread(batch, fitted, len(self.free()))

        def predict(horizon: int) -> Prediction:
            growth = np.sqrt(1 + (steps_ahead(horizon) - 1) * constants["alpha"] ** 2)
            return Prediction(np.tile(batch.last(rates), (horizon, 1)), deviation * growth, freedom)

        return Model(fitted, predict, {"variant": self.variant, **constants})
