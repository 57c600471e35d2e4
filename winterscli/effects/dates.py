"""Columns from dates: what the calendar alone tells, and the user's events.

Each is worked out by the day, and a longer period takes the mean of its days.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.effects.design import HIDDEN, Effect, Group
from winterscli.effects.holiday_dates import holidays_of
from winterscli.periods import DAY, MONTHS_IN, Calendar, month_numbers, month_starts, weekdays_of

_YEAR = 365.2425
_BANDS = (1, 2, 4, 8, 16, 27)  # the year's harmonics, in octaves that each have their own prior
_WEEKLY_BANDS = _BANDS[:4]  # shorter waves would only trace last year's noise
_SELDOM_THERE = 2.0  # the caution for a month's weekdays, which is tried on every monthly series
PEAK, YEARLY = "its peak period", "The time of year"


@dataclass(frozen=True)
class Span:
    """Consecutive periods of a calendar, of which the first `length` are the history."""

    calendar: Calendar
    start: int
    length: int
    horizon: int

    @cached_property
    def edges(self) -> Ints:
        """The moment at which each period begins, and the last one ends."""
        return self.calendar.starts(self.start + np.arange(self.length + self.horizon + 1))

    @cached_property
    def days(self) -> Ints:
        if self.width == 1:
            return np.asarray(self.edges[:-1] // DAY)
        return np.arange(self.edges[0] // DAY, self.edges[-1] // DAY)

    @property
    def width(self) -> int:
        """About how many days a period has."""
        frequency = self.calendar.frequency
        if frequency in MONTHS_IN:
            return 30 * MONTHS_IN[frequency]
        return 7 if frequency == "weekly" else 1

    @property
    def years_seen(self) -> float:
        return float((self.edges[self.length] - self.edges[0]) / DAY / _YEAR)

    @property
    def year(self) -> int:
        """How many periods a year has."""
        return max(1, round(self.length / self.years_seen))

    def means(self, by_day: Floats) -> Floats:
        """From [day, column] to [period, column]."""
        if self.width == 1:
            return by_day.astype(float)
        firsts = self.edges // DAY - self.days[0]
        return np.asarray(
            np.add.reduceat(by_day.astype(float), firsts[:-1]) / np.diff(firsts)[:, None]
        )

    def years(self) -> range:
        first, last = 1970 + month_numbers(self.edges[[0, -1]]) // 12
        return range(first - 1, last + 2)  # a feast's windows reach into the next year

    def weekends(self, country: str | None) -> Bools:
        """By day, as the weekend was on that day. Without a country it is Saturday and Sunday."""
        if country is None:
            return np.asarray(weekdays_of(self.days) >= 5)
        years = (holidays_of(country, year) for year in self.years())
        return np.isin(self.days, [day for year in years for day in year.weekends])


def implied(span: Span, country: str | None) -> tuple[list[Group], list[Effect]]:
    """The yearly pattern of days and weeks, that of a month's days, or a month's weekdays."""
    if span.width <= 7:
        return _patterns(span)
    if span.calendar.frequency != "monthly":
        return [], []
    shares = span.means(weekdays_of(span.days)[:, None] == np.arange(7)) - 1 / 7
    lengths = np.log(np.diff(span.edges) / DAY * 12 / _YEAR)[:, None]
    weekend = _extra_weekend(span, country)
    groups = [
        Group("weekdays", ["The mix of weekdays"], weekend, _SELDOM_THERE),
        Group("weekdays", ["The mix of weekdays"] * 7, shares, _SELDOM_THERE),
        Group("weekdays", ["The month's length"], lengths, _SELDOM_THERE),
    ]
    longer = Effect("The month's length", "weekdays", "+1 day", step=np.log(31 / 30))
    return groups, [Effect("The mix of weekdays", "weekdays", PEAK), longer]


def _extra_weekend(span: Span, country: str | None) -> Floats:
    """The weekend's share of each month, less its share of the month's four whole weeks."""
    weekends = span.weekends(country)
    four_weeks = (span.edges[:-1] // DAY - span.days[0])[:, None] + np.arange(28)
    return np.asarray(span.means(weekends[:, None]) - weekends[four_weeks].mean(axis=1)[:, None])


def _harmonics(turns: Floats, first: int, stop: int) -> Floats:
    angles = 2 * np.pi * turns[:, None] * np.arange(first, stop)
    return np.hstack([np.sin(angles), np.cos(angles)])


def _year_waves(span: Span, bands: tuple[int, ...]) -> list[Floats]:
    """They keep time with the year, which a season of 52 weeks misses by a week in six years."""
    return [_harmonics(span.edges[:-1] / DAY / _YEAR, *band) for band in pairwise(bands)]


def _patterns(span: Span) -> tuple[list[Group], list[Effect]]:
    months, patterns = month_numbers(span.edges[:-1]), {}
    if span.width == 1 and span.years_seen >= 0.5:
        first, following = month_starts(months) // DAY, month_starts(months + 1) // DAY
        turns = (span.days - first) / (following - first)
        edges = np.stack([span.days == first, span.days == following - 1], axis=1) - 12 / _YEAR
        patterns["The day of the month"] = [_harmonics(turns, 1, 3), _harmonics(turns, 3, 6), edges]
    if span.width == 1 and span.years_seen >= 1:
        # Waves alone would round off a December that starts and ends sharply.
        steps = (months[:, None] % 12 == np.arange(12)) - 1 / 12
        patterns[YEARLY] = [*_year_waves(span, _BANDS), steps]
    elif span.years_seen >= 1:
        patterns[YEARLY] = _year_waves(span, _WEEKLY_BANDS)
    groups = [
        Group("year", [name] * columns.shape[1], columns)
        for name, parts in patterns.items()
        for columns in parts
    ]
    return groups + _trend(span), [Effect(name, "year", PEAK) for name in patterns]


def _trend(span: Span) -> list[Group]:
    """Or a year's growth would pass for a season that falls back each January."""
    return [Group(HIDDEN, [HIDDEN], span.edges[:-1, None] / DAY / _YEAR, 0.0)]


def yearly_stand_in(span: Span) -> list[Group]:
    """For days and weeks whose yearly season is left to the method, so that no effect takes it."""
    if span.width > 7 or span.years_seen < 1:
        return []
    return [Group(HIDDEN, [HIDDEN] * own.shape[1], own) for own in _year_waves(span, (1, 3, 7))]


def covered(span: Span, by_id: dict[str | None, Ints], ids: list[str]) -> Floats | None:
    """An event's column, if it applies to these series, which all have their own dates or none."""
    common = by_id.get(None, np.empty((0, 2), int))
    if ids[0] in by_id:
        own = [_shares(span, np.vstack([common, by_id[one]])) for one in ids]
        return np.stack(own, axis=1)[:, :, None]
    return _shares(span, common)[:, None] if len(common) else None


def _shares(span: Span, occurrences: Ints) -> Floats:
    """The share of each period that lies within any of the rows of a start and an end."""
    starts, ends = occurrences[np.argsort(occurrences[:, 0])].T
    starts = np.maximum(starts, np.append(starts[0], np.maximum.accumulate(ends)[:-1]))
    ends = np.maximum(ends, starts)
    elapsed = np.cumsum(ends - starts)
    knots = (
        np.stack([starts, ends], axis=1).ravel(),
        np.stack([elapsed - ends + starts, elapsed], axis=1).ravel(),
    )
    begins = span.edges[:-1]
    stops = begins + DAY if span.calendar.frequency == "business-daily" else span.edges[1:]
    return np.asarray((np.interp(stops, *knots) - np.interp(begins, *knots)) / (stops - begins))
