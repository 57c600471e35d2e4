"""Telling a sheet of data from a cover, a list of contents or a page of notes."""

import numpy as np

from winterscli.errors import WintersError
from winterscli.reading.findings import Findings
from winterscli.reading.layout.header import find_table
from winterscli.reading.layout.table import Table
from winterscli.reading.meaning import words
from winterscli.reading.meaning.dates import best_convention
from winterscli.reading.meaning.kinds import TIMELIKE, Kind, kinds_of
from winterscli.reading.options import ReadOptions
from winterscli.reading.sources.grid import Grid

NO_DATA, A_LIST, DATA = range(3)
_FEWEST_FIGURES = 8  # more than a cover sheet holds


def contents_of(grid: Grid, options: ReadOptions) -> int:
    """By its shape alone, so that a sheet is never passed over for a slip in it.

    A list has figures but no run of periods: it is data only if its name gives the period.
    """
    kinds = kinds_of(grid.cells[:200, :50], options.date_format)
    figures = np.isin(kinds, (Kind.NUMBER, *TIMELIKE)).sum()
    if (kinds == Kind.NUMBER).sum() < 2:
        return NO_DATA
    try:
        table = find_table(grid.piece(slice(2000)), options, Findings(""))
    except WintersError:
        return A_LIST
    is_cover = bool(words.IS_COVER(words.plain(grid.labels["sheet"])))
    if table.across or any(
        _runs(table, c, strictly=is_cover) for c in range(len(table.names))[:50]
    ):
        return DATA
    if is_cover:
        return NO_DATA
    listing = any(
        len(set(table.sample(c))) > 0.8 * len(table.lines) for c in table.of_kind(Kind.TEXT)
    )
    return A_LIST if listing or figures < _FEWEST_FIGURES else DATA


def _runs(table: Table, column: int, strictly: bool) -> bool:
    """Whether a column holds a history's periods, unlike the start dates in a list of series."""
    title, kind = table.header[column], table.kinds[column]
    if kind not in TIMELIKE and not words.names_only(title, words.TIME):
        return False
    cells = [cell for cell in table.cells[:, column].tolist() if cell]
    distinct = list(dict.fromkeys(cells))
    if len(distinct) < 3 or kind in (Kind.MONTH, Kind.QUARTER):
        return len(distinct) >= 3
    if strictly or words.IS_METADATA(words.plain(title)) or "update" in title.lower():
        return best_convention(distinct, None)[1] > 0.9
    return True
