"""Series in blocks: the unit of work that goes to a process or a cluster."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from winterscli.arrays import Bools, Floats, Ints, Texts
from winterscli.engine.batch import Batch, side_by_side
from winterscli.periods import PERIODS_IN_A_WEEK, Calendar
from winterscli.series import CLOSED, INTERPOLATED, ItemPlan, Regressors, Series
from winterscli.terms import Override, Terms

_VALUES_PER_BLOCK = 160_000
_SERIES_PER_BLOCK = 1000
_SORTED_TOGETHER = 20_000  # series
_NEVER = -(2**62)  # a total learns nothing from the catalogue of its own items


@dataclass(frozen=True)
class Block:
    batch: Batch
    ids: list[str]
    sources: Ints
    starts: Ints
    calendars: list[Calendar]
    plans: Floats | None
    regressors: Regressors
    drivers: Floats | None  # [period, series, driver], on past the ends
    lifts: Floats | None
    terms: list[Terms]
    ended: Bools  # the rows stop before the file's do
    retired: Bools  # and not by chance
    origins: Ints  # the last period in which other series' sales may be learnt from
    groups: list[tuple[str, ...]]
    item_plans: Sequence[ItemPlan] = ()  # none if the items file plans nothing for any of them
    overrides: Sequence[tuple[Override, ...]] = ()  # none if no series has any
    sold: Floats | None = None  # in sold-out periods; NaN in the others
    factors: Floats | None = None  # that stages have divided the values by, on past the ends
    numbers: Ints | None = None  # of the rows' periods, where a stage has left some out

    @classmethod
    def of(cls, series: Sequence[Series], regressors: Regressors) -> Self:
        """The series share a season length, and the longest comes first."""
        values = side_by_side([one.values for one in series])
        sources = side_by_side([one.sources for one in series], INTERPOLATED)
        lengths = np.array([len(one.values) for one in series])
        plans = [one.plan for one in series if one.plan is not None]
        drivers = [one.drivers for one in series if one.drivers is not None]
        lifts = [one.lifts for one in series if one.lifts is not None]
        starts, retired = np.array([(one.start, one.retired) for one in series]).T
        origins = starts + lengths - 1 + np.where(retired, 0, [one.absent for one in series])
        return cls(
            Batch(values, sources < INTERPOLATED, lengths, series[0].season_length),
            [one.id for one in series],
            sources,
            starts,
            [one.calendar for one in series],
            side_by_side(plans, np.nan) if plans else None,
            regressors.shared()
            if series[0].is_total
            else regressors.about([one.id for one in series]),
            side_by_side(drivers, np.nan) if drivers else None,
            side_by_side(lifts, 1) if lifts else None,
            [one.terms for one in series if one.terms is not None],
            np.array([one.ended for one in series]),
            retired > 0,
            np.where(series[0].is_total, _NEVER, origins),
            [one.groups for one in series],
            [one.item_plan() for one in series] if any(one.is_planned for one in series) else [],
            [one.overrides for one in series] if any(one.overrides for one in series) else [],
            _sold(series),
        )

    def window(self, members: Ints, first: Ints | int, stop: Ints) -> Self:
        """Some rows of some series, which may repeat. The longest must come first."""
        depth = max(
            len(own)
            for own in (self.sources, self.drivers, self.lifts, self.factors)
            if own is not None
        )
        rows = first + np.arange(depth)[:, None] if np.any(first) else None
        whole, origins = stop == self.batch.lengths[members], self.origins[members]
        return replace(
            self._part(members, rows, stop - first),
            origins=np.where(whole, origins, np.minimum(origins, self.starts[members] + stop - 1)),
            starts=self.starts[members] + first,
            ended=self.ended[members] & whole,
            retired=self.retired[members] & whole,
        )

    def series(self, member: int) -> Series:
        """One of them as it stands here, which may be cut short."""
        rows, plan = np.s_[: self.batch.lengths[member], member], self.item_plans[member]
        return Series(
            self.ids[member],
            self.calendars[member],
            int(self.starts[member]),
            self.batch.values[rows],
            self.sources[rows],
            self.batch.season,
            drivers=None if self.drivers is None else self.drivers[:, member],
            sold=None if self.sold is None else self.sold[rows],
            like=plan.like,
        )

    def with_histories(self, members: Ints, series: Sequence[Series]) -> Self:
        """Some of them, with other histories that end in the same periods."""
        other = self.of(series, Regressors())
        return replace(
            self._part(members, None, np.ones_like(members)),
            batch=other.batch,
            sources=other.sources,
            starts=other.starts,
            drivers=other.drivers,
            sold=other.sold,
        )

    def with_rows(self, members: Ints, rows: Ints, lengths: Ints) -> Self:
        """Any rows, as [row, series], of which the first `lengths` are the history."""
        part = self._part(members, rows, lengths)
        return replace(part, numbers=part.starts + rows[: lengths[0]])

    def _part(self, members: Ints, rows: Ints | None, lengths: Ints) -> Self:
        """Without `rows`, each series is taken from its start."""
        present = np.arange(lengths[0])[:, None] < lengths

        def taken(values: Floats, count: int, fill: float) -> Floats:
            if rows is None:
                return values[:count, members]
            found = values[np.minimum(rows[:count], len(values) - 1), members]
            found[rows[:count] >= len(values)] = fill
            return np.asarray(found)

        def past(values: Floats, fill: float) -> Floats:
            return np.where(present, taken(values, lengths[0], fill), np.array(fill, values.dtype))

        def with_future(values: Floats | None, fill: float) -> Floats | None:
            return None if values is None else taken(values, len(values), fill)

        batch = self.batch
        return replace(
            self,
            batch=Batch(past(batch.values, 0), past(batch.scored, False), lengths, batch.season),
            ids=[self.ids[at] for at in members.tolist()],
            sources=past(self.sources, INTERPOLATED),
            starts=self.starts[members],
            calendars=[self.calendars[at] for at in members.tolist()],
            plans=None,
            drivers=with_future(self.drivers, np.nan),
            lifts=with_future(self.lifts, 1),
            ended=self.ended[members],
            retired=self.retired[members],
            origins=self.origins[members],
            groups=[self.groups[at] for at in members.tolist()],
            item_plans=[self.item_plans[at] for at in members.tolist() if self.item_plans],
            sold=None if self.sold is None else past(self.sold, np.nan),
            factors=with_future(self.factors, 1),
            numbers=None if self.numbers is None else past(self.numbers, 0),
        )

    @property
    def holds_totals(self) -> bool:
        return bool(self.origins[0] == _NEVER)

    @property
    def frequency(self) -> str:
        return self.calendars[0].frequency

    @property
    def year(self) -> float:
        return self.calendars[0].year(self.batch.season)

    def closed(self, horizon: int) -> Bools | None:
        """Closing times as [period, series], through the horizon. None if all are always open."""
        if self.sources.max() < CLOSED:
            return None
        week = PERIODS_IN_A_WEEK[self.frequency]
        cycles = np.where((self.batch.lengths < week) & (week == 168), 24, week)
        rows = np.arange(len(self.sources) + horizon)[:, None] % cycles
        return np.take_along_axis(
            self.sources == CLOSED, np.minimum(rows, len(self.sources) - 1), 0
        )

    def off_sale(self, horizon: int) -> Bools | None:
        """By the items file, as [period, series] through the horizon. None if it plans nothing."""
        if not self.item_plans:
            return None
        spans = [(plan.known_until, *plan.selling[:2]) for plan in self.item_plans]
        known_until, first, last = np.array(spans).T
        numbers = self.starts + np.arange(len(self.sources) + horizon)[:, None]
        return np.asarray((numbers > last) | ((numbers > known_until) & (numbers < first)))

    def a_year_before(self, values: Floats, horizon: int) -> Floats:
        """For each coming period, from the history's rows. NaN where that is not among them."""
        lengths, lag = self.batch.lengths, self.calendars[0].year_lag(self.batch.season)
        rows = lengths - lag + np.arange(horizon)[:, None]
        found = np.take_along_axis(values, rows.clip(0, len(values) - 1), axis=0)
        return np.where((rows >= 0) & (rows < lengths), found, np.nan)

    def period(self, member: int, row: int) -> str:
        number = self.starts[member] + row if self.numbers is None else self.numbers[row, member]
        return self.calendars[member].label(number)

    def periods(self, count: int, after: Ints | int = 0) -> Texts:
        """Labels as [row, series] for `count` periods, skipping each series' first `after`."""
        numbers = self.starts + after + np.arange(count)[:, None]
        labels = np.empty(numbers.shape, object)
        for calendar in set(self.calendars):
            members = [at for at, own in enumerate(self.calendars) if own == calendar]
            own = numbers[:, members]
            labels[:, members] = calendar.labels(own.ravel()).reshape(own.shape)
        return labels


