"""From a table of any layout to records: each cell of data with its series and its period."""

from dataclasses import dataclass

import numpy as np

from winterscli.arrays import Bools, Ints, Texts
from winterscli.errors import WintersError
from winterscli.phrases import listed
from winterscli.reading import id_columns, spellings, words
from winterscli.reading.cells import combine, factorize, filled_down
from winterscli.reading.kinds import Kind, spread_sample
from winterscli.reading.options import Findings, ReadOptions
from winterscli.reading.table import Table
from winterscli.reading.time_columns import find_time, period_text
from winterscli.reading.trimming import adds_up, rough_numbers, trim
from winterscli.reading.value_columns import guess_values, numbers_rows, report_unused

_CLEANED_HEADER = ["id", "period", "value", "filled"]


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
    time_name: str  # the columns that periods came from, for messages
    periods_in_header: bool
    implied_season: int | None
    plan: Texts | None  # [row, 1]
    filled: Bools | None  # by row: what an earlier `inspect` marked as filled in
    other_cells: Texts  # a sample from the unused columns, which can settle a decimal mark
    own_output: bool


def arrange(table: Table, options: ReadOptions, findings: Findings) -> Records:
    ids = [table.find(name, "--id") for name in options.id]
    values = list(dict.fromkeys(table.find(name, "--value") for name in options.value))
    plan = (
        [] if options.forecast_col is None else [table.find(options.forecast_col, "--forecast-col")]
    )
    time = find_time(table, [*ids, *values, *plan], options, findings)
    taken = [*ids, *values, *plan, *time.values()]
    if len(set(taken)) < len(taken):
        twice = next(column for column in taken if taken.count(column) > 1)
        raise WintersError(f"{table.file}: {table.listing([twice])} has two roles. Give it one.")
    if across := table.across:
        if plan:
            raise WintersError(f"{table.file}: --forecast-col needs a row for each period.")
        values = across.columns
    used = {*taken, *values}
    free = [column for column in range(len(table.names)) if column not in used]
    measures = values or [column for column in free if table.kinds[column] == Kind.NUMBER] or free
    table = trim(table, time, measures, findings)
    table, parts = _time_parts(table, time, measures, findings)

    row_periods, row_parts = _row_periods(parts, len(table.lines))
    yearless = not ({"period", "year"} & {*time, across.role if across else ""})
    if not ids:
        ids = _guess_ids(table, free, row_periods if time else None, yearless, options, findings)
    free = [column for column in free if column not in ids]
    if across:
        unused = [column for column in free if table.kinds[column] != Kind.EMPTY]
        report_unused(table, dict.fromkeys(unused, "not periods"), findings)
    values = values or guess_values(table, free, findings)
    if plan and len(values) > 1:
        raise WintersError(
            f"{table.file}: --forecast-col needs one column of actuals, and there are "
            f"{table.listing(values)}. Name it with --value."
        )
    if (rows := _total_rows(table, ids or free, values, options)).any():
        findings.skip("totals", table.lines[rows])
        table, row_periods = table.keep(~rows), row_periods[~rows]

    owners, names = _owners(table, ids, values, bool(time))
    if across:
        texts = [
            period_text({**row, across.role: label}) for row in row_parts for label in across.labels
        ]
        periods = row_periods[:, None] * len(values) + np.arange(len(values))
    else:
        texts, periods = [period_text(row) for row in row_parts], row_periods[:, None]
    season = None
    if yearless:
        season = {"month": 12, "quarter": 4}.get(across.role if across else next(iter(time), ""))
        periods, texts = _counted_periods(
            periods, texts, owners[:, 0], season, bool(time or across)
        )
    if not time and not across:
        _warn_undated(table, [column for column in free if column not in values], findings)

    _describe(table, time, ids, values, findings)
    chosen = set(values)
    spare = [column for column in free if column not in chosen][:50]
    cells = table.cells[:, values]
    return Records(
        cells=cells,
        columns=[table.names[column] for column in values],
        lines=table.lines,
        owners=np.broadcast_to(owners, cells.shape),
        ids=names,
        periods=np.broadcast_to(periods, cells.shape),
        period_texts=texts,
        time_name=table.listing(list(time.values())),
        periods_in_header=across is not None and not time,
        implied_season=season,
        plan=table.cells[:, plan] if plan else None,
        filled=table.cells[:, 3] == "true" if table.header == _CLEANED_HEADER else None,
        other_cells=spread_sample(table.cells, 2000)[:, spare].ravel(),
        own_output=table.header[:2] == _CLEANED_HEADER[:2]
        and table.header[2:4] in (_CLEANED_HEADER[2:], ["forecast", "lo_80"]),
    )


