"""Estimating a block's effects, taking them out of its history, and putting them back."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from winterscli.arrays import Floats, Ints
from winterscli.effects import closing, disruptions
from winterscli.effects.cautions import cautions
from winterscli.effects.dates import Span
from winterscli.effects.disruptions import Disruption
from winterscli.effects.drivers import DriverColumns, of_drivers
from winterscli.effects.hours import by_day_and_hour
from winterscli.effects.paths import Cohort, Paths, design_of, estimated, own_columns
from winterscli.effects.repetition import out_of_season
from winterscli.engine.batch import Batch, bridged, carried_forward, divide
from winterscli.methods.base import Remark
from winterscli.periods import PERIODS_IN_A_WEEK
from winterscli.running.blocks import Block

DISRUPTED = ""  # the key of such periods among the marks, since no effect has that name
_SHUT = 0.2  # a period whose factor is below this says too little about the level
_VALUES_AT_ONCE = 100_000


class Adjustment:
    """Arrays are [period, series], and run on past each history for the horizon."""

    def __init__(self, block: Block, by_dates: bool, horizon: int) -> None:
        """`by_dates` also asks for what the dates alone tell, and for disruptions to be mended."""
        self.disrupted: dict[int, list[Disruption]] = {}
        self.remarks: list[tuple[Ints, Remark]] = []
        self._levels: Floats | None = None  # of each period, relative to today's
        lifts = block.lifts
        if lifts is not None:
            values = block.batch.values
            block = replace(block, batch=block.batch.holding(values / lifts[: len(values)]))
        if by_dates:
            block = self._repaired(block)
        self.batch = batch = block.batch
        self.undisturbed = batch.scored
        self.paths = Paths.neutral(len(batch.values) + horizon, batch.size)
        self.closed = closing.closed_periods(block, horizon)
        self.effects: list[list[dict[str, Any]]] = [[] for _ in block.ids]
        self.marks: list[dict[str, Ints]] = [{}] * batch.size
        self._ahead = batch.lengths + np.arange(horizon)[:, None]
        # Negative values need effects that add. Far enough from zero, a factor does that.
        lowest = batch.lowest()
        self._shift = np.where(lowest < 0, 20 * (batch.highest() - lowest) - lowest, 0.0)
        self.active = False
        for members, cohort in self._cohorts(block, by_dates, horizon):
            remarks = cautions(cohort.span, cohort.known, cohort.ids, by_dates)
            self.remarks += [(members, one) for one in (*remarks, *cohort.drivers.remarks)]
            if cohort.span.calendar.frequency == "hourly":
                found = by_day_and_hour(cohort)
            else:
                found = estimated(cohort, design_of(cohort, *own_columns(cohort)))
            if found:
                self.active = True
                self.paths.place(members, found.paths)
                for at, effects, marks in zip(
                    members.tolist(), found.effects, found.marks, strict=False
                ):
                    self.effects[at], self.marks[at] = effects, marks
        for at, own in self.disrupted.items():
            rows = np.concatenate([np.arange(one.start, one.stop) for one in own])
            self.marks[at] = {**self.marks[at], DISRUPTED: block.starts[at] + rows}
        if self.active:
            self.batch = self._without_effects(block)
        if lifts is not None:
            self.active = True
            for path in (self.paths.factor, self.paths.named):
                path[: len(lifts)] *= lifts[: len(path)]
        if self.closed is not None:
            self.batch = closing.as_seen_by_method(self.batch, block, by_dates)

    def _repaired(self, block: Block) -> Block:
        """With past disruptions bridged, and the years before a lasting fall at today's level."""
        self.disrupted = disruptions.find(block.batch, block.calendars[0].frequency)
        if not self.disrupted:
            return block
        values, scored = block.batch.values.copy(), block.batch.scored.copy()
        self._levels = np.ones_like(values)
        for at, own in self.disrupted.items():
            for start, stop, settled, stand_in in own:
                values[start:stop, at], scored[start:stop, at] = stand_in, False
                values[:stop, at] *= settled
                self._levels[:stop, at] /= settled
                note = disruptions.in_words(
                    block.period(at, start), block.period(at, stop - 1), stop - start, settled
                )
                self.remarks.append((np.array([at]), Remark(np.ones(1, bool), note)))
        return replace(block, batch=replace(block.batch, values=values, scored=scored))

    def _cohorts(self, block: Block, by_dates: bool, horizon: int) -> Iterator[tuple[Ints, Cohort]]:
        """Series with the same dates share their columns."""
        frequency = block.calendars[0].frequency
        yearly_season = frequency == "weekly" and block.batch.season > 1
        by_dates &= frequency in (*PERIODS_IN_A_WEEK, "monthly") or yearly_season
        if not ((known := block.known) or by_dates):
            return
        batch, cohorts = block.batch, dict[tuple[Any, ...], list[int]]()
        events = [tuple(one in by_id for by_id in known.events.values()) for one in block.ids]
        keys = zip(
            block.calendars, block.starts.tolist(), batch.lengths.tolist(), events, strict=True
        )
        # A month's weekdays move sales by a few percent, which a slow mover cannot show.
        asked = batch.lowest() > 0 if not known and frequency == "monthly" else True
        for at, key in compress(enumerate(keys), np.broadcast_to(asked, batch.size).tolist()):
            cohorts.setdefault(key, []).append(at)
        for (calendar, start, length, _), every in cohorts.items():
            for members in np.array_split(every, -(-len(every) * length // _VALUES_AT_ONCE)):
                if len(members):
                    span = Span(calendar, start, length, horizon)
                    yield members, self._cohort(block, members, span, by_dates)

    def _cohort(self, block: Block, members: Ints, span: Span, by_dates: bool) -> Cohort:
        batch, known, shift = block.batch, block.known, self._shift[members]
        values, usable = batch.values[: span.length, members], batch.scored[: span.length, members]
        drivers = DriverColumns()
        if known.drivers and block.drivers is not None:
            written = np.full(
                (span.length + span.horizon, len(members), len(known.drivers)), np.nan
            )
            own = block.drivers[: len(written), members]
            written[: len(own)] = own
            if self.closed is not None:  # a closed day needs no plan
                shut = self.closed[: len(written), members, None] & np.isnan(written)
                written = np.where(shut, carried_forward(written, ~np.isnan(written)), written)
            drivers = of_drivers(span, known.drivers, written, usable)
        ids = [block.ids[at] for at in members]
        return Cohort(
            span, values + shift, usable, shift, batch.season, ids, known, by_dates, drivers
        )

    def _without_effects(self, block: Block) -> Batch:
        batch = block.batch
        factors = self.paths.factor[: len(batch.values)]
        values = divide(batch.values + self._shift, factors, 0.0) - self._shift
        values = np.where(factors == 1, batch.values, values)
        scored = batch.scored & (factors >= _SHUT)
        if block.calendars[0].frequency == "daily" and (batch.lowest() == 0).any():
            scored &= ~(out_of_season(batch) & (factors < 1))
        # The reader's estimates lie between values that had their effects in them.
        stale = np.flatnonzero((scored != batch.present).any(axis=0) & (factors != 1).any(axis=0))
        if stale.size:
            own, real = factors[:, stale], scored[:, stale]
            if lag := PERIODS_IN_A_WEEK.get(block.calendars[0].frequency):
                values[:, stale] = bridged(values[:, stale], real, lag)
            else:
                shifted = (batch.values + self._shift)[:, stale] * bridged(1 / own, real)
                guess = np.where(real, values[:, stale], shifted - self._shift[stale])
                values[:, stale] = bridged(guess, batch.present[:, stale] & (own >= _SHUT))
        return replace(batch.holding(values), scored=scored)

    def restored(self, fitted: Floats) -> Floats:
        """A method's fitted values, on the scale of the history."""
        fitted = fitted if self._levels is None else fitted * self._levels
        return self._times(fitted, self.paths.factor[: len(fitted)], np.s_[: len(fitted)])

    def baseline(self, values: Floats, ahead: bool = False) -> Floats:
        """A method's fitted values or forecasts, with only what the dates alone tell put back."""
        kept = divide(self.paths.factor, self.paths.named, 1.0)
        rows = (self._ahead, np.arange(self.batch.size)) if ahead else np.s_[: len(values)]
        values = values if ahead or self._levels is None else values * self._levels
        return self._times(values, kept[rows], rows)

    def _times(self, values: Floats, factors: Floats, rows: Any) -> Floats:
        if self.active:
            values = np.where(factors == 1, values, (values + self._shift) * factors - self._shift)
        return values if self.closed is None else np.where(self.closed[rows], values * 0, values)

    def forecasts(self, stacked: Floats, deviates: list[float]) -> Floats:
        """From a method's forecasts and limits, each so many normal deviates from the forecast."""
        rows = (self._ahead, np.arange(self.batch.size))
        stacked = self._times(stacked, self.paths.factor[rows], rows)
        if not self.active:
            return stacked
        mean, doubt = stacked[0], self.paths.doubt[rows]
        for limit, deviate in zip(stacked[1:], deviates, strict=True):
            own = (mean + self._shift) * np.expm1(deviate * doubt)
            reach = np.sqrt((limit - mean) ** 2 / (1 - self.paths.used) + own * own)
            limit[:] = np.where(doubt > 0, mean + np.sign(deviate) * reach, limit)
        return stacked
