"""Records as numbers and moments. A cell that cannot be read fails its own series."""

import re
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.notes import Subject
from winterscli.phrases import quoted, quoted_list
from winterscli.reading.cells import factorize
from winterscli.reading.findings import Findings
from winterscli.reading.layout.records import Records
from winterscli.reading.meaning import spellings
from winterscli.reading.meaning.dates import Dates, read_dates
from winterscli.reading.meaning.frequency import FINER_THAN_HOURS
from winterscli.reading.options import ReadOptions
from winterscli.reading.series.remarks import Remarks
from winterscli.reading.series.values import cure_for_words, first_of_each, read_values


@dataclass(frozen=True)
class Observations:
    """Flat arrays with an entry for each record. Once joined, they run by series and time."""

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


@dataclass(frozen=True)
class Observed:
    """One table's observations, not yet sorted."""

    records: Records
    found: Observations
    dates: Dates
    remarks: Remarks


def observe(tables: list[Records], options: ReadOptions) -> list[Observed]:
    remarks = [Remarks() for _ in tables]
    values = [
        read_values(records, records.cells, records.columns, tables, options, own).ravel()
        for records, own in zip(tables, remarks, strict=True)
    ]
    observed = []
    for records, own_values, dates, own in zip(
        tables, values, dates_of(tables, values, options), remarks, strict=True
    ):
        plans = None
        if records.plan is not None:
            names = [str(options.forecast_col)]
            plans = read_values(records, records.plan, names, tables, options, own)[:, 0]
        found = _dated(records, own_values, plans, dates, options, own)
        observed.append(Observed(records, found, dates, own))
    return observed


def dates_of(tables: list[Records], values: list[Floats], options: ReadOptions) -> list[Dates]:
    """One convention for all tables if it reads them all, since 01/02 alone could be either."""
    valued = []
    for records, own in zip(tables, values, strict=True):
        valued.append(np.zeros(len(records.period_texts), bool))
        valued[-1][records.periods.ravel()[~np.isnan(own)]] = True
    headings = [" ".join(records.time_columns) for records in tables]
    units = {spellings.usual_unit(records.period_texts) for records in tables}
    if len(tables) > 1 and len(units) == 1:
        codes, texts = factorize(text for records in tables for text in records.period_texts)
        has_value, shared = np.bincount(codes, np.concatenate(valued)) > 0, Findings("")
        dates = read_dates(texts, has_value, options.date_format, shared, headings[0])
        if (dates.readable | (np.array(texts, object) == "")).all():
            for records in tables:
                records.findings.absorb([shared])
            edges = np.cumsum([len(own) for own in valued])[:-1]
            return [dates.take(own) for own in np.split(codes, edges)]
    return [
        read_dates(records.period_texts, own, options.date_format, records.findings, heading)
        for records, own, heading in zip(tables, valued, headings, strict=True)
    ]


def moments_of(dates: Dates, options: ReadOptions) -> Ints:
    """Days and longer periods go by the local date, as it is written."""
    by_hour = (options.freq or dates.frequency) in ("hourly", FINER_THAN_HOURS)
    return np.asarray(dates.moments + dates.clock_changes * by_hour)


def _dated(
    records: Records,
    values: Floats,
    plans: Floats | None,
    dates: Dates,
    options: ReadOptions,
    remarks: Remarks,
) -> Observations:
    periods, width = records.periods.ravel(), records.cells.shape[1]
    readable = dates.readable[periods]
    if not dates.readable.all():
        harmless = _blank(records, values, dates.readable) | _subtotals(records, dates)[periods]
        for owner, row, column in first_of_each(records, ~(readable | harmless)):
            text = records.period_texts[records.periods[row, column]]
            remarks.fail(owner, "bad-period", bad_period(text, records, row, options))
    times = moments_of(dates, options)[periods]
    filled = None if records.filled is None else np.repeat(records.filled, width)
    lines = np.repeat(records.lines, width) if width > 1 else records.lines
    found = Observations(records.owners.ravel(), times, values, lines, plans, filled).take(readable)
    if not len(found.times):
        raise remarks.nothing_read(records.findings.name)
    return found


def _blank(records: Records, values: Floats, readable: Bools) -> Bools:
    """Records that need no period: a row that only names its series, or a form's 30 February."""
    spare = np.zeros(len(readable), bool)
    for at in np.flatnonzero(~readable).tolist():
        spare[at] = bool(re.fullmatch(r".*-(29|30|31)|", records.period_texts[at]))
    named = np.array(list(map(bool, records.period_texts)))
    periods = records.periods.ravel()
    return np.asarray(spare[periods] & (np.isnan(values) | ((values == 0) & named[periods])))


def _subtotals(records: Records, dates: Dates) -> Bools:
    """Which period texts are years or quarters among shorter periods.

    One alone may be a slip, unless the shorter ones fill a year without it.
    """
    found = np.zeros(len(dates.readable), bool)
    for at in np.flatnonzero(~dates.readable)[:5000]:
        found[at] = spellings.is_coarser(records.period_texts[at], dates.unit)
    whole_year = dates.readable.sum() == {"month": 12, "quarter": 4}.get(dates.unit)
    if found.sum() < (1 if whole_year and dates.regularity == 1 else 2):
        return np.zeros_like(found)
    names = quoted_list([records.period_texts[at] for at in np.flatnonzero(found)], 3)
    text = f"Read the {dates.unit}s, and left out the longer periods {names}."
    records.findings.warn("longer-periods", text, Subject(dates.unit))
    return found


def bad_period(text: str, records: Records, row: int, options: ReadOptions) -> str:
    findings = records.findings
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
    wordy = [one for one in records.period_texts if not any(map(str.isdigit, one))]
    if text in wordy and len(records.time_columns) == 1 and (cure := cure_for_words(wordy)):
        return f"{where} is not a period. {cure}"
    if options.date_format:
        return f"{where} does not match --date-format {options.date_format}. Correct one of them."
    return f"{where} is not a period like the others. Correct it, or give --date-format."
