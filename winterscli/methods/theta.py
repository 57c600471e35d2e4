"""The Theta method (Assimakopoulos and Nikolopoulos, 2000).

It averages the least-squares line with single smoothing of the series stretched to twice its
distance from that line, after a season that passes an autocorrelation test is taken out.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.engine.batch import Batch, divide, lagged, steps_ahead
from winterscli.engine.lanes import Constants, Recurrence
from winterscli.engine.regression import fit_polynomial
from winterscli.engine.search import Search
from winterscli.engine.seasons import centred_average, normalised, remove, season_averages
from winterscli.engine.smoothing import Smoothing, State
from winterscli.methods import keys
from winterscli.methods.base import Model, Prediction, error_spread
from winterscli.methods.smoother import TENTHS, Smoother

_Z_90 = 1.645


def _has_season(batch: Batch) -> Bools:
    """The 90% test of the autocorrelation at one season, with Bartlett's variance."""
    testable = (batch.season > 1) & (batch.lengths >= 2 * batch.season)
    if not testable.any():
        return testable
    centred = batch.holding(batch.values - batch.mean(batch.values)).values
    squares = batch.sum(centred * centred)
    variance = np.ones(batch.size)
    for lag in range(1, batch.season + 1):
        correlation = divide(batch.sum(centred * lagged(centred, lag, 0.0)), squares, 0.0)
        variance += 2 * correlation**2 * (lag < batch.season)
    return np.asarray(testable & (np.abs(correlation) > _Z_90 * np.sqrt(variance / batch.lengths)))


class _Adjustment:
    """The season as a factor for positive series, as an offset for others, or neither."""

    def __init__(self, batch: Batch) -> None:
        seasonal, positive = _has_season(batch), batch.lowest() > 0
        self.kinds = np.where(seasonal, np.where(positive, "multiplicative", "additive"), "none")
        self.factors, self.offsets = np.ones((1, batch.size)), np.zeros((1, batch.size))
        if seasonal.any():
            self.factors = np.where(seasonal & positive, self._indices(batch, True), 1.0)
            self.offsets = np.where(seasonal & ~positive, self._indices(batch, False), 0.0)
        self.within = batch.seasons_within(self.factors)
        self.adjusted = batch.holding(
            (batch.values - batch.seasons_within(self.offsets)) / self.within
        )
        self.line = fit_polynomial(self.adjusted)

    @staticmethod
    def _indices(batch: Batch, multiplicative: bool) -> Floats:
        relative = remove(batch.values, centred_average(batch), multiplicative)
        return normalised(season_averages(relative, batch.present, batch.season), multiplicative)


@dataclass(frozen=True)
class ThetaLines(Recurrence):
    smoothing: Smoothing  # of the stretched series, halved
    factors: Floats

    def take(self, members: Ints | slice) -> Self:
        smoothing, factors = self.smoothing.take(members), self.factors[:, members]
        return replace(super().take(members), smoothing=smoothing, factors=factors)

    def scaled(self, scale: Floats, dtype: type) -> Self:
        return replace(super().scaled(scale, dtype), smoothing=self.smoothing.scaled(scale, dtype))

    def errors(self, constants: Constants) -> Iterator[Floats]:
        for factor, error in zip(self.factors[1:], self.smoothing.errors(constants), strict=False):
            error *= factor[: len(error), None]
            yield error


@dataclass(frozen=True)
class Theta(Smoother):
    name = "theta"

    alpha: float | None = keys.constant()

    def minimum(self, season: int) -> int:
        return 3

    def free_search(self) -> Search:
        return Search({"alpha": TENTHS[2:]})  # below 0.1 the level would never leave its start

    def recurrence(self, batch: Batch) -> ThetaLines:
        return _lines(batch, _Adjustment(batch))

    def fit(self, batch: Batch, metric: str) -> Model:
        season = _Adjustment(batch)
        lines = _lines(batch, season)
        constants = self.best_constants(lines, metric)
        smoothed = lines.smoothing.smooth(constants)
        errors = smoothed.batch.values - smoothed.fitted  # on the seasonally adjusted scale
        fitted = batch.values - errors * season.within
        estimated = 2 + np.where(season.kinds == "none", 0, batch.season - 1)
        deviation, freedom = error_spread(smoothed.batch, smoothed.fitted, estimated)

        def predict(horizon: int) -> Prediction:
            steps = steps_ahead(horizon)
            mean = smoothed.end.level + season.line.at(batch.lengths + steps) / 2
            factors = batch.seasons_ahead(season.factors, horizon)
            offsets = batch.seasons_ahead(season.offsets, horizon)
            growth = 1 + (steps - 1 + steps * steps / batch.lengths) * constants["alpha"] ** 2
            spread = deviation * factors * np.sqrt(growth)
            return Prediction(
                mean * factors + offsets, spread, freedom, indices=factors, trend=mean
            )

        return Model(fitted, predict, {**constants, "seasonal": season.kinds})


def _lines(batch: Batch, season: _Adjustment) -> ThetaLines:
    adjusted = season.adjusted
    halved = adjusted.holding(adjusted.values - season.line.at(batch.time) / 2)
    smoothing = Smoothing(halved, State(halved.values[0]), start_row=1)
    return ThetaLines(batch, smoothing, season.within)
