"""Which columns tell one series from another."""

import re
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from winterscli.arrays import Ints
from winterscli.errors import WintersError
from winterscli.ids import joined_id
from winterscli.phrases import quoted
from winterscli.reading.cells import combine, factorize, filled_down
from winterscli.reading.layout.table import Table, unescaped
from winterscli.reading.meaning import words
from winterscli.reading.meaning.kinds import Kind

_MOST_CANDIDATES = 8
_STRAY_REPEATS = 0.15  # up to this share of rows, a repeated period is a slip and not a sign


def is_code(table: Table, column: int) -> bool:
    """Whether a column's digits are names, by its heading or by zeros such as those of 007."""
    if table.kinds[column] != Kind.NUMBER:
        return False
    opening = table.cells[:20, column]
    padded = any(cell[:1] == "0" and cell.isdecimal() and len(cell) > 1 for cell in opening)
    return padded or words.names_id(table.header[column])


def headings_first(table: Table, columns: Sequence[int]) -> list[int]:
    return sorted(columns, key=lambda column: column not in table.added)


def id_codes(table: Table, columns: Sequence[int]) -> tuple[Ints, list[str]]:
    """A code for each row's series, and the series' names."""
    parts = [_column_codes(table, column) for column in headings_first(table, columns)]
    if len(parts) == 1:
        codes, names = parts[0]
    else:
        codes, rows = combine([codes for codes, _ in parts])
        values = [np.array(texts, object)[own[rows]].tolist() for own, texts in parts]
        names = list(map(joined_id, zip(*values, strict=True)))
    return codes, names


def _column_codes(table: Table, column: int) -> tuple[Ints, list[str]]:
    codes, texts = table.coded(column)
    # A name written once over several rows, as in a pivot table, holds for them all.
    named = (codes != texts.index("")).sum() if "" in texts[1:] else 0
    if 0 < named == len(texts) - 1 <= 0.7 * len(codes):
        codes, texts = factorize(filled_down(table.cells[:, column]).tolist())
    if "" in texts or re.search("(?m)^['=]", "\n".join(texts)):
        texts = [unescaped(text) or "(blank)" for text in texts]
    return codes, list(map(str, texts))


def constant(table: Table, ids: Sequence[int], column: int) -> dict[str, str]:
    """Each series' value in a column of --group. It need not be written in every row."""
    owners, names = id_codes(table, ids) if ids else (np.zeros(len(table.lines), int), [""])
    codes, texts = table.coded(column)
    found: dict[str, str] = {}
    for row in np.sort(combine([owners, codes])[1]).tolist():
        name, text = names[owners[row]], unescaped(texts[codes[row]])
        if text and found.setdefault(name, text) != text:
            raise WintersError(
                f"{table.file}, line {table.lines[row]}: --group needs a column that never varies "
                f"within an item, and {table.listing([column])} is both {quoted(found[name])} and "
                f"{quoted(text)} for {quoted(name or 'the series')}. Correct it, or name another."
            )
    return found


def candidates(table: Table, free: Sequence[int]) -> list[int]:
    """Columns that could be an id: text, or whole numbers that repeat."""
    found = []
    for column in free[:60]:
        sample = table.sample(column)
        whole = sample and all(cell.isdecimal() for cell in sample)
        if table.kinds[column] != Kind.NUMBER or is_code(table, column) or whole:
            distinct = len(table.coded(column)[1])
            if 1 < distinct <= len(table.lines) / 2:
                found.append(column)
    return found


def guess_ids(
    table: Table, free: Sequence[int], periods: Ints, evident_only: bool = True
) -> list[int] | None:
    """The fewest columns under which no period repeats, given each row's period, or None."""
    evident = _evident(table, free) if evident_only else candidates(table, free)[:_MOST_CANDIDATES]
    named = [column for column in evident if words.names_id(table.header[column])]
    period_count = int(periods.max()) + 1
    rows = len(periods)

    def repeats(columns: Sequence[int]) -> tuple[float, int]:
        codes, names = id_codes(table, columns)
        pairs = codes.astype(np.min_scalar_type(-len(names) * period_count - 2**16))
        pairs *= period_count
        pairs += periods
        pairs.sort(kind="stable")  # quick on rows that are in order
        return float((pairs[1:] == pairs[:-1]).sum() / rows), len(names)

    if rows - period_count <= _STRAY_REPEATS * rows:
        headed = [c for c in table.added if c in free and rows > period_count]
        if headed and not repeats(headed)[0]:
            return headed
        # One item's export, or items whose histories do not overlap, still go by their names.
        return [c for c in named if len(table.coded(c)[1]) == 1 or _in_blocks(table, c)][:1]

    best: tuple[float, list[int]] = (_STRAY_REPEATS, [])
    for size in (1, 2, 3):
        for columns in combinations(evident, size):
            share, count = repeats(columns)
            # An invoice number, or a cross of many columns, also leaves no repeats.
            dense = rows / count >= min(max(1.5, period_count / 10), period_count)
            plausible = (dense or set(columns) <= set(named)) and (
                count < rows or period_count == 1
            )
            if plausible and share < best[0] / (2 if best[1] else 1):
                best = (share, sorted(columns))
                if not share:
                    break
        if not best[0]:
            break
    return best[1] or None


def row_ids(table: Table, free: Sequence[int]) -> list[int]:
    """The fewest columns that name every row, where each row is a series."""
    evident = _evident(table, free) or list(free[:1])
    evident.sort(key=lambda column: _rank(table, column))
    options = [list(columns) for size in (1, 2, 3) for columns in combinations(evident, size)]
    options = [own for own in options if not set(own) <= set(table.added)] or options
    counts = []
    for columns in options:
        counts.append(len(id_codes(table, columns)[1]))
        if counts[-1] == len(table.lines):
            return sorted(columns)
    return sorted(options[int(np.argmax(counts))]) if options else []


def undated_ids(table: Table, free: Sequence[int]) -> list[int]:
    """The id of a table with no periods, whose rows are in order within each series."""
    for column in _evident(table, free):
        distinct = len(table.coded(column)[1])
        named = words.names_id(table.header[column]) and distinct <= len(table.lines) / 2
        if named or (distinct > 1 and _in_blocks(table, column)):
            return [column]
    return []


def _rank(table: Table, column: int) -> int:
    if words.names_only(table.header[column], words.ID):
        return 0
    return 1 if table.kinds[column] != Kind.NUMBER else 2


def _evident(table: Table, free: Sequence[int]) -> list[int]:
    found = [
        column
        for column in free[:60]
        if is_code(table, column) or (table.kinds[column] != Kind.NUMBER and table.cells[0, column])
    ]
    found.sort(key=lambda column: not words.names_id(table.header[column]))
    return found[:_MOST_CANDIDATES]


def _in_blocks(table: Table, column: int) -> bool:
    codes, names = id_codes(table, [column])
    return bool((codes[1:] != codes[:-1]).sum() == len(names) - 1 <= len(codes) / 3)
