"""What a cell, or most of a column, looks like."""

import re
from enum import IntEnum
from functools import lru_cache

import numpy as np

from winterscli.arrays import Ints, Texts
from winterscli.reading.cells import Cells, factorize
from winterscli.reading.meaning import numbers, spellings

_SAMPLE_CELLS = 60_000
_MARKED_YEAR = re.compile(r"[0-9]{4} ?([*(\[].*|[a-z]?\)|(?<= )\d\)|[⁰¹²³⁴-⁹]+⁾?|[efpr])")
_MISTYPED_NUMBER = re.compile(r"-?\d[\d.,]*[^\d\s=]?[\d.,]*")


class Kind(IntEnum):
    """Where a column is split evenly, the earlier kind wins."""

    EMPTY = 0
    MISSING = 1
    PERIOD = 2
    MONTH = 3  # without a year
    QUARTER = 4  # without a year
    CLOCK = 5
    NUMBER = 6
    TEXT = 7


TIMELIKE = (Kind.PERIOD, Kind.MONTH, Kind.QUARTER)


@lru_cache(maxsize=8192)
def kind_of(cell: str, date_format: str | None = None) -> Kind:
    if not cell:
        return Kind.EMPTY
    if len(cell) > 80:
        return Kind.TEXT
    if numbers.IS_MISSING(cell):
        return Kind.MISSING
    if numbers.is_number(cell):
        return Kind.NUMBER
    if part := spellings.part_of_year(cell):
        return Kind.MONTH if part[0] == "month" else Kind.QUARTER
    if ":" in cell[1:3] and spellings.CLOCK.fullmatch(cell.lower()):
        return Kind.CLOCK
    if _MARKED_YEAR.fullmatch(cell):
        return Kind.NUMBER  # like the plain years around it
    if spellings.readings(cell) or (date_format and spellings.with_format(cell, date_format)):
        return Kind.PERIOD
    return Kind.TEXT


def looks_numeric(cell: str) -> bool:
    """A number, or one with a slip in it, such as 1O5."""
    return kind_of(cell) == Kind.NUMBER or bool(_MISTYPED_NUMBER.fullmatch(cell))


def kinds_of(cells: Texts, date_format: str | None) -> Ints:
    codes, texts = factorize(cells.ravel().tolist())
    kinds = np.array([kind_of(text, date_format) for text in texts], np.int8)
    return np.asarray(kinds[codes].reshape(cells.shape))


def sample_size(columns: int) -> int:
    return min(200, max(6, _SAMPLE_CELLS // columns))


def spread_sample(cells: Texts | Cells, most: int) -> Texts:
    rows: Ints = np.linspace(0, len(cells) - 1, min(most, len(cells))).astype(int)
    return np.asarray(cells[rows])


def column_kinds(cells: Cells, date_format: str | None) -> Ints:
    """The kind of most cells of each column, among the rows that could be data."""
    sample = kinds_of(spread_sample(cells, sample_size(cells.shape[1])), date_format)
    datalike = np.isin(sample, (Kind.NUMBER, Kind.PERIOD, Kind.MONTH)).any(axis=1)
    kinds = _commonest(sample[datalike] if datalike.any() and cells.shape[1] > 1 else sample)
    mixed = (kinds == Kind.NUMBER) & ((sample == Kind.PERIOD).sum(axis=0) > 2)
    for column in np.flatnonzero(mixed):  # many years, above a few quarters or months
        years = spread_sample(cells[:, column], len(sample))[sample[:, column] == Kind.NUMBER]
        kinds[column] = Kind.PERIOD if all(map(spellings.year_of, years)) else Kind.NUMBER
    for column in np.flatnonzero(kinds[:60] == Kind.NUMBER):
        if _are_names(spread_sample(cells.part(np.s_[:, column]), len(sample)).tolist()):
            kinds[column] = Kind.TEXT
    if len(sample) < len(cells):
        for column in np.flatnonzero(kinds == Kind.EMPTY):  # too sparse for the sample
            filled = cells[cells[:, column] != "", column]
            kinds[column] = _commonest(kinds_of(spread_sample(filled, 50)[:, None], date_format))[0]
    return kinds


def _are_names(cells: list[str]) -> bool:
    """Values carry a flag now and then. Sizes and ratings, such as 34 c and 4*, always do."""
    data = [cell for cell in cells if cell[:1].isdigit()]
    marked = (
        not cell[-1].isdigit()
        and (
            kind_of(cell) == Kind.TEXT
            or _MARKED_YEAR.fullmatch(cell)
            or re.search(numbers.VALUE_FLAG, cell)
        )
        for cell in data
    )
    return bool(data) and all(marked) and 2 * len(set(data)) <= len(data)


def _commonest(kinds: Ints) -> Ints:
    counts = np.stack([(kinds == kind).sum(axis=0) for kind in Kind])
    counts[[Kind.EMPTY, Kind.MISSING]] = 0
    return np.asarray(counts.argmax(axis=0))
