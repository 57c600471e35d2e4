"""Which item each row of a side file is about."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from difflib import get_close_matches
from itertools import permutations
from typing import NamedTuple

import numpy as np

from winterscli.errors import WintersError
from winterscli.ids import joined_id, parts_of
from winterscli.phrases import listed, quoted
from winterscli.reading.meaning import words
from winterscli.reading.side.headings import flag_for
from winterscli.reading.side.matching import SideTable
from winterscli.series import Dataset

_MOST_REORDERED = 4  # columns
_MOST_SEARCHED = 5000  # ids, for the nearest one
_OF_AN_ORDER = frozenset(["po", "order", "line", "supplier", "vendor", "pemasok", "pesanan"])


def rows_by_item(table: SideTable, data: Dataset) -> dict[str, list[int]]:
    """With the rows of items that the history lacks, and without totals and footers."""
    ids = [one.id for one in data.series]
    columns = _id_columns(table, ids, data.id_columns)
    table.take_ids(columns)
    return _rows(table, columns, ids)


def rows_of_some_items(
    table: SideTable, ids: list[str], id_columns: list[str]
) -> dict[str, list[int]]:
    """For a file with any number of rows for an item, in which every id may be misspelt."""
    titled = [
        at
        for at in table.spare
        if words.names_id(table.titles[at]) and not words.mentions(table.titles[at], _OF_AN_ORDER)
    ]
    try:
        columns = _id_columns(table, ids, id_columns)
    except WintersError:
        if not titled and len(ids) > 1:
            raise
        columns = []
    # A lone series needs no id, but a row that names another item is not its row.
    columns = columns or titled[: max(len(id_columns), 1)]
    table.take_ids(columns)
    if not columns:
        return {ids[0]: [row for row in range(len(table.lines)) if not _is_footer(table, row)]}
    return _rows(table, columns, ids)


def series_by_part(ids: Sequence[str]) -> Mapping[str, list[str]]:
    """The series that a name can mean: North is every series of that region."""
    found: dict[str, list[str]] = {}
    for one in ids:
        parts = one.split("/")
        for name in {*parts, *("/".join(parts[:end]) for end in range(2, len(parts)))}:
            found.setdefault(name, []).append(one)
    return found | {one: [one] for one in ids}


def cure_for_id(text: str, ids: Collection[str]) -> str:
    """For an id that is none of these."""
    names = list(ids)
    if len(names) > _MOST_SEARCHED:
        names.sort(key=lambda name: (name[:2] != text[:2], name[-2:] != text[-2:]))
    nearest = get_close_matches(text, names[:_MOST_SEARCHED], 1, cutoff=0.3)
    return f"Did you mean {quoted(nearest[0])}?" if nearest else "Check its id."


class ItemRows(NamedTuple):
    """Rows by their key: a series' id or, as with a sku that many stores sell, a part of it."""

    by_key: dict[str, list[int]]
    columns: list[int]
    parts: int  # in a series' id
    places: list[int] | None = None  # of the key's parts in it, if they are not all

    @property
    def width(self) -> int:
        return self.parts if self.places is None else len(self.places)

    def key_of(self, name: str) -> str:
        if self.places is None:
            return name
        parts = parts_of(name, self.parts)
        return joined_id([parts[at] for at in self.places if at < len(parts)])

    def beside(self, name: str, key: str) -> str:
        """The id of another key's series in the same store."""
        if self.places is None:
            return key
        changed = dict(zip(self.places, parts_of(key, self.width), strict=False))
        return joined_id([changed.get(*part) for part in enumerate(parts_of(name, self.parts))])


def rows_by_item_or_part(table: SideTable, ids: list[str], id_columns: list[str]) -> ItemRows:
    """By whole ids if the table has any, or else by the id columns that name the most series."""
    parts = len(id_columns)
    named = [at for at, name in enumerate(id_columns) if table.id_position(name) is not None]
    partial = [named] if 0 < len(named) < parts else [[at] for at in range(parts)]
    choices: list[tuple[int, ItemRows]] = []
    for places in [None, *partial] if parts > 1 else ():
        rows = ItemRows({}, [], parts, places)
        keys = list(dict.fromkeys(map(rows.key_of, ids)))
        with suppress(WintersError):
            columns = _id_columns(table, keys, [id_columns[at] for at in places or range(parts)])
            rows = rows._replace(by_key=_rows(table, columns, keys), columns=columns)
            if count := len(rows.by_key.keys() & set(keys)):
                choices.append((count, rows))
                if places is None:
                    break
    if choices:
        rows = max(choices, key=lambda choice: choice[0])[1]
    else:
        columns = _id_columns(table, ids, id_columns)
        rows = ItemRows(_rows(table, columns, ids), columns, parts)
    table.take_ids(rows.columns)
    return rows


