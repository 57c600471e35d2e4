"""Records as numbers and moments. A cell that cannot be read fails its own series."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from winterscli import limits
from winterscli.arrays import Bools, Floats, Ints, Texts
from winterscli.errors import WintersError
from winterscli.notes import Note
from winterscli.phrases import counted, quoted, quoted_list
from winterscli.reading.cells import Stored
from winterscli.reading.findings import Findings
from winterscli.reading.layout.records import Records
from winterscli.reading.meaning import spellings, words
from winterscli.reading.meaning.dates import Dates, read_dates
from winterscli.reading.meaning.numbers import Numbers, is_number, read_numbers, settled_marks
from winterscli.reading.options import ReadOptions
from winterscli.reading.sources.grid import Grid

_MARK_NAMES = {".": "a decimal point", ",": "a decimal comma"}


@dataclass
class Remarks:
    """What there is to say of each series, by its position."""

    errors: dict[int, Note] = field(default_factory=dict)
    warnings: dict[int, list[Note]] = field(default_factory=dict)

    def warn(self, owner: int, kind: str, text: str) -> None:
        self.warnings.setdefault(owner, []).append(Note(kind, text))

    def fail(self, owner: int, kind: str, text: str) -> None:
        """A series' first fault is the one reported."""
        self.errors.setdefault(owner, Note(kind, text))


@dataclass(frozen=True)
class Observations:
    """Flat arrays with an entry for each record, sorted by series and then by time."""

    owners: Ints
    times: Ints  # moments at first, and period numbers once a calendar is chosen
    values: Floats
    lines: Ints
    plans: Floats | None
    filled: Bools | None

    def take(self, chosen: Bools | Ints) -> Self:
        if chosen.dtype == bool and chosen.all():
            return self
        arrays = {name: array[chosen] for name, array in vars(self).items() if array is not None}
        return replace(self, **arrays)


def observe(
    records: Records, grid: Grid, options: ReadOptions, findings: Findings, remarks: Remarks
) -> tuple[Observations, str, int | None]:
    """The observations, the unit that their periods are written in, and any season it implies."""
    numbers = _numbers(records.cells, records.columns, records, grid, options, findings, remarks)
    values, periods = numbers.values.ravel(), records.periods.ravel()
    has_value = np.zeros(len(records.period_texts), bool)
    has_value[periods[~np.isnan(values)]] = True
    dates = read_dates(
        records.period_texts,
        has_value,
        options.date_format,
        findings,
        " ".join(records.time_columns),
    )
    readable = dates.readable[periods]
    harmless = _blank(records, values) | _subtotals(records, dates, findings)[periods]
    for owner, row, column in _first_of_each(records, ~(readable | harmless)):
        text = records.period_texts[records.periods[row, column]]
        remarks.fail(owner, "bad-period", _bad_period(text, records, row, options, findings))

    def per_record(by_row: Floats) -> Floats:
        return np.repeat(by_row, records.cells.shape[1])

    plans = None
    if records.plan is not None:
        names = [str(options.forecast_col)]
        plans = _numbers(records.plan, names, records, grid, options, findings, remarks).values[
            :, 0
        ]
    filled = None if records.filled is None else per_record(records.filled)
    lines = per_record(records.lines)
    found = Observations(
        records.owners.ravel(), dates.moments[periods], values, lines, plans, filled
    )
    found = found.take(readable)
    if not len(found.times):
        raise WintersError(next(iter(remarks.errors.values()), f"{findings.name} has no values."))
    ranks = np.unique(dates.moments, return_inverse=True)[1]
    keys = found.owners.astype(np.int64) * len(ranks) + ranks[periods[readable]]
    if (keys[1:] < keys[:-1]).any():
        # In a file that runs backwards, so do the rows of one day: it matters to --aggregate last.
        steps = np.diff(found.times)
        backwards = (steps < 0).sum() > 9 * (steps > 0).sum()
        order = np.argsort(keys[::-1] if backwards else keys, kind="stable")
        found = found.take(len(keys) - 1 - order if backwards else order)
    season = records.implied_season or spellings.IMPLIED_SEASONS.get(dates.convention)
    return found, dates.unit, season


def _blank(records: Records, values: Floats) -> Bools:
    """Records with neither a value nor a period: a row that only names its series."""
    unnamed = np.array([not text for text in records.period_texts])
    return np.asarray(np.isnan(values) & unnamed[records.periods.ravel()])


def _subtotals(records: Records, dates: Dates, findings: Findings) -> Bools:
    """Which period texts are years or quarters among shorter periods. One alone may be a slip."""
    found = np.zeros(len(dates.readable), bool)
    for at in np.flatnonzero(~dates.readable)[:5000]:
        found[at] = spellings.is_coarser(records.period_texts[at], dates.unit)
    if found.sum() < 2:
        return np.zeros_like(found)
    names = quoted_list([records.period_texts[at] for at in np.flatnonzero(found)], 3)
    findings.warn("longer-periods", f"Left out {names}, which are longer periods than the others.")
    return found


