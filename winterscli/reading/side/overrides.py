"""The rows of `--overrides`. A row at fault is an error, since a plan without it would be wrong."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import Any, NoReturn

import numpy as np

from winterscli.arrays import Texts
from winterscli.errors import WintersError
from winterscli.ids import is_total_id
from winterscli.phrases import listed, quoted
from winterscli.reading.findings import Findings
from winterscli.reading.gathering import OVERRIDES_SHEET
from winterscli.reading.meaning import spellings
from winterscli.reading.series.selection import span
from winterscli.reading.side import advice
from winterscli.reading.side.cells import (
    described,
    in_one_order,
    numbers_in,
    spare_numbers,
    warn_of_day_or_year,
)
from winterscli.reading.side.files import CHANGES, OVERRIDES, PERIOD, REASON
from winterscli.reading.side.headings import Headings
from winterscli.reading.side.item_rows import cure_for_id, rows_of_some_items
from winterscli.reading.side.matching import SideTable
from winterscli.reading.side.tables import is_blank, sheets_of, table_in
from winterscli.series import Dataset
from winterscli.terms import Override, by_id

_KINDS = [column.key for column in CHANGES]


def read_overrides(
    origin: Any, data: Dataset, totals: Sequence[str], headings: Headings, encoding: str | None
) -> tuple[list[Override], Findings]:
    """In the file's order. `totals` are the ids of those that were asked for."""
    sheets = list(sheets_of(origin, encoding, OVERRIDES_SHEET))
    if is_blank(sheets):
        return [], sheets[0][1]
    table = table_in(sheets, OVERRIDES, data.id_columns, headings)
    if not len(table.lines):
        return [], table.findings
    _require_changes(table)
    names = _names(table, data, totals)
    if unused := spare_numbers(table):
        text = f"the numbers under {table.name(unused)} played no part."
        table.findings.warn("unused", f"{table.findings.name}: {text}")
    advice.tell_taken(table)
    changes, spans = _changes(table, names), _spans(table, names, data)
    reasons = table.texts(REASON)
    found = [
        Override(names[row], *spans[row], *changes[row], reasons[row], int(table.lines[row]))
        for row in sorted(names)
    ]
    _require_one_each(found, table.findings, data)
    return found, table.findings


def _refuse(table: SideTable, rows: Sequence[int], text: str) -> NoReturn:
    """`text` is about the first of the rows."""
    others = f" See also {table.findings.lines(*table.lines[rows[1:]])}." if rows[1:] else ""
    raise WintersError(f"{table.findings.at(table.lines[rows[0]])}: {text}{others}")


def _require_changes(table: SideTable) -> None:
    if not any(map(table.positions, _KINDS)):
        for column in CHANGES:
            table.take_synonym(column)
    if not any(map(table.positions, _KINDS)):
        raise WintersError(
            f"{table.findings.name} needs a column {listed(_KINDS).replace(' and ', ' or ')} for "
            f"--overrides. Its headings are {table.headings_in_words}. "
            "Rename one, or give --heading value=NAME."
        )


def _cells_of_changes(table: SideTable) -> Texts:
    """As [row, kind]."""
    return np.stack([table.column(column) for column in CHANGES], axis=1)


def _names(table: SideTable, data: Dataset, totals: Sequence[str]) -> dict[int, str]:
    """Each row's item or total."""
    ids = [*data.all_ids, *totals]
    rows_of, known = rows_of_some_items(table, ids, data.id_columns), set(ids)
    names = {row: name for name, rows in rows_of.items() for row in rows}
    # What passes for a footer in other files, such as a row for "Total", must not be lost here.
    for row in np.flatnonzero((_cells_of_changes(table) != "").any(axis=1)).tolist():
        names.setdefault(row, next(filter(None, table.cells[row].tolist())))
    # A total may exist in the whole file, though --only chose none of its items.
    unknown = [
        row
        for row, name in sorted(names.items())
        if name not in known and not (totals and is_total_id(name) and not data.whole)
    ]
    if unknown:
        name = names[unknown[0]]
        cure = cure_for_id(name, ids)
        if is_total_id(name):
            flag = "A total needs its flag, --total or --total-by."
            cure = f"{cure} {flag}" if totals else flag
        _refuse(table, unknown, f"there is no item or total {quoted(name)}. {cure}")
    return names


