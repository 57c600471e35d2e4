"""A table's cells as numbers, with a word on each that was guessed at or cannot be read."""

import re
from collections.abc import Iterator

import numpy as np

from winterscli import limits
from winterscli.arrays import Bools, Floats, Texts
from winterscli.notes import Subject
from winterscli.phrases import counted, flags, quoted
from winterscli.reading.cells import Cells, Stored
from winterscli.reading.layout.records import Records
from winterscli.reading.meaning import numbers as marks
from winterscli.reading.meaning.numbers import Numbers, is_number, matching, read_numbers
from winterscli.reading.options import ReadOptions
from winterscli.reading.series.remarks import Remarks

_MARK_NAMES = {".": "a decimal point", ",": "a decimal comma"}
_MOST_WORDS = 5


def first_of_each(records: Records, chosen: Bools) -> Iterator[tuple[int, int, int]]:
    """For each series with a chosen cell: the series, and the first such row and column."""
    rows, columns = np.nonzero(chosen.reshape(len(records.cells), -1))
    owners, firsts = np.unique(records.owners[rows, columns], return_index=True)
    return zip(owners.tolist(), rows[firsts].tolist(), columns[firsts].tolist(), strict=True)


def read_values(
    records: Records,
    coded: Cells,
    columns: list[str],
    tables: list[Records],
    options: ReadOptions,
    remarks: Remarks,
) -> Floats:
    """`coded` has the rows of `records`, which is one of `tables`."""
    given = options.decimal_mark
    if not given and options.thousands is not None:  # no mark groups thousands
        given = "," if any("," in cell for cell in coded[:2000].ravel()) else "."
    given = given or ("." if records.own_output else None)

    def elsewhere() -> set[str]:
        alike = [one for one in tables if one.continental == records.continental]
        return _proved_by([records]) or _proved_by(alike[:20])

    def read(cells: Texts) -> Numbers:
        return read_numbers(cells, records.typed, given, elsewhere, records.continental)

    # Values repeat, and a column that gives nothing to report needs each text read only once.
    used, quiet = np.zeros(len(coded.texts), bool), False
    if len(coded) > len(used) and coded.shape[1] == 1:
        used[coded.codes] = True
        numbers = read(cells := coded.texts[used, None])
        quiet = not (numbers.unreadable | numbers.guessed | numbers.bounded).any()
        quiet &= numbers.plain or not matching(cells, marks.ANY_MARK).any()
    if not quiet:
        numbers = read(cells := coded[:])
    style = " or ".join(_MARK_NAMES[mark] for mark in sorted(numbers.marks))
    records.findings.decisions.setdefault("numbers", f"with {style}" if style else "as written")
    if quiet:
        return np.asarray(numbers.values[np.cumsum(used) - 1, 0][coded.codes])
    as_missing = cure_for_words(cells[numbers.unreadable].tolist())
    for owner, row, column in first_of_each(records, numbers.unreadable):
        cell, place = cells[row, column], records.findings.at(records.lines[row])
        where = f"{place}: {quoted(cell)} in column {quoted(columns[column])}"
        remarks.fail(owner, "bad-number", f"{where} {_fault(cell, style, as_missing)}")
    if numbers.guessed.any():
        text, thousands = _doubt(cells, numbers)
        for owner, _, _ in first_of_each(records, numbers.guessed):
            remarks.warn(owner, "doubtful-mark", text, Subject(thousands))

    def warn(kind: str, chosen: Bools, noun: str, text: str, each_is_news: bool = False) -> None:
        counts = np.bincount(records.owners[:, : cells.shape[1]][chosen])
        for owner, row, column in first_of_each(records, chosen):
            example = f"{quoted(cells[row, column])} (line {records.lines[row]})"
            said = text.format(f"{counted(counts[owner], noun)} such as {example}")
            remarks.warn(
                owner, kind, said, Subject(cases=int(counts[owner]) if each_is_news else 0)
            )

    warn("bounded-values", numbers.bounded, "value", "Read {} as half the bound.")
    if not numbers.plain and matching(cells, marks.ANY_MARK).any():
        cure = "Mend the formula, and open and save the workbook."
        faults = matching(cells, marks.FORMULA_ERROR)
        warn("formula-errors", faults, "error", "Left out {}. " + cure, each_is_news=True)
        reversed_ = _on_the_other_side(records, cells, numbers.values)
        numbers.values[reversed_] *= -1
        text = "Read {} as negative, since the others are on the opposite side of the account."
        warn("credit-and-debit", reversed_, "value", text)
        if (flagged := matching(cells, marks.VALUE_FLAG)).any():
            text = f"The flags after values such as {quoted(cells[flagged][0])} were ignored."
            records.findings.note("value-flags", text)
    return numbers.values


def _proved_by(tables: list[Records]) -> set[str]:
    spare: list[str] = []
    for records in tables:
        spare += [*records.other_cells, *records.cells[:2000].ravel()[:20_000]]
        spare += [] if records.plan is None else records.plan[:2000, 0].tolist()
    # 61,99M proves the decimal comma as well as 61,99 does.
    texts = [re.sub(r"(?<=\d) ?[KMBT]$", "", cell) for cell in spare if type(cell) is not Stored]
    return marks.settled_marks(np.array(texts, dtype=object))


def cure_for_words(unreadable: list[str]) -> str:
    """For cells such as ERROR and UNKNOWN, if those that cannot be read are a few such words."""
    texts = [text for text in dict.fromkeys(unreadable) if text]
    if not 0 < len(texts) <= _MOST_WORDS or any(map(str.isdigit, "".join(texts))):
        return ""
    return f"If such a cell is missing, give {flags(*(('--na', text) for text in texts))}."


def _fault(cell: str, style: str, as_missing: str) -> str:
    if as_missing:
        return f"is not a number. {as_missing}"
    if not is_number(cell):
        return "is not a number. Correct it, or leave the cell empty to have it filled in."
    if len(cell) > 99 or re.search(r"[\d.,][eE][-+]?\d", cell):
        return f"is past the limit of {limits.MAGNITUDE:g}. Correct it, or change the unit."
    return f"does not fit a column with {style}. Correct it, or give --decimal."


def _doubt(cells: Texts, numbers: Numbers) -> tuple[str, str]:
    """A warning, and the mark that was taken for thousands."""
    row, column = np.argwhere(numbers.guessed)[0]
    cell, value = cells[row, column], numbers.values[row, column]
    lone = "." if "." in cell.removeprefix("Rp.") else ","
    other = "," if lone == "." else "."
    settles, otherwise = (lone, other) if abs(value) >= 1000 else (other, lone)
    return (
        f"Nothing in the file says whether {quoted(cell)} has thousands or decimals, and it "
        f"was read as {value:g}. Confirm with --thousands '{settles}', or change it with "
        f"--thousands '{otherwise}'."
    ), settles


def _on_the_other_side(records: Records, cells: Texts, values: Floats) -> Bools:
    """Sales are credits and purchases debits, so each series' larger side is its positive one."""
    sides = matching(cells, marks.CREDIT) + 2 * matching(cells, marks.DEBIT)
    owners, counted_ = records.owners[:, : cells.shape[1]], np.nan_to_num(values) != 0
    tallies = np.zeros((owners.max() + 1, 3))
    np.add.at(tallies, (owners[counted_], sides[counted_]), np.abs(values[counted_]))
    usual = (tallies * np.array([1, 1.02, 1.01])).argmax(axis=1)
    return np.asarray(counted_ & (sides > 0) & (sides != usual[owners]))
