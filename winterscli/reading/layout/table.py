"""The table inside a grid: named columns over rows of data."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from winterscli.arrays import Bools, Ints, Texts
from winterscli.errors import WintersError
from winterscli.phrases import quoted, quoted_list
from winterscli.reading.cells import Cells, factorize
from winterscli.reading.meaning.kinds import Kind, spread_sample


def unescaped(text: str) -> str:
    """Undo what keeps a spreadsheet from running a text, or from dropping its zeros."""
    if text[:1] not in ("'", "="):
        return str(text)
    if wrapped := re.fullmatch(r'="([^"]*)"', text):
        return wrapped[1]
    return text[1:] if re.match(r"'+[=+\-@\t\r]", text) else text


def heading_among(cells: list[str]) -> str:
    """Of a row's few filled cells, the first that is more than a number such as II."""
    return next((cell for cell in cells if len(cell.rstrip(".)")) > 3), cells[-1])


@dataclass(frozen=True)
class Across:
    """Periods, or parts of them, that head columns."""

    columns: list[int]
    labels: list[str]
    role: str  # period, year, month or quarter
    variables: list[str] | None = None  # by column, where each period has several
    header_rows: int = 1

    def only(self, wanted: Collection[str], also: Collection[str]) -> "Across | None":
        """The columns of the variables that --value names, or None if it names something else."""
        names = [name.casefold() for name in self.variables or ()]
        chosen = {name.casefold() for name in wanted}
        if not chosen <= set(names):
            return None
        chosen |= {name.casefold() for name in also}
        kept = [at for at, name in enumerate(names) if name in chosen]
        return replace(
            self,
            columns=[self.columns[at] for at in kept],
            labels=[self.labels[at] for at in kept],
            variables=[(self.variables or names)[at] for at in kept],
        )


@dataclass(frozen=True)
class Table:
    file: str
    header: list[str]  # as written; empty texts if there is none
    names: list[str]  # distinct and never empty
    cells: Cells  # may be wider than the names, if some rows are
    lines: Ints
    widths: Ints
    kinds: Ints
    across: Across | None = None
    headings: tuple[str, ...] = ()  # the lone texts just above the data, the nearest last
    added: tuple[int, ...] = ()  # columns that the reader made, of headings or a sheet's name
    _coded: dict[int, tuple[Ints, list[str]]] = field(default_factory=dict)

    def coded(self, column: int) -> tuple[Ints, list[str]]:
        """What `factorize` gives for a column."""
        if column not in self._coded:
            rough = self.cells.codes[:, column]
            firsts = np.full(rough.max(initial=0) + 1, len(rough), np.int32)
            np.minimum.at(firsts, rough, np.arange(len(rough), dtype=np.int32))
            rows = np.sort(firsts[firsts < len(rough)])
            firsts[rough[rows]], texts = factorize(self.cells[rows, column].tolist())
            self._coded[column] = firsts[rough], texts
        return self._coded[column]

    def keep(self, rows: Bools) -> Self:
        if rows.all():
            return self
        cells, lines, widths = self.cells.part(rows), self.lines[rows], self.widths[rows]
        return replace(self, cells=cells, lines=lines, widths=widths, _coded={})

    def with_column(self, name: str, texts: Texts, kind: Kind, title: str = "") -> Self:
        """It comes last, so that the others keep their positions."""
        at = len(self.names)
        return replace(
            self,
            header=[*self.header, title],
            names=[*self.names, name],
            cells=self.cells.with_column(at, texts),
            widths=self.widths + 1,
            kinds=np.append(self.kinds, kind),
            added=(*self.added, at),
            _coded={},
        )

    def of_kind(self, *kinds: Kind) -> list[int]:
        columns: list[int] = np.flatnonzero(np.isin(self.kinds, kinds)).tolist()
        return columns

    def sample(self, column: int) -> list[str]:
        return [cell for cell in spread_sample(self.cells.part(np.s_[:, column]), 200) if cell]

    def listing(self, columns: list[int], most: int = 6) -> str:
        return quoted_list([self.names[column] for column in columns], most)

    def find(self, wanted: str, flag: str) -> int:
        if (column := self.column(wanted)) is not None:
            return column
        raise WintersError(
            f"{self.file} has no column {quoted(wanted)} for {flag}. "
            f"Its columns are {quoted_list(self.names, 30)}."
        )

    def column(self, wanted: str) -> int | None:
        """By its name, in any letter case, or by its position."""
        if wanted in self.names:
            return self.names.index(wanted)
        folded = [" ".join(name.casefold().split()) for name in self.names]
        if (key := " ".join(wanted.casefold().split())) in folded:
            return folded.index(key)
        if wanted.isdecimal() and len(wanted) < 9 and 1 <= int(wanted) <= len(self.names):
            return int(wanted) - 1
        return None
