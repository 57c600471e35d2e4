"""Each item's terms for `order`, from the flags and from `--stock`."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from winterscli.arrays import Floats
from winterscli.errors import UsageError, WintersError
from winterscli.notes import Note
from winterscli.periods import DAYS_IN
from winterscli.phrases import listed, quoted, quoted_list
from winterscli.reading.meaning import words
from winterscli.reading.meaning.numbers import is_number, read_numbers, settled_marks
from winterscli.reading.options import ReadOptions
from winterscli.reading.side_tables import SideTable, is_prose, open_table
from winterscli.series import Dataset, Series, Terms, joined_id

LEAST_SERVICE, MOST_SERVICE = 50, 99.9
_UNITS = {
    "business-daily": "(working|work|business) ?days?|hari kerja",
    "daily": "(calendar )?(days?|d|hari)",
    "hourly": "hours?|hrs?|h|jam",
    "weekly": "weeks?|wks?|w|minggu",
    "monthly": "months?|mths?|mos?|bulan|bln",
}
_LEAD_TIME = re.compile(r"(?:lead ?time|lt|waktu tunggu)(?: in\b| dalam)? ?(.*)").fullmatch
_NAMES = {
    "on_hand": (
        "on_hand",
        "stock on hand",
        "qty on hand",
        "in stock",
        "stock",
        "stok",
        "sisa stok",
    ),
    "on_order": ("on_order", "qty on order", "open po", "in transit", "dalam pesanan", "dipesan"),
    "lead_time": ("lead_time",),
    "service": ("service", "service level"),
    "pack": ("pack", "pack size", "case pack", "case qty", "kemasan"),
    "minimum": ("minimum", "minimum order", "min order", "min order qty", "moq"),
}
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
        """From a row in the order of `_NAMES`, with NaN for an empty cell."""
        defaults = (math.nan, 0, math.nan if self.lead_time is None else self.lead_time)
        on_hand, on_order, lead_time, service, pack, minimum = (
            float(default) if math.isnan(cell) else cell
            for cell, default in zip(cells, (*defaults, self.service, 0, 0), strict=True)
        )
        return Terms(lead_time, lead_time + self.review, service, on_hand + on_order, pack, minimum)


def _within(value: Any, low: float, high: float) -> bool:
    return isinstance(value, int | float) and low <= value <= high


def with_terms(data: Dataset, policy: Policy, stock: Any, encoding: str | None) -> Dataset:
    """A row that is at fault fails its item. One that the history lacks is added as failed."""
    unknown = policy.terms([math.nan] * len(_NAMES))
    if stock is None:
        return replace(data, series=[replace(one, terms=unknown) for one in data.series])
    table = open_table(stock, "--stock", [_NAMES["on_hand"]], ReadOptions(encoding=encoding))
    table, periods_per_unit = _with_lead_time(table, data.series[0].calendar.frequency)
    findings, id_columns = table.findings, _id_columns(table, data)
    numbers, faults = _numbers(table, periods_per_unit)
    rows_of = _rows_by_item(table, id_columns, [one.id for one in data.series])
    used = {*id_columns, *map(table.position, _NAMES.values())}
    spare = [at for at in range(len(table.titles)) if at not in used]
    if unused := [table.titles[at] for at in spare if any(map(is_number, table.cells[:50, at]))]:
        findings.warn(
            "unused",
            f"{findings.name}: the numbers under {quoted_list(unused)} played no part. If they "
            f"should, name their column as one of {listed(list(_NAMES))}.",
        )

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
                "Fill it in, or give --lead-time."
            )
        series.append(replace(one, terms=None if fault else terms, error=one.error or fault))
    for name, rows in rows_of.items() if data.whole else ():
        text = f"{findings.at(table.lines[rows[0]])}: the history has no such item. Check its id."
        series.append(Series(name, data.series[0].calendar, error=Note("unknown-id", text)))
    notes, cautions = data.notes + findings.notes, data.cautions + findings.warnings
    return replace(data, series=series, notes=notes, cautions=cautions)


def _id_columns(table: SideTable, data: Dataset) -> list[int]:
    named = [table.position([name]) for name in data.id_columns if name]
    found = [at for at in named if at is not None]
    if found and len(found) == len(data.id_columns):
        return found
    # Otherwise the columns go by what they hold: whole ids, or their parts in order.
    known = set(map(table.position, _NAMES.values()))
    free = [at for at in range(len(table.titles)) if at not in known]
    choices = [[at] for at in free] + [
        sorted({*found, at}, key=lambda own: own == at) for at in free if found
    ]
    choices += [free[:count] for count in range(2, len(free) + 1)]
    ids = {_loose(one.id) for one in data.series}
    matches = [len(ids.intersection(map(_loose, _ids(table, own)))) for own in choices]
    if any(matches):
        return choices[int(np.argmax(matches))]
    if len(data.series) == len(table.lines) == 1 and not found:
        return []
    raise WintersError(
        f"{table.findings.name} names none of the items, such as {quoted(data.series[0].id)}. "
        f"Give it the columns {listed([*filter(None, data.id_columns or ['id']), 'on_hand'])}."
    )


def _ids(table: SideTable, columns: list[int]) -> list[str]:
    return list(map(joined_id, zip(*map(table.texts_at, columns), strict=True)))


def _loose(name: str) -> str:
    """A spreadsheet drops the zeros of 007, and people change the case."""
    return re.sub(r"(^|/)0+(?=\d+(/|$))", r"\1", name.casefold())


def _rows_by_item(table: SideTable, columns: list[int], ids: list[str]) -> dict[str, list[int]]:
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


def _numbers(table: SideTable, periods_per_unit: float) -> tuple[Floats, dict[int, Note]]:
    """As [row, name], and what is wrong with some rows."""
    findings, grid = table.findings, table.grid
    cells = np.stack([table.column(names) for names in _NAMES.values()], axis=1)
    cells[:, 3] = [cell.rstrip("% ") if "%" in cell else cell for cell in cells[:, 3]]
    continental = grid.separator == ";" or words.mentions(" ".join(table.titles), words.INDONESIAN)
    read = read_numbers(
        cells, grid.separator is None, None, lambda: settled_marks(table.cells.ravel()), continental
    )
    on_hand, _, lead_time, service, _, _ = read.values.T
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

    wrong = read.unreadable | read.bounded | (read.values < 0)
    wrong[:, 0] = np.isnan(on_hand) | read.bounded[:, 0]  # less than none is a back-order
    wrong[:, 3] |= (service < LEAST_SERVICE) | (service > MOST_SERVICE)
    wanted = {0: "a number, 0 for none", 3: f"a percentage from {LEAST_SERVICE} to {MOST_SERVICE}"}
    faults = {}
    for row, column in np.argwhere(wrong)[::-1].tolist():
        faults[row] = Note(
            "bad-stock",
            f"{findings.at(table.lines[row])}: {list(_NAMES)[column]} is "
            f"{quoted(cells[row, column]) if cells[row, column] else 'empty'}. "
            f"Give {wanted.get(column, 'a number, 0 or more')}.",
        )
    return read.values, faults


def _with_lead_time(table: SideTable, frequency: str) -> tuple[SideTable, float]:
    """The column under its plain name, and the periods in the unit that its heading gives."""
    for at, title in enumerate(table.titles):
        if not (found := _LEAD_TIME(re.sub(r"[\W_]+", " ", title.casefold()).strip())):
            continue
        unit = next((name for name, texts in _UNITS.items() if re.fullmatch(texts, found[1])), None)
        factor = 1.0
        if unit and frequency != "index":
            factor = DAYS_IN[unit] / DAYS_IN[frequency]
        elif found[1] not in ("", "period", "periods", "periode"):
            if not unit and found[0].startswith("lt"):
                continue
            raise WintersError(
                f"{table.findings.name}: {quoted(title)} cannot be turned into the history's "
                "periods. Give it in periods, under the heading lead_time."
            )
        if factor != 1:
            text = f"{quoted(title)} was converted at {1 / factor:.3g} to a {frequency} period."
            table.findings.note("lead-time", text)
        return replace(
            table, titles=[*table.titles[:at], "lead_time", *table.titles[at + 1 :]]
        ), factor
    return table, 1.0