def _time_parts(
    table: Table, time: dict[str, int], measures: list[int], findings: Findings
) -> tuple[Table, dict[str, tuple[Ints, list[str]]]]:
    """Each time column's codes and texts. A year holds until the next one is written."""
    if "year" not in time or "" not in table.coded(time["year"])[1]:
        return table, {role: table.coded(column) for role, column in time.items()}
    years = filled_down(table.cells[:, time["year"]])
    rest = [column for column in (*time.values(), *measures) if column != time["year"]]
    is_data = (table.cells[:, rest] != "").any(axis=1)
    findings.skip("no values", table.lines[~is_data])
    table = table.keep(is_data)
    parts = {role: table.coded(column) for role, column in time.items()}
    return table, {**parts, "year": factorize(years[is_data].tolist())}


def _row_periods(
    parts: dict[str, tuple[Ints, list[str]]], rows: int
) -> tuple[Ints, list[dict[str, str]]]:
    if not parts:
        return np.zeros(rows, np.int32), [{}]
    if len(parts) == 1:
        ((role, (codes, texts)),) = parts.items()
        return codes, [{role: text} for text in texts]
    codes, firsts = combine([codes for codes, _ in parts.values()])
    return codes, [
        {role: texts[own[row]] for role, (own, texts) in parts.items()} for row in firsts.tolist()
    ]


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
            findings.notes.append(
                f"All rows were combined. For a series each, name one of {table.listing(possible)} "
                "with --id."
            )
        return []
    if periods is None or yearless:
        return id_columns.undated_ids(table, free)
    return id_columns.guess_ids(table, free, periods)


def _total_rows(table: Table, labels: list[int], values: list[int], options: ReadOptions) -> Bools:
    """Rows that are named as a total and do add the others up."""
    rows = np.zeros(len(table.lines), bool)
    for column in labels[:10]:
        if table.kinds[column] != Kind.NUMBER or table.across:
            codes, texts = table.coded(column)
            named = [
                len(text) < 16 and words.IS_TOTAL(text.lower()) and text not in options.only
                for text in texts
            ]
            if any(named):
                rows |= np.array(named, bool)[codes]
    if rows.any() and not rows.all():
        numbers = rough_numbers(table.cells[:, values[:3]])
        if not adds_up(numbers[rows].sum(axis=0), numbers[~rows].sum(axis=0)):
            return np.zeros_like(rows)
    return rows & ~rows.all()


def _owners(table: Table, ids: list[int], values: list[int], dated: bool) -> tuple[Ints, list[str]]:
    rows = len(table.lines)
    if ids:
        codes, names = id_columns.id_codes(table, ids)
    elif table.across and not dated and rows > 1:
        codes, names = np.arange(rows), [f"line {line}" for line in table.lines]
    else:
        codes, names = np.zeros(rows, np.int32), ["value"]
    if table.across or (ids and len(values) == 1):
        owners = codes[:, None]
    else:
        titles = [table.names[column] for column in values]
        names = [f"{name}/{title}" for name in names for title in titles] if ids else titles
        owners = codes[:, None] * len(values) + np.arange(len(values), dtype=np.int32)
    if len(set(names)) < len(names):
        twice = listed([next(name for name in names if names.count(name) > 1)])
        raise WintersError(f'{table.file}: two series would have the id "{twice}". Rename one.')
    return owners, names


def _counted_periods(
    periods: Ints, texts: list[str], owners: Ints, season: int | None, labelled: bool
) -> tuple[Ints, list[str]]:
    """Number the periods of a table without years, in the order of its rows or columns."""
    if labelled and season is None:
        return periods, texts
    order = np.argsort(owners, kind="stable")
    starts = np.searchsorted(owners[order], owners[order])
    if season is None:
        numbers = np.empty((len(owners), 1), int)
        numbers[order, 0] = np.arange(len(owners)) - starts + 1
    else:
        parts = [spellings.part_of_year(text) for text in texts]
        known = [
            p[1] if p else int(t) if t.isdecimal() else 0 for p, t in zip(parts, texts, strict=True)
        ]
        if not all(known):
            return periods, [f"1-{t}" if n else t for n, t in zip(known, texts, strict=True)]
        numbers = np.array(known)[periods]
        if numbers.shape[1] > 1:
            numbers[:, 1:] += season * np.cumsum(np.diff(numbers, axis=1) < 0, axis=1)
        else:
            laps = np.cumsum(np.diff(numbers[order, 0], prepend=0) < 0)
            numbers[order, 0] += season * (laps - laps[starts])
    return numbers - 1, [f"period {number}" for number in range(1, numbers.max() + 1)]


def _warn_undated(table: Table, unused: list[int], findings: Findings) -> None:
    if labels := [column for column in unused if table.kinds[column] == Kind.TEXT]:
        findings.warnings.append(
            "No column reads as periods, so the rows were taken in order. If "
            f"{table.listing(labels)} holds periods or ids, name it with --time or --id."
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
