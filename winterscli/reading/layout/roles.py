"""Which role each column of a table has, and what the user is told of that."""

import re
from collections import Counter

import numpy as np

from winterscli.arrays import Ints
from winterscli.errors import WintersError
from winterscli.notes import Subject
from winterscli.phrases import flags, quoted, quoted_list
from winterscli.reading.cells import starts_over
from winterscli.reading.findings import Findings
from winterscli.reading.layout import id_columns, logs
from winterscli.reading.layout.measures import likeliest_sales
from winterscli.reading.layout.named_periods import parts_in
from winterscli.reading.layout.table import Across, Table
from winterscli.reading.layout.time_columns import find_time
from winterscli.reading.layout.value_columns import no_quantities, numbers_rows, report_unused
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


def warn_of_stockout_flag(table: Table, free: list[int], findings: Findings) -> None:
    """Unless it is named, an empty shelf is read as no demand."""
    for column in free:
        name = table.names[column]
        if words.IS_SOLD_OUT(" ".join(words.name_words(name))):
            marks = {words.plain(text) for text in table.coded(column)[1]} - {""}
            if len(marks) <= 2 and marks - words.NOT_MARKED:
                findings.warn(
                    "stockout-flag",
                    f"The column {quoted(name)} seems to mark sold-out periods, whose low sales "
                    f"now count as low demand. If so, give {flags(('--stockout', name))}.",
                )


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
    free = [column for column in free if not _holds_notes(table, column)]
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
    ids, date = id_columns.guess_ids(table, free, periods), time.get("period")
    if ids is None:
        _refuse_repeats(table, free, date, periods, options)
        return []
    # Where no row means no sale, the user knows that the catalogue is sparse.
    by_document = any(words.names_document(table.header[column]) for column in ids)
    may_be_log = ids and (by_document or options.missing != "zero")
    if may_be_log and date is not None:
        series = id_columns.id_codes(table, ids)[0]
        if logs.is_log(table, date, series, periods):
            raise _refusal_of_log(table, free, date, options)
    _warn_of_joined_blocks(table, [c for c in free if c not in ids], findings)
    return ids


def _holds_notes(table: Table, column: int) -> bool:
    """A name that is written once stands before its rows' numbers, and a remark after them."""
    if table.kinds[column] != Kind.TEXT or column in table.added:
        return False
    after_numbers = column > max(table.of_kind(Kind.NUMBER), default=column)
    named = words.names_id(table.header[column])
    return after_numbers and not named and bool(table.cells.blank(np.s_[:, column]).mean() > 0.5)


def _refuse_repeats(
    table: Table, free: list[int], date: int | None, periods: Ints, options: ReadOptions
) -> None:
    """Periods repeat and no id is evident. Without a likely cure, each series reports its own."""
    stacked = starts_over(periods)
    is_log = not stacked and periods.max() > 2 and logs.has_documents(table)
    if is_log and date is None:
        return
    if not is_log:
        if not id_columns.candidates(table, free):
            return
        first, second = table.lines[periods == np.flatnonzero(np.bincount(periods) > 1)[0]][:2]
        fault = f"{table.file}: periods repeat, as on lines {first} and {second}"
        values = table.of_kind(Kind.NUMBER)[-1:]
        if ids := id_columns.guess_ids(table, [c for c in free if c not in values], periods, False):
            cure = flags(*(("--id", table.names[column]) for column in ids))
            raise WintersError(f"{fault}. If {table.listing(ids)} names the series, give {cure}.")
        if stacked:
            raise WintersError(f"{fault}. Give each table a heading where the periods start over.")
        if date is None or not logs.is_dated(table, date):
            possible = table.listing(id_columns.candidates(table, free), 10)
            raise WintersError(
                f"{fault}. To sum each period's rows, give {flags(('--aggregate', 'sum'))}. For a "
                f"series each, name one of {possible} with --id."
            )
    assert date is not None
    raise _refusal_of_log(table, free, date, options)


def _refusal_of_log(table: Table, free: list[int], date: int, options: ReadOptions) -> WintersError:
    amounts = [table.find(name, "--value") for name in options.value]
    if not amounts:
        numeric = [column for column in free[:60] if table.kinds[column] == Kind.NUMBER]
        codes = no_quantities(table, numeric, lambda: True)[0]
        amounts = [column for column in numeric if column not in codes]
    named = [c for c in free[:60] if words.names_id(table.header[c])]
    possible = sorted({*id_columns.candidates(table, free), *named} - set(amounts))
    possible = [c for c in possible if not words.names_document(table.header[c])]
    return logs.refusal(table, date, likeliest_sales(table, amounts), possible)


def has_single_sales(table: Table, free: list[int], date: int | None, periods: Ints) -> bool:
    """Whether rows that are being combined are a log's, and not those of regular series."""
    if date is None or logs.has_documents(table) or logs.has_times_of_day(table, date):
        return True
    ids = id_columns.guess_ids(table, [c for c in free if table.kinds[c] == Kind.TEXT], periods)
    if not ids:
        return ids is None
    return len(periods) < 0.8 * len(id_columns.id_codes(table, ids)[1]) * int(periods.max() + 1)


def _warn_of_joined_blocks(table: Table, unused: list[int], findings: Findings) -> None:
    for column in (c for c in table.added if c in unused and table.kinds[c] == Kind.TEXT):
        names = table.coded(column)[1]
        if len(names) > 1 and not any(map(parts_in, names)):
            findings.warn(
                "joined-blocks",
                f"The blocks {quoted_list(names, 3)} share no period, and were joined. For a "
                f"series each, give --id {table.names[column]}.",
                Subject(table.names[column]),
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
    findings.measure = table.names[values[0]] if len(values) == 1 and not table.across else ""
