"""Splitting delimited text into cells, in stretches that can go to several processes."""

import csv
import io
import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain, islice, pairwise
from typing import NamedTuple

import numpy as np
import orjson

from winterscli.arrays import Ints
from winterscli.errors import WintersError
from winterscli.reading.cells import factorize
from winterscli.reading.findings import Findings
from winterscli.reading.sources.grid import Grid, enforce_shape
from winterscli.running.processes import Workers

LINE_END = re.compile(r"\r\n|\r|\n")
_CELLS_AT_ONCE = 20_000
_STRETCH = 1 << 20  # characters
_STRETCHES_PER_JOB = 3


class _Piece(NamedTuple):
    """Consecutive rows. Ids and periods repeat, so each distinct text is kept once."""

    codes: Ints  # of the cells, row after row
    texts: bytes  # a JSON array, which passes between processes far faster than a list
    widths: Ints
    heights: Ints  # how many lines each row takes


class _QuoteError(Exception):
    """Its argument is the line, counted from the start of the text parsed."""


class Rows:
    """The pieces of each stretch, taken in as they arrive, and one list of all their texts."""

    def __init__(self, stretches: Iterable[tuple[int, list[_Piece]]]) -> None:
        self.texts = [""]
        by_number: dict[int, list[_Piece]] = {}
        for number, pieces in stretches:
            for piece in pieces:
                np.add(piece.codes, len(self.texts), out=piece.codes)
                self.texts += orjson.loads(piece.texts)
            by_number[number] = [piece._replace(texts=b"") for piece in pieces]
        self.pieces = [piece for number in sorted(by_number) for piece in by_number[number]]

    def grid(self, separator: str, name: str) -> Grid:
        if not self.pieces:
            raise WintersError(f"{name} is empty. Check the export that wrote it.")
        widths = np.concatenate([piece.widths for piece in self.pieces])
        heights = np.concatenate([piece.heights for piece in self.pieces])
        shape = (len(widths), max(1, int(widths.max())))
        enforce_shape(*shape, name)
        flat = np.concatenate([piece.codes for piece in self.pieces])
        self.pieces.clear()
        if len(flat) == shape[0] * shape[1]:
            codes = flat.reshape(shape)
        else:
            codes = np.zeros(shape, np.int32)
            codes[np.arange(shape[1]) < widths[:, None]] = flat
        texts = np.fromiter(self.texts, object, len(self.texts))
        lines = np.cumsum(heights, dtype=np.int32) - heights + 1
        return Grid(texts[codes], codes, lines, widths, separator)


def allow_cells_of(length: int) -> None:
    csv.field_size_limit(max(csv.field_size_limit(), length))


def useful_jobs(size: int) -> int:
    return size // (_STRETCH * _STRETCHES_PER_JOB)


def parse_rows(text: str, separator: str, workers: Workers, findings: Findings) -> Rows:
    """Stretches of lines parse apart, unless a cut falls within quotes, which fails its stretch."""
    cuts = [0]
    while cuts[-1] < len(text):
        cuts.append(text.find("\n", cuts[-1] + _STRETCH) + 1 or len(text))
    tasks = ((_parse, text[a:b], separator, findings.name, True) for a, b in pairwise(cuts))
    with suppress(_QuoteError):
        return Rows(workers.run(tasks, useful_jobs(len(text))))
    try:
        return Rows([(0, _parse(text, separator, findings.name, strict=True))])
    except _QuoteError as error:
        line = error.args[0]
    # Text after a closing quote is harmless, as long as no quote swallows whole lines.
    with suppress(_QuoteError):
        pieces = _parse(text, separator, findings.name, strict=False)
        if all(piece.heights.max() == 1 for piece in pieces) and not _ends_in_quotes(text):
            return Rows([(0, pieces)])
    raise WintersError(
        f"{findings.at(line)}: a cell does not end. Close its quotation mark, or remove it."
    )


def _ends_in_quotes(text: str) -> bool:
    return text.rstrip("\r\n").rpartition("\n")[2].count('"') % 2 == 1


def _parse(text: str, separator: str, name: str, strict: bool) -> list[_Piece]:
    allow_cells_of(len(text))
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


def _height(row: list[str]) -> int:
    return 1 + len(LINE_END.findall(" ".join(row)))
