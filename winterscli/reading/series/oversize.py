"""Refusing a table of too many values while they are still codes, which take little memory."""

import numpy as np

from winterscli import limits
from winterscli.arrays import Bools, Ints
from winterscli.periods import Calendar
from winterscli.reading.findings import Findings
from winterscli.reading.layout.records import Records
from winterscli.reading.meaning.dates import read_dates
from winterscli.reading.meaning.frequency import FINER_THAN_HOURS
from winterscli.reading.meaning.numbers import read_numbers
from winterscli.reading.options import ReadOptions
from winterscli.reading.series.observations import moments_of

_CELLS_AT_ONCE = 1 << 20


def enforce_rows(records: Records, options: ReadOptions) -> None:
    """Counts only series that are sure to be built, so it refuses nothing that would be read."""
    narrowed = options.only or options.from_ or options.until or options.combining
    if records.cells.codes.size <= limits.ROWS or narrowed or records.plan is not None:
        return
    periods = _period_numbers(records, options)
    series = int(records.owners.max()) + 1
    if periods is None or series * (int(periods.max()) + 1) > 2 * limits.CELLS:
        return
    is_value, is_fault = _values_and_faults(records, options)
    has_value = np.zeros((series, int(periods.max()) + 1), bool)
    counts, faulty = np.zeros(series, np.int64), np.zeros(series, bool)
    step = _CELLS_AT_ONCE // records.cells.shape[1] + 1
    for start in range(0, len(records.cells), step):
        rows = slice(start, start + step)
        codes, owners = records.cells.codes[rows], records.owners[rows]
        times = periods[records.periods[rows]]
        faulty[owners[is_fault[codes] | (times < 0)]] = True
        valued = is_value[codes]
        has_value[owners[valued], times[valued]] = True
        counts += np.bincount(owners[valued], minlength=series)

    spans = has_value.shape[1] - has_value.argmax(axis=1) - has_value[:, ::-1].argmax(axis=1)
    widest = {"error": counts, "zero": spans}.get(options.missing or "", 2 * counts)
    sound = ~faulty & (counts > 0) & (counts == has_value.sum(axis=1))  # no period twice
    sound &= (spans <= widest) & (has_value.shape[1] <= limits.PERIODS)
    limits.enforce_periods(int(spans[sound].sum()))


def _period_numbers(records: Records, options: ReadOptions) -> Ints | None:
    """From 0, and -1 for a text that is no period. None if they have no plain frequency."""
    texts, heading = records.period_texts, " ".join(records.time_columns)
    dates = read_dates(texts, np.ones(len(texts), bool), options.date_format, Findings(""), heading)
    if dates.frequency in ("", FINER_THAN_HOURS):
        return None
    numbers = Calendar(dates.frequency).numbers(moments_of(dates, options))
    numbers -= numbers[dates.readable].min()
    step = max(1, np.gcd.reduce(numbers[dates.readable]))  # a fortnight is one period
    return np.where(dates.readable, numbers // step, -1)


def _values_and_faults(records: Records, options: ReadOptions) -> tuple[Bools, Bools]:
    """By code: which texts are numbers, and which would fail their series."""
    texts = records.cells.texts
    used, is_value, is_fault = np.zeros((3, len(texts)), bool)
    for block in np.array_split(
        records.cells.codes, records.cells.codes.size // _CELLS_AT_ONCE + 1
    ):
        used[block] = True
    given = options.decimal_mark
    numbers = read_numbers(texts[used, None], records.typed, given, set, records.continental)
    is_value[used], is_fault[used] = ~np.isnan(numbers.values[:, 0]), numbers.unreadable[:, 0]
    return is_value, is_fault
