"""Mending a sheet of an .xlsx file, where calamine would lose a fact or waste memory."""

import io
import re
import zipfile
from collections import Counter
from dataclasses import dataclass, field
from posixpath import join, normpath
from xml.etree import ElementTree

from winterscli.reading.sources.grid import enforce_shape

_TAG = rb"<(?:\w+:)?"
_REFERENCE = re.compile(rb' r="([A-Z]{0,3})(\d+)"')
_FORMULA = re.compile(
    rb"(%bc\b[^>]*)(?<!/)>\s*%bf\b(?:[^>]*/>|[^<]*<[^>]*>)\s*"
    rb"(?:%bv\b[^>]*?(?:/>|>([^<]*)<[^>]*>)\s*)?</(?:\w+:)?c>" % (_TAG, _TAG, _TAG)
)
_LAST_INSTANT = re.compile(rb'( r="([A-Z]+)\d+"[^>]*>%bv>\d{5}\.9{7})9\d*<' % _TAG)
_WIDEST_GAPS = (1000, 50)  # empty rows and empty columns
_SMALL_AREA = 1_000_000


@dataclass
class Mended:
    data: bytes | None = None  # a workbook with this sheet alone, if anything was changed
    uncalculated: list[str] = field(default_factory=list)  # cells such as B35
    lines: dict[int, int] = field(default_factory=dict)  # the original number of each moved row


def mend(archive: zipfile.ZipFile, sheet: str, name: str) -> Mended:
    paths = _sheet_paths(archive)
    if not paths.get(sheet, "").endswith(".xml"):
        return Mended()
    mended, original = Mended(), archive.read(paths[sheet])
    xml = original.replace(b' t="e"', b' t="str"')  # or #REF! would read as an empty cell
    if re.search(rb"[<:]f[ >/]", xml):
        recalculates = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
        xml = _without_uncalculated(xml, bool(recalculates), mended)
    if b".99999999" in xml:
        xml = _with_last_instants_kept(xml)
    xml = _closed_up(xml, mended, name)
    if xml != original:
        others = set(paths.values())
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as copy:
            for path in dict.fromkeys(archive.namelist()):
                if path == paths[sheet] or path not in others:
                    copy.writestr(path, xml if path == paths[sheet] else archive.read(path))
        mended.data = buffer.getvalue()
    return mended


def _sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    parts = ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    if not set(parts) <= set(archive.namelist()):
        return {}
    book, links = (ElementTree.fromstring(archive.read(part)) for part in parts)
    targets = {link.get("Id"): normpath(join("/xl", link.get("Target", ""))) for link in links}
    return {
        sheet.get("name", ""): targets.get(value, "").lstrip("/")
        for sheet in book.iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }


def _without_uncalculated(xml: bytes, recalculates: bool, mended: Mended) -> bytes:
    """Programs that write formulas store nothing for them, or zero and a request to recalculate."""
    stored = {match[2] or b"" for match in _FORMULA.finditer(xml)}
    zeros_are_fake = recalculates and stored <= {b"", b"0"}

    def emptied(match: re.Match[bytes]) -> bytes:
        if not (zeros_are_fake if match[2] else b'"str"' not in match[1]):
            return match[0]
        place = _REFERENCE.search(match[1])
        mended.uncalculated.append(b"".join(place.groups()).decode() if place else "a cell")
        return match[1] + b"/>"

    return _FORMULA.sub(emptied, xml) if zeros_are_fake or b"" in stored else xml


def _with_last_instants_kept(xml: bytes) -> bytes:
    """calamine rounds to the millisecond, which takes a column of period ends past midnight."""
    ends = Counter(match[2] for match in _LAST_INSTANT.finditer(xml))
    cells = Counter(re.findall(rb' r="([A-Z]+)\d+"[^>]*(?<!/)>', xml))
    return _LAST_INSTANT.sub(
        lambda match: match[1] + b"8<" if 2 * ends[match[2]] > cells[match[2]] else match[0], xml
    )


def _closed_up(xml: bytes, mended: Mended, name: str) -> bytes:
    """calamine fills the whole rectangle up to the last cell, so far-off cells are drawn in."""
    last = _REFERENCE.findall(xml, max(0, xml.rfind(b' r="') - 1))
    widest = max(map(_column_number, set(re.findall(rb' r="([A-Z]{2,3})\d', xml))), default=26)
    if not last or int(last[0][1]) * widest <= _SMALL_AREA + 4 * xml.count(b' r="'):
        return xml
    places = set(_REFERENCE.findall(xml))
    rows = _renumbered({int(row) for _, row in places}, _WIDEST_GAPS[0])
    columns = _renumbered({_column_number(letters) for letters, _ in places}, _WIDEST_GAPS[1])
    enforce_shape(max(rows.values()), max(columns.values()), name)
    mended.lines = {new: old for old, new in rows.items() if new != old}

    def moved(match: re.Match[bytes]) -> bytes:
        column = _column_letters(columns[_column_number(match[1])])
        return b' r="%b%d"' % (column, rows[int(match[2])])

    return re.sub(_TAG + rb"dimension [^>]*/>", b"", _REFERENCE.sub(moved, xml))


def _renumbered(used: set[int], widest_gap: int) -> dict[int, int]:
    numbers, previous = {0: 0}, 0
    for number in sorted(used - {0}):
        gap = number - previous
        numbers[number], previous = numbers[previous] + (gap if gap <= widest_gap else 2), number
    return numbers


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _column_letters(number: int) -> bytes:
    return _column_letters((number - 1) // 26) + bytes([65 + (number - 1) % 26]) if number else b""
