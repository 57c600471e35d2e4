"""Which encoding a text file has."""

import codecs
import re

from winterscli.errors import UsageError, WintersError
from winterscli.notes import ENCODING, Subject
from winterscli.reading.findings import Findings
from winterscli.reading.sources.code_pages import code_page

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 1 << 20


def as_utf8(data: bytes, encoding: str | None, findings: Findings) -> bytes:
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    chosen = encoding or marked or _unmarked_encoding(data, findings)
    try:
        if codecs.lookup(chosen).name not in ("utf-8", "utf-8-sig") or not _is_utf8(data):
            data = data.decode(chosen).encode(errors="replace")
    except LookupError:
        raise UsageError(f'There is no encoding "{chosen}". Try utf-8 or cp1252.') from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise WintersError(
            f"{findings.at(line)} is not valid {chosen}. Correct it, or give --encoding."
        ) from None
    findings.decisions["encoding"] = chosen.replace("-sig", " with a byte-order mark")
    data = (data if data.isascii() else data.replace(codecs.BOM_UTF8, b"")).rstrip(b"\x00\x1a")
    opening = data[:4000].decode(errors="ignore")
    controls = len(re.findall("[\x00-\x08\x0e-\x1a]", opening))
    if controls > max(8, len(opening) / 20) or re.match(r"\s*(%PDF|<[!?]|<html|<table)", opening):
        raise WintersError(
            f"{findings.name} is neither delimited text nor a workbook. Save it as CSV or .xlsx."
        )
    return data


def _is_utf8(data: bytes) -> bool:
    """A large file is never held as text too."""
    chunks = (data[start : start + _SAMPLE] for start in range(0, len(data), _SAMPLE))
    try:
        return data.isascii() or all(codecs.iterdecode(chunks, "utf-8"))
    except UnicodeDecodeError:
        return False


def _unmarked_encoding(data: bytes, findings: Findings) -> str:
    opening = data[:4000]
    for zeros, name in ((opening[1::2], "utf-16-le"), (opening[::2], "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros) > 0 and opening.count(0) < 0.7 * len(opening):
            return name
    if not _is_utf8(data):
        text = data[:_SAMPLE].decode(errors="replace")
        damaged = text.count("\ufffd")
        if len(text) - len(text.encode("ascii", "ignore")) > 4 * damaged > 0:
            return "utf-8"  # but for a stray byte, whose line the error will name
        guess = code_page(data, findings.name)
        said = (
            f"{findings.name} is not UTF-8, and was read as {guess}. "
            "If names look wrong, give --encoding."
        )
        if guess == "cp1252":
            findings.note(ENCODING, said)
        else:
            findings.warn(ENCODING, said, Subject(guess))
        return guess
    return "utf-8"
