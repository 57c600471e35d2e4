"""Which columns are series, and which only look like numbers."""

import re
import shlex
from collections.abc import Sequence

import numpy as np

from winterscli.errors import WintersError
from winterscli.notes import LEFT_OUT
from winterscli.reading.findings import Findings
from winterscli.reading.layout.id_columns import is_code
from winterscli.reading.layout.logs import what_it_identifies
from winterscli.reading.layout.table import Table
from winterscli.reading.layout.trimming import adds_up, rough_numbers
from winterscli.reading.meaning import words
from winterscli.reading.meaning.kinds import Kind, looks_numeric, spread_sample

_RANGE_LIMIT = re.compile(r"(lo|hi)_[\d.]+").fullmatch
_DRIVERS = frozenset({"price", "harga", "promo", "promotion", "promosi", "discount", "diskon"})
_CALENDAR = words.YEAR | words.QUARTER | words.MONTH | words.WEEK | words.DAY | words.PERIOD


def numbers_rows(table: Table, column: int) -> bool:
    """Whether a column only counts the rows."""
    title, opening = table.header[column], table.cells[:50, column].tolist()
    if table.kinds[column] != Kind.NUMBER or not opening[0].rstrip(".").isdecimal():
        return False
    named = title == "#" or words.names_only(title, words.ROW_NUMBER)
    if not (named or column == 0 or title.lower() in ("t", "x", "id")):
        return False
    numbers = rough_numbers(table.cells[:, [column]])[:, 0]
    if named and (title.lower() != "n" or column == 0):
        # Sorting or filtering a table leaves its row numbers in any order.
        counting = np.abs(np.diff(np.sort(numbers))) <= 1
        return bool((numbers % 1 == 0).all() and counting.sum() >= 0.7 * len(counting))
    return bool(numbers.min() <= 1 and (np.diff(np.sort(numbers)) == 1).all())


def guess_values(table: Table, free: Sequence[int], findings: Findings) -> list[int]:
    numeric = [column for column in free if table.kinds[column] == Kind.NUMBER]
    if not numeric:
        return [_likeliest(table, free)]
    edges = numeric if len(numeric) <= 60 else [*numeric[:20], *numeric[-20:]]
    reasons = {}
    for column in edges:
        title = table.header[column]
        if numbers_rows(table, column):
            reasons[column] = "row numbers"
        elif words.names_only(title, _CALENDAR) and len(title) > 1 and title.isalpha():
            reasons[column] = "part of the calendar"
        elif identifies := what_it_identifies(title, table.sample(column)):
            reasons[column] = identifies
        elif is_code(table, column):
            reasons[column] = "codes"
        elif _RANGE_LIMIT(title) and "forecast" in table.header:
            reasons[column] = "limits of a range"
    if len(reasons) == len(numeric):
        del reasons[numeric[-1]]
    values = [column for column in numeric if column not in reasons]
    for column in edges:
        # Of two equal columns, the one in front is the series.
        suspect = column in (values if len(values) > 2 else values[1:])
        if suspect and (summary := _summary_of_others(table, column, values)):
            reasons[column] = summary
            values.remove(column)
    for column in free:
        if table.kinds[column] != Kind.NUMBER and table.header[column] not in ("", "filled"):
            reasons[column] = "empty" if table.kinds[column] == Kind.EMPTY else "not numbers"
    report_unused(table, reasons, findings)
    drivers = [column for column in values[:60] if words.mentions(table.header[column], _DRIVERS)]
    drivers = [column for column in drivers if not words.HAS_TOTAL(table.header[column])]
    if 0 < len(drivers) < len(values):
        flags = " ".join(f"--driver {shlex.quote(table.names[column])}" for column in drivers[:3])
        text = f"Every column of numbers is forecast. If some explain the sales, add {flags}."
        findings.note("offer-drivers", text)
    return values


def report_unused(table: Table, reasons: dict[int, str], findings: Findings) -> None:
    groups: dict[str, list[int]] = {}
    for column, reason in sorted(reasons.items()):
        if column not in table.added:
            groups.setdefault(reason, []).append(column)
    if groups:
        text = "; ".join(f"{table.listing(found)} ({reason})" for reason, found in groups.items())
        findings.decisions["columns left out"] = text
        findings.note(LEFT_OUT, f"Columns left out: {text}.")


def _summary_of_others(table: Table, column: int, values: list[int]) -> str | None:
    """A heading alone proves nothing: "Total" and "Jumlah" also name the one real series."""
    title = words.plain(table.header[column])
    if not words.HAS_SUMMARY(title):
        return None
    others = [
        c for c in values if c != column and not words.IS_SUMMARY(words.plain(table.header[c]))
    ]
    if not others:
        return None
    numbers = rough_numbers(spread_sample(table.cells, 30)[:, [column, *others]])
    if adds_up(numbers[:, 0], numbers[:, 1:].sum(axis=1)):
        return "a total"
    return "an average" if adds_up(numbers[:, 0], numbers[:, 1:].mean(axis=1)) else None


def _likeliest(table: Table, free: Sequence[int]) -> int:
    """With no column of numbers, the one whose cells the user should hear about."""
    for test in (looks_numeric, lambda cell: any(map(str.isdigit, cell))):
        for column in reversed(free):
            if any(map(test, table.sample(column))):
                return column
    every = list(range(len(table.names)))
    raise WintersError(
        f"{table.file} has no column of numbers among {table.listing(every, 10)}. "
        "Check the file, or give --sep and --value."
    )
