"""The items file: what each row says of its item."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np

from winterscli.errors import WintersError
from winterscli.notes import Note
from winterscli.periods import Calendar
from winterscli.phrases import quoted
from winterscli.reading.gathering import Source
from winterscli.reading.meaning.numbers import IS_MISSING
from winterscli.reading.options import ReadOptions
from winterscli.reading.series.selection import span
from winterscli.reading.side import advice, files
from winterscli.reading.side.cells import in_one_order, numbers_in
from winterscli.reading.side.columns import Column
from winterscli.reading.side.headings import Headings, bare
from winterscli.reading.side.item_rows import ItemRows, rows_by_item_or_part
from winterscli.reading.side.matching import SideTable
from winterscli.reading.side.tables import table_in
from winterscli.reading.side.term_rows import listed_terms
from winterscli.series import Item, ItemsFile, Selling

_NEVER = re.compile(r"(?<!\d)(9999|2999)(?!\d)")  # the year in which an ERP ends what has no end


@dataclass
class Entry:
    """One item's row. Its links are as they were written."""

    place: str  # the file and the line
    attributes: dict[str, str]
    item: Item
    replaces: str
    like: str
    factor: float
    selling: Selling
    fault: Note | None = None


@dataclass
class Listing:
    """By the id in the file, which may be only part of the series' ids."""

    rows: ItemRows
    entries: dict[str, Entry]
    file: ItemsFile
    notes: list[Note] = field(default_factory=list)
    cautions: list[Note] = field(default_factory=list)


def headings_in(sheets: list[Source], options: ReadOptions) -> set[str]:
    """The names that its columns go by, for the choices made before the history is read."""
    table = _table(sheets, options.id, Headings(options.heading.given))
    return set(_headings(table, dict(enumerate(table.titles))))


def read_items(
    sheets: list[Source],
    options: ReadOptions,
    ids: list[str],
    id_columns: list[str],
    calendar: Calendar,
    month_first: bool,
) -> Listing:
    table = _table(sheets, id_columns, options.heading)
    findings = table.findings
    if not len(table.lines):
        raise WintersError(f"{findings.name} has no items. Add a row for each, under its headings.")
    rows = _rows(table, ids, id_columns)
    advice.tell_taken(table)
    for _, text in advice.offers(table):
        findings.note("unused", text)

    faults: dict[int, Note] = {}
    columns = (files.PRICE, files.COST, files.FACTOR)
    prices, costs, factors = (_numbers(table, column, faults) for column in columns)
    starts, ends = _periods(table, calendar, options, month_first, faults)
    titles = _titles(table, rows.columns)
    texts = {title: table.texts_at(at) for at, title in titles.items()}
    names, suppliers, replaces, likes = map(
        table.texts, (files.NAME, files.SUPPLIER, files.REPLACES, files.LIKE)
    )
    entries = {}
    for key, (row, *repeats) in rows.by_key.items():
        if repeats:
            lines = findings.lines(*table.lines[[row, *repeats]])
            faults[row] = Note("item-twice", f"{findings.name} has it on {lines}. Keep one row.")
        entries[key] = Entry(
            findings.at(table.lines[row]),
            {title: cells[row] for title, cells in texts.items()},
            Item(names[row], suppliers[row], prices[row], costs[row]),
            replaces[row],
            likes[row],
            1.0 if math.isnan(factors[row]) else factors[row],
            Selling(starts[row], ends[row]),
            faults.get(row),
        )
    terms = partial(listed_terms, table, rows, calendar.frequency)
    file = ItemsFile(findings.name, _headings(table, titles), terms)
    return Listing(rows, entries, file, list(findings.notes), list(findings.warnings))


def _table(sheets: list[Source], id_columns: Sequence[str], headings: Headings) -> SideTable:
    table = table_in(sheets, files.ITEMS, id_columns, headings)
    for column in files.ITEMS.columns:
        if column.key not in table.taken:
            table.take_synonym(column)
    return table


def _rows(table: SideTable, ids: list[str], id_columns: list[str]) -> ItemRows:
    """The history may go by the items' names, so that column is free to be the id."""
    names = table.taken.pop(files.NAME.key, None)
    rows = rows_by_item_or_part(table, ids, id_columns)
    if names and names[0] in rows.columns:
        table.take_synonym(files.NAME)
    elif names:
        table.taken[files.NAME.key] = names
    return rows


def _titles(table: SideTable, ids: list[int]) -> dict[int, str]:
    """Of every column but the id, each distinct."""
    titles: dict[int, str] = {}
    for at, title in enumerate(table.titles):
        if at not in ids and (title or any(table.cells[:, at])):
            distinct = title and title not in titles.values()
            titles[at] = str(title) if distinct else f"{title} column {at + 1}".strip()
    return titles


def _headings(table: SideTable, titles: dict[int, str]) -> dict[str, str]:
    """A column goes by its heading, and by the key that it was taken for."""
    keys = {key: titles[found[0]] for key, found in table.taken.items() if found[0] in titles}
    return {bare(name): title for name, title in keys.items()} | {
        bare(title) or title: title for title in reversed(titles.values())
    }


def _bad_cell(table: SideTable, row: int, column: Column, cure: str) -> Note:
    cell = quoted(table.column(column)[row])
    return Note(
        "bad-item", f"{table.findings.at(table.lines[row])}: {column.key} is {cell}. {cure}"
    )


def _numbers(table: SideTable, column: Column, faults: dict[int, Note]) -> list[float]:
    read = numbers_in(table, table.column(column)[:, None])
    values = read.values[:, 0]
    too_low, wanted = (values <= 0, " above 0") if column is files.FACTOR else (values < 0, "")
    wrong = read.unreadable[:, 0] | read.bounded[:, 0] | too_low
    for row in np.flatnonzero(wrong).tolist():
        cure = f"Give a number{wanted or ', 0 or more'}, or leave it empty."
        faults.setdefault(row, _bad_cell(table, row, column, cure))
    numbers: list[float] = np.where(wrong, np.nan, values).tolist()
    return numbers


def _periods(
    table: SideTable,
    calendar: Calendar,
    options: ReadOptions,
    month_first: bool,
    faults: dict[int, Note],
) -> tuple[list[float], list[float]]:
    """Each row's first and last period of sale. A month's name means all of that month."""
    starts, ends = table.texts(files.LAUNCH), table.texts(files.LAST_SALE)
    as_iso = in_one_order(table, [*starts, *ends], options.date_format, month_first)
    periods = cache(lambda text: span(as_iso(text), calendar, options.date_format, planned=True))
    example = "45" if calendar.frequency == "index" else "2025-03 or 2025-03-17"
    firsts, lasts = [-math.inf] * len(starts), [math.inf] * len(ends)
    for side, column, texts, numbers in (
        (0, files.LAUNCH, starts, firsts),
        (1, files.LAST_SALE, ends, lasts),
    ):
        for row, text in enumerate(texts):
            if not text or IS_MISSING(text) or (side and _NEVER.search(text)):
                continue
            if found := periods(text):
                numbers[row] = found[side]
            else:
                cure = f"Write a period like {example}, or leave it empty."
                faults.setdefault(row, _bad_cell(table, row, column, cure))
    for row in np.flatnonzero(np.greater(firsts, lasts)).tolist():
        cure = f"That is before its start, {quoted(starts[row])}. Correct one of them."
        faults.setdefault(row, _bad_cell(table, row, files.LAST_SALE, cure))
    return firsts, lasts
