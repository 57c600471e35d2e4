"""Calendars: periods are numbered consecutively, and a calendar turns the numbers into dates."""

from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from winterscli.arrays import Ints, Texts

HOUR = 3600
DAY = 24 * HOUR
MONDAY = 4  # day 0, 1970-01-01, was a Thursday
MONTHS_IN = {"yearly": 12, "quarterly": 3, "monthly": 1}
MONTHS_IN_UNIT = {"year": 12, "quarter": 3, "month": 1}
DAYS_IN = {
    "hourly": 1 / 24,
    "daily": 1.0,
    "business-daily": 7 / 5,
    "weekly": 7.0,
    **{frequency: months * 365.25 / 12 for frequency, months in MONTHS_IN.items()},
}
PERIODS_IN_A_WEEK = {"business-daily": 5, "daily": 7, "hourly": 168}
_WORTH_A_TABLE = 2000  # dates
_EPOCH = np.datetime64(0, "D")


def now() -> int:
    """The moment on the local clock."""
    return int(np.datetime64(datetime.now(), "s").astype(np.int64))


def weekdays_of(days: Ints) -> Ints:
    """Monday is 0."""
    return np.asarray((days - MONDAY) % 7)


def month_numbers(moments: Ints) -> Ints:
    return _converted(moments // DAY, "D", "M")


def month_starts(months: Ints) -> Ints:
    return _converted(months, "M", "s")


def _converted(numbers: Ints, unit: str, wanted: str) -> Ints:
    """Through a table where that is shorter: calendar arithmetic is slow."""
    if numbers.size > _WORTH_A_TABLE and np.ptp(numbers) < numbers.size // 2:
        first = numbers.min()
        table = _converted(np.arange(first, numbers.max() + 1), unit, wanted)
        return np.asarray(table.take(numbers - first))
    return numbers.astype(f"datetime64[{unit}]").astype(f"datetime64[{wanted}]").astype(np.int64)


class Calendar(NamedTuple):
    """A moment is seconds since 1970, or the number itself on a plain index."""

    frequency: str
    anchor: int = 0  # seconds by which weeks start after a Thursday, or hours after the hour
    # Dates at an even step are numbered from 1. A ledger needs numbers that outlast the export.
    stride: str = ""  # such as "4 weekly"
    shift: int = 0  # what makes a number the count of such steps since 1970
    week_ending: bool = False  # the anchor is a week's last day, and the week is named after it

    def numbers(self, moments: Ints) -> Ints:
        """The period that holds each moment. A weekend belongs to its Friday."""
        if self.frequency in MONTHS_IN:
            return month_numbers(moments) // MONTHS_IN[self.frequency]
        if self.frequency == "business-daily":
            weeks, weekday = np.divmod(moments // DAY - MONDAY, 7)
            return np.asarray(5 * weeks + np.minimum(weekday, 4) + 2)  # day 0 is period 0
        return np.asarray((moments - self._origin) // self._width)

    def starts(self, numbers: Ints) -> Ints:
        """The moment at which each period begins."""
        if self.frequency in MONTHS_IN:
            return month_starts(numbers * MONTHS_IN[self.frequency])
        if self.frequency == "business-daily":
            return np.asarray(np.busday_offset(_EPOCH, numbers).astype(np.int64) * DAY)
        return np.asarray(numbers * self._width + self._origin)

    def labels(self, numbers: Ints) -> Texts:
        if len(numbers) and np.ptp(numbers) < len(numbers):  # quicker than sorting them
            distinct, positions = (
                np.arange(numbers.min(), numbers.max() + 1),
                numbers - numbers.min(),
            )
        else:
            distinct, positions = np.unique(numbers, return_inverse=True)
        if self.frequency == "index":
            texts = [str(number) for number in distinct.tolist()]
        elif self.frequency == "quarterly":
            texts = [f"{1970 + n // 4:04}-Q{n % 4 + 1}" for n in distinct.tolist()]
        else:
            unit = {"yearly": "Y", "monthly": "M", "hourly": "m"}.get(self.frequency, "D")
            dates = self.as_dated().starts(distinct).astype("datetime64[s]")
            texts = dates.astype(f"datetime64[{unit}]").astype(str).tolist()
        return np.asarray(np.array(texts, dtype=object)[positions])

    def label(self, number: int) -> str:
        return _label(self, int(number))

    def year(self, season: int) -> float:
        """The periods in a year. On a plain index, a season or twelve periods stand in."""
        if self.frequency == "index":
            return season if season > 1 else 12
        return 365.25 / DAYS_IN[self.frequency]

    def year_lag(self, season: int) -> int:
        """The periods back to the same one a year before: 52 weeks, so that weekdays match."""
        week = PERIODS_IN_A_WEEK.get(self.frequency)
        return 52 * week if week else round(self.year(season))

    def as_dated(self) -> "Calendar":
        """The same periods, each taken to begin on the date that names it."""
        return self._replace(week_ending=False)

    @property
    def _origin(self) -> int:
        return self.anchor - 6 * DAY if self.week_ending else self.anchor

    @property
    def _width(self) -> int:
        return {"weekly": 7 * DAY, "daily": DAY, "hourly": HOUR, "index": 1}[self.frequency]


@lru_cache(maxsize=8192)
def _label(calendar: Calendar, number: int) -> str:
    """Cached, since a catalogue's warnings name the same few periods again and again."""
    return str(calendar.labels(np.array([number]))[0])
