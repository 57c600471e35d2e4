"""Leaving out the rows that are not data: totals, repeated headers, comments and footers."""

import re
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from winterscli.arrays import Bools, Floats, Ints, Texts
from winterscli.errors import WintersError
from winterscli.notes import Subject
from winterscli.phrases import counted
from winterscli.reading.findings import Findings
from winterscli.reading.layout.logs import further_lines
from winterscli.reading.layout.table import Table
from winterscli.reading.meaning import words
from winterscli.reading.meaning.kinds import TIMELIKE, Kind, kind_of, looks_numeric
from winterscli.reading.meaning.numbers import read_numbers

_FOOTER_ROWS = 500
# "Source: BPS", "© Someone", "Made by someone": unlike a mistyped period.
_PROSE = re.compile(r"^\W|[^\d\s] ?:|^\D+ \D+$|( \S+){4}")


def rough_numbers(cells: Texts) -> Floats:
    """Good enough to tell a total by: zero where a cell is not a number."""
    return np.nan_to_num(read_numbers(cells, False, None, set, continental=False).values)


def adds_up(total: Floats, parts: Floats) -> bool:
    return bool(total.any() and np.abs(total - parts).sum() <= 0.005 * np.abs(total).sum())


def trim(
    table: Table, time: Mapping[str, int], measures: Sequence[int], findings: Findings, marks: bool
) -> Table:
    """With `marks`, a row under periods may hold only texts such as yes and no."""
    labels = [column for column in table.of_kind(Kind.TEXT) if column not in measures][:10]
    keys = list(time.values())
    finest = next(
        (time[role] for role in ("period", "month", "quarter", "week") if role in time), None
    )
    key = finest if finest is not None else time.get("year")

    def any_cell(columns: Sequence[int], test: Callable[[str, int], object]) -> Bools:
        found = np.zeros(len(table.lines), bool)
        for column in columns:
            codes, texts = table.coded(column)
            if any(passing := [bool(test(text, column)) for text in texts]):
                found |= np.array(passing)[codes]
        return found

    def is_summary(text: str, _: int) -> object:
        return words.HAS_SUMMARY(words.plain(text))

    def is_subtotal(text: str, column: int) -> object:
        among_months = len(keys) > 1 and table.kinds[column] == Kind.MONTH
        longer = among_months and (
            words.names_only(text, words.YEAR) or kind_of(text) == Kind.QUARTER
        )
        return longer or is_summary(text, column)

    first = keys or (labels or list(measures))[:1]
    reasons = {
        "comments": any_cell(first[:1] if keys else [], lambda text, _: text.startswith("# ")),
        "the header again": any_cell(first, lambda text, at: text and text == table.header[at]),
        "totals": any_cell(keys, is_subtotal),
    }
    if table.across and kind_of(table.across.labels[0]) in TIMELIKE:
        column = table.across.columns[0]  # since the header's first cell may be empty
        reasons["the header again"] |= table.cells[:, column] == table.header[column]
    valueless = np.zeros(len(table.lines), bool)
    undated = any_cell([key], lambda text, _: not text) if key is not None else ~valueless
    if key is not None and undated.any():
        reasons["comments"][undated] |= [cell.startswith("# ") for cell in table.cells[undated, 0]]
        reasons["totals"][undated] |= [
            any(is_summary(cell, 0) for cell in row[:20]) for row in table.cells[undated]
        ]
    if key is not None or table.across:
        valueless[undated] = table.cells.blank(undated)[:, measures].all(axis=1)
        if "year" in time and key != time["year"]:
            valueless &= table.cells[:, time["year"]] == ""  # a year alone heads its months
    dropped = np.zeros(len(table.lines), bool)
    for reason, rows in (*reasons.items(), ("no values", valueless)):
        findings.skip(reason, table.lines[rows & ~dropped])
        dropped |= rows
    table = table.keep(~dropped)

    end = _end_of_data(table, key, measures)
    if marks and table.across and end < len(table.lines):
        marked = (table.cells[end:][:, measures] != "").any(axis=1)
        end += int(np.flatnonzero(marked).max(initial=-1)) + 1
    findings.skip("after the data", table.lines[end:])
    if end < len(table.lines):
        table = table.keep(np.arange(len(table.lines)) < end)
    _refuse_overflow(table, measures)
    return table


def without_undated(table: Table, date: int, findings: Findings) -> Table:
    """With --na, a row may lack its period as it may lack its value."""
    codes, texts = table.coded(date)
    undated = np.array([kind_of(text) in (Kind.EMPTY, Kind.MISSING) for text in texts])[codes]
    undated &= ~further_lines(table, date)
    if undated.any():
        findings.warn(
            "undated-rows",
            f"Left out {counted(undated.sum(), 'row')} without a period, first on "
            f"{findings.lines(table.lines[undated.argmax()])}.",
            Subject(cases=int(undated.sum())),
        )
    return table.keep(~undated)


