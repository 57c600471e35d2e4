"""The small tables that come beside the history, whose columns go by their headings."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np

from winterscli.arrays import Ints, Texts
from winterscli.errors import WintersError
from winterscli.phrases import listed, quoted, quoted_list
from winterscli.reading.findings import Findings
from winterscli.reading.gathering import Source, gather_one
from winterscli.reading.layout.table import unescaped
from winterscli.reading.meaning import words
from winterscli.reading.meaning.numbers import is_number
from winterscli.reading.options import ReadOptions
from winterscli.reading.side.columns import Column, Holds, Several, SideFile, key_of
from winterscli.reading.side.headings import Heading, Headings, flag_for
from winterscli.reading.sources.grid import Grid

_HEADER_ROWS = 40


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
        return all(self._named(column, range(len(self.titles))) for column in self.file.needed)

    def synonyms(self, column: Column) -> list[int]:
        """The spare columns that look like this one, the likeliest first."""
        ranks = {at: column.synonym_rank(self.titles[at]) for at in self.spare}
        ranked = sorted((rank, at) for at, rank in ranks.items() if rank is not None)
        found = dict.fromkeys([*self._named(column, self.spare), *(at for _, at in ranked)])
        if not found and column.vague and column.key not in self.taken:
            found = dict.fromkeys(at for at in self.spare if column.is_vaguely(self.titles[at]))
        suited = [at for at in found if self._holds(at, column)]
        # Where no cell need be there to confirm a heading, a bad one is its row's fault.
        return list(found) if self.file.may_be_empty and not suited else suited

    def take_synonym(self, column: Column) -> None:
        found = [] if column.offered_only else self.synonyms(column)
        if len(found) == 1 or self._are_parts(column, found):
            self.taken[column.key] = found
        elif found:
            self.rivals[column] = found

    def take_ids(self, found: list[int]) -> None:
        by_name = {self.id_position(name): name for name in self.id_columns}
        for at in (at for at in found if at in self.spare):
            self.taken.setdefault(by_name.get(at, "id"), []).append(at)

    def require_columns(self, unused: Sequence[Heading] = ()) -> None:
        """Or refuse, with one set of flags that settles every doubt."""
        lacking = [c for c in self.file.needed if not (c.key in self.taken or c in self.rivals)]
        if not lacking and not self.rivals:
            return
        causes = [
            f"has more than one column that may be {column.key}: "
            + quoted_list([self.titles[at] for at in found])
            for column, found in self.rivals.items()
        ]
        if lacking:
            keys = listed([column.key for column in lacking])
            causes.insert(
                0, f"needs the column{'s' * (len(lacking) > 1)} {keys} for {self.file.flag}"
            )
        titles = quoted_list(list(filter(None, self.titles)), 30) or "missing"
        text = f"{self.findings.name} {', and '.join(causes)}. Its headings are {titles}."
        guesses = {column: found[0] for column, found in self.rivals.items()}
        for column in sorted(lacking, key=lambda one: one.holds is Holds.NAMES):
            free = [at for at in self.spare if at not in guesses.values()]
            if not (free := [at for at in free if self.titles[at] and self._holds(at, column)]):
                cure = f"Add a column of {column.holds.value} with the heading {column.key}."
                raise WintersError(f"{text} {cure}")
            guesses[column] = max(free, key=lambda at: self._promise(at, column))
        meant = {column.key: self.titles[at] for column, at in guesses.items()}
        if any(self.titles.count(title) > 1 for title in meant.values()):
            raise WintersError(f"{text} Give each column a heading of its own.")
        wrong = [str(heading) for heading in unused if heading.is_for(meant)]
        raise WintersError(
            f"{text} If {listed([f'{quoted(title)} is {key}' for key, title in meant.items()])}, "
            + f"take away {' '.join(wrong)} and " * bool(wrong)
            + f"give `{' '.join(flag_for(key, title) for key, title in meant.items())}`."
        )

    def offers(self) -> Iterator[tuple[list[int], str]]:
        """The spare columns that look useful, each with a sentence on how to have it used."""
        for column in self.file.columns:
            if any(heading.is_for([column.key]) for heading in self.headed):
                continue
            if not (found := self.synonyms(column)):
                continue
            found = found if self._are_parts(column, found) else found[:1]
            own, how = self.positions(column.key), f"use it as {column.key}"
            adds = column.several is Several.IF_NUMBERED
            if own:
                how = f"add it to {column.key}" if adds else f"{how} instead of {self.name(own)}"
            yield found, self.offer(column.key, [*own * adds, *found], found, how)

    def unsuited(self) -> Iterator[tuple[Column, list[int]]]:
        """The columns with a key's name that were passed over for what they hold."""
        for column in self.file.columns:
            found = [at for at in self._named(column, self.spare) if any(self.cells[:, at])]
            if found and column.key not in self.taken:
                yield column, found

    def offer(self, key: str, wanted: list[int], unused: list[int], how: str) -> str:
        text = f"{self.findings.name}: {self.name(unused)} played no part."
        titles = [self.titles[at] for at in wanted]
        if any(self.titles.count(title) > 1 for title in titles):
            return f"{text} Give each column a heading of its own."
        return f"{text} To {how}, give `{' '.join(flag_for(key, title) for title in titles)}`."

    def name(self, positions: Sequence[int]) -> str:
        return quoted_list([self.titles[at] for at in positions], 10)

    def tell_taken(self) -> None:
        """Say what was made of headings that are not the keys, unless all go by their names."""
        columns = {column.key: column for column in self.file.columns}
        told = []
        for key, found in self.taken.items():
            is_plain = [key_of(self.titles[at]) for at in found] == [key_of(key)]
            is_usual = self.has_own_names and (
                key not in columns or self._named(columns[key], found)
            )
            if not (is_plain or is_usual or any(one.is_for([key]) for one in self.headed)):
                told.append(f"{self.name(found)} as {key}")
        if told:
            text = f"took {listed(told, 10)}. If that is wrong, give --heading KEY=NAME."
            self.findings.note("headings", f"{self.findings.name}: {text}")

    def match(self) -> None:
        for heading, found in self.headed.items():
            key = next(key for key in (*self.file.keys, *self.id_columns) if heading.is_for([key]))
            self.taken[key] = list(dict.fromkeys([*self.positions(key), *found]))
        own_names = self.has_own_names
        for column in self.file.columns:
            found = [] if column.key in self.taken else self._named(column, self.spare)
            if found and (own_names or (len(found) == 1 and self._holds(found[0], column))):
                self.taken[column.key] = found[:1]
        for column in () if own_names else self.file.columns:
            if column.key not in self.taken:
                self.take_synonym(column)

    def _named(self, column: Column, among: Sequence[int]) -> list[int]:
        ranks = {at: column.name_rank(self.titles[at]) for at in among}
        return [
            at for _, at in sorted((rank, at) for at, rank in ranks.items() if rank is not None)
        ]

    def _holds(self, at: int, column: Column) -> bool:
        return column.holds.is_in(self.grid.cells[self.header + 1 :, at].tolist())

    def _are_parts(self, column: Column, found: list[int]) -> bool:
        """As "In transit W+1" and "In transit W+2" are."""
        titles = {self.titles[at] for at in found}
        alike = len({re.sub(r"\d+", "0", title) for title in titles}) == 1
        return column.several is Several.IF_NUMBERED and alike and len(titles) == len(found)

    def _promise(self, at: int, column: Column) -> tuple[bool, float, float]:
        """For a guess: no id, then the likest heading, then the longest texts."""
        title, cells = self.titles[at], self.grid.cells[self.header + 1 :, at].tolist()[:50]
        is_id = words.names_id(title) or words.names_only(title, words.ROW_NUMBER)
        is_id = is_id or key_of(title) in map(key_of, self.id_columns)
        length = sum(len(cell) for cell in cells if not is_number(cell))
        return not is_id, column.likeness(title), length * (column.holds is not Holds.NUMBERS)

    def merit(self) -> tuple[int, ...]:
        """As the header. A title "Stock" and a cell "In stock" have no numbers under them."""
        if not self.file.needed:  # then the row with the most headings that are known
            titles = list(filter(None, self.titles))
            ids = set(map(key_of, self.id_columns))
            has_id = any(key_of(one) in ids or words.names_id(one) for one in titles)
            known = len(self.taken) + has_id
            return len(self.headed), False, known, sum(not is_number(one) for one in titles)
        found = {c: self.positions(c.key) or self.rivals.get(c) for c in self.file.needed}
        below = list(
            filter(None, chain(*self.grid.cells[self.header + 1 : self.header + 2].tolist()))
        )
        is_title = sum(map(bool, self.titles)) == 1 < len(below) and not any(map(is_number, below))
        sound = not is_title and all(at and self._holds(at[0], c) for c, at in found.items())
        return len(self.headed), sound and self.has_own_names, sound, all(found.values())

    def require_one_each(self) -> None:
        single = {c.key for c in self.file.columns if c.several is Several.NEVER}
        for heading, found in self.headed.items():
            if len(found) > 1:
                raise WintersError(
                    f"{self.findings.name} has {len(found)} columns called {quoted(heading.name)}. "
                    "Give each column a heading of its own."
                )
            rivals = [other for other, own in self.headed.items() if own == found]
            if len({key_of(other.key) for other in rivals}) > 1:
                raise WintersError(f"{listed(rivals)} name the same column. Give one of them.")
        for key, found in self.taken.items():
            if len(found) > 1 and key in single.union(self.id_columns) - {"id"}:
                raise WintersError(
                    f"{self.findings.name}: {self.name(found)} cannot both be {key}. "
                    "Give --heading for one of them."
                )


