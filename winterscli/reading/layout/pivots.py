"""Pivot tables that put each group's subtotal above it, on the row that names the group."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from winterscli.arrays import Ints
from winterscli.reading.cells import Cells, factorize
from winterscli.reading.layout.trimming import adds_up, rough_numbers
from winterscli.reading.meaning import words
from winterscli.reading.meaning.kinds import TIMELIKE, Kind, kind_of, kinds_of
from winterscli.reading.meaning.spellings import year_of
from winterscli.reading.sources.grid import Grid

_ROWS, _COLUMNS = 15, 12  # where the first group starts
_MOST_BLOCKS = 40
_BLANK, _NAME, _PERIOD, _OTHER = range(4)


def without_leading_subtotals(grid: Grid) -> Grid:
    """Such a row keeps only its name, and so becomes an ordinary heading over its block."""
    kinds = kinds_of(grid.cells[:_ROWS, :_COLUMNS], None)
    if grid.has_header or not kinds.any():
        return grid
    first = int(kinds.any(axis=0).argmax())
    labels = [_label(cell) for cell in grid.cells[:_ROWS, first]]
    for row in range(1, len(labels) - 2):
        numeric = first + 1 + np.flatnonzero(kinds[row, first + 1 :] == Kind.NUMBER)
        heads_a_block = labels[row] in (_NAME, _PERIOD) and labels[row] != labels[row + 1] != _OTHER
        # Only the subtotals of outer groups can stand above the first.
        above = (kinds[1:row, first + 1 :] == Kind.NUMBER).any(axis=1)
        heads_a_block &= all(labels[at + 1] == labels[row] for at in np.flatnonzero(above))
        if len(numeric) and heads_a_block and labels[row + 1] == labels[row + 2]:
            codes, texts = factorize(grid.cells[:, first].tolist())
            every = np.array(list(map(_label, texts)))[codes]
            if _sum_their_blocks(grid, every, row, numeric):
                # The heading of an outer group has its subtotal too.
                has_numbers = np.array(
                    [kind_of(c) == Kind.NUMBER for c in grid.cells[:, numeric[0]]]
                )
                cells = grid.cells.codes.copy()
                cells[(every == every[row]) & has_numbers, first + 1 :] = len(grid.cells.texts)
                return replace(grid, cells=Cells(cells, np.append(grid.cells.texts, "")))
    return grid


def _label(cell: str) -> int:
    kind = kind_of(cell)
    if kind in TIMELIKE or (kind == Kind.NUMBER and year_of(cell)):
        return _PERIOD
    if kind == Kind.TEXT and not words.HAS_SUMMARY(words.plain(cell)):
        return _NAME
    return _BLANK if kind == Kind.EMPTY else _OTHER


def _sum_their_blocks(grid: Grid, labels: Ints, row: int, columns: Ints) -> bool:
    """Whether the rows like this one each add up the block below them. One alone may by chance."""
    edges = np.append(np.flatnonzero(np.diff(labels, prepend=-1)), len(labels))
    blocks = [
        rough_numbers(grid.cells[start - 1 : stop][:, columns])
        for start, stop in pairwise(edges[edges > row][:_MOST_BLOCKS])
        if labels[start - 1] == labels[row] and labels[start] != _OTHER
    ]
    return any(
        all(adds_up(block[:1, at], block[1:, at].sum(keepdims=True)) for block in blocks)
        for at in range(len(columns))
    )
