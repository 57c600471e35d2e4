"""Choosing each series' calendar, and numbering its observations by period."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from winterscli.arrays import Ints
from winterscli.choices import FREQUENCIES, SEASON_LENGTHS
from winterscli.errors import WintersError
from winterscli.notes import Subject
from winterscli.periods import DAY, HOUR, MONDAY, Calendar, weekdays_of
from winterscli.phrases import counted, listed
from winterscli.reading.findings import Findings
from winterscli.reading.meaning.frequency import FINER_THAN_HOURS, Spacing, detect
from winterscli.reading.options import ReadOptions
from winterscli.reading.series.observations import Observations
from winterscli.reading.series.remarks import Remarks

_WEEK = 7 * DAY
_UNIT_FREQUENCIES = {"year": "yearly", "quarter": "quarterly", "month": "monthly", "week": "weekly"}
_PLAINLY_PARTIAL = 0.07  # the share of a period left uncovered: three days of a month


@dataclass(frozen=True)
class Numbered:
    observations: Observations
    calendars: list[Calendar]
    season: int | None  # None if it must be found from the values
    place: Callable[[Calendar, Ints], Ints] = Calendar.numbers  # other moments, by the same rule


def number_periods(
    found: Observations,
    unit: str,
    count: int,
    options: ReadOptions,
    findings: Findings,
    remarks: Remarks,
) -> Numbered:
    spacing = detect(unit, found.times, found.owners)
    week_ending = _ends_weeks(spacing, unit, options, findings)
    if options.freq and options.freq != spacing.frequency:
        calendar = Calendar(options.freq)
        if options.freq == "weekly":  # from Monday to Sunday
            anchor = (MONDAY - 1 if week_ending else MONDAY) * DAY
            calendar = Calendar("weekly", anchor, week_ending=week_ending)
        return _coarsened(found, unit, spacing, count, calendar, findings, remarks)
    if spacing.frequency == FINER_THAN_HOURS:
        raise WintersError(
            f"{findings.name} has times of day that are not whole hours apart. Combine its rows "
            "into periods with --freq hourly, daily, weekly or monthly."
        )
    frequency = spacing.frequency
    if frequency == "weekly":
        numbers, calendars = _weeks(found, count, week_ending, findings, remarks)
    else:
        anchor = int(found.times[0] % HOUR) if frequency == "hourly" and not options.freq else 0
        anchor *= anchor < HOUR - 1  # the last instant of an hour belongs to it
        calendars = [Calendar(frequency, anchor)] * count
        numbers = _numbers(calendars[0], found.times)
    season = SEASON_LENGTHS.get(frequency)
    findings.decisions["frequency"] = frequency
    dated = calendars[0].as_dated()

    def place(calendar: Calendar, moments: Ints) -> Ints:
        nearest = moments + 3 * DAY * (frequency == "weekly")
        if calendar.stride:
            return np.asarray(dated.numbers(nearest) // spacing.step - calendar.shift)
        return _numbers(calendar.as_dated(), nearest)

    if spacing.step > 1 and not options.freq and options.missing != "zero":
        stride, shift = f"{spacing.step} {frequency}", int(numbers.min()) // spacing.step - 1
        numbers = (numbers - numbers.min()) // spacing.step + 1
        calendars = [Calendar("index", stride=stride, shift=shift)] * count
        season = season // spacing.step if season and season % spacing.step == 0 else None
        kind = "" if frequency == "index" else f"{frequency} "
        findings.decisions["frequency"] = f"index, in steps of {spacing.step} {kind}periods"
        findings.warn(
            "even-steps",
            f"The values are {spacing.step} {kind}periods apart, so they were numbered 1, 2, 3 and "
            "so on. If the periods between them had no sales, give --missing zero.",
        )
    return Numbered(replace(found, times=numbers), calendars, season, place)


def _ends_weeks(spacing: Spacing, unit: str, options: ReadOptions, findings: Findings) -> bool:
    """Whether the periods are weeks that go by their last day."""
    are_dated_weeks = (options.freq or spacing.frequency) == "weekly" and unit == "day"
    by_heading = findings.week_ending and spacing.frequency == "weekly"
    if are_dated_weeks and (options.week_ending or by_heading):
        findings.decisions["weeks"] = "dated by their last day"
        return True
    if options.week_ending:
        findings.warn("week-ending", "--week-ending played no part: it is for weeks with dates.")
    return False


def _numbers(calendar: Calendar, moments: Ints) -> Ints:
    """Through a table of days where that is shorter: calendar arithmetic is slow."""
    first, last = moments.min() // DAY, moments.max() // DAY
    if calendar.frequency in ("hourly", "index") or last - first > len(moments):
        return calendar.numbers(moments)
    table, numbers = calendar.numbers(np.arange(first, last + 1) * DAY), moments // DAY
    numbers -= first
    return np.asarray(table.take(numbers, out=numbers, mode="wrap"))


def _weeks(
    found: Observations, count: int, week_ending: bool, findings: Findings, remarks: Remarks
) -> tuple[Ints, list[Calendar]]:
    """Each series keeps its usual weekday, and a date off it joins the nearest week."""
    days = found.times // DAY
    weekdays = np.bincount(found.owners * 7 + days % 7, minlength=count * 7)
    usual = weekdays.reshape(count, 7).argmax(axis=1)
    weeks = (days - usual[found.owners] + 3) // 7
    moved = np.flatnonzero(days % 7 != usual[found.owners])
    for owner, first, number in zip(
        *np.unique(found.owners[moved], return_index=True, return_counts=True), strict=True
    ):
        remarks.warn(
            int(owner),
            "moved-dates",
            f"Moved {counted(number, 'date')} off the usual weekday to the nearest week, first on "
            f"{findings.lines(found.lines[moved[first]])}.",
            Subject(periods=weeks[moved[first : first + number]]),
        )
    by_weekday = [Calendar("weekly", day * DAY, week_ending=week_ending) for day in range(7)]
    calendars = [by_weekday[weekday] for weekday in usual.tolist()]
    return weeks, calendars


def _coarsened(
    found: Observations,
    unit: str,
    spacing: Spacing,
    count: int,
    calendar: Calendar,
    findings: Findings,
    remarks: Remarks,
) -> Numbered:
    freq = calendar.frequency
    if unit == "index":
        raise WintersError(
            f"{findings.name} has no dates for --freq to combine. Leave it out; to set the "
            "season, give --season-length."
        )
    written = _UNIT_FREQUENCIES.get(unit, "hourly")
    if FREQUENCIES.index(freq) > FREQUENCIES.index(written):
        raise WintersError(f"{findings.name} is {written}, and cannot be split by --freq {freq}.")
    distinct = np.unique(found.times)
    if freq == "business-daily" and (weekdays_of(distinct // DAY) > 4).any():
        findings.warn(
            "weekend-rows", "Rows dated on a weekend were counted with the Friday before."
        )
    numbers = _numbers(calendar, found.times)
    latest = found.times[~np.isnan(found.values)].max(initial=distinct[0])
    partial = _partial_ends(distinct[distinct <= latest], spacing.frequency, calendar)
    if partial:
        whole = ~np.isin(numbers, partial)
        names = listed([calendar.label(number) for number in partial])
        if not whole.any():
            raise WintersError(f"{findings.name} covers only part of {names}. Use a finer --freq.")
        ends = listed(["first" if number == numbers.min() else "last" for number in partial])
        findings.warn(
            "partial-period",
            f"Left out {names}, which the file covers only in part.",
            Subject(ends),
        )
        found, numbers = found.take(whole), numbers[whole]
    found = _without_unfinished(found, numbers, calendar, remarks)
    _warn_of_holes(distinct, spacing.frequency, freq, findings)
    findings.decisions["frequency"] = f"{freq}, from {spacing.frequency} rows"
    return Numbered(replace(found, times=numbers), [calendar] * count, SEASON_LENGTHS[freq])


def _without_unfinished(
    found: Observations, numbers: Ints, calendar: Calendar, remarks: Remarks
) -> Observations:
    """A series' last period is not over while it has later rows that await their values."""
    empty = np.isnan(found.values)
    if not empty.any() or empty.all():
        return found
    valued = np.flatnonzero(~empty)
    lasts = valued[np.diff(found.owners[valued], append=-1) != 0]
    lasts = lasts[lasts < len(empty) - 1]
    awaits = (np.diff(found.owners) == 0) & (np.diff(numbers) == 0) & (np.diff(found.times) >= DAY)
    cut = np.full(found.owners.max() + 1, numbers.max() + 1)
    for row in lasts[awaits[lasts]].tolist():
        cut[owner := int(found.owners[row])] = numbers[row]
        text = f"Left out {calendar.label(numbers[row])}, whose last cells are still empty."
        remarks.warn(owner, "partial-period", text, Subject())
    return replace(found, values=np.where(numbers >= cut[found.owners], np.nan, found.values))


