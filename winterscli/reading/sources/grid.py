"""The grid of text cells that every kind of source becomes."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from numbers import Real
from typing import Self

import numpy as np

from winterscli import limits
from winterscli.arrays import Ints, Texts
from winterscli.reading.cells import Stored


@dataclass(frozen=True)
class Grid:
    cells: Texts  # [row, column], stripped, "" where there is nothing
    codes: Ints  # the same shape; cells with one code have one text, which spares comparing them
    lines: Ints  # where each row starts in the file
    widths: Ints  # how many cells each row really had
    separator: str | None = None  # None if the source has types, and so `Stored` cells
    has_header: bool = False  # known for sure: the first row is it
    labels: Mapping[str, str] = field(default_factory=dict)  # the names of its sheet and its file

    @classmethod
    def of_values(cls, rows: Sequence[Iterable[object]], has_header: bool = False) -> "Grid":
        cells = np.array([[cell_text(value) for value in row] for row in rows], dtype=object)
        widths = np.full(len(cells), cells.shape[1])
        codes = np.arange(cells.size).reshape(cells.shape)
        return cls(cells, codes, np.arange(1, len(cells) + 1), widths, None, has_header)

    def row_as_column(self, row: int) -> Self:
        ones = np.ones(self.cells.shape[1], int)
        cells, codes = self.cells[row, :, None], self.codes[row, :, None]
        return replace(self, cells=cells, codes=codes, lines=ones * self.lines[row], widths=ones)

    def piece(self, rows: slice | Ints, columns: slice = slice(None)) -> Self:
        cells, codes = self.cells[rows, columns], self.codes[rows, columns]
        widths = np.clip(self.widths[rows] - (columns.start or 0), 0, cells.shape[1])
        return replace(self, cells=cells, codes=codes, lines=self.lines[rows], widths=widths)


def enforce_shape(rows: int, columns: int, name: str) -> None:
    limits.enforce(columns, limits.COLUMNS, f"{name}, columns", "Put the series in rows.")
    limits.enforce(rows * columns, limits.CELLS, f"{name}, cells", "Split the file.")


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int):
        return Stored(value)
    if isinstance(value, float | Real | Decimal):
        return Stored(repr(float(value)).removesuffix(".0"))
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    return "" if value is None else str(value)
