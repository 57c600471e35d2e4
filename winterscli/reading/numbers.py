"""Numbers: which mark is the decimal one is decided per column, then cells convert in bulk.

Cells are joined into one text, a line each, so that each rule is a single pass at C speed.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from winterscli import limits
from winterscli.arrays import Bools, Floats, Texts
from winterscli.reading.cells import Stored

_MISSING = (
    r"[.…]+|[-–—]+|\*+|\?+|:|n/?a|n\.a\.?|nan|<na>|null|none|nil|missing"
    r"|#n/a|#nv|#value!|#div/0!|#ref!|#num!|#null!|#name\?"
)
IS_MISSING = re.compile(_MISSING, re.IGNORECASE).fullmatch

_CURRENCY = r"rp\.?|idr|usd|eur|gbp|chf|sgd|aud|myr|rm|kr\.?|zł|(?:us|[ascr])?\$|[€£¥₹₩₱฿%]"
_SPACES = "\u00a0\u202f\u2009\u2007\t"
_UNIFORM = str.maketrans(
    {**dict.fromkeys(_SPACES, " "), "−": "-", "–": "-", "’": "'", "ʼ": "'"}
    | dict.fromkeys("\u200b\u200e\u200f", "")
)
_TIDYING = [
    (needs, re.compile(pattern, re.IGNORECASE | re.MULTILINE), replacement)
    for needs, pattern, replacement in (
        ("=", r'^="(.*)"$', r"\1"),
        ("'", r"^'", ""),
        ("", rf" *(?<![a-z])(?:{_CURRENCY})(?![a-z]) *", "\x00"),
        # A currency between two digits leaves its marker behind, to spoil the number.
        ("\x00", r"(?<!\d)\x00|\x00(?![\d.,])", ""),
        ("", rf"^(?:{_MISSING})$", ""),
        ("-", r"(?<=\d)[.,]--?$", ""),  # Rp 1.500,-
        ("(", r"^\( *(.*?) *\)$", r"-\1"),
        ("-", r"^([\d.,' ]+?) *-$", r"-\1"),
        (" ", r"^([-+<]) +", r"\1"),
    )
]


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
_ANY = re.compile("|".join(_VALID.values()), re.ASCII)
_CELLS_AT_ONCE = 200_000


def _tidied(text: str) -> str:
    """Without currencies, missing marks and accounting signs."""
    text = text.translate(_UNIFORM) if not text.isascii() or "\t" in text else text
    for needs, pattern, replacement in _TIDYING:
        if needs in text:
            text = pattern.sub(replacement, text)
    return text


def _is_plain(text: str) -> bool:
    return not text.encode(errors="replace").translate(None, b"0123456789.-\n")


def _joined(cells: Texts) -> str:
    text = "\n".join(cells.tolist())
    if text.count("\n") >= len(cells):
        text = "\n".join(cell.replace("\n", "\r") for cell in cells.tolist())
    return text


def is_number(cell: str) -> bool:
    return bool(_ANY.fullmatch(cell) or _ANY.fullmatch(_tidied(cell)))


def _chunks(cells: Texts) -> Iterator[tuple[slice, str]]:
    for start in range(0, len(cells), _CELLS_AT_ONCE):
        part = slice(start, start + _CELLS_AT_ONCE)
        yield part, _joined(cells[part])


def settled_marks(cells: Texts) -> set[str]:
    """The decimal marks that some cell proves, as 0.5, 1,234.5 and 1,234,567 prove the dot."""
    marks: set[str] = set()
    for _, text in _chunks(cells):
        if "." not in text and "," not in text:
            continue
        plain = _is_plain(text)
        text = text if plain else _tidied(text)
        for mark in _OTHER.keys() - marks:
            # Without a comma in it, only a second dot could prove the comma.
            possible = mark in text or re.search(rf"[{_OTHER[mark]}]\d+[{_OTHER[mark]}]", text)
            if possible and _ONLY_UNDER[mark].search(text):
                marks.add(mark)
    return marks


@dataclass
class Numbers:
    values: Floats  # NaN where missing or unreadable
    unreadable: Bools
    bounded: Bools  # written as "<1"
    guessed: Bools  # their mark could have been either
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

    proved = {given} if given else settled_marks(cells.ravel())
    blocks = (
        [slice(None)] if len(proved) < 2 else [slice(at, at + 1) for at in range(cells.shape[1])]
    )
    for columns in blocks:
        block = cells[:, columns]
        flat = block.ravel()
        marks = proved if len(proved) < 2 else settled_marks(flat)
        if len(marks) == 2:  # the majority rules, and the others are reported as unreadable
            text = _tidied(_joined(flat[:_CELLS_AT_ONCE]))
            marks = {max(".,", key=lambda mark: len(_ONLY_UNDER[mark].findall(text)))}
        elif not marks and (doubtful := _doubtful(flat)):
            marks = elsewhere() if len(proved) < 2 else set()
            if len(marks) != 1:
                lone, where = doubtful
                marks = {"," if lone == "." and continental else "."}
                guessed[:, columns] = where.reshape(block.shape)
        result.marks |= marks
        converted = _convert(flat, min(marks, default="."))
        for target, source in zip((result.values, unreadable, bounded), converted, strict=True):
            target[:, columns] = source.reshape(block.shape)

    if typed:
        result.values[stored] = exact
    unreadable |= np.abs(result.values) > limits.MAGNITUDE
    result.values[unreadable] = np.nan
    return result


def _doubtful(cells: Texts) -> tuple[str, Bools] | None:
    """The lone mark of cells such as 138.099, and where they are."""
    lone, where = "", np.zeros(len(cells), bool)
    for part, text in _chunks(cells):
        if ("." in text or "," in text) and (first := _EITHER.search(text := _tidied(text))):
            lone = lone or first[1]
            where[part] = [_EITHER.match(line) is not None for line in text.split("\n")]
    return (lone, where) if lone else None


def _convert(cells: Texts, decimal: str) -> tuple[Floats, Bools, Bools]:
    values = np.empty(len(cells))
    unreadable, bounded = np.zeros((2, len(cells)), bool)
    for part, text in _chunks(cells):
        if _is_plain(text) and (decimal == "." or "." not in text):
            try:
                values[part] = _floats(text)
                continue
            except ValueError:
                pass  # such as a lone dash: the rules below know it
        text = _INVALID[decimal].sub("inf", _tidied(text))
        if "<" in text:
            bounded[part] = [line.startswith("<") for line in text.split("\n")]
        text = text.translate(str.maketrans(decimal, ".", f"{_OTHER[decimal]} '<"))
        values[part] = _floats(text)
    np.isinf(values, out=unreadable)
    values[bounded] /= 2
    return values, unreadable, bounded


def _floats(text: str) -> Floats:
    lines = text.split("\n")
    if "" in lines:
        lines = [line or "nan" for line in lines]
    return np.fromiter(map(float, lines), float, len(lines))
