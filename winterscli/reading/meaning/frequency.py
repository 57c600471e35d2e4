"""How far apart the periods are, and into which periods scattered rows are best summed."""

from itertools import dropwhile
from typing import NamedTuple

import numpy as np

from winterscli.arrays import Ints
from winterscli.periods import DAY, HOUR, MONDAY, Calendar, month_numbers, month_starts, weekdays_of

FINER_THAN_HOURS = "finer than hourly"
_AGREEMENT = 0.8  # the share of steps that must fit a frequency; the rest are slips
_MOST_STEPS = 200_000
_FOR_SUMS = (Calendar("daily"), Calendar("weekly", MONDAY * DAY), Calendar("monthly"))
_WELL_FILLED = 0.8  # the share of the periods that have a row
_ENOUGH_PERIODS, _FEWEST_PERIODS = 6, 3  # that summing should leave, and that it must


class Spacing(NamedTuple):
    frequency: str
    step: int = 1  # periods from one value to the next; a fortnight is weekly with step 2


def detect(unit: str, moments: Ints, owners: Ints) -> Spacing:
    """The spacing of moments that are sorted within each series."""
    follows = np.flatnonzero((owners[1:] == owners[:-1]) & (moments[1:] != moments[:-1]))
    follows = follows[:: len(follows) // _MOST_STEPS + 1]
    earlier, later = moments[follows], moments[follows + 1]
    if not len(follows):
        distinct = np.unique(moments)
        earlier, later = distinct[:-1], distinct[1:]
    if unit == "index":
        return Spacing("index", _common_step(later - earlier))
    if unit == "week":
        return Spacing("weekly", _common_step((later - earlier) // (7 * DAY)))
    if unit != "day":
        return _in_months(month_numbers(later) - month_numbers(earlier), unit)
    if not len(earlier):
        first_or_last = (_day_of_month(moments[:1] + np.array([0, DAY])) == 1).any()
        return Spacing("monthly" if first_or_last else "daily")

    days = later // DAY - earlier // DAY
    if (days == 0).mean() > 0.2:
        if ((later - earlier) % HOUR).any():
            return Spacing(FINER_THAN_HOURS)
        return Spacing("hourly", _common_step((later - earlier) // HOUR))
    months = month_numbers(later) - month_numbers(earlier)
    # "The first Monday" and "the last working day" move by up to six days.
    same_day = np.abs(_day_of_month(later) - _day_of_month(earlier)) <= 6
    at_month_end = np.minimum(_day_of_month(later), _day_of_month(earlier)) >= 25
    monthly = ((months > 0) & (days >= 25) & (same_day | at_month_end)).mean()
    weekly = ((days > 0) & (days % 7 == 0)).mean()
    # Every four weeks is not monthly: it has thirteen periods in a year.
    if monthly >= _AGREEMENT and not (len(days) > 2 and (days == 28).all()):
        return _in_months(months, "month")
    if weekly >= _AGREEMENT:
        return Spacing("weekly", _common_step((days + 3) // 7))
    weekdays = weekdays_of(moments // DAY)
    over_weekend = weekdays_of(earlier // DAY) + days > 6
    if weekdays.max() < 5 and over_weekend.any() and len(np.unique(weekdays)) > 3:
        return Spacing("business-daily")
    return Spacing("daily", _common_step(days))


def for_summing(moments: Ints, owners: Ints, finest: str = "daily") -> str:
    """The finest frequency at which nearly every period has a row, or else the coarsest.

    One that leaves very few periods is chosen only if the finer one would be mostly zeros.
    The moments are sorted within each series.
    """
    chosen, chosen_share, series = finest, 0.0, len(np.unique(owners))
    for calendar in dropwhile(lambda one: one.frequency != finest, _FOR_SUMS):
        numbers = calendar.numbers(moments)
        periods = np.ptp(numbers) + 1
        filled = 1 + ((np.diff(numbers) != 0) | (np.diff(owners) != 0)).sum()
        share = filled / (series * periods)
        short_will_do = periods >= _FEWEST_PERIODS and share >= _WELL_FILLED and chosen_share <= 0.5
        if periods < _ENOUGH_PERIODS and not short_will_do:
            break
        chosen, chosen_share = calendar.frequency, share
        if share >= _WELL_FILLED:
            break
    return chosen


def _day_of_month(moments: Ints) -> Ints:
    return np.asarray((moments - month_starts(month_numbers(moments))) // DAY + 1)


def _common_step(steps: Ints) -> int:
    """A step above 1 needs a few values to show that it is not chance."""
    step = int(np.gcd.reduce(steps))
    return step if len(steps) >= 3 and step > 1 and np.median(steps) == step else 1


def _in_months(steps: Ints, unit: str) -> Spacing:
    steps = steps[steps > 0]
    common = int(np.gcd.reduce(steps))
    evident = len(steps) > 0 and steps.min() == common
    if unit == "year" or (evident and common % 12 == 0):
        return Spacing("yearly", _common_step(steps // 12))
    if unit == "quarter" or (evident and common % 3 == 0):
        return Spacing("quarterly", _common_step(steps // 3))
    return Spacing("monthly", _common_step(steps))
