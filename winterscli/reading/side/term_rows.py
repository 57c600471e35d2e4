"""What each row of the stock file or the items file says of an item's terms."""

import math
from collections.abc import Sequence
from copy import copy

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.notes import Note
from winterscli.phrases import quoted
from winterscli.reading.findings import Findings
from winterscli.reading.side import advice, files, lead_times
from winterscli.reading.side.cells import described, numbers_in
from winterscli.reading.side.columns import Column
from winterscli.reading.side.item_rows import ItemRows
from winterscli.reading.side.matching import SideTable
from winterscli.reading.side.policy import COSTS, LEAST_PERCENT, MOST_PERCENT
from winterscli.terms import ListedTerms, TermsRow

_PERCENTAGES = (files.SERVICE, files.FILL_RATE)


def listed_terms(table: SideTable, rows: ItemRows, frequency: str) -> ListedTerms:
    """Those that stand in the items file."""
    table = copy(table)
    table.findings = findings = Findings(table.findings.name)
    unit = lead_time_unit(table, False, frequency)
    found = term_rows(table, files.FURTHER_TERMS, unit, frequency)

    def of(name: str) -> TermsRow | None:
        positions = rows.by_key.get(rows.key_of(name))
        return found[positions[0]] if positions else None

    return ListedTerms(of, findings.notes, findings.warnings)


def lead_time_unit(table: SideTable, needed: bool, frequency: str) -> float | None:
    """The periods in it, if there is one. A file that must have one may use a synonym."""
    titles = [title for at, title in enumerate(table.titles) if at not in _deviations(table)]
    odd = list(filter(lead_times.has_unknown_unit, titles))
    if not table.positions(files.LEAD_TIME.key) and (needed or odd):
        table.take_synonym(files.LEAD_TIME)
        advice.require_columns(table)
    if found := table.positions(files.LEAD_TIME.key):
        return lead_times.periods_per_unit(table.titles[found[0]], frequency, table.findings)
    if odd:
        raise lead_times.not_in_periods(odd[0], table.findings)
    return None


def _deviations(table: SideTable) -> list[int]:
    return table.positions(files.LEAD_TIME_SD.key)


def term_rows(
    table: SideTable, further: Sequence[Column], unit: float | None, frequency: str
) -> list[TermsRow]:
    """A bad cell fails its row, but one of the `further` columns is only left out.

    Release 0.2.0 ignored those, and a file that it read must still be read.
    """
    findings = table.findings
    lead_time = [table.titles[at] for at in table.positions(files.LEAD_TIME.key)]
    may_be_days = any(
        lead_times.is_lead_time(t) and not lead_times.names_unit(t) for t in lead_time
    )
    deviation_unit = _deviation_unit(table, unit, frequency)
    if deviation_unit is not None and math.isnan(deviation_unit):
        further = [column for column in further if column is not files.LEAD_TIME_SD]
    rows = [
        TermsRow(findings.name, line, {}, unit or 1.0, deviation_unit, may_be_days)
        for line in table.lines.tolist()
    ]
    for row, cause, cure in _fill(rows, table, files.BASIC_TERMS):
        row.fault = row.fault or Note("bad-stock", f"{row.place}: {cause}. {cure}")
    for row, cause, cure in _fill(rows, table, further):
        row.warnings += (Note("bad-cell", f"{row.place}: {cause}, so it is left out. {cure}"),)
    return rows


def _deviation_unit(table: SideTable, unit: float | None, frequency: str) -> float | None:
    """By its own heading, or else the lead time's. NaN if it cannot be turned into periods."""
    title = next((table.titles[at] for at in _deviations(table)), "")
    if not lead_times.names_unit(title):
        return unit
    if not lead_times.unit_in(title):
        return 1.0
    if frequency != "index":
        return lead_times.periods_per_unit(title, frequency, table.findings)
    table.findings.warn(
        "lead-time",
        f"{table.findings.name}: {quoted(title)} cannot be turned into the history's periods, so "
        "it is left out. Give it in periods, under the heading lead_time_sd.",
    )
    return math.nan


def _fill(
    rows: list[TermsRow], table: SideTable, columns: Sequence[Column]
) -> list[tuple[TermsRow, str, str]]:
    """Put the sound numbers in the rows, and give each bad cell's description and cure."""
    places = [(column, at) for column in columns for at in table.positions(column.key)]
    if not places or not rows:
        return []
    cells = np.stack([table.cells[:, at] for _, at in places], axis=1)
    for texts, (column, _) in zip(cells.T, places, strict=True):
        if column in _PERCENTAGES:
            texts[:] = [cell.rstrip("% ") if "%" in cell else cell for cell in texts]
    read, bad = numbers_in(table, cells), []
    for place, (column, at) in enumerate(places):
        values = _in_percent(table, column, read.values[:, place])
        wrong, wanted = _out_of_range(table, column, at, values)
        wrong |= read.unreadable[:, place] | read.bounded[:, place]
        if column is files.ON_HAND:  # which may be the sum of several columns
            parts = [own for own, (other, _) in enumerate(places) if other is column]
            wrong |= (np.isnan(read.values) & ~read.unreadable)[:, parts].all(axis=1)
        for row, cell, value, is_wrong in zip(
            rows, cells[:, place], values.tolist(), wrong.tolist(), strict=True
        ):
            if is_wrong:
                bad.append((row, described(column, cell), f"Give {wanted}."))
            elif not math.isnan(value):
                row.numbers[column.key] = row.numbers.get(column.key, 0.0) + value
    return bad


def _in_percent(table: SideTable, column: Column, values: Floats) -> Floats:
    shares = (values >= LEAST_PERCENT / 100) & (values < 1)
    if column not in _PERCENTAGES or not shares.any():
        return values
    name = column.key.replace("_", " ")
    table.findings.note("shares", f"{table.findings.name}: a {name} such as 0.95 was read as 95%.")
    return np.where(shares, np.round(100 * values, 9), values)


def _out_of_range(table: SideTable, column: Column, at: int, values: Floats) -> tuple[Bools, str]:
    """The cells that are, and what they should be."""
    if column is files.ON_HAND:  # less than none is a back-order
        return np.zeros(len(values), bool), "a number, 0 for none"
    if column in _PERCENTAGES:
        wanted = f"a percentage from {LEAST_PERCENT} to {MOST_PERCENT}"
        return (values < LEAST_PERCENT) | (values > MOST_PERCENT), wanted
    if column.key in COSTS:  # holding is often quoted as a yearly percentage of the price
        in_percent = np.array(["%" in cell + table.titles[at] for cell in table.cells[:, at]])
        wanted = "the money that one unit costs, above 0 and not in percent"
        return (values <= 0) | (in_percent & (values > 0)), wanted
    return values < 0, "a number, 0 or more"
