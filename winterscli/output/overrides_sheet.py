"""The sheet of a forecast's workbook that is the form for `--overrides`."""

from typing import Any

from winterscli import limits
from winterscli.output.sheets import MOST_ROWS, write_text
from winterscli.output.views.overrides import periods_of
from winterscli.reading.gathering import OVERRIDES_SHEET
from winterscli.running.result import Result

_WIDTHS = {"id": 22, "period": 24, "value": 12, "add": 12, "percent": 12, "reason": 60}
_TEXT = 49  # Excel's own format, without which it makes 7 of 007 and a date of 2026-03
_ONE_KIND = "Fill in one of value, add and percent."


def add(book: Any, result: Result[Any]) -> None:
    """It also keeps the overrides that wait for a later run, so that next month's has them."""
    sheet, headings = book.add_worksheet(OVERRIDES_SHEET), list(_WIDTHS)
    calendar = result.data.series[result.sound()[0]].calendar
    text = book.add_format({"num_format": _TEXT})
    figure = book.add_format({"align": "left"})
    for at, (heading, width) in enumerate(_WIDTHS.items()):
        sheet.set_column(at, at, width, text if heading in ("id", "period", "reason") else figure)
        sheet.write_string(0, at, heading, book.add_format({"bold": True, "bottom": 1}))
    kept = sorted([*result.overrides, *result.waiting_overrides], key=lambda one: one.line)
    limits.enforce(len(kept), MOST_ROWS, "Overrides for one sheet", "Write a .csv.")
    for row, one in enumerate(kept, 1):
        cells = {"id": one.id, "period": periods_of(one, calendar), "reason": one.reason}
        for heading, cell in cells.items():
            write_text(sheet, row, headings.index(heading), cell, text)
        sheet.write_number(row, headings.index(one.kind), one.amount)
    first, later = (calendar.label(result.data.end + step) for step in (1, 3))
    for at, rule in enumerate(_help(len(result.series), first, later)):
        sheet.data_validation(1, at, MOST_ROWS, at, {"input_title": headings[at], **rule})
    sheet.ignore_errors({"number_stored_as_text": "A1:B1048576"})
    sheet.freeze_panes(1, 0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _help(count: int, first: str, later: str) -> list[dict[str, Any]]:
    """For each column: what Excel says in a cell, and what it checks."""
    number = {"validate": "decimal", "criteria": "between", "minimum": -1e15, "maximum": 1e15}
    number["error_message"] = "Type a number."
    return [
        {
            "input_message": "An item's id, or a total's.",
            "validate": "list",
            "source": f"=summary!$A$2:$A${count + 1}",
            "error_type": "warning",
            "error_message": "This forecast has no such item or total.",
        },
        {
            "input_message": f"A period such as {first}, or a span such as {first}..{later}.",
            "validate": "any",
        },
        {"input_message": f"The forecast for each of these periods. {_ONE_KIND}", **number},
        {
            "input_message": f"Units to add in each period, or to take off: -50. {_ONE_KIND}",
            **number,
        },
        {
            "input_message": f"10 for 10% more, or -10 for 10% less, with no % sign. {_ONE_KIND}",
            "validate": "custom",
            "value": "=AND(ISNUMBER(E2),E2>=-100,OR(E2=0,ABS(E2)>1))",
            "error_type": "warning",
            "error_message": "For 10% more, type 10, with no % sign. The least is -100.",
        },
        {
            "input_message": "Why? Save the workbook, and give it to winters with --overrides.",
            "validate": "any",
        },
    ]
