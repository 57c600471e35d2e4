"""Small tools for arrays of text cells."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

from winterscli.arrays import Bools, Ints, Texts


class Stored(str):
    """A number that its source held as a number, so that no convention applies to its dot."""

    __slots__ = ()


@dataclass(frozen=True, eq=False)
class Cells:
    """A table of texts, kept as codes. Indexing it gives the texts, as from an array of them."""

    codes: Ints  # [row, column]
    texts: Texts  # one text may have several codes

    @classmethod
    def of(cls, texts: Texts) -> "Cells":
        return cls(np.arange(texts.size, dtype=np.int32).reshape(texts.shape), texts.ravel())

    @property
    def shape(self) -> tuple[int, ...]:
        return self.codes.shape

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, place: Any) -> Any:
        return self.texts[self.codes[place]]

    def part(self, place: Any) -> "Cells":
        return Cells(self.codes[place], self.texts)

    def blank(self, place: Any = ...) -> Bools:
        codes = self.codes[place]
        if codes.size < len(self.texts):
            return np.asarray(self.texts[codes] == "")
        is_blank = self.texts == ""
        return np.asarray(codes == is_blank.argmax() if is_blank.sum() == 1 else is_blank[codes])

    def with_column(self, at: int, texts: Texts) -> "Cells":
        codes, distinct = factorize(texts.tolist())
        codes = np.insert(self.codes, at, codes + len(self.texts), axis=1)
        return Cells(codes, np.append(self.texts, np.array(distinct, object)))


def factorize(cells: Iterable[str]) -> tuple[Ints, list[str]]:
    """A code for each cell, and the distinct texts in order of first appearance."""
    codes = defaultdict[str, int](count().__next__)
    return np.fromiter(map(codes.__getitem__, cells), np.int32), list(codes)


def combine(codes: Sequence[Ints]) -> tuple[Ints, Ints]:
    """A code for each combination, in order of first appearance, and the first row of each."""
    key = codes[0].astype(np.int64)
    for more in codes[1:]:
        key = np.unique(key, return_inverse=True)[1] * (int(more.max()) + 1) + more
    _, first_rows, positions = np.unique(key, return_index=True, return_inverse=True)
    order = np.argsort(first_rows)
    return np.argsort(order).astype(np.int32)[positions], first_rows[order]


def filled_down(cells: Texts) -> Texts:
    """Each empty cell takes the text above it, as a merged cell means."""
    return cells[np.maximum.accumulate(np.where(cells != "", np.arange(len(cells)), 0))]


def starts_over(periods: Ints) -> bool:
    """Whether rows run through the same periods again, as tables one under the other do.

    The periods are numbered in their order, or in that of their first rows.
    """
    steps = np.diff(periods)
    repeats = len(periods) - len(np.unique(periods))
    apart = repeats > max(1, 2 * (steps == 0).sum())
    return bool(apart and max((steps == 1).mean(), (steps == -1).mean()) > 0.6)
