"""The stock file: a row for each item, with what it has and its own terms."""

from typing import Any, NamedTuple

from winterscli.notes import Note
from winterscli.phrases import listed, quoted
from winterscli.reading.meaning.numbers import IS_MISSING
from winterscli.reading.side import advice, lead_times
from winterscli.reading.side.cells import described, spare_numbers
from winterscli.reading.side.due_dates import a_due_date, steps_due
from winterscli.reading.side.files import COST, DUE, FURTHER_TERMS, LEAD_TIME, STOCK, SUPPLIER
from winterscli.reading.side.headings import Headings, flag_for
from winterscli.reading.side.item_rows import rows_by_item
from winterscli.reading.side.matching import SideTable
from winterscli.reading.side.tables import open_table
from winterscli.reading.side.term_rows import lead_time_unit, term_rows
from winterscli.series import Dataset
from winterscli.terms import TermsRow


class Stock(NamedTuple):
    table: SideTable
    rows: dict[str, TermsRow]  # by id, which may be one that the history lacks

    def cure_for_lead_time(self) -> str:
        table = self.table
        if table.positions(LEAD_TIME.key):
            return "Fill it in, or give --lead-time."
        headings = table.headings_in_words
        cure = f"Its headings are {headings}. Give --lead-time N"
        titles = [table.titles[at] for at in spare_numbers(table)]
        if likely := next((title for title in titles if lead_times.unit_in(title)), None):
            flag = flag_for(LEAD_TIME.key, likely)
            return f"{cure}, or if {quoted(likely)} is the lead time, `{flag}`."
        return f"{cure}, or name its column with --heading lead_time=NAME."


def read_stock(
    origin: Any, data: Dataset, needs_lead_time: bool, headings: Headings, encoding: str | None
) -> Stock:
    table = open_table(origin, STOCK, data.id_columns, headings, encoding)
    findings, frequency = table.findings, data.series[0].calendar.frequency
    unit = lead_time_unit(table, needs_lead_time, frequency)
    positions = _rows_by_item(table, data)
    rows = term_rows(table, (*FURTHER_TERMS, COST), unit, frequency)
    _tell_columns(table)
    for row, supplier in zip(rows, table.texts(SUPPLIER), strict=True):
        row.supplier = "" if IS_MISSING(supplier) else supplier
    chosen = [positions[one.id][0] for one in data.series if one.id in positions]
    _date_orders(table, {at: rows[at] for at in chosen}, data)
    for first, *repeats in positions.values():
        if repeats:
            lines = findings.lines(*table.lines[[first, *repeats]])
            text = f"{findings.name} has it on {lines}. Sum them in one row."
            rows[first].fault = Note("stock-twice", text)
    return Stock(table, {name: rows[found[0]] for name, found in positions.items()})


def _rows_by_item(table: SideTable, data: Dataset) -> dict[str, list[int]]:
    """The history may go by suppliers, so that column is free to be the id."""
    suppliers = table.taken.pop(SUPPLIER.key, None)
    positions = rows_by_item(table, data)
    if suppliers:
        table.taken[SUPPLIER.key] = suppliers
    return positions


def _date_orders(table: SideTable, rows: dict[int, TermsRow], data: Dataset) -> None:
    texts = table.texts(DUE)
    if any(texts) and not table.positions("on_order"):
        name, findings = table.name(table.positions(DUE.key)), table.findings
        text = f"{name} played no part, since it dates on_order. Add that column."
        findings.warn("unused", f"{findings.name}: {text}")
    dated = [at for at, row in rows.items() if row.numbers.get("on_order") and texts[at]]
    dated = [at for at in dated if not IS_MISSING(texts[at])]
    steps = steps_due(table, dated, data) if dated else {}
    for at in dated:
        rows[at].due = steps.get(at)
        if at not in steps:
            text = (
                f"{rows[at].place}: {described(DUE, texts[at])}, so it is left out, and on_order "
                f"is taken to come in time. Give {a_due_date(data)}."
            )
            rows[at].warnings += (Note("bad-cell", text),)


def _tell_columns(table: SideTable) -> None:
    findings, unused = table.findings, spare_numbers(table)
    advice.tell_taken(table)
    for positions, text in advice.offers(table):
        findings.warn("unused", text)
        unused = [at for at in unused if at not in positions]
    if unused:
        keys = listed([column.key for column in STOCK.columns], len(STOCK.columns))
        findings.warn(
            "unused",
            f"{findings.name}: the numbers under {table.name(unused)} played no part. If they "
            f"should, give --heading KEY=NAME, where KEY is one of {keys}.",
        )
    for column, positions in advice.unsuited(table):
        kind = column.holds.value
        findings.warn(
            "unused",
            f"{findings.name}: {table.name(positions)} holds no {kind}, so it was not taken as "
            f"{column.key}. If it should be, write only the {kind} in it.",
        )
