"""Which item each row of a side file is about."""

import re
from itertools import permutations

import numpy as np

from winterscli.errors import WintersError
from winterscli.phrases import listed, quoted, quoted_list
from winterscli.reading.meaning import words
from winterscli.reading.side.headings import flag_for
from winterscli.reading.side.tables import SideTable, is_prose
from winterscli.series import Dataset, joined_id, parts_of

_MOST_REORDERED = 4  # columns


def rows_by_item(table: SideTable, data: Dataset) -> dict[str, list[int]]:
    """With the rows of items that the history lacks, and without totals and footers."""
    columns = _id_columns(table, data)
    table.take_ids(columns)
    return _rows(table, columns, [one.id for one in data.series])


def _id_columns(table: SideTable, data: Dataset) -> list[int]:
    ids = {_loose(one.id) for one in data.series}

    def matches(columns: list[int]) -> int:
        return len(ids.intersection(map(_loose, _ids(table, columns))))

    if given := table.whole_id:
        orders = permutations(given) if len(given) <= _MOST_REORDERED else [tuple(given)]
        return max(map(list, orders), key=matches)
    named = [table.id_position(name) if name else None for name in data.id_columns]
    found = [at for at in named if at is not None]
    if found and len(found) == len(data.id_columns):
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
    if len(named) > 1 and free and matches(by_part := _by_part(table, data, named)):
        return by_part
    if len(data.series) == len(table.lines) == 1 and not found:
        return []
    raise WintersError(
        f"{table.findings.name} names none of the items, such as {quoted(data.series[0].id)}. "
        f"Its headings are {quoted_list(list(filter(None, table.titles)), 30)}. Write the "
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


def _by_part(table: SideTable, data: Dataset, named: list[int | None]) -> list[int]:
    """For each of the history's id columns, the column that holds most of its values."""
    held = {at: set(map(_loose, table.texts_at(at))) for at in table.spare}
    parts = zip(*(parts_of(one.id, len(named)) for one in data.series), strict=False)
    columns: list[int] = []
    for at, values in zip(named, parts, strict=False):
        own = set(map(_loose, values))
        free = [one for one in held if one not in (*named, *columns)] or list(held)
        shares = [len(own & held[one]) / len(own | held[one]) for one in free]
        columns.append(free[int(np.argmax(shares))] if at is None else at)
    return columns


def _ids(table: SideTable, columns: list[int]) -> list[str]:
    return list(map(joined_id, zip(*map(table.texts_at, columns), strict=True)))


def _loose(name: str) -> str:
    """A spreadsheet drops the zeros of 007, and people change the case."""
    return re.sub(r"(^|/)0+(?=\d+(/|$))", r"\1", name.casefold())


def _rows(table: SideTable, columns: list[int], ids: list[str]) -> dict[str, list[int]]:
    if not columns:
        return {ids[0]: [0]}
    exact, meanings = set(ids), dict[str, list[str]]()
    for one in ids:
        meanings.setdefault(_loose(one), []).append(one)
    found: dict[str, list[int]] = {}
    for row, name in enumerate(_ids(table, columns)):
        if name not in exact:
            filled = [cell for cell in table.cells[row].tolist() if cell]
            if len(meant := meanings.get(_loose(name), [])) == 1:
                name = meant[0]
            elif words.IS_SUMMARY(words.plain(filled[0])) or (
                len(filled) == 1 and is_prose(filled[0])
            ):
                continue
        found.setdefault(name if name.strip("/") else "(blank)", []).append(row)
    return found
