"""Drivers' cells as numbers: a flag, a few names, or an amount."""

from dataclasses import dataclass

import numpy as np

from winterscli.arrays import Floats, Ints
from winterscli.errors import WintersError
from winterscli.notes import Note
from winterscli.phrases import quoted, quoted_list
from winterscli.reading.cells import factorize
from winterscli.reading.layout.records import Records
from winterscli.reading.meaning import words
from winterscli.reading.meaning.dates import Dates
from winterscli.reading.meaning.kinds import Kind, kind_of, spread_sample
from winterscli.reading.options import ReadOptions
from winterscli.reading.series.observations import moments_of
from winterscli.reading.series.remarks import Remarks
from winterscli.reading.series.values import first_of_each, read_values

_ON = frozenset({"1", "1.0", "yes", "y", "true", "t", "on", "x", "ya", "benar", "ja", "oui", "si"})
_OFF = frozenset({"0", "0.0", "no", "n", "false", "f", "off", "none", "-"})
_OFF |= {"tidak", "tdk", "salah", "nein", "non"}
_YES = frozenset({"y", "ya", "yes"})
_MOST_NAMES = 20


@dataclass(frozen=True)
class DriverCells:
    """One table's cells of one driver, flat."""

    scopes: list[str]  # the ids that they are for; empty for every series
    places: list[str]  # where each id first stands, if this is a plan
    owners: Ints
    periods: Ints  # each cell's place among the moments
    moments: Ints
    values: Floats  # [cell, column], NaN where a cell has no value or no period
    written: Ints  # the moments of the cells that are not empty
    remarks: Remarks


@dataclass(frozen=True)
class Meaning:
    """How the history's cells are read, which holds for the plan too."""

    name: str
    levels: tuple[str, ...] = ()  # the names that each get a column; none for an amount
    usual: frozenset[str] = frozenset()  # the texts that mean none of them

    @property
    def titles(self) -> list[str]:
        return (
            [f"{self.name}={level}" for level in self.levels]
            if len(self.levels) > 1
            else [self.name]
        )


def _words_for_no(texts: list[str]) -> frozenset[str]:
    """T is true beside F, but beside Y it is the Indonesian tidak."""
    return _OFF if _YES.isdisjoint(texts) else _OFF | {"t"}


def meaning_of(tables: list[Records], marks_only: bool) -> Meaning:
    name = tables[0].variables[0]
    sample = [cell for one in tables for cell in spread_sample(one.cells[:].ravel(), 300) if cell]
    kinds = [kind_of(cell) for cell in sample]
    if kinds.count(Kind.NUMBER) > 2 * kinds.count(Kind.TEXT):
        return Meaning(name)
    codes, texts = factorize(cell for one in tables for cell in one.cells[:].ravel().tolist())
    plain = list(map(words.plain, texts))
    no = _words_for_no(plain)
    off = {text for text in plain if text in no or kind_of(text) in (Kind.EMPTY, Kind.MISSING)}
    others = {
        key: text for key, text in reversed(list(zip(plain, texts, strict=True))) if key not in off
    }
    if others and all(kind_of(text) == Kind.NUMBER for text in others):
        return Meaning(name)
    if set(others) <= _ON or (marks_only and (len(others) > 1 or off - {""})):
        return Meaning(name, ("yes",), no | off)
    if len(others) > _MOST_NAMES:
        raise WintersError(
            f"{tables[0].findings.name}: {quoted(name)} has {len(others):,} different texts, such "
            f"as {quoted_list(texts, 3)}. Give a number, a flag or up to {_MOST_NAMES} names."
        )
    if not off and len(others) > 1:  # the commonest name is the usual state
        off.add(plain[int(np.bincount(codes).argmax())])
    levels = tuple(sorted(text for key, text in others.items() if key not in off))
    return Meaning(name, levels, no | off)


def read_cells(
    records: Records, dates: Dates, meaning: Meaning, options: ReadOptions, is_plan: bool
) -> DriverCells:
    remarks = Remarks()
    if meaning.levels:
        values = _flags(records, meaning, remarks)
    else:
        values = read_values(records, records.cells, records.columns, [records], options, remarks)
        values = values.reshape(-1, 1)
    periods = records.periods.ravel()
    dated, moments = dates.readable[periods], moments_of(dates, options)
    values[~dated] = np.nan
    written = np.zeros(len(moments), bool)
    written[periods[dated & (~records.cells.blank().ravel() | is_plan)]] = True
    firsts = first_of_each(records, np.ones(records.cells.shape, bool)) if is_plan else ()
    return DriverCells(
        records.keys or [""],
        [records.findings.at(records.lines[row]) for _, row, _ in firsts],
        records.owners.ravel(),
        periods,
        np.where(dates.readable, moments, moments[dates.readable.argmax()]),
        values,
        moments[written],
        remarks,
    )


def _flags(records: Records, meaning: Meaning, remarks: Remarks) -> Floats:
    codes, texts = factorize(records.cells[:].ravel().tolist())
    levels = [words.plain(level) for level in meaning.levels]
    table = np.zeros((len(texts), len(levels)))
    plain = list(map(words.plain, texts))
    usual = meaning.usual | _words_for_no(plain)
    for at, text in enumerate(plain):
        if text in levels or (len(levels) == 1 and text in _ON - usual):
            table[at, levels.index(text) if text in levels else 0] = 1
        elif text and text not in usual:
            table[at] = np.nan
    known = quoted_list([*meaning.levels, "no"], 10)
    for owner, row, column in first_of_each(records, np.isnan(table[:, 0])[codes]):
        where = f"{records.findings.at(records.lines[row])}: {quoted(records.cells[row, column])}"
        text = f"{where} in {quoted(meaning.name)} is none of {known}. Correct it."
        remarks.errors[owner] = Note("bad-driver", text)
    return np.asarray(table[codes])
