"""`arima`: the method's keys, and the way from a series to its model."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.engine.batch import Batch, total
from winterscli.errors import UsageError
from winterscli.methods import keys
from winterscli.methods.arima import differences, estimation, prediction, report, search
from winterscli.methods.arima.estimation import FINE, ROUGH, Estimates, conditional, estimated
from winterscli.methods.arima.likelihood import innovations
from winterscli.methods.arima.models import Models, Orders
from winterscli.methods.arima.report import Shape
from winterscli.methods.arima.search import Bounds, Candidate
from winterscli.methods.base import Method, Model, Prediction, Remark, everyone, not_above
from winterscli.notes import Note

_MOST, _MOST_SEASONAL = 5, 2  # orders that are searched
_LONG_SEASON, _LONGEST_SEASON = 24, 60  # past the first, seasonal orders are searched up to 1
_SEARCHED_PERIODS, _MOST_PERIODS = 500, 20_000
_CANDIDATES_SHOWN = 5
_NEAR_A_UNIT_ROOT = 1.005
_NORMAL = 1e9  # degrees of freedom, since R's limits are the normal distribution's

_NOT_POSITIVE = Note(
    "not-positive", "transform=log needs values above 0, and {period} is not. Leave that key out."
)
_NO_SEASON = Note(
    "no-season", "seasonal_order needs a season. Give --season-length, or leave that key out."
)
_SEASON_TOO_LONG = Note(
    "long-season",
    f"arima needs a season of at most {_LONGEST_SEASON} periods for seasonal terms. Give "
    "seasonal_order=0/1/0 or 0/0/0, or a shorter --season-length.",
)
_TOO_LONG = Note(
    "too-long", f"arima needs at most {_MOST_PERIODS:,} periods. Give --from, or use auto."
)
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
_LIKELIHOOD_ONLY = Note("metric", "arima maximises the likelihood, whatever --metric says.")


@dataclass(frozen=True)
class Arima(Method):
    name = "arima"
    effort = 30.0

    order: tuple[int, int, int] | None = keys.orders("p/d/q", 24)
    seasonal_order: tuple[int, int, int] | None = keys.orders("P/D/Q", 4)
    constant: str | None = keys.choice(None, ("yes", "no"))
    transform: str = keys.choice("none", ("none", "log"))

    def __post_init__(self) -> None:
        if self.constant == "yes" and self._given[0][1] + self._given[1][1] > 1:
            raise UsageError(
                "constant=yes is a mean, or a drift after one difference. After more it would be "
                "a curve that runs away. Leave it out, or difference once."
            )

    @property
    def _given(self) -> tuple[tuple[int, int, int], tuple[int, int, int]]:
        return self.order or (0, 0, 0), self.seasonal_order or (0, 0, 0)

    def minimum(self, season: int) -> int:
        """Enough for an AICc, and for each seasonal term to meet its lag."""
        (ar, plain, ma), (sar, seasonal, sma) = self._given
        lags = season * max(sar, sma) + 1
        return plain + season * seasonal + max(ar + ma + sar + sma + 4, lags)

    def refusals(self, batch: Batch) -> Iterator[Remark]:
        sar, seasonal, sma = self._given[1]
        if batch.season == 1 and sar + seasonal + sma:
            yield everyone(batch, _NO_SEASON)
        if batch.season > _LONGEST_SEASON and (sar + sma or self.seasonal_order is None):
            yield everyone(batch, _SEASON_TOO_LONG)
        yield Remark(batch.lengths > _MOST_PERIODS, _TOO_LONG)
        if self.transform == "log":
            yield not_above(batch, 0, _NOT_POSITIVE)

    def fit(self, batch: Batch, metric: str) -> Model:
        on_logs = self.transform == "log"
        whole = batch.holding(np.log(batch.values)) if on_logs else batch
        plain, seasonal = self._differences(whole)
        rest = differences.differenced(whole, plain, seasonal)
        exact = differences.is_constant(rest, whole) & (self.constant != "no")
        # The search starts each constant at the mean, and works in units of the spread.
        centre = rest.mean(rest.values)
        spread = np.sqrt(rest.mean((rest.values - centre) ** 2))
        spread = np.where(differences.is_constant(rest, whole), np.abs(centre), spread)
        exact |= spread <= 1e-10 * whole.mean(np.abs(whole.values))
        spread = np.where(exact, 1.0, spread)
        scaled = rest.holding(rest.values / spread)
        bounds = [
            self._bounds(batch.season, *own)
            for own in zip(
                rest.lengths.tolist(),
                (plain + seasonal).tolist(),
                exact.tolist(),
                centre.tolist(),
                strict=True,
            )
        ]
        (models, deviance, converged), tried = _best(scaled, bounds, exact)
        arma, sizes = models.arma(), models.orders.sum(axis=1)
        found = innovations(arma, scaled, predicting=True)
        residuals = found.residuals(scaled) * spread * ~exact
        variance = total(residuals**2) / rest.lengths
        deviance = np.where(exact, np.nan, deviance + 2 * rest.lengths * np.log(spread))
        shapes = [
            Shape(Orders(*orders), once, by_season, batch.season)
            for orders, once, by_season in zip(
                models.orders.tolist(), plain.tolist(), seasonal.tolist(), strict=True
            )
        ]
        operator = differences.operator(plain, seasonal, batch.season)

        def predict(horizon: int) -> Prediction:
            def path(steps: int) -> Floats:
                past = whole.holding(whole.values / spread)
                return spread * prediction.forecasts(arma, found, scaled, past, operator, steps)

            has_season = np.array([any(shape.seasonal_order) for shape in shapes])
            longer = path(max(horizon, batch.season) + batch.season)
            mean = longer[:horizon]
            trend = np.where(has_season, _without_season(longer, batch.season)[:horizon], mean)
            deviation = np.sqrt(
                variance * prediction.variances(arma, rest.lengths, operator, horizon)
            )
            mean, trend = (np.exp(own) if on_logs else own for own in (mean, trend))
            return Prediction(mean, deviation, np.full(batch.size, _NORMAL), on_logs, trend=trend)

        def in_place(values: Floats) -> Floats:
            """The periods that the differences took have none."""
            rows = np.arange(len(batch.values))[:, None] - (batch.lengths - rest.lengths)
            laid = np.take_along_axis(values, rows.clip(0, len(values) - 1), axis=0)
            return np.where((rows >= 0) & batch.present, laid, np.nan)

        fitted = whole.values - in_place(found.errors * spread * ~exact)
        values, errors = models.coefficients(), estimation.standard_errors(models, scaled)
        for own in (values, errors):  # a drift is per period
            own[-1] *= spread / np.where(seasonal > 0, batch.season, 1)
        errors[:, exact] = np.nan
        tables = [
            report.coefficient_table(shape, values[used, at], errors[used, at], rest.lengths[at])
            for at, (shape, used) in enumerate(zip(shapes, models.used.T, strict=True))
        ]
        scores = report.criteria(deviance, sizes, rest.lengths)
        clear_of_ar, clear_of_ma = models.roots_beyond(_NEAR_A_UNIT_ROOT, _NEAR_A_UNIT_ROOT)
        return Model(
            np.exp(fitted) if on_logs else fitted,
            predict,
            params={
                "order": [shape.order for shape in shapes],
                "seasonal_order": [shape.seasonal_order for shape in shapes],
                "constant": ["yes" if shape.orders.constant else "no" for shape in shapes],
                "transform": self.transform,
            },
            parts={"residual": in_place(residuals)},
            details={
                "model": list(map(str, shapes)),
                "coefficients": tables,
                "sigma2": variance,
                **scores,
                "candidates": list(map(_shown, tried, shapes, scores["aicc"].tolist())),
            },
            warnings=(
                Remark(exact, _EXACT),
                Remark(~converged & ~exact, _NOT_CONVERGED),
                Remark(~clear_of_ar, _AR_ROOT),
                Remark(~clear_of_ma, _MA_ROOT),
                Remark((np.isnan(errors) & models.used).any(axis=0) & ~exact, _NO_PEAK),
                Remark(np.full(batch.size, metric != "msd"), _LIKELIHOOD_ONLY),
            ),
        )

    def _differences(self, batch: Batch) -> tuple[Ints, Ints]:
        """Those that are not given are chosen by tests, as far as the history can spare them."""
        spare = batch.lengths - self.minimum(batch.season)
        given = [own[1] for own in self._given]
        most = 1 if self.constant == "yes" else 2 * differences.MOST_DIFFERENCES
        seasonal = np.full(batch.size, given[1])
        if self.seasonal_order is None and given[0] < most:
            seasonal = differences.seasonal_differences(batch) * (spare >= batch.season)
            spare = spare - batch.season * seasonal
        if self.order is not None:
            return np.full(batch.size, given[0]), seasonal
        return differences.differences(
            batch, seasonal, np.minimum(most - seasonal, spare)
        ), seasonal

    def _bounds(self, season: int, length: int, count: int, exact: bool, centre: float) -> Bounds:
        """For a series that has this length and mean after `count` differences."""
        if exact:
            return Bounds(*[Orders(constant=int(centre != 0 and self.constant != "no"))] * 2)
        (ar, _, ma), (sar, _, sma) = self._given
        low = Orders(ar, ma, sar, sma, int(self.constant == "yes"))
        seasonal = min(
            1 if season > _LONG_SEASON else _MOST_SEASONAL, (length + season) // 3 // season
        )
        seasonal *= season > 1
        plain = min(_MOST, length // 3, season - 1 if seasonal else _MOST)
        high = Orders(
            *(low[:2] if self.order else (plain, plain)),
            *(low[2:4] if self.seasonal_order else (seasonal, seasonal)),
            int(self.constant != "no" and count < 2),
        )
        return Bounds(low, high)


def _best(
    batch: Batch, bounds: list[Bounds], exact: Bools
) -> tuple[Estimates, list[list[Candidate]]]:
    """A long series is searched on its last periods, and then fitted on all."""
    largest = Orders(*np.max([own.high for own in bounds], axis=0).tolist())._replace(constant=1)
    tried = search.ranked(batch.tail(_SEARCHED_PERIODS), bounds, largest)
    orders = np.array([own[0].orders for own in tried])
    values = np.stack([own[0].values for own in tried], axis=1)
    values[-1] = np.where(exact, batch.mean(batch.values) * orders[:, -1], values[-1])
    models = Models(largest, batch.season, np.arange(batch.size), orders, values)
    found = estimated(models, batch, FINE)
    # A likelihood may have several peaks. Given orders also start as R's do, from the conditional
    # sum of squares.
    if (given := np.flatnonzero([own.low[:4] == own.high[:4] for own in bounds] & ~exact)).size:
        plain = models.take(given)
        plain.values[:-1] = 0
        again = estimated(estimated(plain, batch, ROUGH, conditional).models, batch, FINE)
        better = again.deviance < found.deviance[given] - ROUGH.tolerance / 10
        members = given[better]
        found.models.values[:, members] = again.models.values[:, better]
        found.deviance[members], found.converged[members] = (own[better] for own in again[1:])
    return found, tried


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
