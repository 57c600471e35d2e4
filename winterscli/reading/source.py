"""Bytes: getting them from a file or standard input, unpacking them, and decoding text."""

import codecs
import gzip
import io
import re
import sys
import zlib
from difflib import get_close_matches
from pathlib import Path
from typing import IO

from winterscli import limits
from winterscli.errors import UsageError, WintersError
from winterscli.reading.options import Findings

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949"]
_CHUNK, _SAMPLE = 1 << 22, 1 << 20
_FOREIGN_WORD = re.compile(rb"[@-~]{0,30}[\x80-\xff][@-\xff]*")


def load(path: str, name: str) -> bytes:
    """The unpacked bytes of a file, or of standard input for `-`."""
    try:
        if path != "-":
            enforce_size(Path(path).stat().st_size, name)
            with Path(path).open("rb") as stream:
                data = _read_within_limit(stream, name)
        elif sys.stdin is None or sys.stdin.isatty():
            raise WintersError("Nothing is piped to standard input. Pipe a file in, or name one.")
        else:
            data = _read_within_limit(sys.stdin.buffer, name)
    except FileNotFoundError:
        raise WintersError(f"{name}: there is no such file. {_similar_file(Path(path))}") from None
    except OSError as error:
        raise WintersError(f"{name}: {error.strerror}. Name a file that can be read.") from None
    return _gunzipped(data, name) if data.startswith(b"\x1f\x8b") else data


def size_on_disk(path: str) -> int:
    """Zero where it cannot be told, or where `load` will refuse it."""
    try:
        size = Path(path).stat().st_size
    except OSError:
        return 0
    return size if size <= limits.FILE_BYTES else 0


def enforce_size(size: int, name: str) -> None:
    limits.enforce(size, limits.FILE_BYTES, f"{name}, bytes unpacked", "Split the file.")


def _read_within_limit(stream: IO[bytes], name: str) -> bytes:
    gathered = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        enforce_size(gathered.tell() + len(chunk), name)
        gathered.write(chunk)
    return gathered.getvalue()


def _gunzipped(data: bytes, name: str) -> bytes:
    try:
        with gzip.open(io.BytesIO(data)) as stream:  # measured first, keeping nothing
            while stream.read(_CHUNK):
                enforce_size(stream.tell(), name)
        return gzip.decompress(data)
    except (OSError, EOFError, zlib.error):
        raise WintersError(f"{name} is a damaged gzip file. Copy or export it again.") from None


def _similar_file(path: Path) -> str:
    try:
        close = get_close_matches(path.name, sorted(p.name for p in path.parent.iterdir()), 1, 0.8)
    except OSError:
        close = []
    return f"Did you mean {path.with_name(close[0])}?" if close else "Check the name and folder."


def decode(data: bytes, encoding: str | None, findings: Findings) -> str:
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    chosen = encoding or marked or _unmarked_encoding(data, findings)
    try:
        text = data.decode(chosen)
    except LookupError:
        raise UsageError(f'There is no encoding "{chosen}". Try utf-8 or cp1252.') from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise WintersError(
            f"{findings.at(line)} is not valid {chosen}. Correct it, or give --encoding."
        ) from None
    findings.decisions["encoding"] = chosen.replace("-sig", " with a byte-order mark")
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    opening = text[:4000]
    controls = len(re.findall("[\x00-\x08\x0e-\x1a]", opening))
    if controls > max(8, len(opening) / 20) or re.match(r"\s*(%PDF|<[!?]|<html|<table)", opening):
        raise WintersError(
            f"{findings.name} is neither delimited text nor a workbook. Save it as CSV or .xlsx."
        )
    return text


def _unmarked_encoding(data: bytes, findings: Findings) -> str:
    opening = data[:4000]
    for zeros, name in ((opening[1::2], "utf-16-le"), (opening[::2], "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros) > 0 and opening.count(0) < 0.7 * len(opening):
            return name
    try:
        data.isascii() or data.decode()
    except UnicodeDecodeError:
        text = data[:_SAMPLE].decode(errors="replace")
        damaged = text.count("\ufffd")
        if len(text) - len(text.encode("ascii", "ignore")) > 4 * damaged > 0:
            return "utf-8"  # but for a stray byte, whose line the error will name
        guess = _code_page(data)
        (findings.notes if guess == "cp1252" else findings.warnings).append(
            f"{findings.name} is not UTF-8, and was read as {guess}. "
            "If names look wrong, give --encoding."
        )
        return guess
    return "utf-8"


def _code_page(data: bytes) -> str:
    """Western European, unless whole words lie outside ASCII.

    A table has too few letters for a detector to tell one Latin code page from another.
    """
    foreign = b" ".join(dict.fromkeys(_FOREIGN_WORD.findall(data[:_SAMPLE])))
    if len(re.findall(rb"[\x80-\xff]", foreign)) > 0.5 * len(foreign) > 1:
        from charset_normalizer import from_bytes

        if match := from_bytes(foreign, cp_isolation=_OTHER_SCRIPTS).best():
            return match.encoding
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", data) else "cp1252"
