"""Cells from delimited text."""

import csv
import io
import re
from collections import Counter
from itertools import chain, islice, pairwise

import numpy as np

from winterscli.errors import WintersError
from winterscli.reading.cells import Grid, enforce_shape
from winterscli.reading.kinds import Kind, kind_of
from winterscli.reading.options import Findings, ReadOptions

_SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma"}  # rarest in text first
_NO_SEPARATOR = "\x1f"
_LINE_END = re.compile(r"\r\n|\r|\n")
_CELLS_AT_ONCE = 20_000


def split(text: str, options: ReadOptions, findings: Findings) -> Grid:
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
    data = text.encode(errors="replace")
    try:
        return _parse(data, separator, findings, strict=True)
    except WintersError:
        # Text after a closing quote is harmless, as long as no quote swallows whole lines.
        grid = _parse(data, separator, findings, strict=False)
        if grid.lines[-1] != len(grid.lines) or len(_LINE_END.findall(text)) > len(grid.lines):
            raise
        return grid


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


def _parse(data: bytes, separator: str, findings: Findings, strict: bool) -> Grid:
    stream = io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True, strict=strict)
    pieces, widths, lines = [], [], []
    row_count, widest, line = 0, 1, 1
    while True:
        rows: list[list[str]] = []
        try:
            rows.extend(islice(reader, max(1, _CELLS_AT_ONCE // widest) if row_count else 1))
        except csv.Error:
            raise WintersError(
                f"{findings.at(line + sum(map(_height, rows)))}: a quotation mark opens a cell "
                "and is not closed properly. Close it, or remove it."
            ) from None
        if not rows:
            break
        widths.append(np.fromiter(map(len, rows), np.int32, len(rows)))
        row_count, widest = row_count + len(rows), max(widest, int(widths[-1].max()))
        enforce_shape(row_count, widest, findings.name)
        if reader.line_num - line + 1 == len(rows):
            lines.append(np.arange(line, line + len(rows), dtype=np.int32))
        else:
            lines.append(line + np.cumsum([0, *map(_height, rows[:-1])], dtype=np.int32))
        line = reader.line_num + 1
        cells = list(map(str.strip, chain.from_iterable(rows)))
        shared: dict[str, str] = {}  # ids and periods repeat: keep one copy of each
        pieces.append(np.fromiter(map(shared.setdefault, cells, cells), object, len(cells)))
    if not row_count:
        raise WintersError(f"{findings.name} is empty. Check the export that wrote it.")

    flat, row_widths = np.concatenate(pieces), np.concatenate(widths)
    if len(flat) == row_count * widest:
        grid = flat.reshape(row_count, widest)
    else:
        grid = np.full((row_count, widest), "", object)
        grid[np.arange(widest) < row_widths[:, None]] = flat
    return Grid(grid, np.concatenate(lines), row_widths, separator)


def _height(row: list[str]) -> int:
    return 1 + len(_LINE_END.findall(" ".join(row)))
