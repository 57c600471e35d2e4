"""Classical decomposition: fixed seasonal indices on a trend curve."""

from dataclasses import dataclass, replace

import numpy as np

from winterscli.arrays import Floats
from winterscli.engine.batch import Batch
from winterscli.engine.regression import fit_polynomial
from winterscli.engine.seasons import centred_average, normalised, remove, restore, season_averages
from winterscli.methods import keys
from winterscli.methods.base import Method, Model, Prediction, Remark
from winterscli.methods.seasonal_kind import Seasonal
from winterscli.methods.trend import SHAPES, Curves, Trend, needs_logarithms


@dataclass(frozen=True)
class SeasonalTrend(Seasonal):
    name = "seasonal-trend"

    index: str = keys.choice("average", ("average", "ratio-to-trend", "ratio-to-ma"))
    shape: str = keys.choice("linear", SHAPES)
    average: str = keys.choice("medial", ("medial", "mean", "median"))

    def minimum(self, season: int) -> int:
        return 2 * season

    def without_season(self) -> Method:
        return Trend(self.shape)

    def indices(self, batch: Batch) -> Floats:
        relative, average = batch.values, "mean"
        if self.index == "ratio-to-trend":
            line = fit_polynomial(batch).at(batch.time)
            if self.multiplicative:
                line = np.where(line > 0, line, np.nan)  # a ratio to it would mean nothing
            relative = remove(batch.values, line, self.multiplicative)
        elif self.index == "ratio-to-ma":
            relative = remove(batch.values, centred_average(batch), self.multiplicative)
            average = self.average
        averages = season_averages(relative, batch.present, batch.season, average)
        return normalised(averages, self.multiplicative)

    def fit(self, batch: Batch, metric: str) -> Model:
        indices = self.indices(batch)
        seasonal = batch.seasons_within(indices)
        adjusted = batch.holding(remove(batch.values, seasonal, self.multiplicative))
        curves = Curves(adjusted, self.shape)
        trend = curves.at(batch.time)

        def predict(horizon: int) -> Prediction:
            line = curves.predict(horizon, batch.season - 1)
            ahead = batch.seasons_ahead(indices, horizon)
            # On logs the deviation is a share of the curve, and must stay one of the forecast.
            deviation = np.where(line.on_logs, line.mean, 1.0) * line.deviation
            return replace(
                line,
                mean=restore(line.mean, ahead, self.multiplicative),
                deviation=deviation * ahead if self.multiplicative else deviation,
                on_logs=False,
                trend=line.mean,
                indices=ahead if self.multiplicative else 1.0,
            )

        refusals: tuple[Remark, ...] = ()
        if self.shape == "exponential":
            refusals = (needs_logarithms(adjusted),)
        params = {"index": self.index, "seasonal": self.kind, "shape": curves.shapes()}
        if self.index == "ratio-to-ma":
            params["average"] = self.average
        return Model(
            restore(trend, seasonal, self.multiplicative),
            predict,
            params,
            parts={"trend": trend, "seasonal": seasonal},
            details={"indices": indices.T.tolist(), "trend": curves.reports()},
            refusals=refusals,
        )
