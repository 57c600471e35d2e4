"""Which columns are series, and which only look like numbers."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from winterscli.arrays import Floats
from winterscli.errors import WintersError
from winterscli.notes import LEFT_OUT
from winterscli.phrases import flags
from winterscli.reading.findings import Findings
from winterscli.reading.layout import codes
from winterscli.reading.layout.id_columns import is_code
from winterscli.reading.layout.table import Table
from winterscli.reading.layout.time_columns import goes_round
from winterscli.reading.layout.trimming import adds_up, rough_numbers
from winterscli.reading.meaning import words
from winterscli.reading.meaning.kinds import Kind, looks_numeric, spread_sample

_RANGE_LIMIT = re.compile(r"(lo|hi)_[\d.]+").fullmatch
_COUNT = flags(("--aggregate", "count"))
_CODE_WORDS = frozenset({"id", "code", "kode", "sku", "ean", "upc", "plu", "no", "nr", "number"})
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


def guess_values(
    table: Table, free: Sequence[int], is_log: Callable[[], bool], findings: Findings
) -> list[int]:
    """In a log, a row is a single sale, and codes of all kinds stand beside its amount."""
    numeric = [column for column in free if table.kinds[column] == Kind.NUMBER]
    if not numeric:
        return [_likeliest(table, free, is_log())]
    edges = numeric if len(numeric) <= 60 else [*numeric[:20], *numeric[-20:]]
    reasons, doubts = no_quantities(table, edges, is_log)
    if len(reasons) == len(numeric):
        reason = reasons.pop(numeric[-1])
        if is_log():
            text = f"{table.listing(numeric[-1:])} was summed, though it looks like {reason}."
            findings.warn("summed-codes", f"{text} To count the rows instead, give {_COUNT}.")
    values = [column for column in numeric if column not in reasons]
    if doubts:
        cure = flags(*(("--value", table.names[c]) for c in values[:6] if c not in doubts))
        text = f"The numbers under {table.listing(list(doubts))} move like sales, and were read."
        kinds = " or ".join(dict.fromkeys(doubts.values()))
        findings.warn("doubtful-codes", f"{text} If they are {kinds}, give {cure}.")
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
    return values


def no_quantities(
    table: Table, numeric: list[int], is_log: Callable[[], bool]
) -> tuple[dict[int, str], dict[int, str]]:
    """What some columns of numbers are instead, and what others may be."""
    reasons, suspects = {}, {}
    for column in numeric:
        title, cells = table.header[column], table.sample(column)
        in_calendar = words.names_only(title, _CALENDAR) and len(title) > 1
        if numbers_rows(table, column):
            reasons[column] = "row numbers"
        elif in_calendar and (title.isalpha() or goes_round(table, column)):
            reasons[column] = "part of the calendar"
        elif _RANGE_LIMIT(title) and "forecast" in table.header:
            reasons[column] = "limits of a range"
        elif codes.are_barcodes(cells):
            reasons[column] = "barcodes"
        elif kind := codes.suspected_kind(title, cells):
            suspects[column] = kind
        elif is_code(table, column):
            suspects[column] = "codes"
    sure = [column for column in numeric if column not in reasons and column not in suspects]
    doubts = {}
    for column, kind in suspects.items():
        alike = _is_as_large_as_one_of(table, column, sure)
        # "Store" may head a channel's sales beside "Online", but "Store ID" heads no sales.
        named = is_code(table, column) and (
            not alike or words.mentions(table.header[column], _CODE_WORDS)
        )
        if named or is_log() or not codes.moves_like_a_quantity(table.sample(column)):
            reasons[column] = kind
        elif sure and not alike:
            doubts[column] = kind
    return reasons, doubts


def _sampled_numbers(table: Table, columns: list[int]) -> Floats:
    return rough_numbers(spread_sample(table.cells, 30)[:, columns])


def _is_as_large_as_one_of(table: Table, column: int, others: list[int]) -> bool:
    size, *sizes = np.abs(_sampled_numbers(table, [column, *others])).mean(axis=0)
    return any(size / 10 <= other <= size * 10 for other in sizes)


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
    numbers = _sampled_numbers(table, [column, *others])
    if adds_up(numbers[:, 0], numbers[:, 1:].sum(axis=1)):
        return "a total"
    return "an average" if adds_up(numbers[:, 0], numbers[:, 1:].mean(axis=1)) else None


def _likeliest(table: Table, free: Sequence[int], is_log: bool) -> int:
    """With no column of numbers, the one whose cells the user should hear about."""
    tests = [looks_numeric] if is_log else [looks_numeric, lambda cell: re.search(r"\d", cell)]
    for test in tests:
        for column in reversed(free):
            if any(map(test, table.sample(column))):
                return column
    every = list(range(len(table.names)))
    cure = f"To count its rows, give {_COUNT}." if is_log else "Check the file, or give --sep."
    raise WintersError(
        f"{table.file} has no column of numbers among {table.listing(every, 10)}. {cure}"
    )