def _changes(table: SideTable, names: dict[int, str]) -> dict[int, tuple[str, float]]:
    cells, rows = _cells_of_changes(table), sorted(names)
    filled = cells != ""
    if wrong := [row for row in rows if filled[row].sum() != 1]:
        kinds = [kind for kind, has in zip(_KINDS, filled[wrong[0]], strict=True) if has]
        has = listed(kinds) if kinds else "no change"
        _refuse(table, wrong, f"it has {has}. Fill in exactly one of {listed(_KINDS)}.")
    kinds_at = filled.argmax(axis=1)
    written = cells[np.arange(len(cells)), kinds_at]
    bare = np.array([cell.rstrip("% ") for cell in written], object)
    read, is_percent = numbers_in(table, bare[:, None]), kinds_at == _KINDS.index("percent")
    amounts = np.where(read.bounded, np.nan, read.values)[:, 0]
    for faulty, cure in (
        (~np.isfinite(amounts), "Give a number."),
        ((bare != written) & ~is_percent, "Write a percentage under percent."),
        (is_percent & (amounts < -100), "A forecast can fall by 100% at most."),
    ):
        if wrong := [row for row in rows if faulty[row]]:
            _refuse(
                table, wrong, f"{described(CHANGES[kinds_at[wrong[0]]], written[wrong[0]])}. {cure}"
            )
    # A spreadsheet stores 10% as 0.1.
    is_small = is_percent & (bare == written) & (np.abs(amounts) <= 1) & (amounts != 0)
    if small := [row for row in rows if is_small[row]]:
        amount = amounts[small[0]]
        table.findings.warn(
            "small-percent",
            f"{table.findings.name}, {table.findings.lines(*table.lines[small])}: a percent of "
            f"{amount:g} was read as {amount:g}%. If {100 * amount:g}% was meant, write "
            f"{100 * amount:g}, in a cell that is not formatted as a percentage.",
        )
    return {row: (_KINDS[kinds_at[row]], float(amounts[row])) for row in rows}


def _spans(table: SideTable, names: dict[int, str], data: Dataset) -> dict[int, tuple[int, int]]:
    """Each row's first and last period."""
    calendar, texts = data.series[0].calendar, table.texts(PERIOD)
    ends = {text: [end.strip() for end in text.split("..", 1)] for text in set(texts)}
    every = sorted(end for own in ends.values() for end in own)
    ends |= {end: [end] for end in every}
    as_iso = in_one_order(table, every, data.date_format, data.month_first)

    @cache
    def periods(text: str) -> tuple[int, int] | None:
        first, last = (
            span(as_iso(end), calendar, data.date_format, planned=True) if end else None
            for end in (ends[text][0], ends[text][-1])
        )
        return (first[0], last[1]) if first and last and first[0] <= last[1] else None

    found = {row: periods(texts[row]) for row in sorted(names)}
    if wrong := [row for row, own in found.items() if own is None]:
        first, later = (calendar.label(data.end + step) for step in (1, 3))
        cure = f"Write a period like {first}, or a span like {first}..{later}."
        _refuse(table, wrong, f"{described(PERIOD, texts[wrong[0]])}. {cure}")

    def may_be_a_day(end: str) -> bool:
        """A whole coming month of monthly data is what a spreadsheet means by Jan-27."""
        if data.date_format or spellings.YEARLESS_DAYS not in spellings.readings(end):
            return False
        first, last = periods(end) or (0, 0)
        return first < last or abs(last - data.end) > calendar.year(1)

    warn_of_day_or_year(table, list(filter(may_be_a_day, dict.fromkeys(every))))
    return {row: own for row, own in found.items() if own}


def _require_one_each(overrides: list[Override], findings: Findings, data: Dataset) -> None:
    for name, own in by_id(one for one in overrides if one.last > data.end).items():
        for one, other in pairwise(sorted(own, key=lambda one: one.first)):
            if other.first <= one.last:
                period = data.series[0].calendar.label(max(other.first, data.end + 1))
                raise WintersError(
                    f"{findings.name}, {findings.lines(*sorted([one.line, other.line]))}: both "
                    f"change {quoted(name)} in {period}. Make them one row, or change a period."
                )
