"""The grid of text cells that every kind of source becomes."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Real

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

    @classmethod
    def of_values(cls, rows: Sequence[Iterable[object]], has_header: bool = False) -> "Grid":
        cells = np.array([[cell_text(value) for value in row] for row in rows], dtype=object)
        widths = np.full(len(cells), cells.shape[1])
        codes = np.arange(cells.size).reshape(cells.shape)
        return cls(cells, codes, np.arange(1, len(cells) + 1), widths, None, has_header)

    def row_as_column(self, row: int) -> "Grid":
        ones = np.ones(self.cells.shape[1], int)
        cells, codes = self.cells[row, :, None], self.codes[row, :, None]
        return Grid(cells, codes, ones * self.lines[row], ones, self.separator)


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
    if isinstance(value, float | Real):
        return Stored(repr(float(value)).removesuffix(".0"))
    if isinstance(value, datetime.datetime):
        # A spreadsheet holds a time as a fraction of a day, a hair off the second.
        value = (value + datetime.timedelta(microseconds=500_000)).replace(microsecond=0)
        return value.isoformat().removesuffix("T00:00:00")
    return "" if value is None else str(value)
