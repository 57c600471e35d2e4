"""Order logs: a row for each sale, or for each line of an invoice."""

import re
import shlex
from collections.abc import Sequence

import numpy as np

from winterscli.arrays import Bools, Ints
from winterscli.errors import WintersError
from winterscli.periods import DAY
from winterscli.reading.cells import filled_down
from winterscli.reading.findings import Findings
from winterscli.reading.layout.table import Table
from winterscli.reading.meaning import words
from winterscli.reading.meaning.dates import read_dates
from winterscli.reading.meaning.kinds import Kind

_MOSTLY_BLANK = 0.3  # of the dates of transactions: too many to be slips
_NEARLY_ALL = 0.8
_AMOUNTS = frozenset({"sales", "units", "qty", "revenue", "amount", "penjualan", "jumlah", "total"})
_PHONE = re.compile(r"\b((tele)?phone|tel|telp|telepon|mobile|hp|fax|whatsapp|wa|contact)\b").search
_POSTCODE = re.compile(r"\b(zip( ?code)?|post(al)? ?code|kode ?pos|plz|pin ?code|cep)\b").search
_BARCODE = re.compile(r"\b(bar ?code|gtin|ean|upc|isbn|imei|nik|npwp|tracking|resi|awb)\b").search


def further_lines(table: Table, date: int) -> Bools:
    """The rows that have no date because they go on with the invoice above them."""
    undated = table.cells[:, date] == ""
    if not undated.any():
        return np.asarray(undated)
    for column, title in enumerate(table.header[:60]):
        if column != date and words.names_document(title):
            numbers = filled_down(table.cells[:, column])
            same = np.append(False, numbers[1:] == numbers[:-1])
            return np.asarray(undated & same & _itemised(table))
    if undated.mean() > _MOSTLY_BLANK:
        return np.asarray(undated & _itemised(table))
    return np.asarray(undated & bool(head_columns(table, undated, date)) & _itemised(table))


def _itemised(table: Table) -> Bools:
    """A row of numbers alone, where the others name an item, is a subtotal."""
    texts = [c for c in table.of_kind(Kind.TEXT)[:20] if c not in table.added]
    named = (table.cells[:, texts] != "").any(axis=1)
    return np.asarray(named | (named.mean() < 0.5) | (len(texts) < 2))


def head_columns(table: Table, further: Bools, date: int) -> list[int]:
    """The columns that, like the date, are filled on an invoice's first line only."""
    labels = [
        column
        for column, title in enumerate(table.header[:60])
        if column != date and (table.kinds[column] == Kind.TEXT or words.names_id(title))
    ]
    return [
        column
        for column in labels
        if (table.cells[further, column] == "").all()
        and (table.cells[~further, column] != "").mean() > _NEARLY_ALL
    ]


def what_it_identifies(title: str, cells: Sequence[str]) -> str | None:
    """Why a column of digits is no amount. "Phone" may also head the sales of phones."""
    digits = [cell.lstrip("'+").replace(" ", "") for cell in cells]
    digits = [number for number in digits if number.isdecimal()]
    if not digits or len(digits) < _NEARLY_ALL * len(cells):
        return None
    name, shortest = " ".join(words.name_words(title)), min(map(len, digits))
    if words.mentions(title, _AMOUNTS):
        return None
    if re.search(r"\w (no|suffix)$|nr$|^(no|nomor) (?!of)", name):
        return "codes"
    rounded = sum(number.endswith("00") for number in digits) > len(digits) / 2
    dialled = shortest > 9 or digits[0].startswith("0")
    if shortest >= 9 and ("+" in cells[0] or (_PHONE(name) and dialled and not rounded)):
        return "phone numbers"
    if (_BARCODE(name) and shortest >= 8) or (
        len(set(digits)) > 3 and all(map(_has_check_digit, digits))
    ):
        return "barcodes"
    if _POSTCODE(name) and np.median(list(map(len, digits))) >= 4:
        return "postcodes"
    one_word = len(name.split()) == 1  # "Order" and "Transaksi" also head counts
    rising = shortest > 3 and digits in (sorted(digits), sorted(digits, reverse=True))
    return "invoice numbers" if words.names_document(title) and (rising or not one_word) else None


def _has_check_digit(number: str) -> bool:
    weighted = sum(int(digit) * (1 + 2 * (at % 2)) for at, digit in enumerate(reversed(number)))
    return len(number) in (12, 13, 14) and weighted % 10 == 0


def is_log(rows_by_series: Ints, period_count: int) -> bool:
    return period_count > 3 and bool((rows_by_series <= 2).mean() >= _NEARLY_ALL)


def refusal(table: Table, date: int, amounts: list[int], ids: list[int]) -> WintersError:
    texts = table.coded(date)[1]
    dates = read_dates(texts, np.ones(len(texts), bool), None, Findings(""))
    days = np.ptp(dates.moments[dates.readable]) // DAY if dates.readable.any() else 0
    freq = "monthly" if days > 700 or dates.unit != "day" else "weekly" if days > 180 else "daily"
    value = f" --value {shlex.quote(table.names[amounts[-1]])}" if amounts else ""
    each = f" For a series each, name one of {table.listing(ids)} with --id." if ids else ""
    return WintersError(
        f"{table.file} is a log of orders, not a set of series. To sum its rows, run the command "
        f"again with `--freq {freq}{value}`.{each}"
    )
