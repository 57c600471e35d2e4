"""Delimited text: which separator it has."""

import csv
import re
from collections import Counter
from itertools import pairwise

import numpy as np

from winterscli.reading.findings import Findings
from winterscli.reading.meaning.kinds import Kind, kind_of
from winterscli.reading.options import ReadOptions
from winterscli.reading.sources.grid import Grid, Rows
from winterscli.reading.sources.splitting import LINE_END, allow_cells_of, parse_rows
from winterscli.running.execution import Execution

_SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma"}  # rarest in text first
_NO_SEPARATOR = "\x1f"


def split(
    data: bytes, options: ReadOptions, findings: Findings, execution: Execution
) -> tuple[list[Rows], str]:
    """The rows of UTF-8 text, and their separator."""
    separator = options.sep
    if declared := re.match(rb'"?sep=([\t -~])"?[,;\t ]*(?=[\r\n])', data, re.IGNORECASE):
        separator, data = separator or declared[1].decode(), data[declared.end() :]
    if b"\r\r\n" in data[:10_000]:
        data = data.replace(b"\r\r\n", b"\n")
    separator = separator or _sniff(data[:2_000_000].decode(errors="ignore"), options)
    if separator == _NO_SEPARATOR:
        findings.decisions["separator"] = "none (one column)"
    else:
        findings.decisions["separator"] = _SEPARATORS.get(separator, repr(separator))
    return parse_rows(data, separator, execution, findings), separator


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
    lines = [line for line in LINE_END.split(text, 200)[:200] if line.strip()]
    allow_cells_of(len(text))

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