def _partial_ends(moments: Ints, frequency: str, calendar: Calendar) -> list[int]:
    """An end is partial if, at the file's usual pace, another row would have fallen within it."""
    if frequency in ("monthly", "quarterly", "yearly"):
        source = Calendar(frequency)
        first, last = source.numbers(moments[[0, -1]])
        before, begins, ends = source.starts(np.array([first - 1, first, last + 1]))
        covered, after = (begins, ends), ends
    elif len(moments) < 3:
        return []
    else:
        within_days = calendar.frequency in ("hourly", "daily", "business-daily")
        if within_days:  # the longest gap is the night, when a shop is closed
            tick, pace = np.diff(moments).min(), np.diff(moments).max()
            pace = tick if np.median(np.diff(moments)) == tick > pace / 5 else pace
        else:
            moments = np.unique(moments // DAY) * DAY
            tick, pace = (
                DAY,
                int(np.quantile(np.diff(moments, append=moments[-1] + DAY), 0.9, method="higher")),
            )
        before, after, covered = (
            moments[0] - pace,
            moments[-1] + pace,
            (moments[0], moments[-1] + tick),
        )
    first, last = calendar.numbers(moments[[0, -1]]).tolist()
    opens, first_ends, last_opens, closes = calendar.starts(
        np.array([first, first + 1, last, last + 1])
    )
    # Where every period has as many dates, such as six a month, none is short of one.
    _, dates_in = np.unique(calendar.numbers(moments), return_counts=True)
    if len(dates_in) > 3 and (dates_in == dates_in[0]).all():
        return []
    partial = []
    if before >= opens and covered[0] - opens > _PLAINLY_PARTIAL * (first_ends - opens):
        partial.append(first)
    if after < closes and closes - covered[1] > _PLAINLY_PARTIAL * (closes - last_opens):
        partial.append(last)
    return sorted(set(partial))


def _warn_of_holes(moments: Ints, frequency: str, freq: str, findings: Findings) -> None:
    """A day without a row is a day without a sale, but a month without one is a hole."""
    if frequency not in ("weekly", "monthly", "quarterly"):
        return
    source = Calendar(frequency, int(moments[0] // DAY * DAY % _WEEK))
    numbers = source.numbers(moments)
    absent = np.setdiff1d(np.arange(numbers[0], numbers[-1] + 1), numbers)
    if len(absent) and FREQUENCIES.index(freq) < FREQUENCIES.index(frequency):
        findings.warn(
            "holes",
            f"The file has no row for {listed(source.labels(absent).tolist())}, so the {freq} "
            "values there rest on fewer rows.",
            Subject(periods=absent),
        )
