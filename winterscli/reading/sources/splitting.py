"""Splitting delimited UTF-8 into cells: by Arrow where it is large and regular, else by `csv`."""

import csv
import io
import re
from contextlib import suppress
from itertools import chain, islice, pairwise

import numpy as np

from winterscli import limits
from winterscli.errors import WintersError
from winterscli.reading.cells import factorize
from winterscli.reading.findings import Findings
from winterscli.reading.sources.grid import Rows, enforce_shape
from winterscli.running.execution import Execution

LINE_END = re.compile(r"\r\n|\r|\n")
LARGE = 4 << 20  # bytes; from here on, Arrow saves more time than it takes to load
_CELLS_AT_ONCE = 20_000


class _QuoteError(Exception):
    """Its argument is the line, counted from the start of the text parsed."""


def allow_cells_of(length: int) -> None:
    csv.field_size_limit(max(csv.field_size_limit(), min(length, 2**31 - 1)))


def parse_rows(data: bytes, separator: str, execution: Execution, findings: Findings) -> list[Rows]:
    if len(data) >= LARGE:
        _enforce_evident_shape(data, separator, findings.name)
        with suppress(_QuoteError):
            return _in_stretches(data, separator, execution, findings.name)
    text = data.decode()
    try:
        return _parse(text, separator, findings.name, strict=True)
    except _QuoteError as error:
        line = error.args[0]
    # Text after a closing quote is harmless, as long as no quote swallows whole lines.
    with suppress(_QuoteError):
        pieces = _parse(text, separator, findings.name, strict=False)
        if all(piece.heights.max() == 1 for piece in pieces) and not _ends_in_quotes(text):
            return pieces
    raise WintersError(
        f"{findings.at(line)}: a cell does not end. Close its quotation mark, or remove it."
    )


def _enforce_evident_shape(data: bytes, separator: str, name: str) -> None:
    """A table is as wide as its first rows or wider, and its lines are far quicker to count."""
    line_end = b"\n" if b"\n" in data else b"\r"
    opening = data[: data.find(line_end, LARGE // 128) + 1 or len(data)].decode()
    allow_cells_of(len(opening))
    rows = csv.reader(io.StringIO(opening, newline=""), delimiter=separator, skipinitialspace=True)
    widths = list(map(len, rows))
    projected_rows = len(widths) * len(data) / len(opening)
    if projected_rows * max(widths) > limits.CELLS / 4:  # others are spared the count
        enforce_shape(_least_rows(data, line_end), max(widths), name)


def _least_rows(data: bytes, line_end: bytes) -> int:
    """The lines before the first that leaves a quotation mark open. Later ones may be no rows."""
    if b'"' not in data:
        return data.count(line_end) + (not data.endswith(line_end))
    others = bytes(set(range(256)) - set(line_end + b'"'))
    return len(data.translate(None, others).replace(b'""', b"").partition(b'"')[0])


def _in_stretches(data: bytes, separator: str, execution: Execution, name: str) -> list[Rows]:
    """Stretches of lines parse apart, unless a cut falls within quotes, which fails its stretch."""
    from concurrent.futures import ThreadPoolExecutor

    from winterscli.reading.sources import arrow

    # Titles and footers get short stretches of their own, which leaves the others regular.
    cuts, edge = [0], LARGE // 128
    while (start := cuts[-1]) < len(data):
        size = max(edge, min(LARGE, len(data) - edge - start)) if start else edge
        cuts.append(data.find(b"\n", start + size) + 1 or len(data))

    def parse(span: tuple[int, int]) -> list[Rows]:
        stretch = data[slice(*span)]
        quick = arrow.regular_rows(stretch, separator)
        return [quick] if quick else _parse(stretch.decode(), separator, name, strict=True)

    # Arrow frees the interpreter's lock as it parses, so threads serve.
    pieces, pool = list[Rows](), ThreadPoolExecutor(jobs := min(execution.workers.jobs, 4))
    rows = widest = 0
    try:
        parsed = (pool.map if jobs > 1 else map)(parse, pairwise(cuts))
        for stop, own in zip(cuts[1:], parsed, strict=True):
            pieces += own
            for piece in own:
                rows, widest = rows + len(piece.widths), max(widest, int(piece.widths.max()))
            enforce_shape(rows, widest, name)
            execution.tell_progress(stop >> 20, len(data) >> 20, "MB read")
    finally:
        pool.shutdown(cancel_futures=True)
    return arrow.with_shared_texts(pieces)


def _ends_in_quotes(text: str) -> bool:
    return text.rstrip("\r\n").rpartition("\n")[2].count('"') % 2 == 1


def _parse(text: str, separator: str, name: str, strict: bool) -> list[Rows]:
    allow_cells_of(len(text))
    stream = io.StringIO(text, newline="")
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True, strict=strict)
    pieces: list[Rows] = []
    wanted, count, widest = 1, 0, 0
    while True:
        rows: list[list[str]] = []
        lines_before = reader.line_num
        try:
            rows.extend(islice(reader, wanted))
        except csv.Error:
            raise _QuoteError(lines_before + sum(map(_height, rows)) + 1) from None
        if not rows:
            return pieces
        widths = np.fromiter(map(len, rows), np.int32, len(rows))
        count, widest = count + len(rows), max(widest, int(widths.max()))
        enforce_shape(count, widest, name)
        heights = np.ones_like(widths)
        if reader.line_num - lines_before != len(rows):
            heights[:] = list(map(_height, rows))
        codes, texts = factorize(chain.from_iterable(rows))
        pieces.append(Rows(codes, texts, widths, heights))
        wanted = max(1, _CELLS_AT_ONCE // max(1, widths.max()))


def _height(row: list[str]) -> int:
    return 1 + len(LINE_END.findall(" ".join(row)))
