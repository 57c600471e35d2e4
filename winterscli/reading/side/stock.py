"""Each item's terms for `order`, from the flags and from `--stock`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from winterscli.arrays import Floats
from winterscli.errors import UsageError
from winterscli.notes import Note
from winterscli.phrases import listed, quoted, quoted_list
from winterscli.reading.meaning import words
from winterscli.reading.meaning.numbers import is_number, read_numbers, settled_marks
from winterscli.reading.side import lead_times
from winterscli.reading.side.files import LEAD_TIME, STOCK
from winterscli.reading.side.headings import Headings, flag_for
from winterscli.reading.side.item_rows import rows_by_item
from winterscli.reading.side.tables import SideTable, open_table
from winterscli.series import Dataset, Series, Terms

LEAST_SERVICE, MOST_SERVICE = 50, 99.9
_KEYS = [column.key for column in STOCK.columns]
_INDONESIAN = frozenset(["stok", "saldo", "sisa", "persediaan", "tersedia", "kode", "barang"])
_LACKING = Note("no-stock", "The stock file lacks it, so it gets no order. Add its row.")


@dataclass(frozen=True)
class Policy:
    """What holds for an item unless its row says otherwise."""

    lead_time: float | None
    review: float
    service: float

    def __post_init__(self) -> None:
        if self.lead_time is not None and not _within(self.lead_time, 0, 1e9):
            raise UsageError(f"--lead-time takes periods, 0 or more, not {self.lead_time!r}.")
        if not _within(self.review, 1e-9, 1e9):
            raise UsageError(f"--review takes periods, more than 0, not {self.review!r}.")
        if not _within(self.service, LEAST_SERVICE, MOST_SERVICE):
            raise UsageError(
                f"--service is in percent, from {LEAST_SERVICE} to {MOST_SERVICE}, such as 95, "
                f"not {self.service!r}."
            )

    def terms(self, cells: Sequence[float]) -> Terms:
        """From a row in the order of `STOCK`, with NaN for an empty cell."""
        defaults = (math.nan, 0, math.nan if self.lead_time is None else self.lead_time)
        on_hand, on_order, lead_time, service, pack, minimum = (
            float(default) if math.isnan(cell) else cell
            for cell, default in zip(cells, (*defaults, self.service, 0, 0), strict=True)
        )
        return Terms(lead_time, lead_time + self.review, service, on_hand + on_order, pack, minimum)


def _within(value: Any, low: float, high: float) -> bool:
    return isinstance(value, int | float) and low <= value <= high


def with_terms(
    data: Dataset, policy: Policy, stock: Any, headings: Headings, encoding: str | None
) -> Dataset:
    """A row that is at fault fails its item. One that the history lacks is added as failed."""
    unknown = policy.terms([math.nan] * len(_KEYS))
    if stock is None:
        return replace(data, series=[replace(one, terms=unknown) for one in data.series])
    table = open_table(stock, STOCK, data.id_columns, headings, encoding)
    periods_per_unit = _lead_time_unit(table, policy, data.series[0].calendar.frequency)
    findings, rows_of = table.findings, rows_by_item(table, data)
    numbers, faults = _numbers(table, periods_per_unit)
    _tell_columns(table)

    series, cells = [], numbers.tolist()
    for one in data.series:
        rows = rows_of.pop(one.id, [])
        if not rows:
            series.append(replace(one, terms=unknown, warnings=(*one.warnings, _LACKING)))
            continue
        terms, fault = policy.terms(cells[rows[0]]), faults.get(rows[0])
        if len(rows) > 1:
            lines = findings.lines(*table.lines[rows])
            fault = Note("stock-twice", f"{findings.name} has it on {lines}. Sum them in one row.")
        if math.isnan(terms.lead_time) and not (one.error or fault):
            raise UsageError(
                f"{findings.at(table.lines[rows[0]])} has no lead_time for {quoted(one.id)}. "
                + _cure_for_lead_time(table)
            )
        series.append(replace(one, terms=None if fault else terms, error=one.error or fault))
    for name, rows in rows_of.items() if data.whole else ():
        text = f"{findings.at(table.lines[rows[0]])}: the history has no such item. Check its id."
        series.append(Series(name, data.series[0].calendar, error=Note("unknown-id", text)))
    notes, cautions = data.notes + findings.notes, data.cautions + findings.warnings
    return replace(data, series=series, notes=notes, cautions=cautions)


def _lead_time_unit(table: SideTable, policy: Policy, frequency: str) -> float:
    """The periods in it. A file that must have a lead time may have it under a synonym."""
    odd = [title for title in table.titles if lead_times.has_unknown_unit(title)]
    if not table.positions(LEAD_TIME.key) and (policy.lead_time is None or odd):
        table.take_synonym(LEAD_TIME)
        table.require_columns()
    if found := table.positions(LEAD_TIME.key):
        return lead_times.periods_per_unit(table.titles[found[0]], frequency, table.findings)
    if odd:
        raise lead_times.not_in_periods(odd[0], table.findings)
    return 1.0


def _cure_for_lead_time(table: SideTable) -> str:
    if table.positions(LEAD_TIME.key):
        return "Fill it in, or give --lead-time."
    cure = (
        f"Its headings are {quoted_list(list(filter(None, table.titles)), 30)}. Give --lead-time N"
    )
    titles = [table.titles[at] for at in _spare_numbers(table)]
    if likely := next((title for title in titles if lead_times.unit_in(title)), None):
        return (
            f"{cure}, or if {quoted(likely)} is the lead time, `{flag_for('lead_time', likely)}`."
        )
    return f"{cure}, or name its column with --heading lead_time=NAME."


def _spare_numbers(table: SideTable) -> list[int]:
    return [at for at in table.spare if any(map(is_number, table.cells[:50, at]))]


def _tell_columns(table: SideTable) -> None:
    findings, unused = table.findings, _spare_numbers(table)
    table.tell_taken()
    for positions, text in table.offers():
        findings.warn("unused", text)
        unused = [at for at in unused if at not in positions]
    if unused:
        findings.warn(
            "unused",
            f"{findings.name}: the numbers under {table.name(unused)} played no part. If they "
            f"should, give --heading KEY=NAME, where KEY is one of {listed(_KEYS)}.",
        )
    for column, positions in table.unsuited():
        findings.warn(
            "unused",
            f"{findings.name}: {table.name(positions)} holds no numbers, so it was not taken as "
            f"{column.key}. If it should be, write only the numbers in it.",
        )


def _is_continental(table: SideTable) -> bool:
    """Whether 1.200 is more likely over a thousand."""
    lead_time = table.positions(LEAD_TIME.key)
    titles = " ".join(title for at, title in enumerate(table.titles) if at not in lead_time)
    telling = words.INDONESIAN if table.has_own_names else words.INDONESIAN | _INDONESIAN
    return table.grid.separator == ";" or words.mentions(titles, telling)


def _numbers(table: SideTable, periods_per_unit: float) -> tuple[Floats, dict[int, Note]]:
    """As [row, name], and what is wrong with some rows."""
    findings, grid = table.findings, table.grid
    # A key's further columns, which are added to its first, come after those of all keys.
    further = [(own, at) for own, key in enumerate(_KEYS) for at in table.positions(key)[1:]]
    owners = [*range(len(_KEYS)), *(own for own, _ in further)]
    columns = [*map(table.column, STOCK.columns), *(table.cells[:, at] for _, at in further)]
    cells = np.stack(columns, axis=1)
    cells[:, 3] = [cell.rstrip("% ") if "%" in cell else cell for cell in cells[:, 3]]
    read = read_numbers(
        cells,
        grid.separator is None,
        None,
        lambda: settled_marks(table.cells.ravel()),
        _is_continental(table),
    )
    values = read.values[:, : len(_KEYS)].copy()
    for own, part in zip(owners[len(_KEYS) :], read.values.T[len(_KEYS) :], strict=True):
        values[:, own] = np.where(
            np.isnan(part), values[:, own], np.nan_to_num(values[:, own]) + part
        )
    on_hand, _, lead_time, service, _, _ = values.T
    if read.guessed.any():
        findings.warn(
            "doubtful-mark",
            f"{findings.name}: {quoted(cells[read.guessed][0])} was read as "
            f"{read.values[read.guessed][0]:g}. If that is wrong, write no such mark.",
        )
    if (shares := (service >= LEAST_SERVICE / 100) & (service < 1)).any():
        service[shares] = np.round(100 * service[shares], 9)
        findings.note("shares", f"{findings.name}: a service such as 0.95 was read as 95%.")
    lead_time *= periods_per_unit

    may_be_negative = np.array(owners) == 0  # less than none on hand is a back-order
    wrong = read.unreadable | read.bounded | ((read.values < 0) & ~may_be_negative)
    wrong[:, 0] |= np.isnan(on_hand)
    wrong[:, 3] |= (service < LEAST_SERVICE) | (service > MOST_SERVICE)
    wanted = {0: "a number, 0 for none", 3: f"a percentage from {LEAST_SERVICE} to {MOST_SERVICE}"}
    faults = {}
    for row, column in np.argwhere(wrong)[::-1].tolist():
        faults[row] = Note(
            "bad-stock",
            f"{findings.at(table.lines[row])}: {_KEYS[owners[column]]} is "
            f"{quoted(cells[row, column]) if cells[row, column] else 'empty'}. "
            f"Give {wanted.get(owners[column], 'a number, 0 or more')}.",
        )
    return values, faults
