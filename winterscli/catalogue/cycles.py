"""The cycles in which a catalogue may share a season: the week, and the year."""

from typing import NamedTuple

import numpy as np

from winterscli.arrays import Ints
from winterscli.periods import DAY, Calendar, month_numbers, month_starts

_LEAP_DAY = 59  # of the year, from 0
WEEKS, _DAYS = 52, 365  # of a year


class Cycle(NamedTuple):
    length: int  # in periods
    laps: int  # how many of the last ones are learnt from
    memory: float  # a lap's weight relative to the next one
    smoothings: tuple[int, ...] = ()  # widths that part slow swings from sharp peaks, widest first
    by_date: bool = False  # a year has no whole number of days or weeks

    @property
    def size(self) -> int:
        """The number of positions. Business days take those of their dates."""
        return _DAYS if self.by_date and self.length > WEEKS else self.length

    def window(self, origin: int) -> Ints:
        """The numbers of the periods that are learnt from."""
        return np.arange(origin + 1 - self.laps * self.length, origin + 1)

    def positions(self, calendar: Calendar, numbers: Ints) -> Ints:
        """Each period's place in the cycle, from 0. Week 53 shares that of week 52."""
        if not self.by_date:
            return numbers % self.length
        weekly = calendar.frequency == "weekly"
        middles = calendar.starts(numbers) + (3 * DAY if weekly else 0)
        january = month_numbers(middles) // 12 * 12
        days = (middles - month_starts(january)) // DAY
        if weekly:
            return np.asarray(np.minimum(days // 7, WEEKS - 1))
        leap = month_starts(january + 12) - month_starts(january) > _DAYS * DAY
        return np.asarray(days - (leap & (days >= _LEAP_DAY)))


def cycles_of(frequency: str, season: int) -> list[Cycle]:
    """The shorter one first. There is none where the user has said that there is no season."""
    if season == 1 or frequency in ("hourly", "yearly"):
        return []
    if (frequency, season) in (("daily", 7), ("business-daily", 5)):
        year = Cycle(round(_DAYS * season / 7), 3, 0.9, (4 * season + 1, season), by_date=True)
        return [Cycle(season, 26, 0.97), year]
    if (frequency, season) == ("weekly", WEEKS):
        return [Cycle(WEEKS, 4, 0.9, (5,), by_date=True)]
    return [Cycle(season, 4, 0.7)] if season <= WEEKS else []
