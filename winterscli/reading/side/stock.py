"""Each item's terms for `order`, from the flags and from `--stock`."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from winterscli.arrays import Floats, Texts
from winterscli.errors import UsageError
from winterscli.notes import Note
from winterscli.phrases import listed, quoted, quoted_list
from winterscli.reading.findings import Findings
from winterscli.reading.meaning import words
from winterscli.reading.meaning.numbers import Numbers, is_number, read_numbers, settled_marks
from winterscli.reading.side import lead_times
from winterscli.reading.side.files import LEAD_TIME, ON_HAND, STOCK
from winterscli.reading.side.headings import Headings, bare, flag_for
from winterscli.reading.side.item_rows import ItemRows, rows_by_item
from winterscli.reading.side.tables import SideTable, open_table
from winterscli.series import Dataset, ListedTerms, Series, Terms

LEAST_SERVICE, MOST_SERVICE = 50, 99.9
_KEYS = [column.key for column in STOCK.columns]
_NO_CELLS = (math.nan,) * len(_KEYS)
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
        return Terms(
            lead_time,
            lead_time + self.review,
            service,
            on_hand=on_hand,
            on_order=on_order,
            pack=pack,
            minimum=minimum,
        )


def _within(value: Any, low: float, high: float) -> bool:
    return isinstance(value, int | float) and low <= value <= high


def with_terms(
    data: Dataset, policy: Policy, stock: Any, headings: Headings, encoding: str | None
) -> Dataset:
    """A row that is at fault fails its item. One that the history lacks is added as failed."""
    in_items = data.items.terms() if data.items else ListedTerms(lambda _: None, [], [])
    data = replace(
        data, notes=data.notes + in_items.notes, cautions=data.cautions + in_items.cautions
    )

    def termed(one: Series, cells: Sequence[float] = (), fault: Note | None = None) -> Series:
        """The stock file's cells outrank the items file's."""
        below = in_items.of(one.id)
        if isinstance(below, Note):
            below, fault = None, fault or below
        pairs = zip(cells or _NO_CELLS, below or _NO_CELLS, strict=True)
        terms = policy.terms([other if math.isnan(cell) else cell for cell, other in pairs])
        return replace(one, terms=None if fault else terms, error=one.error or fault)

    if stock is None:
        series = list(map(termed, data.series))
        if name := next((one.id for one in series if _lacks_lead_time(one)), None):
            raise UsageError(
                f"{data.items and data.items.name} has no lead_time for {quoted(name)}. Fill it "
                "in, or give --lead-time N."
            )
        return replace(data, series=series)
    table = open_table(stock, STOCK, data.id_columns, headings, encoding)
    listed_there = data.items is not None and bare(LEAD_TIME.key) in data.items.headings
    needed = policy.lead_time is None and not listed_there
    periods_per_unit = _lead_time_unit(table, needed, data.series[0].calendar.frequency)
    findings, rows_of = table.findings, rows_by_item(table, data)
    numbers, faults = _numbers(table, periods_per_unit)
    _tell_columns(table)

    series, cells = [], numbers.tolist()
    for one in data.series:
        rows = rows_of.pop(one.id, [])
        if not rows:
            series.append(termed(replace(one, warnings=(*one.warnings, _LACKING))))
            continue
        fault = faults.get(rows[0])
        if len(rows) > 1:
            lines = findings.lines(*table.lines[rows])
            fault = Note("stock-twice", f"{findings.name} has it on {lines}. Sum them in one row.")
        series.append(termed(one, cells[rows[0]], fault))
        if _lacks_lead_time(series[-1]):
            raise UsageError(
                f"{findings.at(table.lines[rows[0]])} has no lead_time for {quoted(one.id)}. "
                + _cure_for_lead_time(table)
            )
    for name, rows in rows_of.items() if data.whole else ():
        if in_items.of(name) is not None:  # it has no history, as a note has said
            continue
        text = f"{findings.at(table.lines[rows[0]])}: the history has no such item. Check its id."
        series.append(Series(name, data.series[0].calendar, error=Note("unknown-id", text)))
    notes, cautions = data.notes + findings.notes, data.cautions + findings.warnings
    return replace(data, series=series, notes=notes, cautions=cautions)


def _lacks_lead_time(one: Series) -> bool:
    return not one.error and one.terms is not None and math.isnan(one.terms.lead_time)


def listed_terms(table: SideTable, rows: ItemRows, frequency: str) -> ListedTerms:
    """Those that stand in the items file."""
    table = copy(table)
    table.findings = findings = Findings(table.findings.name)
    numbers, faults = _numbers(table, _lead_time_unit(table, False, frequency))
    cells = numbers.tolist()

    def of(name: str) -> Sequence[float] | Note | None:
        found = rows.by_key.get(rows.key_of(name))
        return faults.get(found[0]) or cells[found[0]] if found else None

    return ListedTerms(of, findings.notes, findings.warnings)


def _lead_time_unit(table: SideTable, needed: bool, frequency: str) -> float:
    """The periods in it. A file that must have a lead time may have it under a synonym."""
    odd = [title for title in table.titles if lead_times.has_unknown_unit(title)]
    if not table.positions(LEAD_TIME.key) and (needed or odd):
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


def numbers_in(table: SideTable, cells: Texts) -> Numbers:
    """Some of a table's cells, as [row, column], with a warning if a mark had to be guessed."""
    read = read_numbers(
        cells,
        table.grid.separator is None,
        None,
        lambda: settled_marks(table.cells.ravel()),
        _is_continental(table),
    )
    if read.guessed.any():
        table.findings.warn(
            "doubtful-mark",
            f"{table.findings.name}: {quoted(cells[read.guessed][0])} was read as "
            f"{read.values[read.guessed][0]:g}. If that is wrong, write no such mark.",
        )
    return read


def _numbers(table: SideTable, periods_per_unit: float) -> tuple[Floats, dict[int, Note]]:
    """As [row, name], and what is wrong with some rows."""
    findings = table.findings
    # A key's further columns, which are added to its first, come after those of all keys.
    further = [(own, at) for own, key in enumerate(_KEYS) for at in table.positions(key)[1:]]
    owners = [*range(len(_KEYS)), *(own for own, _ in further)]
    columns = [*map(table.column, STOCK.columns), *(table.cells[:, at] for _, at in further)]
    cells = np.stack(columns, axis=1)
    cells[:, 3] = [cell.rstrip("% ") if "%" in cell else cell for cell in cells[:, 3]]
    read = numbers_in(table, cells)
    values = read.values[:, : len(_KEYS)].copy()
    for own, part in zip(owners[len(_KEYS) :], read.values.T[len(_KEYS) :], strict=True):
        values[:, own] = np.where(
            np.isnan(part), values[:, own], np.nan_to_num(values[:, own]) + part
        )
    on_hand, _, lead_time, service, _, _ = values.T
    if (shares := (service >= LEAST_SERVICE / 100) & (service < 1)).any():
        service[shares] = np.round(100 * service[shares], 9)
        findings.note("shares", f"{findings.name}: a service such as 0.95 was read as 95%.")
    lead_time *= periods_per_unit

    may_be_negative = np.array(owners) == 0  # less than none on hand is a back-order
    wrong = read.unreadable | read.bounded | ((read.values < 0) & ~may_be_negative)
    wrong[:, 0] |= np.isnan(on_hand) & (ON_HAND in table.file.columns)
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