def is_prose(text: str) -> bool:
    return ":" in text or text.startswith("#") or len(text.split()) > 4


def open_table(
    origin: Any, file: SideFile, id_columns: Sequence[str], headings: Headings, encoding: str | None
) -> SideTable:
    return table_in(sheets_of(origin, encoding), file, id_columns, headings)


def sheets_of(origin: Any, encoding: str | None, preferred: str | None = None) -> Iterator[Source]:
    """Of a workbook that has a `preferred` sheet, only that is read."""
    try:
        gathering = gather_one(origin, ReadOptions(), preferred)
    except WintersError:
        gathering = gather_one(origin, ReadOptions(encoding=encoding))
    return chain(gathering.sources, *gathering.unread)


def is_blank(sheets: Sequence[Source]) -> bool:
    """As a DataFrame without even columns is."""
    return not any(any(grid.cells[:1].tolist()[0]) or len(grid.lines) > 1 for grid, _ in sheets)


def table_in(
    sheets: Iterable[Source], file: SideFile, id_columns: Sequence[str], headings: Headings
) -> SideTable:
    """From the first sheet and row that serve best as the header."""
    ids = list(filter(None, id_columns))
    given = [heading for heading in headings.given if heading.is_for([*file.keys, *ids])]
    tables = []
    for table in _readings(sheets, file, ids, given):
        tables.append(table)
        if table.merit()[:2] == (len(given), True):
            break
    table = max(tables, key=SideTable.merit)
    cells, lines = table.grid.cells[table.header + 1 :], table.grid.lines[table.header + 1 :]
    kept = (cells != "").any(axis=1) & (cells != table.grid.cells[table.header]).any(axis=1)
    table.cells, table.lines = cells[kept], lines[kept]
    headings.used.update(table.headed)
    headings.titles[file.flag] = list(filter(None, table.titles))
    table.require_one_each()
    table.require_columns([heading for heading in given if heading not in headings.used])
    return table


def _readings(
    sheets: Iterable[Source], file: SideFile, ids: list[str], given: list[Heading]
) -> Iterator[SideTable]:
    """With each row that may be the header. Synonyms count only in the row with most texts."""
    for grid, findings in sheets:
        rows = grid.cells[:_HEADER_ROWS].tolist()
        fullest = max(rows, key=lambda row: sum(not is_number(c) for c in row if c), default=None)
        for row, titles in enumerate(rows):
            headed = {one: found for one in given if (found := one.positions(titles))}
            table = SideTable(file, ids, findings, grid, row, titles, headed)
            if titles is fullest or headed or table.has_own_names:
                table.match()
                if titles is fullest or all(column.key in table.taken for column in file.needed):
                    yield table


def series_by_part(ids: Sequence[str]) -> Mapping[str, list[str]]:
    """The series that a name can mean: North is every series of that region."""
    found: dict[str, list[str]] = {}
    for one in ids:
        parts = one.split("/")
        for name in {*parts, *("/".join(parts[:end]) for end in range(2, len(parts)))}:
            found.setdefault(name, []).append(one)
    return found | {one: [one] for one in ids}
