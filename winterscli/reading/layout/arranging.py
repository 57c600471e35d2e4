"""From a table of any layout to records: each cell of data with its series and its period."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from winterscli.arrays import Ints
from winterscli.errors import WintersError
from winterscli.phrases import quoted
from winterscli.reading.cells import factorize
from winterscli.reading.findings import Findings
from winterscli.reading.layout import id_columns, roles
from winterscli.reading.layout.measures import warn_of_measures
from winterscli.reading.layout.named_periods import from_names
from winterscli.reading.layout.period_parts import counted_periods, period_texts, row_periods
from winterscli.reading.layout.pieces import Piece
from winterscli.reading.layout.records import Records, split_off
from winterscli.reading.layout.table import Table
from winterscli.reading.layout.trimming import total_rows, trim, without_undated
from winterscli.reading.layout.value_columns import guess_values
from winterscli.reading.meaning import words
from winterscli.reading.meaning.kinds import Kind, kind_of, spread_sample
from winterscli.reading.options import ReadOptions
from winterscli.reading.sources.grid import Grid

_CLEANED_HEADER = ["id", "period", "value", "filled"]
_FORECAST_HEADER = ["id", "period", "forecast", "lo_80"]


def lay_out(pieces: list[Piece], options: ReadOptions, plan: bool = False) -> list[Records]:
    """The tables' records. A `plan` has drivers and no series.

    An id that one table needs counts in all that have its column, and the ids' columns come in
    one order.
    """
    labels = [grid.labels for grid, _, _ in pieces]
    found = [_arrange(*piece, options, labels, plan) for piece in pieces]
    in_any_order = sorted(found, key=lambda records: records.findings.name)
    needed = list(dict.fromkeys(name for records in in_any_order for name in records.id_columns))
    for at, piece in enumerate(pieces if not options.id else ()):
        columns = [column for name in needed if (column := piece[1].column(name)) is not None]
        ids, own = tuple(dict.fromkeys(piece[1].names[c] for c in columns)), found[at].id_columns
        if len(ids) >= len(own) and list(ids) != own:
            found[at] = _arrange(*piece, replace(options, id=ids), labels, plan)
            found[at].findings.guessed_ids = list(ids)
    return found


def _arrange(
    grid: Grid,
    table: Table,
    findings: Findings,
    options: ReadOptions,
    all_labels: Sequence[Mapping[str, str]],
    is_plan: bool,
) -> Records:
    findings, across = findings.copy(), table.across
    for name in (name.lower() for name in options.id if table.column(name) is None):
        if name in grid.labels:
            label = np.full(len(table.lines), grid.labels[name], object)
            table = table.with_column(name, label, Kind.TEXT)
    beside = {} if across else {n: c for n in options.beside if (c := table.column(n)) is not None}
    ids, values, plan, time = roles.given_roles(table, list(beside.values()), options, findings)
    used = {*ids, *values, *plan, *beside.values(), *time.values()}
    if is_plan and beside:
        values = list(beside.values())
    free = [column for column in range(len(table.names)) if column not in used]
    measures = values or [column for column in free if table.kinds[column] == Kind.NUMBER] or free
    table = trim(table, time, measures, findings, marks=bool(options.beside))
    if options.na and "period" in time:
        table = without_undated(table, time["period"], findings)
    table, rows = row_periods(table, time, measures, findings)
    if not len(table.lines):
        raise WintersError(f"{table.file} has no rows of data. Check the export, or give --sep.")

    parts = rows.parts
    if across:
        parts = [{**row, across.role: label} for row in parts for label in across.labels]
    if "year" not in parts[0]:
        parts = from_names(table, time, grid.labels, all_labels, findings).completed(parts)
    known = list(parts[0])
    yearless = not {"period", "year"} & set(known)
    by_row = rows.codes if time or (known and not across) else None
    ids = ids or roles.guess_ids(table, free, time, by_row, yearless, options, findings)
    ids = _with_totalled(table, ids, free, options)
    groups = {name: c for name in options.group if (c := table.column(name)) is not None}
    free = [column for column in free if column not in (*ids, *groups.values())]
    if options.stockout is None and not is_plan:
        roles.warn_of_stockout_flag(table, free, findings)
    if across:
        roles.report_beside_periods(table, across, free, findings)

    @cache
    def is_log() -> bool:
        date = time.get("period")
        return bool(options.combining) and roles.has_single_sales(
            table, [*ids, *free], date, rows.codes
        )

    guessed = not (options.value or is_plan)
    if options.aggregate == "count":
        table, values = _with_counts(table, values)
    values = values or guess_values(table, free, is_log, findings)
    if plan and len(values) > 1:
        raise WintersError(
            f"{table.file}: --forecast-col needs one column of actuals, and there are "
            f"{table.listing(values)}. Name it with --value."
        )
    totals = total_rows(table, ids or free, values, rows.codes, options.only)
    findings.skip("totals", table.lines[totals])
    table = table.keep(~totals)
    periods = (rows.codes[~totals] if totals.any() else rows.codes)[:, None]
    if across:
        periods = periods * len(values) + np.arange(len(values))

    owners, keys, variables = _owners(table, ids, values, bool(time))
    if guessed:
        warn_of_measures(table, values, owners[:, 0], findings)
    texts, season = period_texts(parts, findings), None
    if yearless:
        periods, texts, season = counted_periods(
            periods, texts, owners[:, 0], next(iter(known), None)
        )
    chosen = set(values)
    spare = [column for column in free if column not in chosen]
    if not known:
        roles.warn_undated(table, spare, findings)
    roles.describe(table, time, ids, values, findings)
    cells = table.cells.part(np.s_[:, values])
    summed = grid.cells[np.searchsorted(grid.lines, findings.skipped.get("totals", [])[:20])]
    opening = " ".join(grid.cells[:6, :20].ravel())
    _note_headings(table, time, findings)
    findings.guessed_ids = [] if options.id or across else [table.names[column] for column in ids]
    records = Records(
        findings=findings,
        labels=grid.labels,
        cells=cells,
        columns=[table.names[column] for column in values],
        lines=table.lines,
        owners=np.broadcast_to(owners, cells.shape),
        keys=keys,
        variables=variables,
        id_columns=[table.names[column] for column in id_columns.headings_first(table, ids)],
        periods=np.broadcast_to(periods, cells.shape),
        period_texts=texts,
        time_columns=[table.names[column] for column in time.values()],
        implied_season=season,
        plan=table.cells.part(np.s_[:, plan]) if plan else None,
        filled=table.cells[:, 3] == "true" if table.header == _CLEANED_HEADER else None,
        other_cells=np.append(spread_sample(table.cells, 2000)[:, spare[:50]], summed),
        typed=grid.separator is None,
        continental=grid.separator == ";" or words.mentions(opening, words.INDONESIAN),
        own_output=table.header[:4] in (_CLEANED_HEADER, _FORECAST_HEADER),
        groups={name: id_columns.constant(table, ids, column) for name, column in groups.items()},
    )
    return _with_drivers(records, table, beside, options, is_plan)


def _with_totalled(
    table: Table, ids: list[int], free: list[int], options: ReadOptions
) -> list[int]:
    """A column of --total-by becomes part of the ids."""
    named = {table.find(name, "--total-by") for level in options.totals for name in level}
    added = sorted(named - set(ids))
    if taken := [column for column in added if column not in free]:
        raise WintersError(
            f"{table.file}: --total-by takes columns that name series, and "
            f"{table.listing(taken)} holds periods or values."
        )
    return [*added, *ids]


def _note_headings(table: Table, time: Mapping[str, int], findings: Findings) -> None:
    """What they show of the file's language, and of how its weeks are dated."""
    findings.indonesian = words.mentions(" ".join(table.header[:50]), words.ONLY_INDONESIAN)
    titles = [*(table.header[column] for column in time.values()), *table.headings]
    titles += table.header[: table.across.columns[0]] if table.across else []
    findings.week_ending = any(words.ENDS_A_WEEK(" ".join(words.name_words(t))) for t in titles)