def _id_columns(table: SideTable, ids: list[str], id_columns: list[str]) -> list[int]:
    known = set(map(loose, ids))

    def matches(columns: list[int]) -> int:
        return len(known.intersection(map(loose, _ids(table, columns))))

    if given := table.whole_id:
        orders = permutations(given) if len(given) <= _MOST_REORDERED else [tuple(given)]
        return max(map(list, orders), key=matches)
    named = [table.id_position(name) if name else None for name in id_columns]
    found = [at for at in named if at is not None]
    if found and len(found) == len(id_columns):
        return found
    # Otherwise the columns go by what they hold: whole ids, or their parts.
    free = table.spare
    choices = [[at] for at in free] + [
        sorted({*found, at}, key=lambda own: own == at) for at in free if found
    ]
    choices += [free[:count] for count in range(2, len(free) + 1)]
    counts = list(map(matches, choices))
    if any(counts):
        best = [own for own, count in zip(choices, counts, strict=True) if count == max(counts)]
        return _one_of(table, best)
    if len(named) > 1 and free and matches(by_part := _by_part(table, ids, named)):
        return by_part
    if len(ids) == len(table.lines) == 1 and not found:
        return []
    raise WintersError(
        f"{table.findings.name} names none of the items, such as {quoted(ids[0])}. "
        f"Its headings are {table.headings_in_words}. Write the "
        f"history's ids under {listed(table.id_columns or ['id'])}."
    )


def _one_of(table: SideTable, choices: list[list[int]]) -> list[int]:
    """Of those that name equally many items, as row numbers do where the ids are 1, 2 and 3."""
    if not table.has_own_names:
        titled = [own for own in choices if all(words.names_id(table.titles[at]) for at in own)]
        choices = titled or choices
    chosen, *others = choices
    for other in others:
        if _ids(table, other) != _ids(table, chosen):
            flags = " ".join(flag_for("id", table.titles[at]) for at in other)
            table.findings.warn(
                "id-column",
                f"{table.findings.name}: the items were named by {table.name(chosen)}, but "
                f"{table.name(other)} fits as well. To use that, give `{flags}`.",
            )
            break
    return chosen


def _by_part(table: SideTable, ids: list[str], named: list[int | None]) -> list[int]:
    """For each of the history's id columns, the column that holds most of its values."""
    held = {at: set(map(loose, table.texts_at(at))) for at in table.spare}
    parts = zip(*(parts_of(one, len(named)) for one in ids), strict=False)
    columns: list[int] = []
    for at, values in zip(named, parts, strict=False):
        own = set(map(loose, values))
        free = [one for one in held if one not in (*named, *columns)] or list(held)
        shares = [len(own & held[one]) / len(own | held[one]) for one in free]
        columns.append(free[int(np.argmax(shares))] if at is None else at)
    return columns


def _ids(table: SideTable, columns: list[int]) -> list[str]:
    return list(map(joined_id, zip(*map(table.texts_at, columns), strict=True)))


def loose(name: str) -> str:
    """A spreadsheet drops the zeros of 007, and people change the case."""
    return re.sub(r"(^|/)0+(?=\d+(/|$))", r"\1", name.casefold())


def is_prose(text: str) -> bool:
    return ":" in text or text.startswith("#") or len(text.split()) > 4


def _is_footer(table: SideTable, row: int) -> bool:
    first, *others = filter(None, table.cells[row].tolist())
    return bool(words.IS_SUMMARY(words.plain(first))) or (not others and is_prose(first))


def _rows(table: SideTable, columns: list[int], ids: list[str]) -> dict[str, list[int]]:
    if not columns:
        return {ids[0]: [0]}
    exact, meanings = set(ids), dict[str, list[str]]()
    for one in ids:
        meanings.setdefault(loose(one), []).append(one)
    found: dict[str, list[int]] = {}
    for row, name in enumerate(_ids(table, columns)):
        if name not in exact:
            if len(meant := meanings.get(loose(name), [])) == 1:
                name = meant[0]
            elif _is_footer(table, row):
                continue
        found.setdefault(name if name.strip("/") else "(blank)", []).append(row)
    return found
