"""The result of a command: a few keys for each series, and all their rows in columns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import orjson

from winterscli.arrays import Floats, Ints
from winterscli.errors import WintersError
from winterscli.notes import Note
from winterscli.phrases import quoted
from winterscli.running.blocks import Part
from winterscli.series import Dataset

if TYPE_CHECKING:
    import pandas as pd

SCHEMA = 1


@dataclass(repr=False)
class Result:
    command: str
    data: Dataset
    series: list[dict[str, Any]]
    columns: dict[str, Floats]
    offsets: Ints  # series i has the rows from offsets[i] to offsets[i + 1]
    extras: list[Any]
    urgent: dict[int, list[Note]]  # by series: the warnings of a method that are about the data
    summary: dict[str, Any] = field(default_factory=dict)  # about all series together
    notes: list[Note] = field(default_factory=list)
    cautions: list[Note] = field(default_factory=list)  # notes that --quiet must not hide
    arguments: Sequence[str] = ("FILE",)  # the words that give another command the same data

    def __repr__(self) -> str:
        return f"<{self.command} of {len(self.series)} series from {self.data.name}>"

    def note(self, kind: str, text: str) -> None:
        self.notes.append(Note(kind, text))

    def caution(self, kind: str, text: str) -> None:
        self.cautions.append(Note(kind, text))

    def rows(self, position: int) -> dict[str, Floats]:
        part = slice(self.offsets[position], self.offsets[position + 1])
        return {name: column[part] for name, column in self.columns.items()}

    def records(self, start: int, stop: int) -> list[dict[str, Any]]:
        columns = [column[start:stop].tolist() for column in self.columns.values()]
        names = list(self.columns)
        return [dict(zip(names, row, strict=False)) for row in zip(*columns, strict=True)]

    def row_ids(self) -> Floats:
        ids = np.array([head["id"] for head in self.series], dtype=object)
        return np.repeat(ids, np.diff(self.offsets))

    def table(self) -> dict[str, Floats]:
        return {"id": self.row_ids(), **self.columns}

    def sound(self) -> list[int]:
        return [at for at, head in enumerate(self.series) if head["status"] == "ok"]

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

    def with_totals(self, totals: Self) -> Self:
        """Both are the same command's."""
        count = len(self.series)
        return replace(
            self,
            data=replace(self.data, series=self.data.series + totals.data.series),
            series=self.series + totals.series,
            columns={k: np.append(own, totals.columns[k]) for k, own in self.columns.items()},
            offsets=np.append(self.offsets, self.offsets[-1] + totals.offsets[1:]),
            extras=self.extras + totals.extras,
            urgent=self.urgent | {count + at: own for at, own in totals.urgent.items()},
            cautions=totals.cautions,
        )

    def preamble(self) -> dict[str, Any]:
        """The document's keys other than `series`."""
        keys = {"schema": SCHEMA, "command": self.command, "notes": [*self.cautions, *self.notes]}
        return keys | ({"summary": self.summary} if self.summary else {})

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        records, edges = self.records(0, self.offsets[-1]), self.offsets.tolist()
        series = [
            {**head, "rows": records[edges[at] : edges[at + 1]]}
            for at, head in enumerate(self.series)
        ]
        # The round trip turns every NaN, however deep, into None.
        document: dict[str, Any] = orjson.loads(orjson.dumps({**self.preamble(), "series": series}))
        return document

    def to_frame(self) -> "pd.DataFrame":
        """What `--format csv` prints."""
        import pandas as pd

        return pd.DataFrame(self.table())


def assemble(
    command: str, data: Dataset, blocks: Sequence[list[int]], parts: Sequence[Part]
) -> Result:
    """Put the blocks' results back in the order of the file."""
    own: list[dict[str, Any]] = [{"error": one.error} for one in data.series]
    extras: list[Any] = [None] * len(own)
    counts = np.zeros(len(own), np.int64)
    for members, part in zip(blocks, parts, strict=True):
        counts[members] = part.counts
        for at, head in zip(members, part.heads, strict=True):
            own[at] = head
        for at, extra in zip(members, part.extras, strict=False):
            extras[at] = extra
    urgent = {at: head.pop("urgent") for at, head in enumerate(own) if "urgent" in head}
    heads = [
        {
            "id": one.id,
            "status": "failed" if "error" in head else "ok",
            "warnings": [*one.warnings, *one.notes, *head.pop("warnings", ())],
            "frequency": one.calendar.frequency,
            "season_length": one.season_length,
            **head,
            **({"is_total": True} if one.is_total else {}),
        }
        for one, head in zip(data.series, own, strict=True)
    ]
    if all("error" in head for head in heads):
        many = f"All {len(heads):,} series failed. The first, {quoted(heads[0]['id'])}: "
        raise WintersError(many * (len(heads) > 1) + heads[0]["error"])

    offsets = np.append(0, np.cumsum(counts))
    columns: dict[str, Floats] = {}
    shared = set.intersection(*(set(part.columns) for part in parts))
    for members, part in sorted(zip(blocks, parts, strict=True), key=lambda p: -len(p[1].columns)):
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
    return Result(
        command,
        data,
        heads,
        columns,
        offsets,
        extras,
        urgent,
        notes=list(data.notes),
        cautions=list(data.cautions),
    )
