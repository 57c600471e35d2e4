"""`auto`'s model of counts: level × growth × season × exposure, for sales that are few or none.

Its lanes differ in how fast the level moves and in how much of the past growth goes on. They are
averaged by their quasi-Poisson likelihood.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from winterscli.arrays import Floats
from winterscli.engine import exposure as counts
from winterscli.engine.batch import Batch, divide, mean_where, steps_ahead, total
from winterscli.engine.counts import DEATHS
from winterscli.engine.distribution import Distribution
from winterscli.methods.auto.ranges import TREND_ERROR

# Each with its prior weight: the level's discount in a year, and the share of growth that goes on.
_DISCOUNTS = {0.05: 1.0, 0.5: 1.0, 1.2: 1.0, 3.0: 1.0, 8.0: 0.5, 20.0: 0.2}
_GROWTH_SHARES = {0.0: 1.0, 0.5: 0.5, 1.0: 0.5}
_SMOOTHINGS = (0, 1 / 100, 1 / 45, 1 / 20, 1 / 10)  # of the year, on each side of a period
_FASTEST_FALL, _FASTEST_RISE = -2.0, 0.5  # on logs, in a year
_RISE_VARIANCE, _FALL_VARIANCE = 0.05, 0.25  # of their priors: falls are steeper, and last
_POISSON_WEIGHT = 4  # periods, against a dispersion that looks lower than Poisson's


class Cycles(NamedTuple):
    """Lengths in periods. The first two are 1 where there is no such season."""

    week: int
    season: int  # as a rule the year
    year: int


class CountFit(NamedTuple):
    fitted: Floats
    ahead: Distribution
    weekday: Floats  # by series: the reliability of that season
    season: Floats
    growth: Floats  # that goes on: on logs, in a year


def fit_counts(batch: Batch, factors: Floats, cycles: Cycles, horizon: int) -> CountFit:
    """`factors` are what the values were divided by, on through the horizon. So is the fit."""
    past, year = np.s_[: len(batch.values)], cycles.year
    sales = batch.values * factors[past] * batch.scored
    usual, size_of_a_sale = mean_where(factors[past], batch.scored, 1.0), _unit_of_sale(sales)
    sales, factors, unit = sales / size_of_a_sale, factors / usual, size_of_a_sale / usual
    exposure = factors[past] * batch.scored
    rate = _growth_rate(batch, sales, exposure, year)

    rows = np.arange(len(factors))
    weekday = _weekday(batch, sales, exposure, cycles.week)
    shape = weekday.indices[rows % cycles.week]
    season = _season(batch, sales, exposure * shape[past], rate, cycles.season)
    shape = shape * season.indices[rows % cycles.season]
    exposure = exposure * shape[past]

    discounts = np.repeat(list(_DISCOUNTS), len(_GROWTH_SHARES))[:, None] / year
    rates = np.tile(list(_GROWTH_SHARES), len(_DISCOUNTS))[:, None] * rate
    grown = np.exp(rates * (batch.time[:year, None] - 1))
    start = divide(total(sales[:year]), total(exposure[:year, None] * grown), 0.0)
    levels = counts.discounted_levels(sales, exposure, start, discounts, np.exp(rates))
    recency = batch.scored * 0.5 ** (np.maximum(batch.lengths - batch.time, 0) / year)
    size = counts.local_level(sales, exposure, batch.lengths, year)
    weights = _lane_weights(sales, levels[:-1], exposure, recency / counts.overdispersion(size))

    def averaged(by_lane: Floats) -> Floats:
        return total((weights * by_lane).swapaxes(0, 1))

    steps = steps_ahead(horizon) - 1
    change = rates * steps[:, None]  # growth goes on in a line, and a fall towards zero
    last = np.take_along_axis(levels, batch.lengths[None, None], 0)[0]
    paths = last * np.where(change > 0, 1 + change, np.exp(change))
    alive = _probability_alive(batch, sales, exposure, year)
    level, coming = alive * averaged(paths), batch.lengths + steps.astype(int)
    shape_ahead, factors_ahead = (np.take_along_axis(a, coming, 0) for a in (shape, factors))
    fitted = averaged(levels[:-1]) * shape[past]

    expected, due = fitted * factors[past], level * shape_ahead * factors_ahead
    dispersion = _dispersion(sales, expected, recency)
    # The fit to the history was too good by what the season took from it.
    dispersion *= 1 + season.reliability * min(cycles.season, 12) / batch.lengths
    growth = 1 + steps * total(weights * discounts / (1 + discounts)) ** 2
    variance = divide(dispersion * growth * due * counts.overdispersion(due), factors_ahead**2, 0.0)
    of_level = alive * averaged(paths**2) - level**2 + (TREND_ERROR * (level - level[:1])) ** 2
    whole = variance + shape_ahead**2 * np.where(of_level > 1e-12 * level**2, of_level, 0.0)
    ahead = replace(
        Distribution.unknown(horizon, batch.size),
        mean=level * shape_ahead * unit,
        trend=level * unit,
        standard_error=np.sqrt(whole) * unit,
        growth=growth * divide(whole, variance, 1.0),
        skewed=np.ones(batch.size, bool),
    )
    fitted = np.where(batch.present, fitted * unit, np.nan)
    goes_on = total(weights * rates) * year
    return CountFit(fitted, ahead, weekday.reliability, season.reliability, goes_on)


def _unit_of_sale(sales: Floats) -> Floats:
    """The smallest step between any two amounts: 12 for an item that sells by the dozen."""
    steps = np.diff(np.sort(sales, axis=0), axis=0, prepend=0)
    smallest = np.where(steps > 1e-9 * sales.max(axis=0), steps, np.inf).min(axis=0)
    return np.where(np.isfinite(smallest), smallest, 1.0)


def _growth_rate(batch: Batch, sales: Floats, exposure: Floats, year: int) -> Floats:
    """On logs, in a period. It is shrunk by its noise, since a burst of sales looks like a rise."""
    if len(sales) <= year:
        return np.zeros(batch.size)
    rate = counts.growth_rate(sales, exposure, year).clip(
        _FASTEST_FALL / year, _FASTEST_RISE / year
    )
    roughness = divide(
        total(np.diff(sales, axis=0) ** 2 * batch.present[1:]) / 2, total(sales), 1.0
    )
    dispersion = np.minimum(roughness, 2 * divide(total(sales), (sales > 0).sum(axis=0), 1.0))
    later, earlier = total(sales[year:]), total(sales * (batch.time <= batch.lengths - year))
    noise = dispersion * (divide(1, later, 0.0) + divide(1, earlier, 0.0))
    prior = np.where(rate > 0, _RISE_VARIANCE, _FALL_VARIANCE)
    rate = rate * prior / (prior + noise)
    return np.asarray(rate * np.clip(batch.lengths / year - 1, 0, 1))


def _probability_alive(batch: Batch, sales: Floats, exposure: Floats, year: int) -> Floats:
    """Given the wait since the last sale, as in Schmittlein, Morrison and Colombo (1987)."""
    waiting = batch.time > ((sales > 0) * batch.time).max(axis=0)
    hazard = DEATHS / year
    either = hazard + (sales > 0).sum(axis=0) / (total(exposure * ~waiting) + 1)
    overdue = np.minimum(either * total(exposure * waiting), 30)
    return np.asarray(1 / (1 + hazard / either * np.expm1(overdue)))


def _no_season(length: int, count: int) -> counts.Season:
    return counts.Season(np.ones((length, count)), np.zeros(count))


def _weekday(batch: Batch, sales: Floats, exposure: Floats, week: int) -> counts.Season:
    if not 1 < week < len(sales):
        return _no_season(week, batch.size)
    level = counts.local_level(sales, exposure, batch.lengths, week)
    return counts.season_of(sales, level, exposure, week, (0,))


def _season(
    batch: Batch, sales: Floats, exposure: Floats, rate: Floats, length: int
) -> counts.Season:
    """In two turns. The first shows where the level can be seen, so the second follows a step."""
    if not 1 < length < len(sales):
        return _no_season(length, batch.size)
    trend = np.exp(rate * (batch.time - batch.lengths) * batch.present)
    reaches = sorted({round(length * share) for share in _SMOOTHINGS})
    level = counts.local_level(sales, exposure * trend, batch.lengths, length)
    rough = counts.season_of(sales, level * trend, exposure, length, [round(length / 45)])
    exposed = exposure * trend * batch.seasons_within(rough.indices)
    level = counts.local_level(sales, exposed, batch.lengths, length)
    # A quarter's own level, with the year's as a prior of the same weight.
    width = length // 4 | 1
    sold, seen = (counts.window_sums(own, batch.lengths, width) for own in (sales, exposed))
    level = (sold + width * trend * level) / (seen + width * trend)
    return counts.season_of(sales, level * trend, exposure, length, reaches)


def _lane_weights(sales: Floats, levels: Floats, exposure: Floats, weights: Floats) -> Floats:
    least = 1e-3 * divide(total(sales), total(exposure), 0.0) + 1e-300  # no sale is impossible
    means = levels * exposure[:, None] + least
    losses = total(weights[:, None] * (means - sales[:, None] * np.log(means)))
    best = np.take_along_axis(means, losses.argmin(axis=0)[None, None], 1)[:, 0]
    dispersion = divide(total(weights * (sales - best) ** 2), total(weights * best), 1.0) + 1e-9
    priors = np.outer(list(_DISCOUNTS.values()), list(_GROWTH_SHARES.values())).reshape(-1, 1)
    posterior = priors * np.exp((losses.min(axis=0) - losses) / dispersion)
    return np.asarray(posterior / total(posterior))


def _dispersion(sales: Floats, expected: Floats, weights: Floats) -> Floats:
    """Pearson's, as a ratio of sums. It is 0 for a history with no error."""
    variance = expected * counts.overdispersion(expected)
    found = divide(total(weights * (sales - expected) ** 2), total(weights * variance), 0.0)
    found = np.where(found > 1e-12, found, 0.0)
    trust = total(weights) / (total(weights) + _POISSON_WEIGHT)
    return np.asarray(np.maximum(found, found**trust))