def _with_drivers(
    records: Records, table: Table, beside: dict[str, int], options: ReadOptions, is_plan: bool
) -> Records:
    """Those in `beside` have a column. The others may have rows, or a column under each period."""
    for name, column in beside.items():
        codes = np.broadcast_to(
            records.owners[:, :1] // len(records.variables), (len(records.cells), 1)
        )
        title = [table.names[column]]
        records.beside[name] = replace(
            records,
            cells=table.cells.part(np.s_[:, [column]]),
            columns=title,
            variables=title,
            owners=codes,
            periods=records.periods[:, :1],
            beside={},
        )
    for name, flag in options.beside.items():
        if name not in beside:
            records = split_off(records, name)
            if name not in records.beside and not is_plan:
                if table.across:
                    raise WintersError(
                        f"{table.file} has its periods across, so {flag} needs rows named "
                        f"{quoted(name)}, or such a column under each period."
                    )
                table.find(name, flag)
    return records


def _with_counts(table: Table, values: list[int]) -> tuple[Table, list[int]]:
    """A column of ones to be summed. Where --value names a column, its empty cells count 0."""
    if table.across:
        raise WintersError(
            f"{table.file} has its periods across, so it has no rows to count. "
            "Leave out --aggregate count."
        )
    first = len(table.names)
    if not values:
        table = table.with_column("count", np.full(len(table.lines), "1", object), Kind.NUMBER)
    for column in values:
        codes, texts = table.coded(column)
        ones = ["0" if kind_of(text) in (Kind.EMPTY, Kind.MISSING) else "1" for text in texts]
        table = table.with_column(table.names[column], np.array(ones, object)[codes], Kind.NUMBER)
    return table, list(range(first, len(table.names)))


def _owners(
    table: Table, ids: list[int], values: list[int], dated: bool
) -> tuple[Ints, list[str], list[str]]:
    rows = len(table.lines)
    if ids:
        codes, keys = id_columns.id_codes(table, ids)
    elif table.across and not dated and rows > 1:
        codes, keys = np.arange(rows), [f"line {line}" for line in table.lines]
    else:
        codes, keys = np.zeros(rows, np.int32), []
    titles = [table.names[column] for column in values]
    if table.across:
        titles = table.across.variables or [""] * len(values)
    variables, titles = factorize(titles)
    owners = codes[:, None] * len(titles) + variables if len(titles) > 1 else codes[:, None]
    return owners, keys, titles
