"""Weekdays and hours that never have a row: closing time, and not a gap."""

from calendar import day_name

import numpy as np

from winterscli.arrays import Bools, Ints
from winterscli.periods import DAY, HOUR, PERIODS_IN_A_WEEK, Calendar, weekdays_of
from winterscli.phrases import listed

_FEWEST_TIMES = 3
_BY_CHANCE = 0.01


def closed_within(times: Ints, frequency: str) -> Bools | None:
    """For each period from a series' first to its last, if some are closed."""
    offsets, week = times - times[0], PERIODS_IN_A_WEEK[frequency]
    for cycle in (week, 24) if frequency == "hourly" else (week,):
        # The last round may end in closing time.
        if (laps := (offsets[-1] + cycle // 2) // cycle) >= _FEWEST_TIMES:
            never = np.bincount(offsets % cycle, minlength=cycle) == 0
            closed = np.resize(never, offsets[-1] + 1)
            absent = 1 - (len(times) - 0.5) / (~closed).sum()
            if never.any() and cycle * absent**laps < _BY_CHANCE:
                return closed
    return None


def in_words(closed: Bools, start: int, calendar: Calendar) -> str:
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
