"""Finding a side file's table: the sheet, and the row that is its header."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

from winterscli.errors import WintersError
from winterscli.phrases import listed, quoted
from winterscli.reading.gathering import Source, gather_one
from winterscli.reading.meaning import words
from winterscli.reading.meaning.numbers import is_number
from winterscli.reading.options import ReadOptions
from winterscli.reading.side import advice
from winterscli.reading.side.columns import Several, SideFile, key_of
from winterscli.reading.side.headings import Heading, Headings
from winterscli.reading.side.matching import SideTable

_HEADER_ROWS = 40


def open_table(
    origin: Any, file: SideFile, id_columns: Sequence[str], headings: Headings, encoding: str | None
) -> SideTable:
    return table_in(sheets_of(origin, encoding), file, id_columns, headings)


def sheets_of(origin: Any, encoding: str | None, preferred: str | None = None) -> Iterator[Source]:
    """Of a workbook that has a `preferred` sheet, only that is read."""
    gathering = gather_one(origin, ReadOptions(), preferred, history_encoding=encoding)
    return chain(gathering.sources, *gathering.unread)


def is_blank(sheets: Sequence[Source]) -> bool:
    """As a DataFrame without even columns is."""
    return not any(any(grid.cells[:1].tolist()[0]) or len(grid.lines) > 1 for grid, _ in sheets)


def table_in(
    sheets: Iterable[Source], file: SideFile, id_columns: Sequence[str], headings: Headings
) -> SideTable:
    """From the first sheet and row that serve best as the header."""
    ids = list(filter(None, id_columns))
    given = [heading for heading in headings.given if heading.is_for([*file.keys, *ids])]
    tables = []
    for table in _readings(sheets, file, ids, given):
        tables.append(table)
        if _merit(table)[:2] == (len(given), True):
            break
    table = max(tables, key=_merit)
    cells, lines = table.grid.cells[table.header + 1 :], table.grid.lines[table.header + 1 :]
    kept = (cells != "").any(axis=1) & (cells != table.grid.cells[table.header]).any(axis=1)
    table.cells, table.lines = cells[kept], lines[kept]
    headings.used.update(table.headed)
    headings.titles[file.flag] = list(filter(None, table.titles))
    _require_one_each(table)
    advice.require_columns(table, [heading for heading in given if heading not in headings.used])
    return table


def _readings(
    sheets: Iterable[Source], file: SideFile, ids: list[str], given: list[Heading]
) -> Iterator[SideTable]:
    """With each row that may be the header. Synonyms count only in the row with most texts."""
    for grid, findings in sheets:
        rows = grid.cells[:_HEADER_ROWS].tolist()
        fullest = max(rows, key=lambda row: sum(not is_number(c) for c in row if c), default=None)
        for row, titles in enumerate(rows):
            headed = {one: found for one in given if (found := one.positions(titles))}
            table = SideTable(file, ids, findings, grid, row, titles, headed)
            if titles is fullest or headed or table.has_own_names:
                table.match()
                if titles is fullest or all(column.key in table.taken for column in file.needed):
                    yield table


def _merit(table: SideTable) -> tuple[int, ...]:
    """As the header. A title "Stock" and a cell "In stock" have no numbers under them."""
    if not table.file.needed:  # then the row with the most headings that are known
        titles = list(filter(None, table.titles))
        ids = set(map(key_of, table.id_columns))
        has_id = any(key_of(one) in ids or words.names_id(one) for one in titles)
        known = len(table.taken) + has_id
        return len(table.headed), False, known, sum(not is_number(one) for one in titles)
    found = {c: table.positions(c.key) or table.rivals.get(c) for c in table.file.needed}
    next_row = table.grid.cells[table.header + 1 : table.header + 2]
    below = list(filter(None, next_row.ravel().tolist()))
    is_title = sum(map(bool, table.titles)) == 1 < len(below) and not any(map(is_number, below))
    sound = not is_title and all(at and table.holds(at[0], c) for c, at in found.items())
    return len(table.headed), sound and table.has_own_names, sound, all(found.values())


def _require_one_each(table: SideTable) -> None:
    single = {c.key for c in table.file.columns if c.several is Several.NEVER}
    for heading, found in table.headed.items():
        if len(found) > 1:
            raise WintersError(
                f"{table.findings.name} has {len(found)} columns called {quoted(heading.name)}. "
                "Give each column a heading of its own."
            )
        rivals = [other for other, own in table.headed.items() if own == found]
        if len({key_of(other.key) for other in rivals}) > 1:
            raise WintersError(f"{listed(rivals)} name the same column. Give one of them.")
    for key, found in table.taken.items():
        if len(found) > 1 and key in single.union(table.id_columns) - {"id"}:
            raise WintersError(
                f"{table.findings.name}: {table.name(found)} cannot both be {key}. "
                "Give --heading for one of them."
            )
