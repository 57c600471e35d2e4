"""How a side file declares its columns, and how well a heading or cells suit one."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

from winterscli.reading.meaning import spellings, words
from winterscli.reading.meaning.numbers import is_number
from winterscli.reading.side.headings import bare


def key_of(title: str) -> str:
    """On Hand, on_hand and OnHand (pcs) are one name."""
    return bare(title.partition("(")[0] or title)


class Holds(Enum):
    NUMBERS = "numbers"
    DATES = "dates"
    NAMES = "names"
    ANYTHING = "cells"

    def suits(self, cell: str) -> bool:
        if self is Holds.NUMBERS:
            return is_number(cell.rstrip("% "))
        if self is Holds.DATES:
            return bool(spellings.readings(cell))
        if self is Holds.NAMES:  # a 1 marks the days of a calendar
            is_time = words.plain(cell) in words.WEEKDAYS or Holds.DATES.suits(cell)
            return cell == "1" or not (is_time or is_number(cell))
        return True

    def is_in(self, cells: Iterable[str]) -> bool:
        return any(map(self.suits, filter(None, dict.fromkeys(cells))))


class Several(Enum):
    """Whether more than one column of a file may be taken for a key."""

    NEVER = auto()
    IF_NAMED = auto()  # each with --heading
    IF_NUMBERED = auto()  # also if their headings differ only by a number


@dataclass(frozen=True)
class Column:
    """Lists of headings are written with commas, the likeliest first.

    `names` are taken in every file, so a new one would change what an accepted file means. Add to
    `synonyms`, which are taken only in a file that lacks a needed column by its `names`.
    """

    key: str
    holds: Holds
    names: str = ""
    synonyms: str = ""  # their words may come in any order
    vague: str = ""  # synonyms that count only if no other fits
    filler: str = ""  # words that may stand beside a synonym's, such as qty
    needed: bool = False
    several: Several = Several.NEVER
    is_name: Callable[[str], bool] | None = None  # for names that no list can hold
    offered_only: bool = False  # its synonyms are never taken, since they may mean something else

    def name_rank(self, title: str) -> int | None:
        if self.is_name and self.is_name(title):
            return -1
        return self._names.get(key_of(title))

    def synonym_rank(self, title: str) -> int | None:
        return self._synonyms.get(self._stem(title))

    def is_vaguely(self, title: str) -> bool:
        return self._stem(title) in map(self._stem, _split(self.vague))

    def likeness(self, title: str) -> float:
        """The largest share of words that the title has in common with a name or a synonym."""
        own = self._stem(title)
        return max(len(own & other) / len(own | other) for other in self._synonyms)

    def _stem(self, title: str) -> frozenset[str]:
        found = frozenset(words.name_words(title))
        return found.difference(self.filler.split()) or found.difference(["pcs"])

    @cached_property
    def _names(self) -> dict[str, int]:
        return {key_of(name): rank for rank, name in enumerate(_split(self.names))}

    @cached_property
    def _synonyms(self) -> dict[frozenset[str], int]:
        stems = dict.fromkeys(map(self._stem, _split(f"{self.key},{self.names},{self.synonyms}")))
        return {stem: rank for rank, stem in enumerate(stems)}


def _split(text: str) -> list[str]:
    return re.findall(r"[^,\s][^,]*", text)


@dataclass(frozen=True)
class SideFile:
    flag: str
    columns: tuple[Column, ...]
    may_be_empty: bool = False

    @property
    def keys(self) -> list[str]:
        """Every side file may name its items in a column `id`."""
        return list(dict.fromkeys([*(column.key for column in self.columns), "id"]))

    @property
    def needed(self) -> list[Column]:
        return [column for column in self.columns if column.needed]
