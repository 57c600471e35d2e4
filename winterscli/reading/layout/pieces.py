"""Cutting a grid that holds several tables, side by side or one under the other."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from winterscli.arrays import Texts
from winterscli.reading.findings import Findings
from winterscli.reading.layout.foreign_months import with_known_months
from winterscli.reading.layout.header import find_table
from winterscli.reading.layout.pivots import without_leading_subtotals
from winterscli.reading.layout.sections import with_sections
from winterscli.reading.layout.table import Table
from winterscli.reading.meaning import words
from winterscli.reading.meaning.kinds import TIMELIKE, Kind, kind_of, looks_numeric
from winterscli.reading.meaning.spellings import year_of
from winterscli.reading.options import ReadOptions
from winterscli.reading.sources.grid import Grid

Piece = tuple[Grid, Table, Findings]
_BY_POSITION = re.compile(r"\d+|.* \(\d+\)").fullmatch
_ROWS_OVER_A_HEADER = 3


def find_tables(grid: Grid, options: ReadOptions, findings: Findings) -> list[Piece]:
    grid = with_known_months(_with_missing(grid, options.na), options.date_format)
    pieces = _pieces(without_leading_subtotals(grid), options, findings)
    if len(pieces) == 1:
        return pieces
    wanted = [
        piece
        for piece in pieces
        if piece[1].across or all(piece[1].column(name) is not None for name in options.value)
    ]
    for number, (own, table, found) in enumerate(pieces := wanted or pieces):
        corner = table.header[0] if table.across else ""
        label = table.headings[-1] if table.headings else corner
        pieces[number] = (replace(own, labels={"table": label, **own.labels}), table, found)
        found.decisions["tables"] = str(len(pieces))
    return pieces


def _with_missing(grid: Grid, marks: tuple[str, ...]) -> Grid:
    """The texts of --na become one that every stage knows for a missing value."""
    if not marks:
        return grid
    missing = {mark.strip().casefold() for mark in marks} - {""}
    texts = ["n/a" if text.casefold() in missing else text for text in grid.cells.texts.tolist()]
    return replace(grid, cells=replace(grid.cells, texts=np.array(texts, object)))


def _pieces(grid: Grid, options: ReadOptions, findings: Findings) -> list[Piece]:
    own = findings.copy()
    table = find_table(grid, options, own)
    chosen = grid.has_header or any(map(_BY_POSITION, (*options.time, *options.value)))
    if not chosen and (cuts := _cuts_beside(table)):
        grids = [grid.piece(slice(None), slice(a, b)) for a, b in pairwise([0, *cuts, None])]
    elif not grid.has_header and (cuts := _cuts_under(grid, table)):
        grids = [grid.piece(slice(a, b)) for a, b in pairwise([0, *cuts, None])]
    else:
        return [(grid, with_sections(table, own), own)]
    return [piece for each in grids for piece in _pieces(each, options, findings)]


def _time_columns(table: Table) -> list[int]:
    if table.across:
        return table.across.columns
    numeric = table.of_kind(Kind.NUMBER)[:200]
    named = [column for column in numeric if words.names_only(table.header[column], words.TIME)]
    return sorted([*table.of_kind(*TIMELIKE), *named])


def _cuts_beside(table: Table) -> list[int]:
    """The columns at which a further table starts: after an empty one, or as the first did."""
    times = _time_columns(table)
    if len(times) < 2:
        return []
    used = [c for c, title in enumerate(table.header) if title or table.kinds[c] != Kind.EMPTY]
    opening = table.header[used[0]]
    starts = [
        column
        for before, column in pairwise(used)
        if (column - before > 1 or table.header[column] == opening != "")
        and not (table.across and table.kinds[column] != Kind.TEXT)
    ]
    values = set(table.of_kind(Kind.NUMBER)) - (set() if table.across else set(times))
    # A date of an update or a delivery tells of the first table's rows.
    later = [c for c in times[1:] if words.OF_LATER_STEPS(words.plain(table.header[c]))]
    times = [c for c in times if c not in later or table.header[c] == table.header[times[0]]]

    def is_table(start: int, stop: int) -> bool:
        return all(any(start <= c < stop for c in columns) for columns in (times, values))

    cuts = [0]
    for start, stop in pairwise([*starts, len(table.header)]):
        if is_table(cuts[-1], start) and is_table(start, stop):
            cuts.append(start)
    labelled = table.across or table.of_kind(Kind.TEXT, Kind.MONTH, Kind.QUARTER)
    same_periods = all(np.array_equal(table.cells[:, c], table.cells[:, times[0]]) for c in times)
    return [] if same_periods and not labelled else cuts[1:]


def _cuts_under(grid: Grid, table: Table) -> list[int]:
    """The grid's rows at which a further table starts, if one has another header."""
    times, width = _time_columns(table), len(table.header)
    if not times or not any(table.header):
        return []
    rows = _headers_across(table) if table.across else _headers_down(table, times[0])
    rows = [row for row in rows if 0 < row < len(table.lines) - 1]
    in_two_rows = table.across and table.across.labels != [table.header[c] for c in times]
    if not in_two_rows and all(table.cells[row, :width].tolist() == table.header for row in rows):
        return []
    measures = times if table.across else table.of_kind(Kind.NUMBER)
    cuts = []
    for row in rows:
        first = row
        while row - first < _ROWS_OVER_A_HEADER and first > 1 and _tops(table, first - 1, measures):
            first -= 1
        cuts.append(int(np.searchsorted(grid.lines, table.lines[first])))
    return sorted(set(cuts))


def _tops(table: Table, row: int, measures: list[int]) -> bool:
    """Whether a row above a header is its title, or the years over its months."""
    cells = table.cells[row]
    values = [cell for cell in cells[measures] if cell]
    years = table.across and not cells[0] and all(map(year_of, values))
    return bool(years) or not (any(map(looks_numeric, values)) or kind_of(cells[0]) == Kind.MONTH)


def _headers_across(table: Table) -> list[int]:
    assert table.across
    first, second = table.across.columns[:2]

    def is_header(cells: Texts) -> bool:
        again = cells[0] == table.header[0] != "" and kind_of(cells[0]) == Kind.TEXT
        return again or all(kind_of(cells[c]) in TIMELIKE for c in (first, second))

    unlike_numbers = [not cell.replace(".", "").isdecimal() for cell in table.cells[:, first]]
    rows = np.flatnonzero(np.array(unlike_numbers) | (table.cells[:, 0] == table.header[0]))
    return [row for row in rows.tolist() if is_header(table.cells[row])]


def _headers_down(table: Table, time: int) -> list[int]:
    codes, texts = table.coded(time)
    titles = [at for at, text in enumerate(texts) if text.lower() == table.header[time].lower()]
    measures = table.of_kind(Kind.NUMBER)[:20]

    def is_header(cells: Texts) -> bool:
        kinds = {kind_of(cell) for cell in cells[measures]}
        return bool(cells[time]) or (Kind.TEXT in kinds and Kind.NUMBER not in kinds)

    rows = np.flatnonzero(np.isin(codes, titles)).tolist() if titles else []
    return [row for row in rows if is_header(table.cells[row])]
