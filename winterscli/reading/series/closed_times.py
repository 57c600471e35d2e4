"""Weekdays and hours that never have a row: closing time, and not a gap."""

import math
from calendar import day_name

import numpy as np

from winterscli.arrays import Bools, Ints
from winterscli.notes import Note
from winterscli.periods import DAY, HOUR, PERIODS_IN_A_WEEK, Calendar, weekdays_of
from winterscli.phrases import listed
from winterscli.series import CLOSED, OBSERVED, ZERO_FILLED, Series

_FEWEST_TIMES = 3
_SELDOM = 0.1  # such as the Sundays before Christmas
_BY_CHANCE = 0.01


def closed_within(times: Ints, frequency: str) -> Bools | None:
    """For each period from a series' first to its last, if some are always or nearly so closed."""
    offsets, week = times - times[0], PERIODS_IN_A_WEEK[frequency]
    for cycle in (week, 24) if frequency == "hourly" else (week,):
        # The last round may end in closing time.
        if (laps := int(offsets[-1] + cycle // 2) // cycle) >= _FEWEST_TIMES:
            counts = np.bincount(offsets % cycle, minlength=cycle)
            for seldom in (counts <= _SELDOM * laps, counts == 0):
                if seldom.any() and not seldom.all():
                    closed, most = np.resize(seldom, offsets[-1] + 1), int(counts[seldom].max())
                    absent = 1 - (counts[~seldom].sum() - 0.5) / (~closed).sum()
                    ways = math.log(cycle * math.comb(laps, most))
                    if ways + (laps - most) * math.log(absent) < math.log(_BY_CHANCE):
                        return closed
    return None


def mark(series: Series, closed: Bools) -> None:
    """Closing time is never scored. Where the shop has opened now and then, it is a sale of 0."""
    when, empty = _in_words(closed, series.start, series.calendar), series.sources != OBSERVED
    if empty[closed].all():
        series.sources[closed] = CLOSED
        text = f"There is never a row {when}, so that is closing time, and is forecast as 0."
    else:
        series.sources[closed & empty] = ZERO_FILLED
        text = f"There is seldom a row {when}, so that is closing time, and counts as 0."
    series.notes += (Note("closed", f"{text} If it is not, give --missing interpolate."),)


def _in_words(closed: Bools, start: int, calendar: Calendar) -> str:
    """For example "on Sunday, or from 22:00 to 07:00"."""
    moments = calendar.starts(start + np.arange(len(closed)))
    weekdays, hours = weekdays_of(moments // DAY), moments % DAY // HOUR
    days = sorted(set(weekdays[closed].tolist()) - set(weekdays[~closed].tolist()))
    texts = [f"on {listed([day_name[day] for day in days], 7)}"] * bool(days)
    night = np.bincount(hours[~closed], minlength=24) == 0
    if calendar.frequency == "hourly":
        opens, shuts = (np.flatnonzero(side & ~np.roll(side, 1)) for side in (~night, night))
        opens = np.roll(opens, -int(len(opens) and opens[0] < shuts[0]))
        texts += [f"from {a:02}:00 to {b:02}:00" for a, b in zip(shuts, opens, strict=True)]
    return ", or ".join(texts) or "in some hours of the week"
