"""Finding the row or column of a grid that names months in a language that is not built in."""

import re
from dataclasses import replace

import numpy as np

from winterscli.arrays import Ints, Texts
from winterscli.reading.cells import Cells
from winterscli.reading.meaning import words
from winterscli.reading.meaning.kinds import TIMELIKE, Kind, kinds_of, spread_sample
from winterscli.reading.meaning.month_names import in_english
from winterscli.reading.sources.grid import Grid

_ROWS, _COLUMNS = 12, 40  # where a header or a column of periods can be
_MOST_WORDS = 20  # twelve months, a title and totals


def with_known_months(grid: Grid, date_format: str | None) -> Grid:
    """Loading the languages takes half a second, so a file that reads without them is spared it."""
    sample = np.vstack([grid.cells[:_ROWS, :_COLUMNS], spread_sample(grid.cells, 60)[:, :_COLUMNS]])
    kinds, heads = kinds_of(sample, date_format), min(_ROWS, len(grid.cells))
    lines = [(sample[heads:, at], kinds[heads:, at]) for at in range(sample.shape[1])]
    lines += [(sample[at], kinds[at]) for at in range(heads)]
    if date_format or any(_is_understood(*line) for line in lines):
        return grid
    for at, (cells, own) in enumerate(lines):
        worded = cells[np.isin(own, (Kind.TEXT, *TIMELIKE))].tolist()
        if 2 * len(worded) < (own != Kind.EMPTY).sum() or not _could_be_months(worded):
            continue
        place = np.s_[:, at] if at < sample.shape[1] else np.s_[at - sample.shape[1]]
        texts = {cell for cell in grid.cells[place].tolist() if _stem(cell) and len(cell) < 60}
        if english := in_english(texts):
            # A header may recur further down, and a table beside this one has its own column.
            codes, old = grid.cells.codes.copy(), grid.cells.texts
            codes[place if at < sample.shape[1] else ...] += len(old)
            new = np.array([english.get(text, text) for text in old], object)
            grid = replace(grid, cells=Cells(codes, np.append(old, new)))
    return grid


def _stem(cell: str) -> str:
    return re.sub(r"[\W\d]", "", cell).casefold()


def _is_understood(cells: Texts, kinds: Ints) -> bool:
    """Whether a line has periods with no unknown word among them, or numbers named as periods."""
    dated = np.flatnonzero(np.isin(kinds, TIMELIKE))
    if len(dated) < 2:
        named = any(words.names_only(cell, words.MONTH | words.PERIOD) for cell in cells[:3])
        return named and bool((kinds == Kind.NUMBER).mean() > 0.5)
    strangers = cells[kinds == Kind.TEXT]
    between = cells[dated[0] : dated[-1]][kinds[dated[0] : dated[-1]] == Kind.TEXT]
    worded = any(len(_stem(cell)) > 2 for cell in cells[dated])
    known = all(words.HAS_SUMMARY(words.plain(cell)) for cell in between)
    return not worded or (known and len(dated) > len(set(strangers)))


def _could_be_months(cells: list[str]) -> bool:
    stems = set(map(_stem, cells)) - {""}
    dated = sum(bool(re.search(r"\D(19|20)\d\d\b", cell)) for cell in cells) > 2
    numbered = {re.sub(r"\D", "", cell) for cell in cells} >= set(map(str, range(1, 13)))  # Thg 1
    fewest = 1 if dated or numbered or not "".join(stems).isascii() else 6
    return len(set(cells)) > 2 and fewest <= len(stems) <= _MOST_WORDS
