"""The period that a delivery serves, from its `due` cell."""

from collections.abc import Sequence

from winterscli.phrases import quoted
from winterscli.reading.meaning import spellings
from winterscli.reading.series.selection import span
from winterscli.reading.side.cells import in_one_order, warn_of_day_or_year
from winterscli.reading.side.files import DUE
from winterscli.reading.side.matching import SideTable
from winterscli.series import Dataset


def steps_due(table: SideTable, rows: Sequence[int], data: Dataset) -> dict[int, int]:
    """By row, counted from the period after the history's last. A row with no date is left out."""
    calendar, findings, texts = data.series[0].calendar, table.findings, table.texts(DUE)
    as_iso = in_one_order(table, texts, data.date_format, data.month_first)
    periods, vague, yearless = dict[str, int](), list[str](), list[str]()
    for text in dict.fromkeys(texts[row] for row in rows):
        if not (found := text and span(as_iso(text), calendar, data.date_format, planned=True)):
            continue
        first, last = found
        readings = spellings.readings(text)
        if first < last and spellings.YEARS in readings:
            continue  # 2000 is more likely a quantity, and a year is no date to plan by
        if spellings.YEARLESS_DAYS in readings and not data.date_format:
            if abs(last - data.end) > calendar.year(1):
                continue  # 12 Jan is not January 2012
            yearless.append(text)
        periods[text] = last
        if first < last:
            vague.append(text)
    warn_of_day_or_year(table, yearless)
    for text in vague[:1]:
        findings.note(
            "vague-due",
            f"{findings.name}: {quoted(text)} spans several periods, so such a delivery counts in "
            f"the last of them, here {calendar.label(periods[text])}.",
        )
    steps = {row: periods[texts[row]] - data.end - 1 for row in rows if texts[row] in periods}
    if overdue := [row for row, step in steps.items() if step < 0]:
        findings.note(
            "overdue",
            f"{findings.name}, {findings.lines(*table.lines[overdue])}: overdue, so counted as "
            f"arriving in {calendar.label(data.end + 1)}. Remove what has come or never will.",
        )
    return {row: max(step, 0) for row, step in steps.items()}


def a_due_date(data: Dataset) -> str:
    """For a cure."""
    calendar = data.series[0].calendar
    if calendar.frequency == "index":
        return f"a period's number, such as {data.end + 1}"
    return f"a date or a period with its year, such as {calendar.label(data.end + 1)}"
