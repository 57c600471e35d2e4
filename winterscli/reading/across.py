"""Recognising a header that holds periods, so that time runs across the columns."""

from itertools import pairwise

import numpy as np

from winterscli.arrays import Ints, Texts
from winterscli.reading import spellings, words
from winterscli.reading.cells import filled_down
from winterscli.reading.kinds import Kind
from winterscli.reading.table import Across

_HEADER_ROWS = 40


def find_across(top: Texts, kinds: Ints) -> tuple[int, Across] | None:
    """The header's row and its periods, given the first rows of a file."""
    for row in range(min(len(top) - 1, _HEADER_ROWS)):
        across = _named_periods(top, kinds, row) or _numbered_periods(top, kinds, row)
        if across is None:
            continue
        below = kinds[row + 1 :, across.columns]
        if (below == Kind.NUMBER).sum() <= np.isin(below, (Kind.PERIOD, Kind.TEXT)).sum() / 2:
            continue
        if np.isin(below[0], (Kind.MONTH, Kind.QUARTER)).any():
            continue  # years over their months: the next row is the header
        dated = across.role == "period" and _are_dates(across.labels)
        if dated or not _time_runs_down(top, kinds, row, across):
            return row, across
        return None
    return None


def _are_dates(labels: list[str]) -> bool:
    """Whether these can be nothing else. Items are also called P1, 10-01 or 200101."""
    return all(spellings.CERTAIN in spellings.readings(label) or len(label) > 6 for label in labels)


def _named_periods(top: Texts, kinds: Ints, row: int) -> Across | None:
    for kind, role in ((Kind.PERIOD, "period"), (Kind.MONTH, "month"), (Kind.QUARTER, "quarter")):
        columns: list[int] = np.flatnonzero(kinds[row] == kind).tolist()
        if len(columns) < 2 or 4 * len(columns) < (kinds[row] != Kind.EMPTY).sum():
            continue
        # A heading among the periods that is no total is a mistyped one, and must be reported.
        columns = [
            column
            for column in range(columns[0], columns[-1] + 1)
            if kinds[row, column] == kind or _mistyped(top[row, column], kinds[row, column])
        ]
        labels = top[row, columns].tolist()
        if role != "period" and row and (years := _years_above(top[row - 1], columns)):
            return Across(
                columns, [f"{y} {p}" for y, p in zip(years, labels, strict=True)], "period"
            )
        return Across(columns, labels, role)
    return None


def _mistyped(cell: str, kind: int) -> bool:
    return kind == Kind.TEXT and not words.HAS_SUMMARY(words.plain(cell))


def _years_above(row: Texts, columns: list[int]) -> list[str]:
    years: list[str] = filled_down(row)[columns].tolist()
    return years if all(spellings.YEARS in spellings.readings(year) for year in years) else []


def _numbered_periods(top: Texts, kinds: Ints, row: int) -> Across | None:
    """Headings such as 1999, 2000, or 199901, 199902, or 1, 2, 3."""
    columns: list[int] = np.flatnonzero(kinds[row] == Kind.NUMBER).tolist()
    labels = top[row, columns].tolist()
    if len(columns) < 2 or any(len(set(above[columns]) - {""}) > 1 for above in top[:row]):
        return None
    found = [spellings.readings(label) for label in labels]
    for name in spellings.CONVENTIONS:
        if not all(name in readings for readings in found):
            continue
        periods = [readings[name] for readings in found]
        if name == spellings.INDEX:
            numbers = [period.second for period in periods]
            if len(numbers) < 4 or numbers != list(range(1, len(numbers) + 1)):
                return None
            by_year = any(words.names_only(cell, words.YEAR) for cell in top[row, :20])
            role = {12: "month", 4: "quarter"}.get(len(numbers), "period") if by_year else "period"
            return Across(columns, labels, role)
        ordered = sorted(periods)
        close = all(
            0 <= (b.year - a.year) * 12 + b.month - a.month <= 12 for a, b in pairwise(ordered)
        )
        enough = name == spellings.YEARS or len(periods) > 3
        if (
            close
            and enough
            and len(set(periods)) == len(periods)
            and periods in (ordered, ordered[::-1])
        ):
            return Across(columns, labels, "year" if name == spellings.YEARS else "period")
    return None


def _time_runs_down(top: Texts, kinds: Ints, row: int, across: Across) -> bool:
    """Whether another column holds whole periods, so that the headings are only names."""
    completes = {"year": words.MONTH | words.QUARTER | words.WEEK, "period": frozenset[str]()}
    others = words.TIME - completes.get(across.role, words.YEAR)
    for column in sorted(set(range(min(top.shape[1], 50))) - set(across.columns)):
        below = kinds[row + 1 :, column]
        if np.isin(below, (Kind.MONTH, Kind.QUARTER)).mean() > 0.5:
            if across.role != "year":
                return True
        elif (below == Kind.PERIOD).mean() > 0.5:
            sample = spellings.readings(top[row + 1, column])
            if list(sample) != [spellings.INDEX] or words.names_only(top[row, column], others):
                return True
        elif words.names_only(
            top[row, column], others - words.PERIOD if across.role != "period" else others
        ):
            return True
    return False
