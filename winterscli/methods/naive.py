"""The baselines: the last value, or the last season, again."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from winterscli.engine.batch import Batch, lagged, total
from winterscli.methods.base import Handover, Method, Model, Prediction, error_spread, everyone
from winterscli.notes import Note


def _repeat(batch: Batch, lag: int) -> Model:
    fitted = lagged(batch.values, lag)
    deviation, freedom = error_spread(batch, fitted, 0)

    def predict(horizon: int) -> Prediction:
        mean, laps = batch.repeated(lag, horizon)
        level = total(batch.repeated(lag, lag)[0]) / lag
        trend = np.tile(level, (horizon, 1))
        return Prediction(mean, deviation * np.sqrt(laps), freedom, trend=trend)

    return Model(fitted, predict)


@dataclass(frozen=True)
class Naive(Method):
    name = "naive"

    def minimum(self, season: int) -> int:
        return 1

    def fit(self, batch: Batch, metric: str) -> Model:
        return _repeat(batch, 1)


@dataclass(frozen=True)
class SeasonalNaive(Method):
    name = "snaive"

    def minimum(self, season: int) -> int:
        return season

    def handovers(self, batch: Batch) -> Iterator[Handover]:
        if batch.season == 1:
            text = Note("stand-in", "There is no season, so naive ran in place of snaive.")
            yield Handover(everyone(batch, text), Naive())

    def fit(self, batch: Batch, metric: str) -> Model:
        return _repeat(batch, batch.season)
