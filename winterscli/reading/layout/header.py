"""Finding the header among titles, metadata and unit rows, and where the data starts."""

import re
from collections import Counter

import numpy as np

from winterscli.arrays import Bools, Ints, Texts
from winterscli.errors import WintersError
from winterscli.reading.findings import Findings
from winterscli.reading.layout.across import find_across
from winterscli.reading.layout.table import Table, heading_among, unescaped
from winterscli.reading.meaning import words
from winterscli.reading.meaning.kinds import (
    TIMELIKE,
    Kind,
    column_kinds,
    kind_of,
    kinds_of,
    looks_numeric,
    sample_size,
)
from winterscli.reading.meaning.spellings import year_of
from winterscli.reading.options import ReadOptions
from winterscli.reading.sources.grid import Grid


def find_table(grid: Grid, options: ReadOptions, findings: Findings) -> Table:
    filled = ~grid.cells.blank(np.s_[:, 0])
    filled[~filled] = ~grid.cells.blank(~filled).all(axis=1)
    filled[0] |= grid.has_header
    rows = np.arange(len(filled), dtype=np.int32)[filled]
    if not len(rows):
        raise WintersError(f"{findings.name} is empty. Check the export that wrote it.")
    if len(rows) == 1 and (kinds_of(grid.cells[rows[0]], None) == Kind.NUMBER).sum() > 3:
        return find_table(grid.row_as_column(rows[0]), options, findings)  # a bare column, sideways

    cells = grid.cells if filled.all() else grid.cells.part(rows)
    top = cells[: sample_size(cells.shape[1])]
    top_kinds = kinds_of(top, options.date_format)
    across, header = None, None
    if found := find_across(top, top_kinds, options):
        header, across = found
        if options.value:
            across = found[1].only(options.value, options.beside)
    if across is not None and header is not None:
        measures = np.isin(np.arange(top.shape[1]), across.columns)
        under = header + across.header_rows
        start = _after_units(top, under, measures, np.zeros_like(measures))
        # A driver's row may hold only marks, and so look like one of units.
        asked = set(map(words.plain, options.beside))
        named = (r for r in range(under, start) if asked & set(map(words.plain, top[r, ~measures])))
        start = next(named, start)
    elif grid.has_header:
        header, start = 0, 1
    else:
        kinds = column_kinds(cells, options.date_format)
        header, start = _header_and_start(top, top_kinds, kinds, rows)
    if start >= len(rows):
        raise WintersError(f"{findings.name} has a header but no rows of data. Check the export.")

    findings.skip("above the header", grid.lines[rows[: start if header is None else header]])
    titles, width = [""] * top.shape[1], top.shape[1]
    if header is not None:
        findings.skip("under the header", grid.lines[rows[header + 1 : start]])
        titles, width = top[header].tolist(), int(grid.widths[rows[header]])
        if width + 1 == grid.widths[rows[start]] and _counts_rows(top[start:, 0]):
            titles, width = ["", *titles[:-1]], width + 1  # R gives its row names no header
    findings.decisions["header"] = "none" if header is None else f"line {grid.lines[rows[header]]}"

    body, inside = rows[start:], np.arange(rows[start], rows[-1] + 1, dtype=np.int32)
    kinds = column_kinds(cells.part(np.s_[start:]), options.date_format)[:width]
    if (kinds != Kind.EMPTY).sum() == 1 and len(inside) < 1.5 * len(body):
        body = inside  # in a lone column, an empty line is a period without a value
    else:
        findings.skip("empty", grid.lines[inside[~filled[inside]]])
    part = slice(body[0], body[-1] + 1) if len(body) == len(inside) else body
    titles = [unescaped(title) for title in titles[:width]]
    names = _distinct_names(titles, kinds)
    arrays = (grid.cells.part(part), grid.lines[part], grid.widths[part])
    return Table(
        findings.name,
        titles,
        names,
        *arrays,
        kinds,
        across,
        _headings(top, header, start, bool(across)),
    )


def _headings(top: Texts, header: int | None, start: int, across: bool) -> tuple[str, ...]:
    """Texts that stand alone on a row under the header or, failing that, just above it."""

    def lone(rows: Texts, most: int) -> list[str]:
        filled = ([cell for cell in row if cell] for row in rows.tolist())
        return [heading_among(cells) for cells in filled if 0 < len(cells) <= most]

    under = [] if header is None else lone(top[header + 1 : start], 2 if across else 1)
    above = lone(top[: start if header is None else header][-2:], 1)
    return tuple([text for text in under if not words.IS_UNIT(words.plain(text))] or above[-1:])


