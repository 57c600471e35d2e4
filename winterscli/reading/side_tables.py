"""The small tables that come beside the history, whose columns go by their names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from winterscli.arrays import Ints, Texts
from winterscli.errors import WintersError
from winterscli.phrases import listed, quoted_list
from winterscli.reading.findings import Findings
from winterscli.reading.gathering import gather_one, name_of
from winterscli.reading.layout.table import unescaped
from winterscli.reading.meaning import words
from winterscli.reading.options import ReadOptions
from winterscli.reading.sources.grid import Grid

_HEADER_ROWS = 40


def key_of(title: str) -> str:
    """On Hand, on_hand and OnHand (pcs) are one name."""
    return "".join(filter(str.isalnum, words.plain(title.partition("(")[0] or title)))


def _position(titles: list[str], names: Sequence[str]) -> int | None:
    """Of the column with the first of these names that there is."""
    keys = list(map(key_of, titles))
    return next((keys.index(key) for key in map(key_of, names) if key in keys), None)


@dataclass(frozen=True)
class SideTable:
    findings: Findings
    grid: Grid
    titles: list[str]
    cells: Texts
    lines: Ints

    def position(self, names: Sequence[str]) -> int | None:
        return _position(self.titles, names)

    def column(self, names: Sequence[str]) -> Texts:
        """Empty cells if there is none."""
        at = self.position(names)
        return np.full(len(self.lines), "", object) if at is None else self.cells[:, at]

    def texts(self, names: Sequence[str]) -> list[str]:
        return list(map(unescaped, self.column(names)))

    def texts_at(self, position: int) -> list[str]:
        return list(map(unescaped, self.cells[:, position]))


def is_prose(text: str) -> bool:
    return ":" in text or text.startswith("#") or len(text.split()) > 4


def open_table(
    origin: Any, flag: str, needed: Sequence[Sequence[str]], options: ReadOptions
) -> SideTable:
    """From the first sheet that has a row with one name of each `needed` column."""
    try:
        gathering = gather_one(origin, ReadOptions())
    except WintersError:
        gathering = gather_one(origin, ReadOptions(encoding=options.encoding))
    for grid, findings in chain(gathering.sources, *gathering.unread):
        for row, titles in enumerate(grid.cells[:_HEADER_ROWS].tolist()):
            if all(_position(titles, names) is not None for names in needed):
                cells, lines = grid.cells[row + 1 :], grid.lines[row + 1 :]
                kept = (cells != "").any(axis=1) & (cells != grid.cells[row]).any(axis=1)
                return SideTable(findings, grid, titles, cells[kept], lines[kept])
    found = [cell for cell in gathering.sources[0][0].cells[0].tolist() if cell]
    raise WintersError(
        f"{name_of(origin)} needs the columns {listed([names[0] for names in needed])} for {flag}. "
        f"Its first row has {quoted_list(found, 10) or 'nothing'}."
    )


def series_by_part(ids: Sequence[str]) -> Mapping[str, list[str]]:
    """The series that a name can mean: North is every series of that region."""
    found: dict[str, list[str]] = {}
    for one in ids:
        parts = one.split("/")
        for name in {*parts, *("/".join(parts[:end]) for end in range(2, len(parts)))}:
            found.setdefault(name, []).append(one)
    return found | {one: [one] for one in ids}
