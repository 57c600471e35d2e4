"""Week 53, left out so that a season of 52 weeks keeps time with the year."""

from dataclasses import replace

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.periods import DAY, month_numbers, month_starts
from winterscli.pipeline.stage import Fit, Forecaster, History

_WEEKS = 52


def left_out(history: History, rest: Forecaster) -> Fit:
    """A week 53, past or to come, gets the forecast of the week before it."""
    block, batch = history.block, history.batch
    if block.frequency != "weekly" or batch.season != _WEEKS:
        return rest(history)
    rows = np.arange(len(batch.values) + history.horizon)[:, None]
    # One that opens or ends the history stays: it shifts no season, and may be all the news.
    leap = _is_week_53(history, len(rows)) & (batch.lengths > _WEEKS)
    leap &= (rows > 0) & (rows != batch.lengths)
    if not (leap & (rows < batch.lengths + history.horizon)).any():
        return rest(history)
    places = np.cumsum(~leap, axis=0) - 1
    lengths = batch.last(places) + 1
    order = np.argsort(-lengths, kind="stable")
    kept = np.argsort(leap, axis=0, kind="stable")[:, order]
    shorter = block.with_rows(order, kept, lengths[order])
    fit = rest(history.part(shorter, order, 0 * order, history.horizon))
    back = np.argsort(order)
    past = np.minimum(places[: len(batch.values)], lengths - 1)
    steps = history.ahead_of(places) - lengths

    def in_place(values: Floats) -> Floats:
        return values[back] if values.ndim == 1 else values[steps, back]

    ahead = replace(fit.ahead, **{name: in_place(own) for name, own in vars(fit.ahead).items()})
    return Fit(np.where(batch.present, fit.fitted[past, back], np.nan), ahead)


def _is_week_53(history: History, count: int) -> Bools:
    """As in ISO 8601, a week belongs to the year that has its middle day."""
    block, leap = history.block, np.zeros((count, history.batch.size), bool)
    for calendar in set(block.calendars):
        members = [at for at, own in enumerate(block.calendars) if own == calendar]
        starts = block.starts[members]
        middles = calendar.starts(np.arange(starts.min(), starts.max() + count)) + 3 * DAY
        days = (middles - month_starts(month_numbers(middles) // 12 * 12)) // DAY
        leap[:, members] = (days >= 7 * _WEEKS)[starts - starts.min() + np.arange(count)[:, None]]
    return leap
