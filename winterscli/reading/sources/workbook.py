"""Cells from the sheets of an .xlsx, .xls or .ods workbook."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from winterscli.errors import WintersError
from winterscli.notes import UNCALCULATED, Subject
from winterscli.phrases import counted, listed, quoted, quoted_list
from winterscli.reading.findings import Findings
from winterscli.reading.sources.files import enforce_size
from winterscli.reading.sources.grid import Grid, enforce_shape

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_LONGEST_PAUSE = 1000  # empty rows; in a bare column, each is a period


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


class Workbook:
    def __init__(self, data: bytes, name: str) -> None:
        from python_calamine import SheetTypeEnum, SheetVisibleEnum

        self.name, self._archive = name, None
        with _opening(name):
            if data.startswith(_ZIP):
                self._archive = zipfile.ZipFile(io.BytesIO(data))
                enforce_size(sum(member.file_size for member in self._archive.infolist()), name)
            self._book = _calamine(data)
        sheets = [one for one in self._book.sheets_metadata if one.typ == SheetTypeEnum.WorkSheet]
        self.sheets: list[str] = [one.name for one in sheets]
        self.visible = [one.name for one in sheets if one.visible == SheetVisibleEnum.Visible]

    def find(self, wanted: str) -> str:
        """A sheet by its name, in any letter case, or by its position."""
        for number, name in [*((None, name) for name in self.sheets), *enumerate(self.sheets, 1)]:
            if wanted.strip().casefold() == str(number or name).strip().casefold():
                return name
        raise WintersError(
            f"{self.name} has no sheet {quoted(wanted)}. "
            f"Its sheets are {quoted_list(self.sheets, 30)}."
        )

    def grid(self, sheet: str, findings: Findings) -> Grid:
        from winterscli.reading.sources.sheet_xml import Mended, mend

        with _opening(findings.name):
            mended = mend(self._archive, sheet, findings.name) if self._archive else Mended()
            book = _calamine(mended.data) if mended.data else self._book
            rows = _filled_rows(book.get_sheet_by_name(sheet), findings.name)
        findings.decisions["sheet"] = sheet
        if cells := mended.uncalculated:
            findings.warn(
                UNCALCULATED,
                f"Left out {counted(len(cells), 'formula')} that had never been calculated, in "
                f"{listed(cells, 3)}. Open the workbook in a spreadsheet program, and save it.",
                Subject(cases=len(cells)),
            )
        lines = np.array([mended.lines.get(line, line) for line in rows])
        return replace(Grid.of_values(list(rows.values())), lines=lines)


def _calamine(data: bytes) -> Any:
    from python_calamine import CalamineWorkbook

    return CalamineWorkbook.from_filelike(io.BytesIO(data))


@contextmanager
def _opening(name: str) -> Iterator[None]:
    try:
        yield
    except (WintersError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a panic in the Rust reader is no Exception
        raise WintersError(
            f"{name} cannot be opened as a workbook ({error}). "
            "Remove any password or far-off stray cell, and save it again as .xlsx or CSV."
        ) from None


def _filled_rows(sheet: Any, name: str) -> dict[int, list[Any]]:
    """The rows by their numbers, without the empty expanse before a far-off cell."""
    if sheet.end is None:
        return {1: [""]}
    enforce_shape(sheet.end[0] + 1, sheet.end[1] + 1, name)
    rows, pause, margin = {}, 0, [""] * sheet.start[1]
    for line, row in enumerate(sheet.iter_rows(), 1):
        pause = pause + 1 if row.count("") == len(row) else 0
        if pause <= _LONGEST_PAUSE:
            rows[line] = margin[: sheet.end[1] + 1 - len(row)] + row
    return rows