def _header_and_start(
    top: Texts, top_kinds: Ints, kinds: Ints, rows: Ints
) -> tuple[int | None, int]:
    measures, times = kinds == Kind.NUMBER, np.isin(kinds, TIMELIKE)
    numeric = np.isin(top_kinds, (Kind.NUMBER, Kind.MISSING))
    dated = np.isin(top_kinds, TIMELIKE)[:, times].sum(axis=1) > 0
    for column in np.flatnonzero(kinds == Kind.PERIOD)[:1]:  # years, above quarters or months
        dated |= [cell.isdecimal() and bool(year_of(cell)) for cell in top[:, column]]
    if not measures.any():  # what is wrong with the values is reported later
        start = int(dated.argmax()) if dated.any() and len(top) > 1 else 1
        return (start - 1 if start else None), start

    # The first row that is data beyond doubt. Rows just above it may be data with a slip.
    counts = numeric[:, measures].sum(axis=1)
    plausible = dated & (counts > 0) if times.any() else counts >= min(2, measures.sum())
    plausible &= [not _numbers_columns(row) for row in top]
    sure = plausible & ~(top_kinds[:, measures] == Kind.TEXT).any(axis=1)
    if not times.any():
        sure &= [not words.names_only(row[0], words.TIME | words.ID) for row in top]
    anchor = int(sure.argmax() if sure.any() else plausible.argmax())

    candidates: list[int] = []
    for row in reversed(range(anchor)):
        if candidates and rows[row + 1] - rows[row] > 1:
            break  # what stands above an empty line belongs to the title
        if not dated[row] and _could_be_header(top[row], measures):
            candidates.append(row)
    header = max(
        candidates, key=lambda row: _merit(top[row], measures, bool(times[0])), default=None
    )
    if header is not None:
        rest = range(header + 1, anchor) if times.any() and sure.any() else ()
        described = [row for row in rest if _describes(top[row], measures, times)]
        return header, _after_units(top, max([header, *described]) + 1, measures, times)
    start = anchor
    while (
        start and rows[start] - rows[start - 1] == 1 and _is_data(top[start - 1], measures, times)
    ):
        start -= 1
    return None, start


def _describes(row: Texts, measures: Bools, times: Bools) -> bool:
    """Whether a row above the first period gives codes, units or dates, and is no slip."""
    label = words.plain(row[times][0])
    if any(map(str.isdigit, label)) or kind_of(label) in TIMELIKE:
        return False
    cells = [cell for cell in row[measures][:50] if cell]
    values = [cell for cell in cells if looks_numeric(cell) and not re.match(r"0\d", cell)]
    return bool(words.IS_METADATA(label)) or (bool(label) and len(cells) > 2 * len(values))


def _could_be_header(row: Texts, measures: Bools) -> bool:
    named = [cell for cell in row if cell]
    if 2 * (row[measures] != "").sum() < measures.sum() or _numbers_columns(row):
        return False
    if len(named) > 1 and len(set(named)) == 1:
        return False  # a title, repeated across merged cells
    # Items may be named by numbers, but then the time column's heading has none.
    return not (any(map(str.isdigit, row[0])) and all(map(looks_numeric, row[measures][:50])))


def _merit(row: Texts, measures: Bools, labelled: bool) -> tuple[bool, bool, bool, int, bool, bool]:
    """Of rows that could be the header, the one with the highest merit is; the last on a tie.

    Where the first column holds periods, its cell is `labelled` with what the row gives.
    """
    label = words.plain(row[0])
    titles = [words.plain(cell) for cell in row[measures][:50] if cell]
    return (
        any(words.names_only(cell, words.TIME) and ":" not in cell for cell in row[:20])
        and not (labelled and words.IS_METADATA(label) and not words.names_only(label, words.TIME)),
        labelled and bool(words.IS_TITLE(label) or (not label and _are_names(titles))),
        len(set(titles)) == len(titles) > 0 and not (labelled and words.IS_METADATA(label)),
        int((row != "").sum()),
        not all(cell[:1].isdigit() or kind_of(cell) == Kind.PERIOD for cell in titles),
        not all(map(words.IS_UNIT, titles)),
    )


def _are_names(titles: list[str]) -> bool:
    return len(set(titles)) == len(titles) > 1 and all(" " in title for title in titles)


def _is_data(row: Texts, measures: Bools, times: Bools) -> bool:
    if _numbers_columns(row):
        return False
    if any(kind_of(cell) in TIMELIKE for cell in row[times]):
        return True
    if any(looks_numeric(cell) for cell in row[measures] if cell not in ("000", "'000")):
        return True
    named = not times.any() and (measures.all() or any(row[~measures]))
    return bool(named) and any(kind_of(cell) == Kind.MISSING for cell in row[measures])


def _after_units(top: Texts, start: int, measures: Bools, times: Bools) -> int:
    rest = range(start, min(len(top), start + 5))
    return next((row for row in rest if _is_data(top[row], measures, times)), start)


def _numbers_columns(row: Texts) -> bool:
    """Whether a row is (1), (2), (3), as statistics offices put under a header."""
    return len(row) > 1 and row[:2].tolist() == ["(1)", "(2)"]


def _counts_rows(cells: Texts) -> bool:
    return all(cell == str(number) for number, cell in enumerate(cells, 1))


def _distinct_names(titles: list[str], kinds: Ints) -> list[str]:
    alone = (kinds == Kind.NUMBER).sum() == 1
    seen: Counter[str] = Counter()
    names = []
    for number, (title, kind) in enumerate(zip(titles, kinds, strict=True), 1):
        name = title or ("value" if alone and kind == Kind.NUMBER else f"column {number}")
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return names
