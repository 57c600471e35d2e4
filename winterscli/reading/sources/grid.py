"""The grid of text cells that every kind of source becomes."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from winterscli import limits
from winterscli.arrays import Ints
from winterscli.errors import WintersError
from winterscli.reading.cells import Cells, Stored


class Rows(NamedTuple):
    """Consecutive rows of a text. Several may share one list of texts."""

    codes: Ints  # of the cells, row after row
    texts: Any  # a list, or Arrow's packed form until the pieces' texts are merged
    widths: Ints
    heights: Ints  # how many lines each row takes


class Column(NamedTuple):
    """A column of a source that has types."""

    name: object
    codes: Ints  # by row
    values: Sequence[object]  # by code


@dataclass(frozen=True)
class Grid:
    cells: Cells  # stripped, "" where there is nothing
    lines: Ints  # where each row starts in the file
    widths: Ints  # how many cells each row really had
    separator: str | None = None  # None if the source has types, and so `Stored` cells
    has_header: bool = False  # known for sure: the first row is it
    labels: Mapping[str, str] = field(default_factory=dict)  # the names of its sheet and its file

    @classmethod
    def of_values(cls, rows: Sequence[Iterable[object]]) -> "Grid":
        cells = np.array([[cell_text(value) for value in row] for row in rows], dtype=object)
        widths = np.full(len(cells), cells.shape[1])
        return cls(Cells.of(cells), np.arange(1, len(cells) + 1), widths)

    @classmethod
    def of_columns(cls, columns: Sequence[Column]) -> "Grid":
        rows, texts = len(columns[0].codes) + 1, list[str]()
        codes = np.empty((rows, len(columns)), np.int32)
        for own, (name, positions, values) in zip(codes.T, columns, strict=True):
            own[0], own[1:] = len(texts), positions + (len(texts) + 1)
            texts += map(cell_text, (name, *values))
        cells, widths = (
            Cells(codes, np.fromiter(texts, object)),
            np.broadcast_to(len(columns), rows),
        )
        return cls(cells, np.arange(1, rows + 1, dtype=np.int32), widths, None, True)

    @classmethod
    def of_rows(cls, pieces: list[Rows], separator: str, name: str) -> "Grid":
        """The list is emptied, so that the cells are never held twice."""
        if not pieces:
            raise WintersError(f"{name} is empty. Check the export that wrote it.")
        sizes = {int(size) for one in pieces for size in (one.widths.min(), one.widths.max())}
        shape = (sum(len(piece.widths) for piece in pieces), max(1, *sizes))
        enforce_shape(*shape, name)
        widths = np.broadcast_to(np.int32(max(sizes)), shape[0])
        if len(sizes) > 1:
            widths = np.concatenate([piece.widths for piece in pieces])
        lines = np.concatenate([np.ones(1, np.int32), *(piece.heights for piece in pieces)])
        codes, texts, row, known, offset = np.zeros(shape, np.int32), [""], 0, None, 0
        while pieces:
            piece = pieces.pop(0)
            if piece.texts is not known:
                known, offset = piece.texts, len(texts)
                texts += map(str.strip, known)
            own = codes[row : (row := row + len(piece.widths))]
            if own.size == len(piece.codes):
                np.add(piece.codes, offset, out=own.ravel())
            else:
                own[np.arange(shape[1]) < piece.widths[:, None]] = piece.codes + offset
        lines = np.cumsum(lines, out=lines)[:-1]
        return cls(Cells(codes, np.fromiter(texts, object, len(texts))), lines, widths, separator)

    def row_as_column(self, row: int) -> Self:
        ones = np.ones(self.cells.shape[1], int)
        cells = self.cells.part(np.s_[row, :, None])
        return replace(self, cells=cells, lines=ones * self.lines[row], widths=ones)

    def piece(self, rows: slice | Ints, columns: slice = slice(None)) -> Self:
        cells = self.cells.part((rows, columns))
        widths = np.clip(self.widths[rows] - (columns.start or 0), 0, cells.shape[1])
        return replace(self, cells=cells, lines=self.lines[rows], widths=widths)


def enforce_shape(rows: int, columns: int, name: str) -> None:
    limits.enforce(columns, limits.COLUMNS, f"{name}, columns", "Put the series in rows.")
    limits.enforce(rows * columns, limits.CELLS, f"{name}, cells", "Split the file.")


def shortest_floats(singles: NDArray[Any]) -> list[float]:
    """Floats of 32 bits as they are written, so that 0.1 is not 0.10000000149."""
    return list(map(float, singles.astype(str).tolist()))


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace").strip()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return Stored(repr(float(value)).removesuffix(".0"))
    if isinstance(value, int | np.integer) and not isinstance(value, np.timedelta64):
        return Stored(value)
    if isinstance(value, Decimal) and value.is_finite() and abs(value.adjusted()) < 1000:
        digits = f"{value:f}"  # a float would round a long id
        return Stored(digits.rstrip("0").removesuffix(".") if "." in digits else digits)
    if isinstance(value, Real | Decimal):
        return cell_text(float(value))
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    return "" if value is None else str(value)
