"""An .xlsx workbook: the rows, a summary of each series, and what a command adds to them."""

import io
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import IO, Any, TypeAlias

import numpy as np
import orjson
import xlsxwriter

from winterscli import limits
from winterscli.arrays import Floats
from winterscli.output import comparison_sheets, names, overrides_sheet, review_sheet, tables
from winterscli.output.ranking import most_urgent_first
from winterscli.output.sheets import MOST_COLUMNS, MOST_ROWS, write_text
from winterscli.output.views.forecast import recent_history
from winterscli.running.result import Result

_LIMIT = {"color": "#8fb4dc", "width": 1, "dash_type": "dash"}
_LINES = ({"color": "#333333", "width": 1.5}, {"color": "#1f63ad", "width": 2.25}, _LIMIT, _LIMIT)
_CREATED = datetime(2000, 1, 1)  # fixed, so that the same result gives the same bytes
_Names: TypeAlias = Mapping[str, str] | None  # by id
_TOTAL = {"bold": True, "top": 1}
_MONEY = {"cost": "#,##0.00##", "value": "#,##0.00"}


class _Total(list[Any]):
    """A row that is set in bold."""


def write(result: Result[Any], stream: IO[bytes], wide: bool = False) -> None:
    """With `wide`, a forecast's plan takes the place of its rows."""
    count = len(result.series) if wide else int(result.offsets[-1])
    limits.enforce(count, MOST_ROWS, "Rows for one sheet", "Write a .csv.")
    item_names = {one.id: name for one in result.data.series if (name := names.name_of(one))}
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"created": _CREATED})
        if wide:
            _add_table(book, "plan", tables.of(result, wide), item_names)
        else:
            _add_table(book, "rows", tables.of(result))
        _add_records(book, "summary", list(result.written()), item_names)
        for name in (
            "methods",
            "by_horizon",
            "policies",
            "value_added",
            "overrides_helped",
            "overrides_hurt",
        ):
            if result.summary.get(name):
                _add_records(book, name, result.summary[name])
        plan = tables.plan(result) if result.command == "forecast" and not wide else {}
        if 0 < len(plan) <= MOST_COLUMNS - bool(item_names):
            _add_table(book, "plan", plan, item_names)
        if result.command == "forecast" and len(result.series) == 1:
            _add_chart(book, result)
        if result.command == "forecast":
            review_sheet.add(book, result)
            overrides_sheet.add(book, result)
        if result.command == "fit":
            from winterscli.output import working_sheet

            working_sheet.add(book, result)
        if result.command == "order":
            _add_orders(book, result, item_names)
            _add_purchases(book, result, item_names)
        if result.command == "compare":
            for name, table in comparison_sheets.tables(result):
                _add_records(book, name, table, item_names)
        if result.command == "replay":
            _add_verdict(book, result)
    stream.write(buffer.getvalue())


def _add_table(
    book: Any, name: str, table: Mapping[str, Floats], item_names: _Names = None
) -> None:
    count = len(table) + bool(item_names)
    limits.enforce(count, MOST_COLUMNS, "Columns for one sheet", "Write a .csv.")
    rows = zip(*(column.tolist() for column in table.values()), strict=True)
    _add_sheet(book, name, list(table), rows, item_names)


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
    _add_table(book, "chart", table)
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


def _add_orders(book: Any, result: Result[Any], item_names: _Names) -> None:
    """What to order, the most urgent first."""
    rows, keys = result.records(0, result.offsets[-1]), ("order", "position", "order_up_to")
    orders = [
        (result.data.series[at].id, *map(row.get, keys), result.series[at].answer.runs_out)
        for at in most_urgent_first(result)
        if (row := rows[result.offsets[at]])["order"] > 0
    ]
    _add_sheet(book, "orders", ["id", *keys, "runs_out"], orders, item_names)


