"""The text of each cell's period, from the time columns and the headings."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from winterscli.arrays import Bools, Ints, Texts
from winterscli.reading.cells import combine, factorize, filled_down
from winterscli.reading.findings import Findings
from winterscli.reading.layout import logs
from winterscli.reading.layout.table import Table
from winterscli.reading.meaning import spellings, words
from winterscli.reading.meaning.kinds import Kind, kind_of
from winterscli.reading.meaning.spellings import part_number, year_of

_SEASONS = {"month": 12, "quarter": 4}
_SUBTOTAL = "subtotal"


@dataclass(frozen=True)
class RowPeriods:
    codes: Ints  # by row
    parts: list[dict[str, str]]  # by code: the text for each role


def row_periods(
    table: Table,
    time: Mapping[str, int],
    measures: list[int],
    findings: Findings,
) -> tuple[Table, RowPeriods]:
    """Also drops the rows that only give the year of those below them."""
    if "period" in time and "" in table.coded(time["period"])[1]:
        table = _with_invoices_filled(table, time["period"], findings)
    columns = {role: table.coded(column) for role, column in time.items()}
    carried, headings = _carried_down(table, time, measures)
    if carried:
        columns |= {role: factorize(cells.tolist()) for role, cells in carried.items()}
        findings.skip("headings", table.lines[headings])
        table = table.keep(~headings)
        columns = {role: (codes[~headings], texts) for role, (codes, texts) in columns.items()}
    if not columns or not len(table.lines):
        return table, RowPeriods(np.zeros(len(table.lines), np.int32), [{}])
    if len(columns) == 1 and not carried:
        ((role, (codes, texts)),) = columns.items()
        return table, RowPeriods(codes, [{role: text} for text in texts])
    codes, rows = combine([codes for codes, _ in columns.values()])
    parts = [{role: texts[own[row]] for role, (own, texts) in columns.items()} for row in rows]
    return table, RowPeriods(codes, parts)


def _carried_down(
    table: Table, time: Mapping[str, int], measures: list[int]
) -> tuple[dict[str, Texts], Bools]:
    """Parts of the period that are written once and hold for the rows below."""
    headings = np.zeros(len(table.lines), bool)
    if "year" in time and "" in table.coded(time["year"])[1]:
        rest = [column for column in (*time.values(), *measures) if column != time["year"]]
        headings = (table.cells[:, rest] != "").sum(axis=1) == 0
        return {"year": filled_down(table.cells[:, time["year"]])}, headings
    if list(time) in (["month"], ["quarter"]) and not table.across and len(table.lines):
        # A pivot table's outline, or a year written beside its first month.
        ((role, column),) = time.items()
        codes, texts = table.coded(column)
        years, parts = np.array([_year_and_part(text, role) for text in texts], object)[codes].T
        if years[0]:
            return {"year": filled_down(years), role: parts}, parts == _SUBTOTAL
    return {}, headings


def _year_and_part(text: str, role: str) -> tuple[str, str]:
    """Of a cell in a column of months or quarters, of which some give their year."""
    if year := year_of(text):
        return year, _SUBTOTAL
    if words.names_only(text, words.YEAR) or (role == "month" and kind_of(text) == Kind.QUARTER):
        return "", _SUBTOTAL
    reading = spellings.readings(text).get(spellings.CERTAIN)
    if reading is None or reading.unit != role:
        return "", text
    return str(reading.year), str(reading.month if role == "month" else reading.month // 3 + 1)


def _with_invoices_filled(table: Table, date: int, findings: Findings) -> Table:
    further = logs.further_lines(table, date)
    if not further.any():
        return table
    findings.warn("carried-dates", "Rows without a date were given the date above them.")
    above = np.maximum.accumulate(np.where(further, 0, np.arange(len(further))))
    codes = table.cells.codes.copy()
    for column in (date, *logs.head_columns(table, further, date)):
        codes[:, column] = codes[above, column]
    return replace(table, cells=replace(table.cells, codes=codes), _coded={})


def period_texts(parts: list[dict[str, str]], findings: Findings) -> list[str]:
    """Each period in a spelling that `spellings` reads."""
    if "year" in parts[0]:
        parts = [{**each, "year": year_of(each["year"]) or each["year"]} for each in parts]
        if "month" in parts[0]:
            parts = _in_calendar_years(parts, findings)
    return list(map(_joined, parts))


def _joined(parts: Mapping[str, str]) -> str:
    if "period" in parts and "year" in parts:
        return f"{parts['period']} {parts['year']}"
    if "day" in parts and "month" not in parts:
        return f"{parts['year']} D{parts['day']}"
    if "period" in parts:
        clock = parts.get("clock") or (parts.get("hour") and f"{parts['hour']}:00")
        return f"{parts['period'].removesuffix(' 00:00:00')} {clock}" if clock else parts["period"]
    pieces = [parts["year"]] if "year" in parts else []
    for role, marker in (("quarter", "Q"), ("week", "W"), ("month", "" if "day" in parts else "M")):
        if role in parts:
            needs_marker = pieces and parts[role].isdecimal()
            pieces.append(marker + parts[role] if needs_marker else parts[role])
    text = "-".join([*pieces, parts["day"]] if "day" in parts else pieces)
    return f"{text} {parts['hour']}:00" if "hour" in parts else text


def _in_calendar_years(parts: list[dict[str, str]], findings: Findings) -> list[dict[str, str]]:
    """Where months run on from December to January under one year, that year is a fiscal one."""
    runs: dict[str, dict[int, None]] = {}
    for each in parts:
        runs.setdefault(each["year"], {})[part_number(each["month"])] = None
    steps = {(later - earlier) % 12 for run in runs.values() for earlier, later in pairwise(run)}
    if steps not in ({1}, {11}) or not all(year.isdecimal() for year in runs):
        return parts
    ordered = [list(run)[:: 1 if steps == {1} else -1] for run in runs.values()]
    wrapping = [run for run in ordered if run[0] > run[-1] > 0]
    if not wrapping:
        return parts
    first = max(wrapping, key=len)[0]
    findings.warn(
        "fiscal-years",
        f"Each year in the file starts in month {first}, so the months before that were dated in "
        "the following calendar year. If that is wrong, write the calendar year on every row.",
    )
    return [
        {**each, "year": str(int(each["year"]) + (part_number(each["month"]) < first))}
        for each in parts
    ]


def counted_periods(
    periods: Ints, texts: list[str], owners: Ints, role: str | None
) -> tuple[Ints, list[str], int | None]:
    """Number the periods of a table without years, by the order of its rows or columns.

    `role` is that of its only time label, if it has one. Also returns the season implied.
    """
    order = np.argsort(owners, kind="stable")
    starts = np.searchsorted(owners[order], owners[order])
    season = _SEASONS.get(role or "")
    if role is None:
        numbers = np.empty((len(owners), 1), int)
        numbers[order, 0] = np.arange(len(owners)) - starts + 1
    elif season is None:
        return periods, texts, None
    elif not all(known := list(map(part_number, texts))):  # the unknown ones will be reported
        return periods, [f"1-{t}" if n else t for n, t in zip(known, texts, strict=True)], season
    else:
        numbers = np.array(known)[periods]
        if numbers.shape[1] > 1:
            numbers[:, 1:] += season * np.cumsum(np.diff(numbers, axis=1) < 0, axis=1)
        else:
            laps = np.cumsum(np.diff(numbers[order, 0], prepend=0) < 0)
            numbers[order, 0] += season * (laps - laps[starts])
    return numbers - 1, [f"period {number}" for number in range(1, numbers.max() + 1)], season