def _sold(series: Sequence[Series]) -> Floats | None:
    if all(one.sold is None for one in series):
        return None
    return side_by_side(
        [one.values * np.nan if one.sold is None else one.sold for one in series], np.nan
    )


def split(series: Sequence[Series], effort: float, extra_rows: int) -> list[list[int]]:
    """The sound series' positions, in blocks of one kind and of similar lengths."""
    sound = [at for at, one in enumerate(series) if one.error is None]
    # Blocks follow the file's order in the large, so that their rows can be written as they come.
    kinds = [
        (one.is_total, at // _SORTED_TOGETHER, one.season_length, one.horizon)
        for at, one in enumerate(series)
    ]
    sound.sort(key=lambda at: (kinds[at], -len(series[at].values)))
    budget = _VALUES_PER_BLOCK / max(1.0, effort / 4)
    blocks: list[list[int]] = []
    room, kind = 0, None
    for at in sound:
        one = series[at]
        if not room or kinds[at] != kind:
            fitting = int(budget // (len(one.values) + extra_rows + one.horizon))
            room, kind = min(_SERIES_PER_BLOCK, max(1, fitting)), kinds[at]
            blocks.append([])
        blocks[-1].append(at)
        room -= 1
    return blocks


def by_series(arrays: Mapping[str, Any], count: int) -> list[dict[str, Any]]:
    """A dictionary of plain values for each series, from arrays, lists or shared values."""
    made = (value() if callable(value) else value for value in arrays.values())
    columns = [
        value.tolist()
        if isinstance(value, np.ndarray)
        else (value if isinstance(value, list) else [value] * count)
        for value in made
    ]
    if not columns:
        return [{} for _ in range(count)]
    return [dict(zip(arrays, row, strict=True)) for row in zip(*columns, strict=True)]
