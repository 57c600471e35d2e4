"""An .xlsx workbook: a sheet of rows and a sheet that sums up each series."""

import io
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import IO, Any

import orjson
import xlsxwriter

from winterscli import limits
from winterscli.analysis.order import most_urgent_first
from winterscli.running.result import Result

_SHEET_ROWS = 1_048_575
_CREATED = datetime(2000, 1, 1)  # fixed, so that the same result gives the same bytes


def write(result: Result, stream: IO[bytes]) -> None:
    limits.enforce(int(result.offsets[-1]), _SHEET_ROWS, "Rows for one sheet", "Write a .csv.")
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"created": _CREATED})
        columns = [result.row_ids().tolist(), *(c.tolist() for c in result.columns.values())]
        _add_sheet(book, "rows", ["id", *result.columns], zip(*columns, strict=True))
        _add_records(book, "summary", result.series)
        for name in ("methods", "by_horizon"):
            if result.summary.get(name):
                _add_records(book, name, result.summary[name])
        if result.command == "order":
            _add_orders(book, result)
    stream.write(buffer.getvalue())


def _add_orders(book: Any, result: Result) -> None:
    """What to order, the most urgent first."""
    rows, keys = result.records(0, result.offsets[-1]), ("order", "position", "order_up_to")
    pairs = ((result.series[at], rows[result.offsets[at]]) for at in most_urgent_first(result))
    orders = [
        (head["id"], *map(row.get, keys), head["runs_out"])
        for head, row in pairs
        if row["order"] > 0
    ]
    _add_sheet(book, "orders", ["id", *keys, "runs_out"], orders)


def _flattened(record: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        elif key == "warnings":
            yield key, " ".join(value)
        elif isinstance(value, list | tuple) and not any(isinstance(item, dict) for item in value):
            yield from ((f"{prefix}{key}.{at}", item) for at, item in enumerate(value, 1))
        else:
            yield prefix + key, orjson.dumps(value).decode() if isinstance(value, list) else value


def _add_records(book: Any, name: str, records: Sequence[Mapping[str, Any]]) -> None:
    flat = [dict(_flattened(record)) for record in records]
    header = list(dict.fromkeys(key for record in flat for key in record))
    _add_sheet(book, name, header, ([record.get(key) for key in header] for record in flat))


def _add_sheet(book: Any, name: str, header: list[str], rows: Iterable[Sequence[Any]]) -> None:
    sheet = book.add_worksheet(name)
    bold = book.add_format({"bold": True, "bottom": 1})
    large, small = (book.add_format({"num_format": code}) for code in ("#,##0", "#,##0.0##"))
    widths = [len(title) + 2 for title in header]
    for column, title in enumerate(header):
        sheet.write_string(0, column, title, bold)
    for row, values in enumerate(rows, 1):
        for column, value in enumerate(values):
            if isinstance(value, bool):
                sheet.write_boolean(row, column, value)
            elif isinstance(value, str):
                _write_text(sheet, row, column, value)
                widths[column] = max(widths[column], len(value) + 2)
            elif value is not None and math.isfinite(value):
                whole = abs(value) >= 1000 or value == int(value)
                shown = None if not 1e-3 <= abs(value) < 1e15 else large if whole else small
                sheet.write_number(row, column, value, shown)
                widths[column] = max(widths[column], 10, len(f"{value:,.0f}") + 2)
    for column, width in enumerate(widths):
        sheet.set_column(column, column, min(width, 60))
    sheet.freeze_panes(1, 1)


def _write_text(sheet: Any, row: int, column: int, text: str) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such a text for its own markup, unless it comes in fragments.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    elif text:
        sheet.write_string(row, column, text)
