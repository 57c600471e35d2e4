"""From a table of any layout to records: each cell of data with its series and its period."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from winterscli.arrays import Bools, Ints, Texts
from winterscli.errors import WintersError
from winterscli.phrases import quoted
from winterscli.reading.cells import factorize
from winterscli.reading.findings import Findings
from winterscli.reading.layout import id_columns
from winterscli.reading.layout.period_parts import counted_periods, period_texts, row_periods
from winterscli.reading.layout.table import Across, Table
from winterscli.reading.layout.time_columns import find_time
from winterscli.reading.layout.trimming import total_rows, trim
from winterscli.reading.layout.value_columns import guess_values, numbers_rows, report_unused
from winterscli.reading.meaning import spellings, words
from winterscli.reading.meaning.kinds import Kind, spread_sample
from winterscli.reading.options import ReadOptions

_CLEANED_HEADER = ["id", "period", "value", "filled"]
_FORECAST_HEADER = ["id", "period", "forecast", "lo_80"]


@dataclass(frozen=True)
class Records:
    """`owners` and `periods` have the shape of `cells`, and index `ids` and `period_texts`."""

    cells: Texts  # [row, value column]
    columns: list[str]
    lines: Ints
    owners: Ints
    ids: list[str]
    periods: Ints
    period_texts: list[str]
    time_columns: list[str]
    implied_season: int | None
    plan: Texts | None  # [row, 1]
    filled: Bools | None  # by row: what an earlier `inspect` marked as filled in
    other_cells: Texts  # a sample from the unused columns, which can settle a decimal mark
    own_output: bool


def arrange(table: Table, options: ReadOptions, findings: Findings) -> Records:
    across = table.across
    ids, values, plan, time = _given_roles(table, options, findings)
    used = {*ids, *values, *plan, *time.values()}
    free = [column for column in range(len(table.names)) if column not in used]
    measures = values or [column for column in free if table.kinds[column] == Kind.NUMBER] or free
    table, rows = row_periods(
        trim(table, time, measures, findings), time, measures, options, findings
    )
    if not len(table.lines):
        raise WintersError(f"{table.file} has no rows of data. Check the export, or give --sep.")

    roles = [*rows.parts[0], *([across.role] if across else [])]
    yearless = not {"period", "year"} & set(roles)
    ids = ids or _guess_ids(table, free, rows.codes if time else None, yearless, options, findings)
    free = [column for column in free if column not in ids]
    if across:
        _report_beside_periods(table, across, free, findings)
    values = values or guess_values(table, free, findings)
    if plan and len(values) > 1:
        raise WintersError(
            f"{table.file}: --forecast-col needs one column of actuals, and there are "
            f"{table.listing(values)}. Name it with --value."
        )
    totals = total_rows(table, ids or free, values, options.only)
    findings.skip("totals", table.lines[totals])
    table, periods, parts = table.keep(~totals), rows.codes[~totals, None], rows.parts
    if across:
        parts = [{**row, across.role: label} for row in parts for label in across.labels]
        periods = periods * len(values) + np.arange(len(values))

    owners, names = _owners(table, ids, values, bool(time))
    texts, season = period_texts(parts, findings), None
    if yearless:
        periods, texts, season = counted_periods(
            periods, texts, owners[:, 0], next(iter(roles), None)
        )
    chosen = set(values)
    spare = [column for column in free if column not in chosen]
    if not roles:
        _warn_undated(table, spare, findings)
    _describe(table, time, ids, values, findings)
    cells = table.cells[:, values]
    return Records(
        cells=cells,
        columns=[table.names[column] for column in values],
        lines=table.lines,
        owners=np.broadcast_to(owners, cells.shape),
        ids=names,
        periods=np.broadcast_to(periods, cells.shape),
        period_texts=texts,
        time_columns=[table.names[column] for column in time.values()],
        implied_season=season,
        plan=table.cells[:, plan] if plan else None,
        filled=table.cells[:, 3] == "true" if table.header == _CLEANED_HEADER else None,
        other_cells=spread_sample(table.cells, 2000)[:, spare[:50]].ravel(),
        own_output=table.header[:4] in (_CLEANED_HEADER, _FORECAST_HEADER),
    )


def _given_roles(
    table: Table, options: ReadOptions, findings: Findings
) -> tuple[list[int], list[int], list[int], dict[str, int]]:
    """The id, value and plan columns that are known already, and the time columns."""
    ids = [table.find(name, "--id") for name in options.id]
    plan = (
        [] if options.forecast_col is None else [table.find(options.forecast_col, "--forecast-col")]
    )
    if table.across and plan:
        raise WintersError(f"{table.file}: --forecast-col needs a row for each period.")
    if table.across:
        values = table.across.columns
    else:
        values = list(dict.fromkeys(table.find(name, "--value") for name in options.value))
    time = find_time(table, [*ids, *values, *plan], options, findings)
    if twice := [
        c for c, uses in Counter([*ids, *values, *plan, *time.values()]).items() if uses > 1
    ]:
        raise WintersError(f"{table.file}: {table.listing(twice[:1])} has two roles. Give it one.")
    return ids, values, plan, time


def _report_beside_periods(
    table: Table, across: Across, free: list[int], findings: Findings
) -> None:
    unused = [column for column in free if table.kinds[column] != Kind.EMPTY]
    report_unused(table, dict.fromkeys(unused, "not periods"), findings)

    def may_be_a_period(column: int) -> bool:
        heading = words.plain(table.header[column])
        if not heading:
            return across.columns[0] < column < across.columns[-1] and not across.variables
        beside = column in (across.columns[0] - 1, across.columns[-1] + 1)
        unread = not (words.HAS_SUMMARY(heading) or spellings.readings(heading))
        return beside and unread and bool(re.search(r"\d\d", heading))

    if doubtful := [c for c in unused if table.kinds[c] == Kind.NUMBER and may_be_a_period(c)]:
        findings.warn(
            "doubtful-column",
            f"Left out {table.listing(doubtful)}. If that is data, head it with its whole period.",
        )


def _guess_ids(
    table: Table,
    free: list[int],
    periods: Ints | None,
    yearless: bool,
    options: ReadOptions,
    findings: Findings,
) -> list[int]:
    free = [c for c in free if not (c < 3 and numbers_rows(table, c) and not table.across)]
    if table.across:
        leading = [column for column in free if column < table.across.columns[0]]
        texts = [c for c in free if table.kinds[c] == Kind.TEXT or id_columns.is_code(table, c)]
        leading = [column for column in leading if table.kinds[column] != Kind.EMPTY]
        free = sorted({*leading, *texts})
        if periods is None:
            return id_columns.row_ids(table, free)
    elif options.combining:
        if possible := id_columns.candidates(table, free):
            findings.note(
                "all-combined",
                f"All rows were combined. For a series each, name one of {table.listing(possible)} "
                "with --id.",
            )
        return []
    if periods is None or yearless:
        return id_columns.undated_ids(table, free)
    return id_columns.guess_ids(table, free, periods)


def _owners(table: Table, ids: list[int], values: list[int], dated: bool) -> tuple[Ints, list[str]]:
    rows = len(table.lines)
    if ids:
        codes, names = id_columns.id_codes(table, ids)
    elif table.across and not dated and rows > 1:
        codes, names = np.arange(rows), [f"line {line}" for line in table.lines]
    else:
        codes, names = np.zeros(rows, np.int32), ["value"]
    titles = [table.names[column] for column in values]
    if table.across:
        titles = table.across.variables or [""] * len(values)
    variables, titles = factorize(titles)
    if len(titles) > 1 or (names == ["value"] and not ids and titles[0]):
        names = (
            [f"{name}/{title}" for name in names for title in titles]
            if ids or len(names) > 1
            else titles
        )
    owners = codes[:, None] * len(titles) + variables if len(titles) > 1 else codes[:, None]
    if len(set(names)) < len(names):
        twice = Counter(names).most_common(1)[0][0]
        raise WintersError(f"{table.file}: two series would be {quoted(twice)}. Rename one.")
    return owners, names


def _warn_undated(table: Table, unused: list[int], findings: Findings) -> None:
    if labels := [column for column in unused if table.kinds[column] == Kind.TEXT]:
        findings.warn(
            "undated",
            "No column reads as periods, so the rows were taken in order. If "
            f"{table.listing(labels)} holds periods or ids, name it with --time or --id.",
        )


def _describe(
    table: Table, time: dict[str, int], ids: list[int], values: list[int], findings: Findings
) -> None:
    if table.across and time:
        layout = f"{next(iter(time))}s down, {table.across.role}s across"
    elif table.across:
        layout = "a row per series, periods across"
    elif ids:
        layout = "long: a row per series and period"
    else:
        layout = "a column per series" if len(values) > 1 else "one series, a row per period"
    findings.decisions["layout"] = layout
    if time or not table.across:
        findings.decisions["time"] = table.listing(list(time.values())) or "the order of the rows"
    if ids:
        findings.decisions["id"] = table.listing(ids)
    findings.decisions["values"] = table.listing(values)
