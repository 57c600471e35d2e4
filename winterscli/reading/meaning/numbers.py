"""Numbers: which mark is the decimal one is decided per column, then cells convert in bulk.

Cells are joined into one text, a line each, so that each rule is a single pass at C speed.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np
import orjson

from winterscli import limits
from winterscli.arrays import Bools, Floats, Texts
from winterscli.reading.cells import Stored

FORMULA_ERROR = r"#(?:value|div/0|ref|num|null|spill|calc|bezug|wert)!|#name\?|err:5\d\d"
# Eurostat's letters come in alphabetical order, which sets them apart from units such as pcs.
_LETTERS = r"(?-i:(?!(?:bn|de[sz]|fr)\b)(?=[a-z]{1,3}\b)b?c?d?e?f?n?p?r?s?u?z?)"
VALUE_FLAG = rf"(?<=\d)(?: {_LETTERS}| ?[(\[](?-i:[a-z])[)\]]| ?\*+)$"
CREDIT, DEBIT = r"(?<=\d) ?cr\.?$", r"(?<=\d) ?d[rb]\.?$"
ANY_MARK = f"{VALUE_FLAG}|{CREDIT}|{DEBIT}|{FORMULA_ERROR}"
_MISSING = (
    rf"[.…]+|[-–—]+|\*+|\?+|:(?: ?{_LETTERS})?|n/?a|n\.a\.?|nan|<na>|null|none|nil|missing"
    rf"|#n/a|#nv|{FORMULA_ERROR}"
)
IS_MISSING = re.compile(_MISSING, re.IGNORECASE).fullmatch

_CURRENCY = r"rp\.?|idr|usd|eur|gbp|chf|sgd|aud|myr|rm|kr\.?|zł|(?:us|[ascr])?\$|[€£¥₹₩₱฿%]"
_SPACES = "\u00a0\u202f\u2009\u2007\t"
_UNIFORM = str.maketrans(
    {**dict.fromkeys(_SPACES, " "), "−": "-", "–": "-", "’": "'", "ʼ": "'"}
    | {chr(0xFEE0 + code): chr(code) for code in range(0x21, 0x7F)}  # full-width forms
    | dict.fromkeys("\u200b\u200e\u200f", "")
)
# Plain numbers need none of these patterns, so they are compiled on first use.
_TIDYING = (
    ("=", r'^="(.*)"$', r"\1"),
    ("'", r"^'", ""),
    ("", f"{VALUE_FLAG}|{CREDIT}|{DEBIT}", ""),
    ("", rf" *(?<![a-z])(?:{_CURRENCY})(?![a-z]) *", "\x00"),
    # A currency between two digits leaves its marker behind, to spoil the number.
    ("\x00", r"(?<!\d)\x00|\x00(?![\d.,])", ""),
    ("", rf"^(?:{_MISSING})$", ""),
    ("-", r"(?<=\d)[.,]--?$", ""),  # Rp 1.500,-
    ("(", r"^\( *(.*?) *\)$", r"-\1"),
    ("-", r"^([\d.,' ]+?) *-$", r"-\1"),
    (" ", r"^([-+<]) +", r"\1"),
)


def _pattern(decimal: str, thousands: str) -> str:
    point, group = re.escape(decimal), f"[{thousands} ']"
    grouped = rf"[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    return rf"[-+<]?(?:(?:\d+|{grouped})(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d+)?"


_OTHER = {".": ",", ",": "."}
_FLAGS = re.MULTILINE | re.ASCII
_VALID = {mark: _pattern(mark, _OTHER[mark]) for mark in _OTHER}
_INVALID = {mark: re.compile(rf"^(?!(?:{_VALID[mark]})$).+", _FLAGS) for mark in _OTHER}
_ONLY_UNDER = {
    mark: re.compile(rf"^(?!(?:{_VALID[other]})$)(?:{_VALID[mark]})$", _FLAGS)
    for mark, other in _OTHER.items()
}
_EITHER = re.compile(r"^[-+<]?[1-9]\d{0,2}([.,])\d{3}$", _FLAGS)
_RUPIAH_THOUSANDS = re.compile(r"(rp|idr)\.? ?-?[1-9]\d{0,2}\.\d{3}$", _FLAGS | re.IGNORECASE)
_ANY = re.compile("|".join(_VALID.values()), re.ASCII)
_WORD_OR_DATE = re.compile(r"\D*|\d+[-/]\d[-/\d]*").fullmatch
_CELLS_AT_ONCE = 200_000


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE | re.MULTILINE)


def _tidied(text: str) -> str:
    """Without currencies, missing marks and accounting signs."""
    text = text.translate(_UNIFORM) if not text.isascii() or "\t" in text else text
    for needs, pattern, replacement in _TIDYING:
        if needs in text:
            text = _compiled(pattern).sub(replacement, text)
    return text


def _joined(cells: Texts) -> str:
    text = "\n".join(cells.tolist())
    if text.count("\n") >= len(cells):
        text = "\n".join(cell.replace("\n", "\r") for cell in cells.tolist())
    return text


def is_number(cell: str) -> bool:
    if _WORD_OR_DATE(cell):
        return False
    return bool(_ANY.fullmatch(cell) or _ANY.fullmatch(_tidied(cell)))


def matching(cells: Texts, pattern: str) -> Bools:
    """Which cells hold a pattern that few files have."""
    search = _compiled(pattern).search
    flat, found = cells.ravel(), np.zeros(cells.size, bool)
    for start in range(0, len(flat), _CELLS_AT_ONCE):
        part = slice(start, start + _CELLS_AT_ONCE)
        if search(_joined(flat[part])):
            found[part] = [search(cell) is not None for cell in flat[part]]
    return found.reshape(cells.shape)


class _Chunk(NamedTuple):
    part: slice
    text: str  # tidied, unless it is plain
    plain: bool  # nothing but digits, dots and minus signs


def _chunks(cells: Texts) -> list[_Chunk]:
    chunks = []
    for start in range(0, len(cells), _CELLS_AT_ONCE):
        part = slice(start, start + _CELLS_AT_ONCE)
        text = _joined(cells[part])
        plain = not text.encode(errors="replace").translate(None, b"0123456789.-\n")
        chunks.append(_Chunk(part, text if plain else _tidied(text), plain))
    return chunks


def settled_marks(cells: Texts) -> set[str]:
    """The decimal marks that some cell proves, as 0.5, 1,234.5 and 1,234,567 prove the dot."""
    return _settled(_chunks(cells))


def _signs(text: str) -> str:
    return text.encode(errors="replace").translate(None, b"0123456789").decode()


def _settled(chunks: list[_Chunk]) -> set[str]:
    marks: set[str] = set()
    for _, text, _ in chunks:
        for mark in _OTHER.keys() - marks:
            # A mark that is absent can be proved only by two of the other in one cell.
            possible = mark in text or (_OTHER[mark] in text and 2 * _OTHER[mark] in _signs(text))
            if possible and _ONLY_UNDER[mark].search(text):
                marks.add(mark)
    return marks


@dataclass
class Numbers:
    values: Floats  # NaN where missing or unreadable
    unreadable: Bools
    bounded: Bools  # written as "<1"
    guessed: Bools  # their mark could have been either
    plain: bool = False  # no cell has more than digits, dots and a minus sign
    marks: set[str] = field(default_factory=set)


def read_numbers(
    cells: Texts,
    typed: bool,
    given: str | None,
    elsewhere: Callable[[], set[str]],
    continental: bool,
) -> Numbers:
    """Convert a [row, column] block.

    `given` is the user's decimal mark, `elsewhere` finds the marks that the rest of the file
    proves, and `continental` says that a lone dot more likely groups thousands.
    """
    unreadable, bounded, guessed = np.zeros((3, *cells.shape), bool)
    result = Numbers(np.full(cells.shape, np.nan), unreadable, bounded, guessed)
    if typed:
        stored = np.frompyfunc(lambda cell: type(cell) is Stored, 1, 1)(cells).astype(bool)
        exact, cells = cells[stored].astype(float), np.where(stored, "", cells)

    whole = _chunks(cells.ravel())
    result.plain = all(chunk.plain for chunk in whole)
    proved = {given} if given else _settled(whole)
    # Rupiah never have three decimals, so no other cell can make Rp 150.000 a decimal.
    sample = cells[:0] if given or result.plain else cells[:: len(cells) // 20 + 1]
    rupiah = [bool(_RUPIAH_THOUSANDS.search("\n".join(column))) for column in sample.T.tolist()]
    blocks = [(slice(None), whole)]
    if cells.shape[1] > 1 and (len(proved) == 2 or len(set(rupiah)) == 2):
        blocks = [(slice(at, at + 1), _chunks(cells[:, at])) for at in range(cells.shape[1])]
    for columns, chunks in blocks:
        shape = cells[:, columns].shape
        ruled_out = {"."} if all(rupiah[columns]) else set()
        marks = (proved if len(blocks) == 1 else _settled(chunks)) - ruled_out
        if len(marks) == 2:  # the majority rules, and the others are reported as unreadable
            marks = {max(".,", key=lambda mark: len(_ONLY_UNDER[mark].findall(chunks[0].text)))}
        elif not marks and (doubtful := _doubtful(chunks, shape[0] * shape[1])):
            marks = (proved or elsewhere()) - ruled_out
            if len(marks) != 1:
                lone, where = doubtful
                marks = {"," if lone == "." and (continental or ruled_out) else "."}
                guessed[:, columns] = where.reshape(shape)
        result.marks |= marks
        converted = _convert(chunks, shape[0] * shape[1], min(marks, default="."))
        for target, source in zip((result.values, unreadable, bounded), converted, strict=True):
            target[:, columns] = source.reshape(shape)

    if typed:
        result.values[stored] = exact
    unreadable |= np.abs(result.values) > limits.MAGNITUDE
    result.values[unreadable] = np.nan
    return result


def _doubtful(chunks: list[_Chunk], count: int) -> tuple[str, Bools] | None:
    """The lone mark of cells such as 138.099, and where they are."""
    lone, where = "", np.zeros(count, bool)
    for part, text, _ in chunks:
        if ("." in text or "," in text) and (first := _EITHER.search(text)):
            lone = lone or first[1]
            where[part] = [_EITHER.match(line) is not None for line in text.split("\n")]
    return (lone, where) if lone else None


def _convert(chunks: list[_Chunk], count: int, decimal: str) -> tuple[Floats, Bools, Bools]:
    values = np.empty(count)
    unreadable, bounded = np.zeros((2, count), bool)
    for part, text, plain in chunks:
        if plain and (decimal == "." or "." not in text):
            try:
                values[part] = _floats(text)
                continue
            except ValueError:
                pass  # such as a lone dash: the rules below know it
        text = _INVALID[decimal].sub("inf", _tidied(text) if plain else text)
        if "<" in text:
            bounded[part] = [line.startswith("<") for line in text.split("\n")]
        text = text.translate(str.maketrans(decimal, ".", f"{_OTHER[decimal]} '<"))
        values[part] = _floats(text)
    np.isinf(values, out=unreadable)
    values[bounded] /= 2
    return values, unreadable, bounded


def _floats(text: str) -> Floats:
    """Most columns are JSON but for the brackets, and orjson reads that fastest."""
    with suppress(orjson.JSONDecodeError):
        return np.array(orjson.loads("[" + (text.replace("\n", ",") or "null") + "]"), float)
    return np.array([float(line or "nan") for line in text.split("\n")])
