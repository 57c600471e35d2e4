"""A side file's table, and which of its columns is taken for each key."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np

from winterscli.arrays import Ints, Texts
from winterscli.phrases import quoted_list
from winterscli.reading.findings import Findings
from winterscli.reading.layout.table import unescaped
from winterscli.reading.side.columns import Column, Several, SideFile, key_of
from winterscli.reading.side.headings import Heading
from winterscli.reading.sources.grid import Grid


@dataclass
class SideTable:
    """A column is taken for a key by `--heading`, else by its name, else as a synonym."""

    file: SideFile
    id_columns: list[str]  # the history's
    findings: Findings
    grid: Grid
    header: int
    titles: list[str]
    headed: dict[Heading, list[int]]
    taken: dict[str, list[int]] = field(default_factory=dict)  # positions, by key
    rivals: dict[Column, list[int]] = field(default_factory=dict)  # synonyms, the likeliest first
    cells: Texts = field(init=False)
    lines: Ints = field(init=False)

    def position(self, names: Sequence[str]) -> int | None:
        """Of the column with the first of these names that there is."""
        keys = list(map(key_of, self.titles))
        return next((keys.index(key) for key in map(key_of, names) if key in keys), None)

    def positions(self, key: str) -> list[int]:
        return self.taken.get(key, [])

    def id_position(self, name: str) -> int | None:
        """Of one of the history's id columns, by `--heading` or by its name."""
        own = key_of(name) not in {key_of(column.key) for column in self.file.columns}
        headed = (found[0] for heading, found in self.headed.items() if heading.is_for([name]))
        return next(headed, self.position([name])) if own else self.position([name])

    @property
    def whole_id(self) -> list[int]:
        """The columns that `--heading` gave as id, unless the history has a column of that name."""
        shared = len(self.id_columns) > 1 and "id" in map(key_of, self.id_columns)
        return [] if shared else self.positions("id")

    def column(self, column: Column) -> Texts:
        """Empty cells if there is none."""
        found = self.positions(column.key)
        return self.cells[:, found[0]] if found else np.full(len(self.lines), "", object)

    def texts(self, column: Column) -> list[str]:
        return list(map(unescaped, self.column(column)))

    def texts_at(self, position: int) -> list[str]:
        return list(map(unescaped, self.cells[:, position]))

    @property
    def spare(self) -> list[int]:
        used = set(chain(*self.taken.values()))
        return [at for at in range(len(self.titles)) if at not in used]

    @property
    def has_own_names(self) -> bool:
        """Whether the needed columns go by their names. Such a file takes no synonyms."""
        return all(self.named(column, range(len(self.titles))) for column in self.file.needed)

    def synonyms(self, column: Column) -> list[int]:
        """The spare columns that look like this one, the likeliest first."""
        ranks = {at: column.synonym_rank(self.titles[at]) for at in self.spare}
        ranked = sorted((rank, at) for at, rank in ranks.items() if rank is not None)
        found = dict.fromkeys([*self.named(column, self.spare), *(at for _, at in ranked)])
        if not found and column.vague and column.key not in self.taken:
            found = dict.fromkeys(at for at in self.spare if column.is_vaguely(self.titles[at]))
        suited = [at for at in found if self.holds(at, column)]
        # Where no cell need be there to confirm a heading, a bad one is its row's fault.
        return list(found) if self.file.may_be_empty and not suited else suited

    def take_synonym(self, column: Column) -> None:
        found = [] if column.offered_only else self.synonyms(column)
        if len(found) == 1 or self.are_parts(column, found):
            self.taken[column.key] = found
        elif found:
            self.rivals[column] = found

    def take_ids(self, found: list[int]) -> None:
        by_name = {self.id_position(name): name for name in self.id_columns}
        for at in (at for at in found if at in self.spare):
            self.taken.setdefault(by_name.get(at, "id"), []).append(at)

    @property
    def headings_in_words(self) -> str:
        return quoted_list(list(filter(None, self.titles)), 30)

    def cells_under(self, at: int) -> list[str]:
        """For judging a row as the header, before `cells` is set."""
        cells: list[str] = self.grid.cells[self.header + 1 :, at].tolist()
        return cells

    def name(self, positions: Sequence[int]) -> str:
        return quoted_list([self.titles[at] for at in positions], 10)

    def match(self) -> None:
        for heading, found in self.headed.items():
            key = next(key for key in (*self.file.keys, *self.id_columns) if heading.is_for([key]))
            self.taken[key] = list(dict.fromkeys([*self.positions(key), *found]))
        own_names = self.has_own_names
        for column in self.file.columns:
            found = [] if column.key in self.taken else self.named(column, self.spare)
            if found and (own_names or (len(found) == 1 and self.holds(found[0], column))):
                self.taken[column.key] = found[:1]
        for column in () if own_names else self.file.columns:
            if column.key not in self.taken:
                self.take_synonym(column)

    def named(self, column: Column, among: Sequence[int]) -> list[int]:
        """Those that have one of the column's names, the likeliest first."""
        ranks = {at: column.name_rank(self.titles[at]) for at in among}
        return [
            at for _, at in sorted((rank, at) for at, rank in ranks.items() if rank is not None)
        ]

    def holds(self, at: int, column: Column) -> bool:
        return column.holds.is_in(self.cells_under(at))

    def are_parts(self, column: Column, found: list[int]) -> bool:
        """As "In transit W+1" and "In transit W+2" are."""
        titles = {self.titles[at] for at in found}
        alike = len({re.sub(r"\d+", "0", title) for title in titles}) == 1
        return column.several is Several.IF_NUMBERED and alike and len(titles) == len(found)
