"""The open orders of `--receipts`: what comes for each item, and when."""

from collections import Counter
from collections.abc import Collection
from typing import Any, NamedTuple

from winterscli.notes import Note
from winterscli.reading.findings import Findings
from winterscli.reading.meaning import words
from winterscli.reading.side import advice
from winterscli.reading.side.cells import described, numbers_in
from winterscli.reading.side.due_dates import a_due_date, steps_due
from winterscli.reading.side.files import DUE, QUANTITY, RECEIPTS
from winterscli.reading.side.headings import Headings
from winterscli.reading.side.item_rows import cure_for_id, rows_of_some_items
from winterscli.reading.side.matching import SideTable
from winterscli.reading.side.tables import is_blank, sheets_of, table_in
from winterscli.series import Dataset
from winterscli.terms import Delivery

_MOST_GUESSES = 20  # at a misspelt id, since each searches the catalogue
_STILL_TO_COME = frozenset(["open", "outstanding", "remaining", "pending", "sisa", "belum"])
_MAY_BE_CLOSED = frozenset(
    ["status", "received", "delivered", "closed", "cancelled", "canceled", "diterima", "batal"]
)


class Receipts(NamedTuple):
    findings: Findings
    deliveries: dict[str, list[Delivery]]
    faults: dict[str, Note]  # by id, which may be one that the history lacks


def read_receipts(origin: Any, data: Dataset, headings: Headings, encoding: str | None) -> Receipts:
    sheets = list(sheets_of(origin, encoding))
    if is_blank(sheets):
        return Receipts(sheets[0][1], {}, {})
    table = table_in(sheets, RECEIPTS, data.id_columns, headings)
    findings, known = table.findings, set(data.all_ids)
    if not len(table.lines):
        return Receipts(findings, {}, {})
    rows_of = rows_of_some_items(table, data.all_ids, data.id_columns)
    _tell_columns(table)
    chosen = {one.id: rows_of[one.id] for one in data.series if one.id in rows_of}

    read = numbers_in(table, table.column(QUANTITY)[:, None])
    quantities, is_sound = read.values[:, 0], ((read.values >= 0) & ~read.bounded)[:, 0]
    # A line that has been delivered in full needs no date.
    open_rows = [row for rows in chosen.values() for row in rows if quantities[row] > 0]
    steps = steps_due(table, open_rows, data)
    receipts = Receipts(findings, {}, {})
    for name, rows in chosen.items():
        amounts, wrong = Counter[int](), []
        for row in rows:
            if not is_sound[row]:
                wrong.append((row, QUANTITY, "a number, 0 or more"))
            elif row in steps:
                amounts[steps[row]] += quantities[row]
            elif quantities[row] > 0:
                wrong.append((row, DUE, a_due_date(data)))
        receipts.deliveries[name] = [Delivery(step, float(amounts[step])) for step in amounts]
        if wrong:
            (row, column, wanted), *others = wrong
            text = (
                f"{findings.at(table.lines[row])}: {described(column, table.column(column)[row])}."
            )
            if others:
                text += f" See also {findings.lines(*(table.lines[at] for at, _, _ in others))}."
            receipts.faults[name] = Note("bad-receipt", f"{text} Give {wanted}.")
    strangers = [name for name in rows_of if name not in known] if data.whole else []
    for count, name in enumerate(strangers):
        candidates = data.all_ids if count < _MOST_GUESSES else []
        receipts.faults[name] = _unknown(table, name, rows_of[name], candidates)
    return receipts


def _unknown(table: SideTable, name: str, rows: list[int], ids: Collection[str]) -> Note:
    findings, cure = table.findings, cure_for_id(name, ids)
    place = f"{findings.name}, {findings.lines(*table.lines[rows])}"
    return Note("unknown-id", f"{place}: the history has no such item. {cure}")


def _tell_columns(table: SideTable) -> None:
    findings = table.findings
    advice.tell_taken(table)
    for _, text in advice.offers(table):
        findings.warn("unused", text)
    is_net = words.mentions(table.titles[table.positions(QUANTITY.key)[0]], _STILL_TO_COME)
    closing = [at for at in table.spare if words.mentions(table.titles[at], _MAY_BE_CLOSED)]
    if closing and not is_net:
        findings.warn(
            "unused",
            f"{findings.name}: {table.name(closing)} played no part, so each row counts in full. "
            "List only what is still to come.",
        )
