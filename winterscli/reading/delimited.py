"""Cells from delimited text."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from itertools import chain, islice, pairwise
from typing import NamedTuple

import numpy as np
import orjson

from winterscli.arrays import Ints
from winterscli.errors import WintersError
from winterscli.processes import Workers
from winterscli.reading.cells import Grid, enforce_shape, factorize
from winterscli.reading.kinds import Kind, kind_of
from winterscli.reading.options import Findings, ReadOptions

_SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma"}  # rarest in text first
_NO_SEPARATOR = "\x1f"
_LINE_END = re.compile(r"\r\n|\r|\n")
_CELLS_AT_ONCE = 20_000
_STRETCH = 1 << 20  # characters
_STRETCHES_WORTH_A_POOL = 6


def split(text: str, options: ReadOptions, findings: Findings, workers: Workers) -> Grid:
    separator = options.sep
    if declared := re.match(r'"?sep=(.)"?[,;\t ]*(?=[\r\n])', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() :]
    if "\r\r\n" in text[:10_000]:
        text = text.replace("\r\r\n", "\n")
    separator = separator or _sniff(text, options)
    if separator == _NO_SEPARATOR:
        findings.decisions["separator"] = "none (one column)"
    else:
        findings.decisions["separator"] = _SEPARATORS.get(separator, repr(separator))
    return _grid(_parse_all(text, separator, workers, findings), separator, findings)


def rejoined(grid: Grid) -> str | None:
    """The text of a table whose lines each ended up whole in one cell, if this is one."""
    used = np.flatnonzero((grid.cells[:50] != "").any(axis=0))
    if len(used) != 1:
        return None
    lines = [cell for cell in grid.cells[:50, used[0]] if cell]
    joined = sum(kind_of(line) == Kind.TEXT and bool(re.search("[,;\t|]", line)) for line in lines)
    return "\n".join(grid.cells[:, used[0]]) if joined > max(1, 0.8 * len(lines)) else None


def _sniff(text: str, options: ReadOptions) -> str:
    """The separator that gives the most rows one width, counting rows with a number double."""
    lines = [line for line in _LINE_END.split(text[:2_000_000], 200)[:200] if line.strip()]

    def agreement(separator: str) -> int:
        try:
            rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return 0
        widths: Counter[int] = Counter()
        for row in rows:
            if len(row) > 1:
                ends = (*row[:10], *row[-10:])
                widths[len(row)] += 1 + any(kind_of(cell.strip()) == Kind.NUMBER for cell in ends)
        return max(widths.values(), default=0)

    scores = {separator: agreement(separator) for separator in _SEPARATORS}
    best = next(mark for mark, score in scores.items() if score >= 0.8 * max(scores.values()))
    if best == "," and _one_column_with_commas(lines, options):
        return _NO_SEPARATOR
    if scores[best] <= len(lines) / 2 and _spaced_columns(lines):
        return " "
    return best if scores[best] else _NO_SEPARATOR


def _one_column_with_commas(lines: list[str], options: ReadOptions) -> bool:
    """Whether lines such as 138,5 are single numbers, and not a period and a value."""
    numeric = [line for line in lines if kind_of(line.strip()) == Kind.NUMBER]
    above = lines[: lines.index(numeric[0])] if numeric else []
    if len(numeric) <= len(lines) / 2 or (above and "," in above[-1]):
        return False
    if "," in (options.decimal, options.thousands) or not all("," in line for line in numeric):
        return True
    firsts = [line.partition(",")[0].strip() for line in numeric]
    if not all(first.isdecimal() and len(first) < 19 for first in firsts):
        return True
    steps = [abs(int(later) - int(earlier)) for earlier, later in pairwise(firsts)]
    return steps.count(1) < 0.8 * len(steps)


def _spaced_columns(lines: list[str]) -> bool:
    """Whether a period and its values stand apart by spaces alone."""
    rows = [line.split() for line in lines if kind_of(line.strip()) == Kind.TEXT]
    widths = Counter(len(row) for row in rows if kind_of(row[-1]) == Kind.NUMBER and len(row) > 1)
    return max(widths.values(), default=0) > max(1, len(lines) / 2)


class _Piece(NamedTuple):
    """Consecutive rows. Ids and periods repeat, so each distinct text is kept once."""

    codes: Ints  # of the cells, row after row
    texts: bytes  # a JSON array, which passes between processes far faster than a list
    widths: Ints
    heights: Ints  # how many lines each row takes


class _QuoteError(Exception):
    """Its argument is the line, counted from the start of the text parsed."""


def _parse_all(text: str, separator: str, workers: Workers, findings: Findings) -> list[_Piece]:
    """Stretches of lines parse apart, unless a cut falls within quotes, which fails its stretch."""
    cuts = [0]
    while cuts[-1] < len(text):
        cuts.append(text.find("\n", cuts[-1] + _STRETCH) + 1 or len(text))
    tasks = ((_parse, text[a:b], separator, findings.name, True) for a, b in pairwise(cuts))
    with suppress(_QuoteError):
        parsed = dict(workers.run(tasks, len(cuts) if len(cuts) > _STRETCHES_WORTH_A_POOL else 1))
        return [piece for number in sorted(parsed) for piece in parsed[number]]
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
        f"{findings.at(line)}: a quotation mark opens a cell and is not closed properly. "
        "Close it, or remove it."
    )


def _ends_in_quotes(text: str) -> bool:
    return text.rstrip("\r\n").rpartition("\n")[2].count('"') % 2 == 1


def _parse(text: str, separator: str, name: str, strict: bool) -> list[_Piece]:
    stream = io.StringIO(text, newline="")
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True, strict=strict)
    pieces: list[_Piece] = []
    wanted = 1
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
        enforce_shape(1, int(widths.max()), name)
        heights = np.ones_like(widths)
        if reader.line_num - lines_before != len(rows):
            heights[:] = list(map(_height, rows))
        codes, texts = factorize(chain.from_iterable(rows))
        pieces.append(_Piece(codes, orjson.dumps(list(map(str.strip, texts))), widths, heights))
        wanted = max(1, _CELLS_AT_ONCE // max(1, widths.max()))


def _grid(pieces: list[_Piece], separator: str, findings: Findings) -> Grid:
    if not pieces:
        raise WintersError(f"{findings.name} is empty. Check the export that wrote it.")
    widths = np.concatenate([piece.widths for piece in pieces])
    heights = np.concatenate([piece.heights for piece in pieces])
    shape = (len(widths), max(1, int(widths.max())))
    enforce_shape(*shape, findings.name)
    texts, shifted = [""], []
    for piece in pieces:
        shifted.append(piece.codes + len(texts))
        texts += orjson.loads(piece.texts)
    flat = np.concatenate(shifted)
    if len(flat) == shape[0] * shape[1]:
        codes = flat.reshape(shape)
    else:
        codes = np.zeros(shape, np.int32)
        codes[np.arange(shape[1]) < widths[:, None]] = flat
    lines = np.cumsum(heights, dtype=np.int32) - heights + 1
    return Grid(np.fromiter(texts, object, len(texts))[codes], codes, lines, widths, separator)


def _height(row: list[str]) -> int:
    return 1 + len(_LINE_END.findall(" ".join(row)))
