"""The result of a command: a few keys for each series, and all their rows in columns."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import repeat
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, Self

import numpy as np
import orjson

from winterscli.arrays import Bools, Floats, Ints
from winterscli.errors import WintersError
from winterscli.notes import Note
from winterscli.phrases import quoted
from winterscli.running.series_result import AnAnswer, SeriesResult
from winterscli.series import Dataset
from winterscli.terms import Override

if TYPE_CHECKING:
    import pandas as pd

SCHEMA = 1


@dataclass
class Part:
    """A block's results."""

    results: list[SeriesResult[Any]]
    columns: dict[str, Floats]  # the rows of one series after another
    counts: Ints
    text: list[bytes] = field(default_factory=list)  # for a sink: a header, and each series' rows

    @classmethod
    def of(
        cls, results: list[SeriesResult[Any]], shown: Bools, columns: Mapping[str, Floats]
    ) -> Self:
        """From [row, series] arrays, of which `shown` picks the rows."""
        shown = shown & np.array([not result.error for result in results])
        flat = {name: column.T[shown.T] for name, column in columns.items()}
        return cls(results, flat, shown.sum(axis=0))


class LastRun(NamedTuple):
    """What the ledger had recorded before this forecast."""

    origin: str  # the last period of its history
    forecast: Floats  # for each row of the result; NaN where it had none


@dataclass(repr=False)
class Result(Generic[AnAnswer]):
    command: str
    data: Dataset
    series: list[SeriesResult[AnAnswer]]  # in the order of the data's
    columns: dict[str, Floats]
    offsets: Ints  # series i has the rows from offsets[i] to offsets[i + 1]
    summary: dict[str, Any] = field(default_factory=dict)  # about all series together
    notes: list[Note] = field(default_factory=list)
    cautions: list[Note] = field(default_factory=list)  # notes that --quiet must not hide
    arguments: Sequence[str] = ("FILE",)  # the words that give another command the same data
    overrides: list[Override] = field(default_factory=list)  # in force, in the file's order
    # Those that this run left out, but a later one may apply.
    waiting_overrides: list[Override] = field(default_factory=list)
    last_run: LastRun | None = None
    # More columns, whose cells are mappings. JSON has them, and flat tables do not.
    nested: dict[str, Floats] = field(default_factory=dict)
    # The warnings that a ledger already knew, each with its series' position; None for a caution.
    repeated: set[tuple[int | None, Note]] = field(default_factory=set)

    def __repr__(self) -> str:
        return f"<{self.command} of {len(self.series)} series from {self.data.name}>"

    def note(self, kind: str, text: str) -> None:
        self.notes.append(Note(kind, text))

    def caution(self, kind: str, text: str) -> None:
        self.cautions.append(Note(kind, text))

    def rows(self, position: int) -> dict[str, Floats]:
        part = slice(self.offsets[position], self.offsets[position + 1])
        return {name: column[part] for name, column in (self.columns | self.nested).items()}

    def reasons(self, position: int) -> list[str]:
        """For each coming period of a series: those of the overrides that reach it, or ""."""
        series, count = self.data.series[position], np.diff(self.offsets[position : position + 2])
        return [
            "; ".join(
                dict.fromkeys(
                    one.reason
                    for one in series.overrides
                    if one.reason and one.first <= n <= one.last
                )
            )
            for n in range(series.end + 1, series.end + 1 + int(count[0]))
        ]

    def records(self, start: int, stop: int) -> list[dict[str, Any]]:
        every = self.columns | self.nested
        names, columns = list(every), [column[start:stop].tolist() for column in every.values()]
        return [dict(zip(names, row, strict=False)) for row in zip(*columns, strict=True)]

    def row_ids(self) -> Floats:
        ids = np.array([one.id for one in self.data.series], dtype=object)
        return np.repeat(ids, np.diff(self.offsets))

    def table(self) -> dict[str, Floats]:
        return {"id": self.row_ids(), **self.columns}

    def sound(self) -> list[int]:
        return [at for at, one in enumerate(self.series) if not one.error]

    @cached_property
    def by_size(self) -> list[int]:
        """The sound series: totals first, and then by their recent volume."""
        sound = self.sound()
        series = [self.data.series[at] for at in sound]
        recent = [one.values[-max(one.season_length, 6) :] for one in series]
        starts = np.cumsum([0, *map(len, recent)])[:-1]
        volumes = np.add.reduceat(np.abs(np.concatenate(recent)), starts)
        order = np.lexsort((-volumes, np.array([not one.is_total for one in series])))
        positions: list[int] = np.array(sound)[order].tolist()
        return positions

    def warnings(self, at: int) -> list[Note]:
        series = self.data.series[at]
        return [*series.warnings, *series.notes, *self.series[at].warnings]

    def written(self) -> Iterator[dict[str, Any]]:
        """Each series' keys, but for its rows."""
        as_items = repeat(self.command in ("forecast", "order"))
        return map(SeriesResult.written, self.series, self.data.series, as_items)

    def preamble(self) -> dict[str, Any]:
        """The document's keys other than `series`."""
        keys = {"schema": SCHEMA, "command": self.command, "notes": [*self.cautions, *self.notes]}
        return keys | ({"summary": self.summary} if self.summary else {})

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        records, edges = self.records(0, self.offsets[-1]), self.offsets.tolist()
        series = [
            {**keys, "rows": records[edges[at] : edges[at + 1]]}
            for at, keys in enumerate(self.written())
        ]
        # The round trip turns every NaN, however deep, into None.
        document: dict[str, Any] = orjson.loads(orjson.dumps({**self.preamble(), "series": series}))
        return document

    def to_frame(self) -> "pd.DataFrame":
        """What `--format csv` prints."""
        import pandas as pd

        return pd.DataFrame(self.table())


