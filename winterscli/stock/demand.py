"""The coming demand of some items, as equally likely paths.

Each period has the forecast's mean and standard error: a negative binomial for slow movers, and a
lognormal for the others. A Gaussian copula joins the periods, so that their sum has its variance
too. All items share the same stratified random numbers, so no item's paths depend on another's.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from statistics import NormalDist
from typing import Self

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.engine import counts
from winterscli.engine.batch import divide
from winterscli.pipeline.forecast import Forecast
from winterscli.pipeline.sums import between_periods

_CORRELATIONS = np.linspace(0, 0.95, 20)  # between any two periods
_UPPER_SIDE = 0.9  # which decides an order
_LEAD_TIMES, _COMMON, _FIRST_PERIOD = range(3)  # the rows of the random numbers


@dataclass(frozen=True)
class Demand:
    mean: Floats  # [series, period]
    deviation: Floats
    shift: Floats  # by overrides, which the mean leaves out
    correlation: Ints  # by series: its place among those above
    in_counts: Bools
    whole: Bools

    @classmethod
    def of(cls, forecast: Forecast, periods: Floats, whole: Bools) -> Self:
        """The paths' sums have the right variance after so many `periods`."""
        mean = np.nan_to_num(forecast.unshifted, posinf=0).clip(0)
        deviation = np.nan_to_num(forecast.standard_error(_UPPER_SIDE), posinf=0)
        correlation = np.nan_to_num(correlation_of(forecast, periods)).clip(0, _CORRELATIONS[-1])
        return cls(
            mean.T,
            deviation.T,
            np.nan_to_num(np.broadcast_to(forecast.shift, mean.shape)).T,
            np.round(correlation / _CORRELATIONS[1]).astype(int),
            np.broadcast_to(forecast.slow, len(whole)),
            whole,
        )

    def take(self, members: Ints, periods: int) -> Self:
        taken = {name: values[members] for name, values in vars(self).items()}
        return type(self)(**{k: v[:, :periods] if v.ndim > 1 else v for k, v in taken.items()})

    def paths(self, count: int) -> Floats:
        """The demand so far, as [series, period's end, path]. The first end is the present."""
        (size, periods), scores = self.mean.shape, _scores(count)
        ranks = np.stack([_ranks(count, periods, at) for at in self.correlation.tolist()])
        counted = self.in_counts[:, None] & (self.mean < counts.LARGEST_COUNT)
        sales = np.empty(ranks.shape)
        if counted.any():
            table = counts.strata(count, self.mean[counted], self.deviation[counted] ** 2)
            sales[counted] = table.take(ranks[counted] + count * np.arange(len(table))[:, None])
        if not counted.all():
            mean = self.mean[~counted][:, None]
            variance = np.log1p(divide(self.deviation[~counted][:, None], mean, 0.0) ** 2)
            sales[~counted] = mean * np.exp(variance**0.5 * scores[ranks[~counted]] - variance / 2)
        if self.shift.any():
            sales = np.maximum(sales + self.shift[:, :, None], 0)
        so_far = np.zeros((size, periods + 1, count))
        for period in range(periods):
            np.add(so_far[:, period], sales[:, period], out=so_far[:, period + 1])
        so_far[self.whole] = np.round(so_far[self.whole])
        return so_far

    def expected(self) -> Floats:
        """As `paths`, with the forecast as the only one."""
        return _so_far(np.maximum(self.mean + self.shift, 0))


def _so_far(sales: Floats) -> Floats:
    return np.pad(sales.cumsum(axis=1), ((0, 0), (1, 0)))[:, :, None]


def until(so_far: Floats, times: Floats) -> Floats:
    """The demand up to each time, as [series, time, path]. It is even within a period.

    `times` are laid out likewise, and may have one path for all.
    """
    times = np.clip(times, 0, so_far.shape[1] - 1)
    whole = np.floor(times + 1e-9).astype(int)

    def at(ends: Ints) -> Floats:
        if ends.shape[2] > 1:
            return np.take_along_axis(so_far, ends, axis=1)
        return so_far[np.arange(len(so_far))[:, None], ends[:, :, 0]]

    found, part = at(whole), np.where(times - whole > 1e-9, times - whole, 0.0)
    return found + part * (at(whole + (part > 0)) - found) if part.any() else found


def delays(count: int) -> Floats:
    """Of the delivery on each path, in standard deviations."""
    return np.asarray(
        _scores(count)[_normals(count, _FIRST_PERIOD)[_LEAD_TIMES].argsort().argsort()]
    )


def correlation_of(forecast: Forecast, periods: Floats) -> Floats:
    """Between the periods' errors, if it were the same for any two of the first so many."""
    assert forecast.sums is not None
    spread = forecast.distribution.standard_error
    shared = forecast.sums.variance - (spread**2).cumsum(axis=0)
    last = np.clip(np.ceil(periods - 1e-9).astype(int) - 1, 1, len(spread) - 1)
    return np.asarray(divide(shared, between_periods(spread), 0.0)[last, np.arange(len(last))])


def seen_later(forecast: Forecast, time: float, periods: Floats) -> Forecast:
    """The forecast from that time on, as sure as it will be by then. Its end is padded."""
    assert forecast.sums is not None
    old, steps = forecast.distribution, np.arange(len(forecast.mean))
    ends = time + np.arange(len(steps) + 1.0)[None, :, None]
    mean, shift = (
        np.diff(until(_so_far(own.T), ends)[:, :, 0]).T
        for own in (forecast.unshifted, np.broadcast_to(forecast.shift, forecast.mean.shape))
    )
    later = np.minimum(steps + int(time), len(steps) - 1)
    spread = old.standard_error[later] * np.sqrt(divide(old.growth, old.growth[later], 1.0))
    shared = np.minimum(correlation_of(forecast, periods), 1) * between_periods(spread)
    variance = np.maximum.accumulate((spread**2).cumsum(axis=0) + shared)
    return replace(
        forecast,
        distribution=replace(old, mean=mean, standard_error=spread),
        sums=replace(forecast.sums, variance=variance),
        move=0.0,
        shift=shift,
    )


@lru_cache(maxsize=4)
def _scores(count: int) -> Floats:
    """The middles of so many equally likely strata of the normal distribution."""
    return np.array([NormalDist().inv_cdf((at + 0.5) / count) for at in range(count)])


@lru_cache(maxsize=8)
def _normals(count: int, rows: int) -> Floats:
    """In antithetic pairs, and without correlation between rows. More rows change none before."""
    found = np.random.default_rng(0).standard_normal((rows, count // 2))
    for row in range(rows):  # Gram and Schmidt's process, within runs that the paths can span
        for earlier in found[row - row % (count // 8) : row]:
            found[row] -= (found[row] * earlier).sum() * earlier
        found[row] /= np.linalg.norm(found[row])
    return np.hstack([found, -found])


@lru_cache(maxsize=64)
def _ranks(count: int, periods: int, correlation: int) -> Ints:
    """Each path's stratum in each period: a Latin hypercube (Iman and Conover, 1982)."""
    normals, share = _normals(count, _FIRST_PERIOD + periods), _CORRELATIONS[correlation]
    mixed = share**0.5 * normals[_COMMON] + (1 - share) ** 0.5 * normals[_FIRST_PERIOD:]
    return np.asarray(mixed.argsort(axis=1).argsort(axis=1).astype(np.int16))
