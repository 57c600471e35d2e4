"""Series in blocks: the unit of work that goes to a process or a cluster."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from winterscli.arrays import Bools, Floats, Ints, Texts
from winterscli.engine.batch import Batch, side_by_side
from winterscli.periods import PERIODS_IN_A_WEEK, Calendar
from winterscli.series import CLOSED, INTERPOLATED, Regressors, Series, Terms

_VALUES_PER_BLOCK = 160_000
_SERIES_PER_BLOCK = 1000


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

    @classmethod
    def of(cls, series: Sequence[Series], regressors: Regressors) -> Self:
        """The series share a season length, and the longest comes first."""
        values = side_by_side([one.values for one in series])
        sources = side_by_side([one.sources for one in series], INTERPOLATED)
        lengths = np.array([len(one.values) for one in series])
        plans = [one.plan for one in series if one.plan is not None]
        drivers = [one.drivers for one in series if one.drivers is not None]
        lifts = [one.lifts for one in series if one.lifts is not None]
        return cls(
            Batch(values, sources < INTERPOLATED, lengths, series[0].season_length),
            [one.id for one in series],
            sources,
            np.array([one.start for one in series]),
            [one.calendar for one in series],
            side_by_side(plans, np.nan) if plans else None,
            regressors.shared()
            if series[0].is_total
            else regressors.about([one.id for one in series]),
            side_by_side(drivers, np.nan) if drivers else None,
            side_by_side(lifts, 1) if lifts else None,
            [one.terms for one in series if one.terms is not None],
            np.array([one.ended for one in series]),
        )

    def window(self, members: Ints, first: Ints | int, stop: Ints) -> Self:
        """Some rows of some series, which may repeat. The longest must come first."""
        lengths = stop - first
        present = np.arange(lengths[0])[:, None] < lengths

        def rows(values: Floats, count: int, fill: float) -> Floats:
            if not np.any(first):
                return values[:count, members]
            places = first + np.arange(count)[:, None]
            found = values[np.minimum(places, len(values) - 1), members]
            found[places >= len(values)] = fill
            return np.asarray(found)

        def past(values: Floats, fill: float) -> Floats:
            return np.where(present, rows(values, lengths[0], fill), np.array(fill, values.dtype))

        def with_future(values: Floats | None, fill: float) -> Floats | None:
            return None if values is None else rows(values, len(values), fill)

        batch = self.batch
        return replace(
            self,
            batch=Batch(past(batch.values, 0), past(batch.scored, False), lengths, batch.season),
            ids=[self.ids[at] for at in members.tolist()],
            sources=past(self.sources, INTERPOLATED),
            starts=self.starts[members] + first,
            calendars=[self.calendars[at] for at in members.tolist()],
            plans=None,
            drivers=with_future(self.drivers, np.nan),
            lifts=with_future(self.lifts, 1),
            ended=self.ended[members] & (stop == batch.lengths[members]),
        )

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

    def period(self, member: int, row: int) -> str:
        return self.calendars[member].label(self.starts[member] + row)

    def periods(self, count: int, after: Ints | int = 0) -> Texts:
        """Labels as [row, series] for `count` periods, skipping each series' first `after`."""
        numbers = self.starts + after + np.arange(count)[:, None]
        labels = np.empty(numbers.shape, object)
        for calendar in set(self.calendars):
            members = [at for at, own in enumerate(self.calendars) if own == calendar]
            own = numbers[:, members]
            labels[:, members] = calendar.labels(own.ravel()).reshape(own.shape)
        return labels


def split(series: Sequence[Series], effort: float, extra_rows: int) -> list[list[int]]:
    """The sound series' positions, in blocks of one kind and of similar lengths."""
    sound = [at for at, one in enumerate(series) if one.error is None]
    kinds = [(one.season_length, one.horizon, one.is_total) for one in series]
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
    columns = [
        value.tolist()
        if isinstance(value, np.ndarray)
        else (value if isinstance(value, list) else [value] * count)
        for value in arrays.values()
    ]
    if not columns:
        return [{} for _ in range(count)]
    return [dict(zip(arrays, row, strict=True)) for row in zip(*columns, strict=True)]
