"""What the sheets of a workbook share, and the plain sheet of a heading and rows."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import orjson

from winterscli import limits
from winterscli.arrays import Floats

MOST_ROWS, MOST_COLUMNS = 1_048_575, 16_384  # Excel's, under a row of headings
LINE = 15  # a line's height in points
HEADING = {"bold": True, "font_color": "white", "bg_color": "#1f4e79"}  # in a sheet for people
Names: TypeAlias = Mapping[str, str] | None  # by id
_TOTAL = {"bold": True, "top": 1}
_MONEY = {"cost": "#,##0.00##", "value": "#,##0.00"}


class Total(list[Any]):
    """A row that is set in bold."""


def write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such a text for its own markup, unless it comes in fragments.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], *[style] * bool(style))
    elif text:
        sheet.write_string(row, column, text, style)


def add_table(book: Any, name: str, table: Mapping[str, Floats], item_names: Names = None) -> None:
    count = len(table) + bool(item_names)
    limits.enforce(count, MOST_COLUMNS, "Columns for one sheet", "Write a .csv.")
    rows = zip(*(column.tolist() for column in table.values()), strict=True)
    add_sheet(book, name, list(table), rows, item_names)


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


def add_records(
    book: Any, name: str, records: Sequence[Mapping[str, Any]], item_names: Names = None
) -> None:
    flat = [dict(_flattened(record)) for record in records]
    header = list(dict.fromkeys(key for record in flat for key in record))
    rows = ([record.get(key) for key in header] for record in flat)
    add_sheet(book, name, header, rows, item_names)


def add_sheet(
    book: Any,
    name: str,
    header: list[str],
    rows: Iterable[Sequence[Any]],
    item_names: Names = None,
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
        if is_total := isinstance(values, Total):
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