def assemble(command: str, data: Dataset, parts: Sequence[tuple[list[int], Part]]) -> Result[Any]:
    """Put the blocks' results back in the order of the file."""
    results = results_in_order(data, [(members, part.results) for members, part in parts])
    counts = np.zeros(len(results), np.int64)
    for members, part in parts:
        counts[members] = part.counts
    offsets = np.append(0, np.cumsum(counts))
    columns: dict[str, Floats] = {}
    shared = set.intersection(*(set(part.columns) for _, part in parts))
    for members, part in sorted(parts, key=lambda p: -len(p[1].columns)):
        shifts = offsets[members] - (np.cumsum(part.counts) - part.counts)
        slots = np.repeat(shifts, part.counts) + np.arange(part.counts.sum())
        in_order = len(slots) and (shifts == shifts[0]).all()
        for name, column in part.columns.items():
            if name not in columns:
                columns[name] = np.zeros(offsets[-1], column.dtype)
                if column.dtype.kind == "f" and name not in shared:
                    columns[name][:] = np.nan
            columns[name][slice(slots[0], slots[-1] + 1) if in_order else slots] = column
        part.columns.clear()  # so that the rows are never held twice
    notes, cautions = list(data.notes), list(data.cautions)
    return Result(command, data, results, columns, offsets, notes=notes, cautions=cautions)


def results_in_order(
    data: Dataset, blocks: Sequence[tuple[list[int], list[SeriesResult[Any]]]]
) -> list[SeriesResult[Any]]:
    """With those of the series that could not be read. It is an error if all have failed."""
    placed: list[SeriesResult[Any] | None] = [None] * len(data.series)
    for members, found in blocks:
        for at, result in zip(members, found, strict=True):
            placed[at] = result
    results = [
        result or SeriesResult(error=one.error)
        for result, one in zip(placed, data.series, strict=True)
    ]
    if all(result.error for result in results):
        many = f"All {len(results):,} series failed. The first, {quoted(data.series[0].id)}: "
        raise WintersError(f"{many if len(results) > 1 else ''}{results[0].error}")
    return results
