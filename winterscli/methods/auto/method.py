"""`auto`: sort the series by their kind, forecast each kind in its own way, and gather."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from winterscli.arrays import Bools, Ints
from winterscli.engine.batch import Batch, lagged, mean_where
from winterscli.methods.auto import season
from winterscli.methods.auto.blend import Blend
from winterscli.methods.auto.combination import combine
from winterscli.methods.auto.intermittent import smooth_demand
from winterscli.methods.auto.last_season import FEWEST_REPEATED, with_last_season
from winterscli.methods.auto.ranges import HeavyTailed
from winterscli.methods.auto.shocks import calm, without_wild_sale
from winterscli.methods.auto.zeros import Zeros, bridged, read_zeros
from winterscli.methods.base import Method, Model, Remark

_RECENT_PERIODS, _RECENT_SEASONS = 750, 8  # older history no longer moves the forecast
_DAY, _WEEK = 24, 168  # in hours
_RELIABLE_SEASON = 0.7
_FEWEST_SALES = 12


@dataclass(frozen=True)
class Auto(Method):
    name = "auto"
    effort = 1.0

    def minimum(self, season: int) -> int:
        return 1

    def fit(self, batch: Batch, metric: str) -> Model:
        gathered = _Gathered(batch)
        metric = "mad" if metric == "mape" else metric  # on logs, an error is a share already
        for members, part in _by_season_length(batch):
            recent = part.tail(max(_RECENT_PERIODS, _RECENT_SEASONS * part.season))
            zeros = read_zeros(recent)
            sparse = zeros.stopped | (zeros.frequent & ~_follows_season(recent, zeros.frequent))
            if (chosen := np.flatnonzero(sparse)).size:
                gathered.add_sparse(members[chosen], recent.take(chosen), zeros.stopped[chosen])
            for chosen, regular in _since_launch(recent, zeros, ~sparse):
                seasons = (
                    zeros.before_launch[chosen] + np.arange(part.season)[:, None]
                ) % part.season
                gathered.add_regular(
                    members[chosen], regular, zeros.closed[seasons, chosen], metric
                )
        return gathered.model()


def _by_season_length(batch: Batch) -> Iterator[tuple[Ints, Batch]]:
    """Hourly data repeats by the week where that predicts better than the day before."""
    weekly = np.zeros(batch.size, bool)
    if batch.season == _DAY:
        compared = batch.present & (batch.time > _WEEK)
        by_day, by_week = (
            mean_where((batch.values - lagged(batch.values, lag)) ** 2, compared)
            for lag in (_DAY, _WEEK)
        )
        weekly = (batch.lengths >= 2 * _WEEK) & (by_week < 0.85 * by_day)
    for chosen, length in ((~weekly, batch.season), (weekly, _WEEK)):
        if (members := np.flatnonzero(chosen)).size:
            yield members, replace(batch.take(members), season=length)


def _follows_season(batch: Batch, asked: Bools) -> Bools:
    """Whether a season, and not chance, explains a series with many zeros."""
    answer = np.zeros(batch.size, bool)
    members = np.flatnonzero(asked & (batch.lengths >= 2 * batch.season) & (batch.season > 1))
    if members.size:
        part = batch.take(members)
        reliability = season.estimate(part, answer[members]).reliability
        # A few sales can fall in the same months by luck.
        sales = (part.values > 0).sum(axis=0)
        answer[members] = (reliability > _RELIABLE_SEASON) & (
            sales >= max(_FEWEST_SALES, part.season)
        )
    return answer


def _since_launch(batch: Batch, zeros: Zeros, chosen: Bools) -> Iterator[tuple[Ints, Batch]]:
    """The chosen series from their first sale, grouped by how much of a season they show."""
    lengths = batch.lengths - zeros.before_launch
    kinds = (lengths >= batch.season + FEWEST_REPEATED).astype(int)
    kinds[(lengths >= 2 * batch.season) | (batch.season == 1)] = 2
    for kind in np.unique(kinds[chosen]):
        members = np.flatnonzero(chosen & (kinds == kind))
        members = members[np.argsort(-lengths[members], kind="stable")]
        yield members, batch.take(members).tail(lengths[members])


def _regular_blend(batch: Batch, metric: str) -> Blend:
    shortest = batch.lengths.min()
    blend = combine(batch, metric, seasonal=1 < batch.season <= shortest / 2)
    if batch.season + FEWEST_REPEATED <= shortest < 2 * batch.season:
        return with_last_season(batch, blend)
    return blend


class _Gathered:
    """The groups' results, back in the places of the whole batch."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self.fitted = np.full(batch.values.shape, np.nan)
        self.wild, self.shifted = np.zeros((2, *batch.values.shape), bool)
        self.weights: list[dict[str, float]] = [{}] * batch.size
        self.found = [""] * batch.size
        self.blends: list[tuple[Ints, Blend]] = []

    def _place(self, target: Any, members: Ints, part: Batch, values: Any) -> None:
        """A part holds the last periods of each of its series."""
        rows, columns = np.nonzero(part.present)
        skipped = self.batch.lengths[members] - part.lengths
        target[rows + skipped[columns], members[columns]] = values[rows, columns]

    def _add(self, members: Ints, part: Batch, blend: Blend) -> None:
        self._place(self.fitted, members, part, blend.fitted)
        self.blends.append((members, blend))
        shares = np.stack(list(blend.weights.values()), axis=1).tolist()
        for member, own, found in zip(members.tolist(), shares, blend.found, strict=True):
            self.weights[member] = {n: w for n, w in zip(blend.weights, own, strict=True) if w}
            self.found[member] = found

    def add_sparse(self, members: Ints, part: Batch, stopped: Bools) -> None:
        demand, wild = without_wild_sale(part)
        self._place(self.wild, members, part, wild)
        self._add(members, part, smooth_demand(demand, stopped))

    def add_regular(self, members: Ints, part: Batch, closed: Bools, metric: str) -> None:
        """`closed` is [season, series]."""
        calmed = calm(bridged(part, part.seasons_within(closed)) if closed.any() else part)
        inner = _regular_blend(calmed.batch, metric)
        self._place(self.wild, members, part, calmed.wild)
        self._place(self.shifted, members, part, calmed.shifted)

        def predict(horizon: int) -> HeavyTailed:
            ahead, open_ = inner.predict(horizon), ~part.seasons_ahead(closed, horizon)
            return replace(ahead, mean=ahead.mean * open_, deviation=ahead.deviation * open_)

        fitted = calmed.as_seen_then(inner.fitted) * ~part.seasons_within(closed)
        found = [
            text + ", periods that are always closed" * shuts
            for text, shuts in zip(inner.found, (closed.sum(axis=0) > 0).tolist(), strict=True)
        ]
        self._add(members, part, Blend(fitted, predict, inner.weights, found))

    def _predict(self, horizon: int) -> HeavyTailed:
        mean, deviation = np.empty((2, horizon, self.batch.size))
        leaning = np.empty(self.batch.size, bool)
        for members, blend in self.blends:
            ahead = blend.predict(horizon)
            mean[:, members], deviation[:, members] = ahead.mean, ahead.deviation
            leaning[members] = ahead.leaning
        return HeavyTailed(mean, deviation, leaning)

    def model(self) -> Model:
        def latest(flags: Bools, text: str) -> Remark:
            return Remark.at_first(flags & (np.cumsum(flags, axis=0) == flags.sum(axis=0)), text)

        wild = "The value of {period} is far off the pattern, and auto took it for a one-off."
        newest = self.batch.time == self.batch.lengths
        warnings = (
            latest(self.wild & ~newest, wild),
            latest(self.wild & newest, f"{wild} Check it.")._replace(urgent=True),
            latest(
                self.shifted, "The level jumps in {period}, and auto forecasts from the new one."
            ),
        )
        params = {"members": self.weights, "found": self.found}
        return Model(self.fitted, self._predict, params, warnings=warnings)
