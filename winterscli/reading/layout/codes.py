"""Telling digits that name something, such as a barcode, from digits that count."""

import math
import re
from collections.abc import Sequence
from statistics import median

from winterscli.reading.meaning import words

_NEARLY_ALL = 0.7  # a few codes have a letter
_AMOUNTS = frozenset({"sales", "units", "qty", "revenue", "amount", "penjualan", "jumlah", "total"})
# What a heading may stand for, and the fewest digits that such a code usually has.
_HEADINGS = {
    "codes": (r"\w (no|nr|suffix)$|\w{3}[^i ]nr$|^(no|nomor) (?!of)", 1),
    "phone numbers": (r"\b((tele)?phone|tel|telp|telepon|mobile|hp|fax|whatsapp|wa|contact)\b", 10),
    "barcodes": (r"\b(bar ?code|gtin|ean|upc|isbn|imei|nik|npwp|tracking|resi|awb)\b", 6),
    "postcodes": (r"\b(zip( ?code)?|post(al)? ?code|kode ?pos|plz|pin ?code|cep)\b", 4),
}


def _digits_of(cells: Sequence[str]) -> list[str]:
    """The cells that are whole numbers, if nearly all are."""
    digits = [cell.lstrip("'+").replace(" ", "") for cell in cells]
    digits = [number for number in digits if number.isdecimal() and len(number) < 40]
    return digits if len(digits) >= _NEARLY_ALL * len(cells) else []


def are_barcodes(cells: Sequence[str]) -> bool:
    """By their check digits, whatever the heading."""
    long = {number for number in _digits_of(cells) if len(number) in (12, 13, 14)}
    checked = sum(map(_has_check_digit, long))
    return checked > 3 and checked >= _NEARLY_ALL * len(long)


def suspected_kind(title: str, cells: Sequence[str]) -> str | None:
    """What the cells may be. "Phone" and "Zip" also head the sales of phones and zips."""
    digits, name = _digits_of(cells), " ".join(words.name_words(title))
    if not digits or words.mentions(title, _AMOUNTS):
        return None
    if "+" in cells[0] and min(map(len, digits)) >= 9:
        return "phone numbers"
    if sum(number == "0" or number.endswith("00") for number in digits) > len(digits) / 2:
        return None  # no code is that round
    for kind, (pattern, fewest) in _HEADINGS.items():
        if re.search(pattern, name) and median(map(len, digits)) >= fewest:
            return kind
    # "Order" and "Transaksi" alone also head counts.
    numbered = " " in name or (min(map(len, digits)) > 3 and _is_sorted(list(map(int, digits))))
    return "invoice numbers" if words.names_document(title) and numbered else None


def moves_like_a_quantity(cells: Sequence[str]) -> bool:
    """Whether values in the order of time wander, where codes would recur or count up."""
    digits = _digits_of(cells)
    if not digits:
        return True
    if any(number[0] == "0" and len(number) > 1 for number in digits):
        return False
    numbers = list(map(int, digits))
    distinct = sorted(set(numbers))
    if distinct[0] == 0:
        return True
    # A quantity that often repeats a value also takes the values beside it.
    possible = (distinct[-1] - distinct[0]) // math.gcd(*distinct) + 1
    recurs = 2 * len(distinct) <= len(numbers) and not 1 < possible <= 2 * len(distinct)
    counts_up = len(numbers) > 5 and _is_sorted(numbers) and possible <= 3 * len(numbers)
    return not (recurs or counts_up)


def _is_sorted(numbers: list[int]) -> bool:
    return numbers in (sorted(numbers), sorted(numbers, reverse=True))


def _has_check_digit(number: str) -> bool:
    """By the GS1 rule: weights of 1 and 3 from the right give a multiple of ten."""
    weighted = sum(int(digit) * (1 + 2 * (at % 2)) for at, digit in enumerate(reversed(number)))
    return weighted % 10 == 0