def _add_purchases(book: Any, result: Result[Any], item_names: _Names) -> None:
    """Today's order by supplier, and the excess stock."""
    from winterscli.output.views.purchases import terms_of
    from winterscli.stock import purchases

    named = ["name"] * bool(item_names)

    def item(line: purchases.Line) -> list[Any]:
        series = result.data.series[line.at]
        return [series.id, *[names.name_of(series)] * len(named)]

    def figures(line: purchases.Line) -> list[float]:
        return [line.units, terms_of(result, line.at).cost, line.value]

    def total(title: str, lines: list[purchases.Line]) -> _Total:
        sums = purchases.sums_of(lines)
        return _Total([title, None, *[None] * len(named), sums["units"], None, sums["value"]])

    if result.summary.get("suppliers"):
        rows, by_supplier = list[Sequence[Any]](), purchases.orders_by_supplier(result)
        for supplier, lines in by_supplier.items():
            rows += [[supplier, *item(line), *figures(line)] for line in lines]
            rows.append(total(f"Total, {supplier or 'no supplier'}", lines))
        rows.append(total("Total", [line for lines in by_supplier.values() for line in lines]))
        header = ["supplier", "id", *named, "order", "cost", "value"]
        _add_sheet(book, "purchases", header, rows, money=True).fit_to_pages(1, 0)
    if excess := purchases.excess_stock(result):
        rows = [[*item(line), terms_of(result, line.at).on_hand, *figures(line)] for line in excess]
        header = ["id", *named, "on_hand", "excess", "cost", "value"]
        _add_sheet(book, "excess", header, rows, money=True)


def _add_verdict(book: Any, result: Result[Any]) -> None:
    """With the notes, which say what it rests on."""
    texts = [result.summary["verdict"], *result.cautions, *result.notes]
    sheet = _add_sheet(book, "verdict", ["verdict"], [[text] for text in texts])
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    for row, text in enumerate(texts, 1):
        sheet.set_row(row, 15 * (1 + len(text) // 50), wrapped)


def _flattened(record: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        elif key in ("held_out", "steps"):  # too long for a cell, and other sheets have them
            continue
        elif key == "warnings":
            yield key, " ".join(value)
        elif isinstance(value, list | tuple) and not any(isinstance(item, dict) for item in value):
            yield from ((f"{prefix}{key}.{at}", item) for at, item in enumerate(value, 1))
        else:
            yield prefix + key, orjson.dumps(value).decode() if isinstance(value, list) else value


def _add_records(
    book: Any, name: str, records: Sequence[Mapping[str, Any]], item_names: _Names = None
) -> None:
    flat = [dict(_flattened(record)) for record in records]
    header = list(dict.fromkeys(key for record in flat for key in record))
    rows = ([record.get(key) for key in header] for record in flat)
    _add_sheet(book, name, header, rows, item_names)


def _add_sheet(
    book: Any,
    name: str,
    header: list[str],
    rows: Iterable[Sequence[Any]],
    item_names: _Names = None,
    money: bool = False,
) -> Any:
    """With `item_names`, a column of them follows the first, which holds the ids."""
    if item_names:
        header = [header[0], "name", *header[1:]]
        rows = ([row[0], item_names.get(row[0]), *row[1:]] for row in rows)
    sheet = book.add_worksheet(name)
    bold = book.add_format({"bold": True, "bottom": 1})
    large, small = (book.add_format({"num_format": code}) for code in ("#,##0", "#,##0.0##"))
    amounts = {
        title: book.add_format({"num_format": code}) for title, code in _MONEY.items() if money
    }
    widths = [len(title) + 2 for title in header]
    for column, title in enumerate(header):
        sheet.write_string(0, column, title, bold)
    for row, values in enumerate(rows, 1):
        if is_total := isinstance(values, _Total):
            sheet.set_row(row, None, book.add_format(_TOTAL))
        for column, value in enumerate(values):
            if isinstance(value, bool):
                sheet.write_boolean(row, column, value)
            elif isinstance(value, str):
                write_text(sheet, row, column, value)
                widths[column] = max(widths[column], len(value) + 2)
            elif value is not None and math.isfinite(value):
                whole = abs(value) >= 1000 or value == int(value)
                shown = None if not 1e-3 <= abs(value) < 1e15 else large if whole else small
                shown = amounts.get(header[column], shown)
                if is_total:
                    shown = book.add_format(_TOTAL | {"num_format": (shown or large).num_format})
                sheet.write_number(row, column, value, shown)
                widths[column] = max(widths[column], 10, len(f"{value:,.0f}") + 2 + 4 * money)
    for column, width in enumerate(widths):
        sheet.set_column(column, column, min(width, 60))
    sheet.freeze_panes(1, 1)
    return sheet
