"""Cells from an .xlsx, .xls or .ods workbook."""

import io
import zipfile
from typing import Any

from winterscli.errors import WintersError
from winterscli.phrases import quoted, quoted_list
from winterscli.reading.findings import Findings
from winterscli.reading.sources.files import enforce_size
from winterscli.reading.sources.grid import Grid, enforce_shape

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


def read_sheet(data: bytes, wanted: str | None, findings: Findings) -> Grid:
    try:
        return _read(data, wanted, findings)
    except (WintersError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic in the Rust reader is no Exception
        raise WintersError(
            f"{findings.name} cannot be opened as a workbook ({error}). "
            "Remove any password or far-off stray cell, and save it again as .xlsx or CSV."
        ) from None


def _read(data: bytes, wanted: str | None, findings: Findings) -> Grid:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if data.startswith(_ZIP):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            enforce_size(sum(member.file_size for member in archive.infolist()), findings.name)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    if wanted is None:
        tried = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    else:
        tried = [_named(names, wanted, findings.name)]

    best: tuple[int, str, list[list[Any]]] = (-1, "", [])
    for name in tried:
        sheet = book.get_sheet_by_name(name)
        bottom, right = sheet.end or (0, 0)
        enforce_shape(bottom + 1, right + 1, findings.name)
        rows = sheet.to_python(skip_empty_area=False)
        numbers = sum(_holds_digits(cell) for row in rows[:200] for cell in row[:50])
        if rows and numbers > best[0]:
            best = (numbers, name, rows)
        if numbers >= 8:  # more than a cover sheet holds
            break
    _, name, rows = best
    if not rows:
        raise WintersError(f"{findings.name}: the sheet is empty. Choose another with --sheet.")
    findings.decisions["sheet"] = name
    if wanted is None and len(names) > 1:
        findings.note(
            "sheet",
            f"Read sheet {quoted(name)} of {quoted_list(names)}. Choose another with --sheet.",
        )
    return Grid.of_values(rows)


def _holds_digits(cell: object) -> bool:
    return not isinstance(cell, str) or cell[-1:].isdigit()


def _named(names: list[str], wanted: str, file: str) -> str:
    for number, name in [*((None, name) for name in names), *enumerate(names, 1)]:
        if wanted.strip().casefold() == str(number or name).strip().casefold():
            return name
    raise WintersError(
        f"{file} has no sheet {quoted(wanted)}. Its sheets are {quoted_list(names, 30)}."
    )
