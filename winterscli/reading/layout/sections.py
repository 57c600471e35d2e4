"""Headings between the rows of a table, which hold for the block below them."""

from collections import Counter

import numpy as np

from winterscli.arrays import Ints
from winterscli.reading.cells import filled_down
from winterscli.reading.findings import Findings
from winterscli.reading.layout.table import Table, heading_among
from winterscli.reading.meaning import words
from winterscli.reading.meaning.kinds import Kind, kind_of
from winterscli.reading.meaning.spellings import year_of


def with_sections(table: Table, findings: Findings) -> Table:
    """The headings as a column, which can then give an id, a year or a date as any other does."""
    rows, texts = _heading_rows(table)
    if not len(rows):
        return table
    count, texts = len(table.lines), list(map(_without_label, texts))
    # Of two headings in a row, the first holds for the sections that follow too.
    outer = np.append(np.diff(rows) == 1, False)
    opening = ["", "", *map(_without_label, table.headings)]
    levels = {"section": (~outer, opening[-1])}
    if outer.any():
        levels = {"chapter": (outer, opening[-2]), **levels}
    findings.skip("headings", table.lines[rows])
    kept = ~np.isin(np.arange(count), rows)
    table = table.keep(kept)
    for name, (chosen, first) in levels.items():
        column = np.full(count + 1, "", object)
        column[0], column[rows[chosen] + 1] = first or "(none)", np.array(texts, object)[chosen]
        column = filled_down(column)[1:][kept]
        distinct = set(column.tolist())
        if all(map(year_of, distinct)) and not any(map(_names_year, table.header)):
            years = np.array([year_of(text) for text in column], object)
            table = table.with_column("year", years, Kind.NUMBER, "year")
        else:
            dated = all(kind_of(text) == Kind.PERIOD for text in distinct)
            table = table.with_column(name, column, Kind.PERIOD if dated else Kind.TEXT)
    return table


def _without_label(text: str) -> str:
    """The period alone, from a heading such as "Date: 2024-03-01"."""
    label, _, period = map(str.strip, text.partition(":"))
    dated = words.names_only(label, words.TIME) and (
        kind_of(period) == Kind.PERIOD or year_of(period)
    )
    return period if dated else text


def _names_year(title: str) -> bool:
    return words.names_only(title, words.YEAR)


def _heading_rows(table: Table) -> tuple[Ints, list[str]]:
    filled = np.flatnonzero(table.kinds != Kind.EMPTY)
    if len(filled) < 2:
        return filled[:0], []
    found = _rows_without_values(table) if table.across else _lone_texts(table, filled)
    last = len(table.lines) - 1
    while found.pop(last, None):  # a footer heads nothing
        last -= 1
    if table.across and found:
        found = _without_empty_items(table, found, (table.of_kind(Kind.TEXT) or [0])[0])
    return np.array(list(found), int), list(found.values())


def _rows_without_values(table: Table) -> dict[int, str]:
    assert table.across
    rows = np.flatnonzero(table.cells[:, table.across.columns[-1]] == "")
    rows = rows[~table.cells[rows][:, table.across.columns].astype(bool).any(axis=1)]
    labels = {row: [cell for cell in table.cells[row] if cell] for row in rows.tolist()}
    return {
        row: heading_among(cells)
        for row, cells in labels.items()
        # A year or a month that is yet to get its values heads nothing.
        if cells
        and ((len(cells) < 3 and table.across.role == "period") or _is_lone_heading(table, row))
    }


def _is_lone_heading(table: Table, row: int) -> bool:
    column, *others = np.flatnonzero(table.cells[row] != "").tolist()
    return not others and _is_heading(table, table.cells[row, column], column)


def _lone_texts(table: Table, filled: Ints) -> dict[int, str]:
    rows = np.flatnonzero(
        table.cells.blank(np.s_[:, filled[0]]) | table.cells.blank(np.s_[:, filled[-1]])
    )
    present = table.cells[rows] != ""
    lone = present.sum(axis=1) == 1
    return {
        row: table.cells[row, column]
        for row, column in zip(rows[lone].tolist(), present[lone].argmax(axis=1), strict=True)
        if _is_heading(table, table.cells[row, column], column)
    }


def _is_heading(table: Table, text: str, column: int) -> bool:
    kind, usual = kind_of(text), table.kinds[column] if column < len(table.kinds) else Kind.EMPTY
    if year_of(text):
        return usual in (Kind.TEXT, Kind.MONTH, Kind.QUARTER)
    if kind == Kind.PERIOD:
        return bool(usual == Kind.TEXT)
    return kind == Kind.TEXT and not text.startswith("# ")


def _without_empty_items(table: Table, found: dict[int, str], column: int) -> dict[int, str]:
    """An item without values looks like a heading, but its name comes up in the other blocks."""
    counts = Counter(table.cells[:, column].tolist())
    nested = {text for row, text in found.items() if row - 1 in found}
    return {row: text for row, text in found.items() if counts[text] < 2 or text in nested}
