"""`arima`: the method's keys, and the way from a series to its model."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from winterscli.arrays import Bools, Ints
from winterscli.engine.batch import Batch
from winterscli.errors import UsageError
from winterscli.methods import keys
from winterscli.methods.arima import differences, search
from winterscli.methods.arima.differences import Differenced
from winterscli.methods.arima.estimation import FINE, ROUGH, Estimates, conditional, estimated
from winterscli.methods.arima.fitted import Fitted
from winterscli.methods.arima.models import Models, Orders
from winterscli.methods.arima.search import Bounds, Candidate
from winterscli.methods.base import Method, Model, Remark, everyone, not_above
from winterscli.notes import Note

_MOST, _MOST_SEASONAL = 5, 2  # orders that are searched
_LONG_SEASON, _LONGEST_SEASON = 24, 60  # past the first, seasonal orders are searched up to 1
_SEARCHED_PERIODS, _MOST_PERIODS = 500, 20_000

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
        series = Differenced.of(whole, *self._differences(whole), self.constant != "no")
        bounds = [self._bounds(series, at) for at in range(batch.size)]
        model = Fitted(series, *_best(series.scaled, bounds, series.exact), on_logs).model()
        ignored = Remark(np.full(batch.size, metric != "msd"), _LIKELIHOOD_ONLY)
        return replace(model, warnings=(*model.warnings, ignored))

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

    def _bounds(self, series: Differenced, at: int) -> Bounds:
        season, length = series.whole.season, int(series.scaled.lengths[at])
        count = series.plain[at] + series.seasonal[at]
        if series.exact[at]:
            has_constant = self.constant != "no" and series.scaled.values[0, at] != 0
            return Bounds(*[Orders(constant=int(has_constant))] * 2)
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
