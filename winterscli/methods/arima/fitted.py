"""A batch's fitted ARIMA models, as the `Model` that every method gives."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from winterscli.arrays import Floats
from winterscli.engine.batch import total
from winterscli.methods.arima import prediction, report
from winterscli.methods.arima.differences import Differenced
from winterscli.methods.arima.estimation import Estimates, standard_errors
from winterscli.methods.arima.likelihood import Innovations, innovations
from winterscli.methods.arima.models import Orders
from winterscli.methods.arima.report import Shape
from winterscli.methods.arima.search import Candidate
from winterscli.methods.base import Model, Prediction, Remark
from winterscli.notes import Note

_CANDIDATES_SHOWN = 5
_NEAR_A_UNIT_ROOT = 1.005
_NORMAL = 1e9  # degrees of freedom, since R's limits are the normal distribution's

_EXACT = Note(
    "no-noise", "Its values follow an exact rule, which leaves arima no ARMA terms to estimate."
)
_NOT_CONVERGED = Note(
    "not-converged",
    "The likelihood had not settled at its peak, so the estimates are rough. Use lower orders.",
)
_AR_ROOT = Note(
    "unit-root",
    "An AR root lies almost on the unit circle, so the series may need another difference.",
)
_MA_ROOT = Note(
    "unit-root",
    "An MA root lies almost on the unit circle, so the series may have been differenced too often.",
)
_NO_PEAK = Note(
    "no-standard-errors",
    "The likelihood has no clear peak, so there are no standard errors. Use lower orders.",
)


@dataclass(frozen=True)
class Fitted:
    series: Differenced
    estimates: Estimates
    tried: list[list[Candidate]]
    on_logs: bool

    def model(self) -> Model:
        series, shapes = self.series, self._shapes
        fitted = series.whole.values - series.in_place(self._in_units(self._innovations.errors))
        return Model(
            np.exp(fitted) if self.on_logs else fitted,
            self._predict,
            params={
                "order": [shape.order for shape in shapes],
                "seasonal_order": [shape.seasonal_order for shape in shapes],
                "constant": ["yes" if shape.orders.constant else "no" for shape in shapes],
                "transform": "log" if self.on_logs else "none",
            },
            parts={"residual": series.in_place(self._residuals)},
            details=self._details(),
            warnings=self._warnings(),
        )

    @cached_property
    def _shapes(self) -> list[Shape]:
        series, season = self.series, self.series.whole.season
        counts = zip(series.plain.tolist(), series.seasonal.tolist(), strict=True)
        return [
            Shape(Orders(*orders), plain, seasonal, season)
            for orders, (plain, seasonal) in zip(
                self.estimates.models.orders.tolist(), counts, strict=True
            )
        ]

    @cached_property
    def _innovations(self) -> Innovations:
        return innovations(self.estimates.models.arma(), self.series.scaled, predicting=True)

    def _in_units(self, errors: Floats) -> Floats:
        return np.where(self.series.exact, 0.0, errors * self.series.spread)

    @cached_property
    def _residuals(self) -> Floats:
        return self._in_units(self._innovations.residuals(self.series.scaled))

    @cached_property
    def _variance(self) -> Floats:
        return np.asarray(total(self._residuals**2) / self.series.scaled.lengths)

    @cached_property
    def _standard_errors(self) -> Floats:
        found = standard_errors(self.estimates.models, self.series.scaled)
        return np.where(self.series.exact, np.nan, found)

    def _predict(self, horizon: int) -> Prediction:
        series, arma, season = self.series, self.estimates.models.arma(), self.series.whole.season
        past, steps = series.whole.holding(series.whole.values / series.spread), horizon + season
        longer = series.spread * prediction.forecasts(
            arma, self._innovations, series.scaled, past, series.operator, steps
        )
        mean, has_season = longer[:horizon], [any(one.seasonal_order) for one in self._shapes]
        trend = np.where(has_season, _without_season(longer, season), mean)
        growth = prediction.variances(arma, series.scaled.lengths, series.operator, horizon)
        mean, trend = (np.exp(own) if self.on_logs else own for own in (mean, trend))
        freedom = np.full(len(has_season), _NORMAL)
        return Prediction(
            mean, np.sqrt(self._variance * growth), freedom, self.on_logs, trend=trend
        )

    def _details(self) -> dict[str, Any]:
        series, (models, deviance, _) = self.series, self.estimates
        lengths, units = series.scaled.lengths, np.ones(models.values.shape)
        # The last slot is the constant. As a drift, it is per period.
        units[-1] = series.spread / np.where(series.seasonal > 0, series.whole.season, 1)
        values, errors = models.coefficients() * units, self._standard_errors * units
        deviance = np.where(series.exact, np.nan, deviance + 2 * lengths * np.log(series.spread))
        scores = report.criteria(deviance, models.orders.sum(axis=1), lengths)
        return {
            "model": list(map(str, self._shapes)),
            "coefficients": [
                report.coefficient_table(shape, values[used, at], errors[used, at], lengths[at])
                for at, (shape, used) in enumerate(zip(self._shapes, models.used.T, strict=True))
            ],
            "sigma2": self._variance,
            **scores,
            "candidates": list(map(_shown, self.tried, self._shapes, scores["aicc"].tolist())),
        }

    def _warnings(self) -> tuple[Remark, ...]:
        exact, (models, _, converged) = self.series.exact, self.estimates
        clear_of_ar, clear_of_ma = models.roots_beyond(_NEAR_A_UNIT_ROOT, _NEAR_A_UNIT_ROOT)
        return (
            Remark(exact, _EXACT),
            Remark(~converged & ~exact, _NOT_CONVERGED),
            Remark(~clear_of_ar, _AR_ROOT),
            Remark(~clear_of_ma, _MA_ROOT),
            Remark((np.isnan(self._standard_errors) & models.used).any(axis=0) & ~exact, _NO_PEAK),
        )


def _shown(tried: list[Candidate], shape: Shape, aicc: float) -> list[dict[str, object]]:
    """The best few. The search's scores are moved to the scale of the final fit."""
    if not np.isfinite(tried[0].aicc + aicc):
        return []
    return [
        {"model": str(shape._replace(orders=one.orders)), "aicc": aicc + one.aicc - tried[0].aicc}
        for one in tried[:_CANDIDATES_SHOWN]
        if np.isfinite(one.aicc)
    ]


def _without_season(path: Floats, season: int) -> Floats:
    """The mean of the season that starts at each step, moved back to it along its slope."""
    means = (
        total(np.stack([path[lag : len(path) - season + lag] for lag in range(season)])) / season
    )
    return np.asarray(means - (path[season:] - path[:-season]) / season * (season - 1) / 2)
