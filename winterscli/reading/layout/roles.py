"""Which role each column of a table has, and what the user is told of that."""

import re
from collections import Counter

from winterscli.arrays import Ints
from winterscli.errors import WintersError
from winterscli.phrases import quoted_list
from winterscli.reading.cells import starts_over
from winterscli.reading.findings import Findings
from winterscli.reading.layout import id_columns, logs
from winterscli.reading.layout.named_periods import parts_in
from winterscli.reading.layout.table import Across, Table
from winterscli.reading.layout.time_columns import find_time
from winterscli.reading.layout.value_columns import guess_values, numbers_rows, report_unused
from winterscli.reading.meaning import spellings, words
from winterscli.reading.meaning.kinds import Kind
from winterscli.reading.options import ReadOptions


def given_roles(
    table: Table, beside: list[int], options: ReadOptions, findings: Findings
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
    time = find_time(table, [*ids, *values, *plan, *beside], options, findings)
    if twice := [
        c
        for c, uses in Counter([*ids, *values, *plan, *beside, *time.values()]).items()
        if uses > 1
    ]:
        raise WintersError(f"{table.file}: {table.listing(twice[:1])} has two roles. Give it one.")
    return ids, values, plan, time


def report_beside_periods(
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


def guess_ids(
    table: Table,
    free: list[int],
    time: dict[str, int],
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
        possible = id_columns.candidates(table, free)
        named = [c for c in possible if table.kinds[c] == Kind.TEXT or id_columns.is_code(table, c)]
        if possible:
            findings.note(
                "all-combined",
                "All rows were combined. For a series each, name one of "
                f"{table.listing(named or possible)} with --id.",
            )
        if not named and periods is not None and starts_over(periods):
            findings.warn(
                "stacked",
                "The periods start over, as in tables one under the other, and the tables were "
                "combined. If they are different series, give each a heading.",
            )
        return []
    # A sheet that is one month holds each series once, whether or not its year is known.
    if periods is None or (yearless and (time or periods.any())):
        return id_columns.undated_ids(table, free)
    if (ids := id_columns.guess_ids(table, free, periods, options.missing == "zero")) is not None:
        _warn_of_joined_blocks(table, [c for c in free if c not in ids], findings)
        return ids
    if "period" not in time:
        return []
    amounts = [table.find(name, "--value") for name in options.value]
    amounts = amounts or guess_values(table, free, Findings(""))
    named = [c for c in free[:60] if words.names_id(table.header[c])]
    possible = sorted({*id_columns.candidates(table, free), *named} - set(amounts))
    possible = [c for c in possible if not words.names_document(table.header[c])]
    raise logs.refusal(table, time["period"], amounts, possible)


def _warn_of_joined_blocks(table: Table, unused: list[int], findings: Findings) -> None:
    for column in (c for c in table.added if c in unused and table.kinds[c] == Kind.TEXT):
        names = table.coded(column)[1]
        if len(names) > 1 and not any(map(parts_in, names)):
            findings.warn(
                "joined-blocks",
                f"The blocks {quoted_list(names, 3)} share no period, and were joined. For a "
                f"series each, give --id {table.names[column]}.",
            )


def warn_undated(table: Table, unused: list[int], findings: Findings) -> None:
    if labels := [column for column in unused if table.kinds[column] == Kind.TEXT]:
        findings.warn(
            "undated",
            "No column reads as periods, so the rows were taken in order. If "
            f"{table.listing(labels)} holds periods or ids, name it with --time or --id.",
        )


def describe(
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