def total_rows(
    table: Table, labels: list[int], values: list[int], periods: Ints, wanted: Sequence[str]
) -> Bools:
    """Rows among the data that add the others up, and are labelled as totals or not at all."""
    exact, worded, blank = np.zeros((3, len(table.lines)), bool)
    for column in labels[:10]:
        if table.kinds[column] == Kind.TEXT or table.across:
            codes, texts = table.coded(column)
            suspects = enumerate(texts) if words.HAS_TOTAL("\n".join(texts)) else ()
            found = [at for at, text in suspects if words.HAS_TOTAL(text) and text not in wanted]
            if found or "" in texts:
                worded |= np.isin(codes, found)
                exact |= np.isin(codes, [at for at in found if words.IS_TOTAL(texts[at].lower())])
                blank |= table.cells[:, column] == ""
    if blank.mean() > 0.4:
        blank[:] = False  # names that are written once, not subtotals
    for rows in (worded, exact, blank):
        if rows.any() and not rows.all():
            numbers = rough_numbers(table.cells[:, values[:3]])
            marked, rest = numbers[rows].sum(axis=0), numbers[~rows].sum(axis=0)
            if rows is blank:  # with no word for it, the sum alone may be a coincidence
                marked, rest = (
                    np.stack([np.bincount(periods, own * side) for own in numbers.T])
                    for side in (rows, ~rows)
                )
            if any(
                adds_up(marked, nested * rest) for nested in ([1] if rows is blank else [1, 2, 3])
            ):
                return rows
    # Among rows that are series, a bare "Subtotal" is never an item.
    return exact & (table.across is not None) & ~exact.all()


def _end_of_data(table: Table, key: int | None, measures: Sequence[int]) -> int:
    """One past the last row of data. A row with a slip in it is data, and is reported later."""
    count = len(table.lines)
    for row in reversed(range(max(count - _FOOTER_ROWS, 0), count)):
        if key is None:
            if _is_undated_data(table, row, measures):
                return row + 1
        elif _is_dated_data(table, row, key, measures):
            return row + 1
    return count if count > _FOOTER_ROWS else 0


def _is_undated_data(table: Table, row: int, measures: Sequence[int]) -> bool:
    cells = table.cells[row]
    if not any(map(looks_numeric, cells[measures])):
        return any(kind_of(cell) == Kind.MISSING for cell in cells[measures])
    label = next((words.plain(cell) for cell in cells[:20] if kind_of(cell) == Kind.TEXT), "")
    if not label:
        return not _sums_the_rest(table, row, measures, least=4)  # 1, 2, 3 is a series
    return row == 0 or not words.IS_SUMMARY(label)


def _is_dated_data(table: Table, row: int, key: int, measures: Sequence[int]) -> bool:
    def is_period(cell: str) -> bool:
        return kind_of(cell) in TIMELIKE or kind_of(cell) == Kind.NUMBER == table.kinds[key]

    cells, label = table.cells[row], table.cells[row, key]
    follows = row == 0 or table.lines[row] - table.lines[row - 1] == 1
    if is_period(label):  # alone and apart from the data, it is the date of printing
        return (cells != "").sum() > 1 or (follows and is_period(table.cells[row - 1, key]))
    if not any(map(looks_numeric, cells[measures])):
        return False
    if not label:
        return bool(follows) and not _sums_the_rest(table, row, measures, least=2)
    return bool(follows) and not _PROSE.search(label)


def _sums_the_rest(table: Table, row: int, measures: Sequence[int], least: int) -> bool:
    """Whether a row is the sum of those above it, and dwarfs them as a sum of so many would."""
    if row < least:
        return False
    filled = [column for column in measures if table.cells[row, column]][:3]
    numbers = rough_numbers(table.cells[: row + 1, filled])
    several = numbers[-1].sum() > (least - 1) * numbers[:-1].max(initial=0)
    return bool(several and np.allclose(numbers[-1], numbers[:-1].sum(axis=0), rtol=1e-6))


def _refuse_overflow(table: Table, measures: Sequence[int]) -> None:
    """A row that is wider than the header has had a number cut in two, or its cells shifted."""
    width = len(table.names)
    usual = np.bincount(table.widths[:: len(table.widths) // 100_000 + 1], minlength=1).argmax()
    extra = ~table.cells.blank(np.s_[:, width:]).all(axis=1)
    for row in np.flatnonzero(extra | (table.widths > max(width, usual))):
        cells = table.cells[row]
        cut = any(cells[at][-1:].isdigit() and cells[at + 1][:1].isdigit() for at in measures)
        if cut or any(map(looks_numeric, cells[width:])):
            raise WintersError(
                f"{table.file}, line {table.lines[row]} has {table.widths[row]} cells, and the "
                f"header has {width}. If a number or a name holds the separator, put it in quotes; "
                "if a column has no heading, give it one."
            )
