"""What the sheets of a workbook share."""

from typing import Any

MOST_ROWS, MOST_COLUMNS = 1_048_575, 16_384  # Excel's, under a row of headings


def write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such a text for its own markup, unless it comes in fragments.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], *[style] * bool(style))
    elif text:
        sheet.write_string(row, column, text, style)
