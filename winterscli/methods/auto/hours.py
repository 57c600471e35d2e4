"""Hourly data: each day's total is forecast, and shared out as that weekday's lately were.

A day is any 24 hours that end with the history, so no clock is needed.
"""

from collections.abc import Callable

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import Batch, divide, lagged, steps_ahead, total
from winterscli.methods.auto.blend import Blend
from winterscli.methods.auto.ranges import HeavyTailed
from winterscli.methods.base import Model

DAY, WEEK = 24, 7
FEWEST_DAYS = 2 * WEEK
_WEEK_MEMORY, _DAY_MEMORY, _ERROR_MEMORY = 0.7, 0.8, 0.96
_DEVIATION_PER_SIZE = 1.5  # the errors were measured with each day's total known
_ANY_DAY_SHARES = (0.0, 0.15, 0.4, 0.8)
_QUIET = 0.1  # of the mean hour: errors shrink with the sales only down to this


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


def by_days(batch: Batch, fit_days: Callable[[Batch], Model]) -> Blend:
    """Each series is a whole number of days long."""
    lift, series = np.maximum(-2 * batch.lowest(), 0), np.arange(batch.size)
    hours = (batch.values + lift * batch.present).reshape(-1, DAY, batch.size)
    real = batch.scored.reshape(hours.shape)
    counts, totals = real.sum(axis=1), total(hours.swapaxes(0, 1))
    days = Batch(totals, (2 * counts > counts.max(axis=0)), batch.lengths // DAY, WEEK)
    model = fit_days(days)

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
    base = (model.fitted[:, None] * shapes[: len(hours)]).reshape(batch.values.shape)
    surprise = np.where(batch.scored, np.nan_to_num(batch.values + lift - base), 0.0)
    before = lagged(surprise, 1, 0.0)
    carry = np.clip(
        divide(batch.mean(surprise * before), batch.mean(before * before), 0.0), 0, 0.95
    )
    last = batch.last(errors.reshape(base.shape))

    def predict(horizon: int) -> HeavyTailed:
        day, hour = np.divmod(np.arange(horizon), DAY)
        ahead = model.predict(int(day[-1]) + 1)
        assert isinstance(ahead, HeavyTailed)
        shape = shapes[days.lengths + day[:, None] % WEEK, hour[:, None], series]
        mean, fading = ahead.mean[day] * shape, carry ** steps_ahead(horizon)
        own = _DEVIATION_PER_SIZE * spread[hour] * (np.abs(mean) + quiet) * (shape > 0)
        deviation = np.hypot(ahead.deviation[day] * shape, own) * np.sqrt(1 - fading * fading)
        growth = ahead.growth[day] * (1 - fading * fading)
        return HeavyTailed(mean + fading * last * (shape > 0) - lift, deviation, growth, lift == 0)

    names = {name for own in model.params["members"] for name in own}
    members = {
        n: np.array([own.get(n, 0.0) for own in model.params["members"]]) for n in sorted(names)
    }
    found = [
        f"a pattern by the hour; in the days' totals, {text}" for text in model.params["found"]
    ]
    return Blend(base + carry * before * (base != 0) - lift, predict, members, found)
