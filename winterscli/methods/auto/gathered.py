"""Forecasting each group of series, and putting the results back in the whole batch."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from winterscli.arrays import Bools, Ints
from winterscli.engine.batch import Batch
from winterscli.methods.auto.blend import Blend
from winterscli.methods.auto.combination import combine
from winterscli.methods.auto.intermittent import smooth_demand
from winterscli.methods.auto.last_season import FEWEST_REPEATED, with_last_season
from winterscli.methods.auto.ranges import HeavyTailed
from winterscli.methods.auto.shocks import calm, without_wild_sale
from winterscli.methods.auto.zeros import bridged
from winterscli.methods.base import Model, Remark
from winterscli.notes import Note


def _regular_blend(batch: Batch, metric: str) -> Blend:
    shortest = batch.lengths.min()
    blend = combine(batch, metric, seasonal=1 < batch.season <= shortest / 2)
    if batch.season + FEWEST_REPEATED <= shortest < 2 * batch.season:
        return with_last_season(batch, blend)
    return blend


class Gathered:
    """The groups' results, back in the places of the whole batch."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        # Estimates after the last real value are no news, so the forecasts start from that value,
        # unless the history is too short to carry them so far.
        real = (batch.scored * batch.time).max(axis=0).astype(int)
        self.lengths: Ints = np.where(3 * real > 2 * batch.lengths, real, batch.lengths)
        self.fitted = np.full(batch.values.shape, np.nan)
        self.wild, self.shifted, self.stopped_sales = np.zeros((3, *batch.values.shape), bool)
        self.weights: list[dict[str, float]] = [{}] * batch.size
        self.found = [""] * batch.size
        self.blends: list[tuple[Ints, Blend]] = []

    def recent(self, members: Ints, periods: int | Ints) -> Batch:
        return self.batch.take(members).head(self.lengths[members]).tail(periods)

    def _place(self, target: Any, members: Ints, part: Batch, values: Any) -> None:
        """A part holds the last periods of each of its series."""
        rows, columns = np.nonzero(part.present)
        skipped = self.lengths[members] - part.lengths
        target[rows + skipped[columns], members[columns]] = values[rows, columns]

    def add(self, members: Ints, part: Batch, blend: Blend) -> None:
        self._place(self.fitted, members, part, blend.fitted)
        self.blends.append((members, blend))
        shares = np.stack(list(blend.weights.values()), axis=1).tolist()
        for member, own, found in zip(members.tolist(), shares, blend.found, strict=True):
            self.weights[member] = {n: w for n, w in zip(blend.weights, own, strict=True) if w}
            self.found[member] = found

    def add_sparse(self, members: Ints, part: Batch, stopped: Bools) -> None:
        demand, wild = without_wild_sale(part)
        self._place(self.wild, members, part, wild)
        self._place(self.stopped_sales, members, part, (part.values > 0) & stopped)
        self.add(members, part, smooth_demand(demand, stopped))

    def add_regular(self, members: Ints, part: Batch, closed: Bools, metric: str) -> None:
        """`closed` is [season, series]."""
        calmed = calm(bridged(part, closed) if closed.any() else part)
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
        self.add(members, part, Blend(fitted, predict, inner.weights, found))

    def _predict(self, skipped: Ints, horizon: int) -> HeavyTailed:
        mean, deviation, growth = np.empty((3, horizon, self.batch.size))
        leaning = np.empty(self.batch.size, bool)
        for members, blend in self.blends:
            ahead = blend.predict(horizon + int(skipped[members].max()))
            rows = (skipped[members] + np.arange(horizon)[:, None], np.arange(len(members)))
            mean[:, members], deviation[:, members] = ahead.mean[rows], ahead.deviation[rows]
            growth[:, members], leaning[members] = ahead.growth[rows], ahead.leaning
        return HeavyTailed(mean, deviation, growth, leaning)

    def model(self) -> Model:
        def latest(flags: Bools, kind: str, text: str) -> Remark:
            last = flags & (np.cumsum(flags, axis=0) == flags.sum(axis=0))
            return Remark.at_first(last, Note(kind, text))

        wild = "The value of {period} is far off the pattern, and auto took it for a one-off."
        newest = self.batch.time == self.lengths
        warnings = (
            latest(self.wild & ~newest, "wild", wild),
            latest(self.wild & newest, "wild-last", f"{wild} Check it.")._replace(urgent=True),
            latest(
                self.shifted,
                "jump",
                "The level jumps in {period}, and auto forecasts from the new one.",
            ),
            latest(
                self.stopped_sales,
                "stopped",
                "Nothing has sold since {period}, so auto forecasts 0. If the later periods are "
                "only not filled in yet, give --until.",
            ),
        )
        skipped = self.batch.lengths - self.lengths
        if skipped.any():
            rows, members = np.nonzero(self.batch.present & (self.batch.time > self.lengths))
            between = self._predict(0 * skipped, int(skipped.max())).mean
            self.fitted[rows, members] = between[rows - self.lengths[members], members]
        params = {"members": self.weights, "found": self.found}
        return Model(self.fitted, partial(self._predict, skipped), params, warnings=warnings)
