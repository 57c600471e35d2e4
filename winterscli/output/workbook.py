"""An .xlsx workbook: the rows, a summary of each series, and what a command adds to them."""

import io
from datetime import datetime
from typing import IO, Any

import numpy as np
import xlsxwriter

from winterscli import limits
from winterscli.output import comparison_sheets, names, overrides_sheet, review_sheet, tables
from winterscli.output.sheets import (
    LINE,
    MOST_COLUMNS,
    MOST_ROWS,
    add_records,
    add_sheet,
    add_table,
    write_text,
)
from winterscli.output.views.forecast import recent_history
from winterscli.running.result import Result

_LIMIT = {"color": "#8fb4dc", "width": 1, "dash_type": "dash"}
_LINES = ({"color": "#333333", "width": 1.5}, {"color": "#1f63ad", "width": 2.25}, _LIMIT, _LIMIT)
_CREATED = datetime(2000, 1, 1)  # fixed, so that the same result gives the same bytes
# The keys of a summary that are tables, and so get a sheet each.
_TABLES = ("methods", "by_horizon", "policies", "value_added", "overrides_helped", "overrides_hurt")


def write(result: Result[Any], stream: IO[bytes], wide: bool = False) -> None:
    """With `wide`, a forecast's plan takes the place of its rows."""
    count = len(result.series) if wide else int(result.offsets[-1])
    limits.enforce(count, MOST_ROWS, "Rows for one sheet", "Write a .csv.")
    item_names = {one.id: name for one in result.data.series if (name := names.name_of(one))}
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"created": _CREATED})
        if wide:
            add_table(book, "plan", tables.of(result, wide), item_names)
        else:
            add_table(book, "rows", tables.of(result))
        add_records(book, "summary", list(result.written()), item_names)
        for name in _TABLES:
            if result.summary.get(name):
                add_records(book, name, result.summary[name])
        if result.command == "forecast":
            plan = {} if wide else tables.plan(result)
            if 0 < len(plan) <= MOST_COLUMNS - bool(item_names):
                add_table(book, "plan", plan, item_names)
            if len(result.series) == 1:
                _add_chart(book, result)
            review_sheet.add(book, result)
            overrides_sheet.add(book, result)
        if result.command == "fit":
            from winterscli.output import working_sheet

            working_sheet.add(book, result)
        if result.command == "order":
            from winterscli.output import order_sheets

            order_sheets.add(book, result, item_names)
        if result.command == "compare":
            comparison_sheets.add(book, result, item_names)
        if result.command == "replay":
            _add_verdict(book, result)
    stream.write(buffer.getvalue())


def _add_chart(book: Any, result: Result[Any]) -> None:
    """A sheet with the recent history and the forecast, and Excel's own chart of them."""
    series, rows = result.data.series[0], result.rows(0)
    past = recent_history(result, 0)
    labels = series.periods()[len(series.values) - len(past) :]
    table = {
        "period": np.append(labels, rows["period"]),
        "actual": np.append(past, rows["forecast"] * np.nan),
    }
    for name in ("forecast", *[name for name in rows if name[:3] in ("lo_", "hi_")][-2:]):
        table[name] = np.append(past * np.nan, rows[name])
    add_table(book, "chart", table)
    chart, last = book.add_chart({"type": "line"}), len(table["period"])
    for column, line in enumerate(_LINES, 1):
        ranges = {
            "categories": ["chart", 1, 0, last, 0],
            "values": ["chart", 1, column, last, column],
        }
        marker = {"type": "circle" if column > 1 and len(rows["period"]) == 1 else "none"}
        chart.add_series({"name": ["chart", 0, column], "line": line, "marker": marker, **ranges})
    # A title that is given as a text could be taken for a formula.
    sheet, corner = book.get_worksheet_by_name("chart"), (1, len(table) + 1)
    title = ["summary", 1, 0]
    if names.name_of(series):
        write_text(sheet, *corner, names.label(result, 0))  # the chart covers this cell
        title = ["chart", *corner]
    chart.set_title({"name": title})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 860, "height": 420})
    sheet.insert_chart(*corner, chart)


def _add_verdict(book: Any, result: Result[Any]) -> None:
    """With the notes, which say what it rests on."""
    texts = [result.summary["verdict"], *result.cautions, *result.notes]
    sheet = add_sheet(book, "verdict", ["verdict"], [[text] for text in texts])
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    for row, text in enumerate(texts, 1):
        sheet.set_row(row, LINE * (1 + len(text) // 50), wrapped)
