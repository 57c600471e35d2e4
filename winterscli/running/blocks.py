"""Series in blocks: the unit of work that goes to a process or a cluster, and what comes back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from winterscli.arrays import Bools, Floats, Ints, Texts
from winterscli.engine.batch import Batch, side_by_side
from winterscli.periods import Calendar
from winterscli.series import INTERPOLATED, Known, Series, Terms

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
    known: Known
    drivers: Floats | None  # [period, series, driver], on past the ends
    lifts: Floats | None
    terms: list[Terms]

    @classmethod
    def of(cls, series: Sequence[Series], known: Known) -> Self:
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
            known.shared() if series[0].is_total else known.about([one.id for one in series]),
            side_by_side(drivers, np.nan) if drivers else None,
            side_by_side(lifts, 1) if lifts else None,
            [one.terms for one in series if one.terms is not None],
        )

    def head(self, members: Ints, lengths: Ints) -> Self:
        """The first periods of some series, which may repeat. The longest must come first."""
        batch = self.batch.take(members).head(lengths)
        sources = np.where(batch.present, self.sources[: len(batch.values), members], INTERPOLATED)
        return replace(
            self,
            batch=batch,
            ids=[self.ids[at] for at in members],
            sources=sources,
            starts=self.starts[members],
            calendars=[self.calendars[at] for at in members],
            plans=None,
            drivers=None if self.drivers is None else self.drivers[:, members],
            lifts=None if self.lifts is None else self.lifts[:, members],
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


@dataclass
class Part:
    """A block's results. `heads` holds each series' own keys, and `error` if it failed."""

    heads: list[dict[str, Any]]
    columns: dict[str, Floats]  # the rows of one series after another
    counts: Ints
    # By series: what a command needs later, but does not print.
    extras: list[Any] = field(default_factory=list)

    @classmethod
    def of(
        cls,
        heads: list[dict[str, Any]],
        shown: Bools,
        columns: Mapping[str, Floats],
        extras: Sequence[Any] = (),
    ) -> Self:
        """From [row, series] arrays, of which `shown` picks the rows."""
        shown = shown & np.array(["error" not in head for head in heads])
        flat = {name: column.T[shown.T] for name, column in columns.items()}
        return cls(heads, flat, shown.sum(axis=0), list(extras))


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