def _first_of_each(records: Records, chosen: Bools) -> Iterator[tuple[int, int, int]]:
    """For each series with a chosen cell: the series, and the first such row and column."""
    rows, columns = np.nonzero(chosen.reshape(records.cells.shape))
    owners, firsts = np.unique(records.owners[rows, columns], return_index=True)
    return zip(owners.tolist(), rows[firsts].tolist(), columns[firsts].tolist(), strict=True)


def _bad_period(
    text: str, records: Records, row: int, options: ReadOptions, findings: Findings
) -> str:
    if not records.time_columns:
        where = f"{findings.name}, {findings.decisions['header']}: the heading {quoted(text)}"
    elif not text:
        return (
            f"{findings.at(records.lines[row])} has a value but no period in column "
            f"{quoted_list(records.time_columns)}. Fill it in, or remove the row."
        )
    else:
        columns = quoted_list(records.time_columns)
        where = f"{findings.at(records.lines[row])}: {quoted(text)} in column {columns}"
    if records.time_columns and not any(records.cells[row]):
        return f"{where} is not a period. If it heads the rows below, give such names a column."
    if options.date_format:
        return f"{where} does not match --date-format {options.date_format}. Correct one of them."
    return f"{where} is not a period like the others. Correct it, or give --date-format."


def _numbers(
    cells: Texts,
    columns: list[str],
    records: Records,
    grid: Grid,
    options: ReadOptions,
    findings: Findings,
    remarks: Remarks,
) -> Numbers:
    def elsewhere() -> set[str]:
        spare = [*records.other_cells, *records.cells[:2000].ravel()[:20_000]]
        spare += [] if records.plan is None else records.plan[:2000, 0].tolist()
        for line in findings.skipped.get("totals", [])[:20]:
            spare += grid.cells[np.searchsorted(grid.lines, line)].tolist()
        # 61,99M proves the decimal comma as well as 61,99 does.
        texts = [
            re.sub(r"(?<=\d) ?[KMBT]$", "", cell) for cell in spare if type(cell) is not Stored
        ]
        return settled_marks(np.array(texts, dtype=object))

    given = options.decimal or {".": ",", ",": "."}.get(options.thousands or "")
    if not given and options.thousands is not None:  # no mark groups thousands
        given = "," if any("," in cell for cell in cells[:2000].ravel()) else "."
    given = given or ("." if records.own_output else None)
    opening = " ".join(grid.cells[:6, :20].ravel())
    continental = grid.separator == ";" or words.mentions(opening, words.INDONESIAN)
    numbers = read_numbers(cells, grid.separator is None, given, elsewhere, continental)
    marks = " or ".join(_MARK_NAMES[mark] for mark in sorted(numbers.marks))
    findings.decisions.setdefault("numbers", f"with {marks}" if marks else "as written")

    for owner, row, column in _first_of_each(records, numbers.unreadable):
        cell = cells[row, column]
        where = (
            f"{findings.at(records.lines[row])}: {quoted(cell)} in column {quoted(columns[column])}"
        )
        problem = "is not a number. Correct it, or leave the cell empty to have it filled in."
        if is_number(cell) and (len(cell) > 99 or re.search(r"[\d.,][eE][-+]?\d", cell)):
            problem = f"is past the limit of {limits.MAGNITUDE:g}. Correct it, or change the unit."
        elif is_number(cell):
            problem = f"does not fit a column with {marks}. Correct it, or give --decimal."
        remarks.fail(owner, "bad-number", f"{where} {problem}")
    if numbers.guessed.any():
        row, column = np.argwhere(numbers.guessed)[0]
        cell, value = cells[row, column], numbers.values[row, column]
        lone = "." if "." in cell.removeprefix("Rp.") else ","
        other = "," if lone == "." else "."
        settles, otherwise = (lone, other) if abs(value) >= 1000 else (other, lone)
        text = (
            f"Nothing in the file says whether {quoted(cell)} has thousands or decimals, and it "
            f"was read as {value:g}. Confirm with --thousands '{settles}', or change it with "
            f"--thousands '{otherwise}'."
        )
        for owner, _, _ in _first_of_each(records, numbers.guessed):
            remarks.warn(owner, "doubtful-mark", text)
    counts = np.bincount(records.owners[numbers.bounded])
    for owner, row, column in _first_of_each(records, numbers.bounded):
        remarks.warn(
            owner,
            "bounded-values",
            f"Read {counted(counts[owner], 'value')} such as {quoted(cells[row, column])} "
            f"(line {records.lines[row]}) as half the bound.",
        )
    return numbers
