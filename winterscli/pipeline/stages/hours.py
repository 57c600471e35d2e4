"""Hourly data: each day's total is forecast, and shared out as that weekday's lately were.

A day is any 24 hours that end with the history, so no clock is needed.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import Batch, divide, lagged, steps_ahead, total
from winterscli.periods import Calendar
from winterscli.pipeline.stage import Fit, Forecaster, History, Subset, in_subsets
from winterscli.pipeline.stages.recent import RECENT_PERIODS, origins
from winterscli.running.series_result import SeriesResult

DAY, WEEK = 24, 7
_FEWEST_DAYS = 2 * WEEK
# The weight of a week in a weekday's shape, of a day in any day's, and of a day's errors, each
# relative to the next one.
_WEEK_MEMORY, _DAY_MEMORY, _ERROR_MEMORY = 0.7, 0.8, 0.96
_DEVIATION_PER_SIZE = 1.5  # the errors were measured with each day's total known
_ANY_DAY_SHARES = (0.0, 0.15, 0.4, 0.8)  # in a weekday's shape; the best is chosen
_QUIET = 0.1  # of the mean hour: errors shrink with the sales only down to this


def by_days(history: History, rest: Forecaster) -> Fit:
    """Numbered periods with a season of 24 are taken for hours too."""
    if history.batch.season != DAY or history.block.frequency not in ("hourly", "index"):
        return rest(history)
    stop = origins(history.batch)
    enough = stop >= _FEWEST_DAYS * DAY
    first = stop - DAY * np.minimum(stop // DAY, RECENT_PERIODS)
    whole_days = Subset(enough, partial(_shared_out, rest=rest), first, stop)
    return in_subsets(history, [whole_days, Subset(~enough, rest)])


def _fit_days(history: History, days: Batch, rest: Forecaster) -> Fit:
    """What is said of single days would name the wrong periods, so only the method is kept."""
    block = history.block
    if block.frequency == "hourly":
        block = replace(
            block, calendars=[Calendar("daily")] * days.size, starts=block.starts // DAY
        )
    daily = History(
        replace(block, batch=days, factors=None, sold=None),
        -(-history.horizon // DAY),
        replace(history.lifecycle, launch=history.lifecycle.launch // DAY),
        [SeriesResult() for _ in history.results],
    )
    fit = rest(daily)
    for result, of_days in zip(history.results, daily.results, strict=True):
        result.method, result.error, params = of_days.method, of_days.error, of_days.params
        found = f"a pattern by the hour; in the days' totals, {params.get('found')}"
        result.params = {**params, "found": found}
    return fit


def _faded(values: Floats, lag: int, memory: float) -> Floats:
    """For each day, and `lag` days past the end: the fading sum of those a multiple before it."""
    sums = np.zeros((len(values) + lag, *values.shape[1:]))
    for start in range(0, len(values), lag):
        own = values[start : start + lag]
        sums[start + lag :][: len(own)] = memory * sums[start:][: len(own)] + own
    return sums


def _shares(sums: Floats, otherwise: Floats | float) -> Floats:
    whole = total(sums.swapaxes(0, 1))[:, None]
    return np.where(whole > 0, divide(sums, whole, 0.0), otherwise)


def _shared_out(history: History, rest: Forecaster) -> Fit:
    """Each series is a whole number of days long."""
    batch = history.batch
    lift, series = np.maximum(-2 * batch.lowest(), 0), np.arange(batch.size)
    hours = (batch.values + lift * batch.present).reshape(-1, DAY, batch.size)
    real = batch.scored.reshape(hours.shape)
    counts, totals = real.sum(axis=1), total(hours.swapaxes(0, 1))
    days = Batch(totals, (2 * counts > counts.max(axis=0)), batch.lengths // DAY, WEEK)
    daily = _fit_days(history, days, rest)

    seen = hours * days.scored[:, None]
    any_day = _shares(_faded(seen, 1, _DAY_MEMORY), 1 / DAY)
    any_day = any_day[
        np.minimum(np.arange(len(hours) + WEEK)[:, None], days.lengths), :, series
    ].swapaxes(1, 2)
    weekday = _shares(_faded(seen, WEEK, _WEEK_MEMORY), any_day)
    judged: Bools = real & (days.time > WEEK)[:, None]

    def misses(share: Floats | float) -> Floats:
        shapes = weekday + share * (any_day - weekday) * (weekday > 0)
        return np.where(judged, hours - totals[:, None] * shapes[: len(hours)], 0.0)

    losses = [total(np.abs(misses(share)).reshape(-1, batch.size)) for share in _ANY_DAY_SHARES]
    share = np.array(_ANY_DAY_SHARES)[np.argmin(losses, axis=0)]
    shapes = _shares(weekday + share * (any_day - weekday) * (weekday > 0), 0.0)
    errors = misses(share)
    weights = judged * (_ERROR_MEMORY ** np.maximum(days.lengths - days.time, 0))[:, None]
    quiet = _QUIET * batch.mean(batch.values + lift)
    spread = divide(total(weights * np.abs(errors)), total(weights * (hours + quiet)), 0.0)

    # An hour that runs high is followed by another, for a while.
    base = (daily.fitted[:, None] * shapes[: len(hours)]).reshape(batch.values.shape)
    surprise = np.where(batch.scored, np.nan_to_num(batch.values + lift - base), 0.0)
    before = lagged(surprise, 1, 0.0)
    carry = np.clip(
        divide(batch.mean(surprise * before), batch.mean(before * before), 0.0), 0, 0.95
    )
    last = batch.last(errors.reshape(base.shape))

    day, hour = np.divmod(np.arange(history.horizon), DAY)
    shape = shapes[days.lengths + day[:, None] % WEEK, hour[:, None], series]
    mean, fading = daily.ahead.mean[day] * shape, carry ** steps_ahead(history.horizon)
    of_the_hour = _DEVIATION_PER_SIZE * spread[hour] * (np.abs(mean) + quiet) * (shape > 0)
    of_the_day = daily.ahead.standard_error[day] * shape
    ahead = replace(
        daily.ahead,
        mean=mean + fading * last * (shape > 0) - lift,
        trend=daily.ahead.trend[day] * (total(shapes[0]) / DAY) - lift,
        standard_error=np.hypot(of_the_day, of_the_hour) * np.sqrt(1 - fading * fading),
        growth=daily.ahead.growth[day] * (1 - fading * fading),
        skewed=lift == 0,
    )
    return Fit(base + carry * before * (base != 0) - lift, ahead)
