"""Each item's terms for an order: the stock file outranks the items file, and that the flags."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from winterscli.errors import UsageError
from winterscli.notes import Note
from winterscli.periods import DAYS_IN
from winterscli.phrases import figure, listed, quoted
from winterscli.reading.findings import Findings
from winterscli.reading.side import lead_times
from winterscli.reading.side.files import BASIC_TERMS, LEAD_TIME, STOCK
from winterscli.reading.side.headings import Headings, bare
from winterscli.reading.side.policy import AIMS, COSTS, Policy
from winterscli.reading.side.receipts import Receipts, read_receipts
from winterscli.reading.side.stock import Stock, read_stock
from winterscli.series import Dataset, Series
from winterscli.terms import Delivery, ListedTerms, Terms, TermsRow

_LACKING = Note("no-stock", "The stock file lacks it, so it gets no order. Add its row.")
_FURTHER_KEYS = [column.key for column in STOCK.columns if column not in BASIC_TERMS]


def with_terms(
    data: Dataset,
    policy: Policy,
    stock_file: Any,
    receipts_file: Any,
    headings: Headings,
    encoding: str | None,
) -> Dataset:
    """A row that is at fault fails its item. One that the history lacks is added as failed."""
    in_items = data.items.terms() if data.items else ListedTerms(lambda _: None, [], [])
    stock, receipts = None, Receipts(Findings(""), {}, {})
    if stock_file is not None:
        listed_there = data.items is not None and bare(LEAD_TIME.key) in data.items.headings
        needed = policy.lead_time is None and not listed_there
        stock = read_stock(stock_file, data, needed, headings, encoding)
    if receipts_file is not None:
        receipts = read_receipts(receipts_file, data, headings, encoding)

    settling, series = _Settling(policy, receipts, data.series[0].calendar.frequency), []
    for one in data.series:
        in_stock = stock.rows.get(one.id) if stock else None
        if stock and not in_stock:
            one = replace(one, warnings=(*one.warnings, _LACKING))
        series.append(settling.settled(one, in_stock, in_items.of(one.id)))
        _require_lead_time(series[-1], stock, data)
    known = {one.id for one in series}
    for name, fault in (_strangers(stock, known) | receipts.faults).items() if data.whole else ():
        # An item that only the items file has was left out, as a note has said.
        if name not in known and in_items.of(name) is None:
            series.append(Series(name, data.series[0].calendar, error=fault))

    notes, cautions = data.notes + in_items.notes, data.cautions + in_items.cautions
    for findings in [stock.table.findings, receipts.findings] if stock else []:
        notes, cautions = notes + findings.notes, cautions + findings.warnings
    notes, cautions = notes + settling.notes(), cautions + settling.cautions()
    return replace(data, series=series, notes=notes, cautions=cautions)


def _strangers(stock: Stock | None, known: set[str]) -> dict[str, Note]:
    return {
        name: Note("unknown-id", f"{row.place}: the history has no such item. Check its id.")
        for name, row in (stock.rows if stock else {}).items()
        if name not in known
    }


def _require_lead_time(one: Series, stock: Stock | None, data: Dataset) -> None:
    if one.error or one.terms is None or not math.isnan(one.terms.lead_time):
        return
    if stock is None:
        raise UsageError(
            f"{data.items and data.items.name} has no lead_time for {quoted(one.id)}. Fill it in, "
            "or give --lead-time N."
        )
    if row := stock.rows.get(one.id):
        raise UsageError(
            f"{row.place} has no lead_time for {quoted(one.id)}. {stock.cure_for_lead_time()}"
        )


@dataclass
class _Settling:
    """Settles one item's terms at a time, and keeps what is to be said once for all."""

    policy: Policy
    receipts: Receipts
    frequency: str
    obeyed: dict[str, set[str]] = field(default_factory=dict)  # the columns' keys, by file
    like_days: dict[str, TermsRow] = field(default_factory=dict)  # each file's first such row
    flag_like_days: bool = False

    def settled(self, one: Series, in_stock: TermsRow | None, in_items: TermsRow | None) -> Series:
        rows = [row for row in (in_stock, in_items) if row]
        faults = [*(row.fault for row in rows), self.receipts.faults.get(one.id)]
        if fault := next(filter(None, faults), None):
            return replace(one, terms=None, error=one.error or fault)
        warnings = [warning for row in rows for warning in row.warnings]
        lead_time, deviation = self._lead_time(rows)
        aim = self._aim(rows, warnings)
        on_order, deliveries = self._incoming(one.id, in_stock, warnings)
        supplier = one.item.supplier
        if in_stock and in_stock.supplier:
            supplier = in_stock.supplier
            self._obey(in_stock, "supplier")
        terms = Terms(
            lead_time,
            lead_time + self.policy.review,
            service=aim.get("service", math.nan),
            fill_rate=aim.get("fill_rate", math.nan),
            costs=(aim.get("holding_cost", math.nan), aim.get("shortage_cost", math.nan)),
            on_hand=self._number(rows, "on_hand", math.nan),
            on_order=on_order,
            deliveries=deliveries,
            pack=self._number(rows, "pack", 0.0),
            minimum=self._number(rows, "minimum", 0.0),
            maximum=self._number(rows, "maximum", math.inf),
            lead_time_sd=deviation,
            lost_sales=self.policy.lost_sales,
            supplier=supplier,
            cost=self._number(rows, "cost", one.item.cost),
        )
        return replace(one, terms=terms, warnings=(*one.warnings, *warnings))

    def _obey(self, row: TermsRow, key: str) -> None:
        self.obeyed.setdefault(row.file, set()).add(key)

    def _first(self, rows: Sequence[TermsRow], key: str) -> TermsRow | None:
        for row in rows:
            if key in row.numbers:
                self._obey(row, key)
                return row
        return None

    def _number(self, rows: Sequence[TermsRow], key: str, default: float) -> float:
        return row.numbers[key] if (row := self._first(rows, key)) else default

    def _lead_time(self, rows: Sequence[TermsRow]) -> tuple[float, float]:
        """And its standard deviation, both in periods."""
        if row := self._first(rows, "lead_time"):
            unit = row.lead_time_unit
            lead_time = row.numbers["lead_time"] * unit
            if row.may_be_days and lead_times.looks_like_days(lead_time, self.frequency):
                self.like_days.setdefault(row.file, row)
        else:
            flag, unit = self.policy.lead_time, 1.0
            lead_time = math.nan if flag is None else float(flag)
            self.flag_like_days |= lead_times.looks_like_days(lead_time, self.frequency)
        if row := self._first(rows, "lead_time_sd"):
            return lead_time, row.numbers["lead_time_sd"] * (row.deviation_unit or unit)
        return lead_time, 0.0

    def _aim(self, rows: Sequence[TermsRow], warnings: list[Note]) -> dict[str, float]:
        """That of the first row to have one. A lone cost takes the other from what it outranks."""
        for rank, row in enumerate(rows):
            aims = [keys for keys in AIMS if any(key in row.numbers for key in keys)]
            if not aims:
                continue
            keys, *others = aims
            if outranked := [key for other in others for key in other if key in row.numbers]:
                text = f"{row.place} has more than one aim: {keys[0]} counts, and not"
                warnings.append(Note("two-aims", f"{text} {listed(outranked)}. Keep one aim."))
            flags, below = self.policy.aim, rows[rank:]
            offered = {*flags, *(key for other in below for key in other.numbers)}
            if offered.issuperset(keys):
                return {key: self._number(below, key, flags.get(key, math.nan)) for key in keys}
            given, lacking = COSTS if COSTS[0] in row.numbers else reversed(COSTS)
            text = (
                f"{row.place}: {given} is left out, since it has no {lacking}. Fill in both costs, "
                "or give --holding-cost and --shortage-cost."
            )
            warnings.append(Note("one-cost", text))
        return self.policy.aim

    def _incoming(
        self, name: str, row: TermsRow | None, warnings: list[Note]
    ) -> tuple[float, tuple[Delivery, ...]]:
        """What is on order without a date, and the deliveries in order, one for each period."""
        amounts = dict(self.receipts.deliveries.get(name, ()))
        on_order = row.numbers.get("on_order", 0.0) if row else 0.0
        if row and on_order and amounts:
            text = (
                f"{row.place} has {figure(on_order)} on order, and {self.receipts.findings.name} "
                f"{figure(sum(amounts.values()))}. Both count. If they are the same orders, leave "
                "on_order out."
            )
            warnings.append(Note("counted-twice", text))
        if row and row.due is not None:
            amounts[row.due], on_order = amounts.get(row.due, 0.0) + on_order, 0.0
            self._obey(row, "due")
        return on_order, tuple(map(Delivery._make, sorted(amounts.items())))

    def notes(self) -> list[Note]:
        """On the columns that release 0.2.0 ignored, since they may change an old file's orders."""
        return [
            Note("obeyed", f"{file}: obeyed {listed(keys, len(keys))}.")
            for file, used in self.obeyed.items()
            if (keys := [key for key in _FURTHER_KEYS if key in used])
        ]

    def cautions(self) -> list[Note]:
        """One warning, however many lead times look like days."""
        causes, cures = [], []
        if self.like_days:
            rows = self.like_days.values()
            causes += [f"{row.numbers['lead_time']:g} ({row.place})" for row in rows]
            cures.append('head the column "Lead time (days)"')
        if self.flag_like_days and (flag := self.policy.lead_time):
            causes.append(f"{flag:g} (--lead-time)")
            cures.insert(0, f"give `--lead-time {flag / DAYS_IN[self.frequency]:.3g}`")
        text = (
            f"A lead time of {listed(causes)} looks like days, but counts as {self.frequency} "
            f"periods. If days are meant, {' and '.join(cures)}."
        )
        return [Note("lead-time-days", text)] if causes else []
