"""Recognising a header that holds periods, so that time runs across the columns."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from winterscli.arrays import Ints, Texts
from winterscli.reading.cells import filled_down
from winterscli.reading.layout.table import Across
from winterscli.reading.meaning import spellings, words
from winterscli.reading.meaning.kinds import Kind
from winterscli.reading.meaning.spellings import part_number, year_of
from winterscli.reading.options import ReadOptions

_HEADER_ROWS = 40
_FEWEST_COUNTED = 4
_STEM_AND_NUMBER = re.compile(r"(\D+?)[ _.-]*([0-9]{1,5})").fullmatch


def find_across(top: Texts, kinds: Ints, options: ReadOptions) -> tuple[int, Across] | None:
    """The header's row and its periods, given the first rows of a file.

    The cells under them must be numbers, unless they may be a driver's marks, such as yes and no.
    """
    for row in range(min(len(top) - 1, _HEADER_ROWS)):
        if across := _in_two_rows(top, row):
            return row, across
        across = _named_periods(top, kinds, row) or _numbered_periods(top, kinds, row)
        if across is None and not options.time:
            across = _counting_headings(top, kinds, row)
        if across is None:
            continue
        below = kinds[row + 1 :, across.columns]
        others = np.isin(below[1:], (Kind.PERIOD, Kind.TEXT)).sum()
        marks = options.beside and not (kinds[row + 1 :] == Kind.PERIOD).any()
        if (below == Kind.NUMBER).sum() <= others / 2 and not marks:
            continue
        if np.isin(below[0], (Kind.MONTH, Kind.QUARTER)).any():
            continue  # years over their months: the next row is the header
        if _describes_columns(kinds, row, across):
            return None
        dated = across.role == "period" and _are_dates(across.labels)
        if dated or not _time_runs_down(top, kinds, row, across):
            return row, _with_variables(top, row, across)
        return None
    return None


def _in_two_rows(top: Texts, row: int) -> Across | None:
    """Years over the numbers of their months or quarters, or months over their years."""
    for years_row, parts_row in ((row, row + 1), (row + 1, row)) if row + 2 < len(top) else ():
        first = next((c for c, cell in enumerate(top[years_row, :6]) if year_of(cell)), None)
        if first is None or not part_number(top[parts_row, first], by_name=parts_row == row):
            continue
        years = filled_down(top[years_row])
        found = {
            column: (int(year), part)
            for column in range(first, top.shape[1])
            if (part := part_number(top[parts_row, column], by_name=parts_row == row))
            and (year := year_of(years[column]))
        }
        for season, marker in ((12, "M"), (4, "Q")) if len(found) > 4 else ():
            steps = np.diff([year * season + part for year, part in found.values()])
            if set(steps) in ({1}, {-1}) and max(part for _, part in found.values()) <= season:
                labels = [f"{year} {marker}{part}" for year, part in found.values()]
                return Across(list(found), labels, "period", header_rows=2)
    return None


def _describes_columns(kinds: Ints, row: int, across: Across) -> bool:
    """Whether these dates say when each named column starts or ends, and time runs down."""
    named = (kinds[:row, across.columns] == Kind.TEXT).all(axis=1).any()
    data = kinds[row + 1 :][(kinds[row + 1 :, across.columns] == Kind.NUMBER).any(axis=1)]
    return bool(named and len(data) and (data[:, 0] == Kind.PERIOD).mean() > 0.5)


def _are_dates(labels: list[str]) -> bool:
    """Whether these can be nothing else. Items are also called P1, 10-01 or 200101."""
    return all(spellings.CERTAIN in spellings.readings(label) or len(label) > 6 for label in labels)


def _named_periods(top: Texts, kinds: Ints, row: int) -> Across | None:
    for kind, role in ((Kind.PERIOD, "period"), (Kind.MONTH, "month"), (Kind.QUARTER, "quarter")):
        columns: list[int] = np.flatnonzero(kinds[row] == kind).tolist()
        if len(columns) < 2 or 4 * len(columns) < (kinds[row] != Kind.EMPTY).sum():
            continue
        unit = spellings.usual_unit(top[row, columns])
        if kind == Kind.PERIOD:  # a quarter among months is their subtotal
            columns = [c for c in columns if not spellings.is_coarser(top[row, c], unit)]
            if len(columns) < 2:
                continue
        known = set(columns)
        columns = [
            column
            for column in range(columns[0], columns[-1] + 1)
            if column in known or _mistyped(top[row, column], kinds[row:, column])
        ]
        labels = top[row, columns].tolist()
        if (
            role != "period"
            and row
            and all(years := list(map(year_of, filled_down(top[row - 1])[columns])))
        ):
            return Across(
                columns, [f"{y} {p}" for y, p in zip(years, labels, strict=True)], "period"
            )
        return Across(columns, labels, "year" if kind == Kind.PERIOD and unit == "year" else role)
    return None


def _mistyped(heading: str, kinds: Ints) -> bool:
    """A heading over numbers, among the periods, that is no total. It must be reported."""
    over_numbers = (kinds[1:] == Kind.NUMBER).any()
    return bool(
        kinds[0] == Kind.TEXT and over_numbers and not words.HAS_SUMMARY(words.plain(heading))
    )


def _numbered_periods(top: Texts, kinds: Ints, row: int) -> Across | None:
    """Headings such as 1999, 2000, or 199901, 199902, or 1, 2, 3."""
    columns: list[int] = np.flatnonzero(kinds[row] == Kind.NUMBER).tolist()
    labels = top[row, columns].tolist()
    if len(columns) < 2 or any(
        all(a[columns]) and len(set(a[columns])) > len(columns) / 2 for a in top[:row]
    ):
        return None  # these are values under a header
    distinct = list(dict.fromkeys(labels))
    if (
        len(distinct) < 2
        or len(labels) % len(distinct)
        or (len(distinct) < len(labels) and not row)
    ):
        return None
    found = [spellings.readings(label) for label in distinct]
    name = next((name for name in spellings.CONVENTIONS if all(name in each for each in found)), "")
    periods = [each[name] for each in found] if name else []
    if name == spellings.INDEX:
        if len(periods) < 4 or [p.second for p in periods] != list(range(1, len(periods) + 1)):
            return None
        by_year = any(words.names_only(cell, words.YEAR) for cell in top[row, :20])
        by_year |= columns[0] == 1 and all(map(year_of, top[row + 1 :, 0]))
        role = {12: "month", 4: "quarter"}.get(len(periods), "period") if by_year else "period"
        return Across(columns, labels, role)
    ordered = sorted(set(periods))
    close = all((b.year - a.year) * 12 + b.month - a.month <= 12 for a, b in pairwise(ordered))
    enough = len(periods) >= (2 if name == spellings.YEARS else 4)
    if close and enough and periods in (ordered, ordered[::-1]):
        return Across(columns, labels, "year" if name == spellings.YEARS else "period")
    return None


def _counting_headings(top: Texts, kinds: Ints, row: int) -> Across | None:
    """Headings such as "Sales 1", "Sales 2", beside a column that names the items."""
    runs: dict[str, dict[int, int]] = {}  # by stem, each column's number
    for column in np.flatnonzero(kinds[row] == Kind.TEXT).tolist():
        if found := _STEM_AND_NUMBER(top[row, column]):
            runs.setdefault(found[1], {})[column] = int(found[2])
    stem = max(runs, key=lambda stem: len(runs[stem]), default="")
    numbers = list(runs.get(stem, {}).values())
    if len(numbers) < _FEWEST_COUNTED or set(np.diff(numbers)) not in ({1}, {-1}):
        return None
    others = [column for column in range(top.shape[1]) if column not in runs[stem]][:20]
    titles, below = top[row, others].tolist(), kinds[row + 1 :, others]
    is_timed = any(words.mentions(title, words.TIME) for title in titles)
    if is_timed or np.isin(below, (Kind.MONTH, Kind.QUARTER)).any():
        return None
    if words.mentions(stem, words.ID):  # "Store 1" is a series
        return None
    has_items = any(words.mentions(title, words.ID) for title in titles)
    has_names = len(numbers) > _FEWEST_COUNTED + 1 and (below == Kind.TEXT).all(axis=0).any()
    names_each_row = len(set(map(tuple, top[row + 1 :, others].tolist()))) == len(below)
    if not ((has_items or has_names) and names_each_row):
        return None
    return Across(list(runs[stem]), [f"period {number}" for number in numbers], "period")


def _with_variables(top: Texts, row: int, across: Across) -> Across:
    """Several columns for each period are told apart by a second header row."""
    columns, first = across.columns, across.columns[0]
    repeated = len(set(across.labels)) < len(columns)
    if repeated and row:
        names = filled_down(top[row - 1])[columns].tolist()
        if all(names) and len(set(names)) > 1:
            return replace(across, variables=names)
    width = columns[1] - first
    if not repeated and width > 1 and not any(top[row, first + 1 : first + width]):
        columns = [c + extra for c in columns for extra in range(width) if c + extra < top.shape[1]]
    elif not repeated:
        return across
    names = top[row + 1, columns].tolist()
    is_data = any(top[row + 1, :first]) and names[0][:1].isdigit()
    if is_data or not all(names) or not 1 < len(set(names)) <= len(names) / 2:
        return across
    labels = dict(zip(across.columns, across.labels, strict=True))
    spread = filled_down(np.array([labels.get(column, "") for column in columns], object))
    return Across(columns, spread.tolist(), across.role, names, header_rows=2)


def _time_runs_down(top: Texts, kinds: Ints, row: int, across: Across) -> bool:
    """Whether another column holds whole periods, so that the headings are only names."""
    completing = {
        "year": words.MONTH | words.QUARTER | words.WEEK | words.PERIOD,
        "period": frozenset[str](),
    }
    whole = words.TIME - completing.get(across.role, words.YEAR | words.PERIOD)
    for column in sorted(set(range(min(top.shape[1], 50))) - set(across.columns)):
        below, named = kinds[row + 1 :, column], words.names_only(top[row, column], whole)
        if np.isin(below, (Kind.MONTH, Kind.QUARTER)).mean() > 0.5:
            named = across.role != "year"
        elif (below == Kind.PERIOD).mean() > 0.5:
            unit = spellings.usual_unit(top[row + 1 :, column])
            named |= unit != "index" and not (
                unit == "year" and across.role in ("month", "quarter")
            )
        if named:
            return True
    return False
