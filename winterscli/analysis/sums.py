"""The distribution of demand summed over the coming periods, for any method.

An error that moves the level stays in every later forecast. How much of it stays is read from how
the method's own variance grows. The past errors then show what the method has missed.
"""

from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Self

import numpy as np

from winterscli.analysis.fitting import Fits
from winterscli.analysis.limits import LARGEST_COUNT, slow_movers, within_reason
from winterscli.arrays import Bools, Floats
from winterscli.engine import counts
from winterscli.engine.batch import Batch, divide, steps_ahead, total
from winterscli.methods.auto.ranges import leaning_limit, unit_quantile

_RECENT_PERIODS = 750
_MEMORY = 0.98  # a period's weight relative to the next one
_PEAKY = 1 / 3  # the size of the errors, as a share of the sales, at which half count as peaks
_MOST_CORRELATION = 0.6  # that past errors may add: each period also has noise of its own
_WILD = 4  # times the mean size of an error


@dataclass(frozen=True)
class Demand:
    """Sums as [count of periods from 0, series], or for one count of each series."""

    forecast: Floats
    mean: Floats
    variance: Floats
    periods: Floats
    history: Batch
    floor: Floats
    slow: Bools

    @classmethod
    def of(cls, fits: Fits) -> Self:
        batch, ahead = fits.batch, fits.ahead["forecast"]
        past = _recent(fits, fits.errors)
        growth = np.fmax.accumulate(np.fmax(divide(fits.growth, fits.growth[0]), 1), axis=0)
        fresh = fits.spread / np.sqrt(growth)
        # The level is itself an estimate, and its error is in every period.
        variance = _piled_up(fresh, growth) + _between_periods(fresh) / batch.lengths
        most = (fits.spread**2).cumsum(axis=0) + _MOST_CORRELATION * _between_periods(fits.spread)
        variance = np.minimum(
            variance * _variance_ratios(past, len(ahead)), np.maximum(variance, most)
        )
        slow = slow_movers(batch, fits.fitted)
        shortfall, size = _peaks(past, _recent(fits, fits.fitted)) * ((batch.lowest() >= 0) & ~slow)
        # Large errors with heavy tails are peaks: the method passes over them, and they come and go
        # whatever the level has lately been.
        peaky = size**4 / (size**4 + _PEAKY**4) * _heavy_tailed(past)
        variance += peaky * (_of_independent_errors(fits) - variance)
        forecast = ahead.cumsum(axis=0)
        periods = np.broadcast_to(steps_ahead(len(ahead)), ahead.shape)
        sums = (
            forecast,
            forecast * (1 + peaky * shortfall),
            np.maximum.accumulate(variance),
            periods,
        )
        forecast, mean, variance, periods = (np.vstack([0 * one[0], one]) for one in sums)
        return cls(forecast, mean, variance, periods, batch, fits.floor, slow)

    def over(self, periods: Floats) -> Self:
        """Part of a period has that part of its demand and of its variance."""
        whole = np.clip(np.nan_to_num(periods).astype(int), 0, len(self.mean) - 2)
        series, part = np.arange(len(periods)), periods - whole

        def between(sums: Floats) -> Floats:
            return np.asarray((1 - part) * sums[whole, series] + part * sums[whole + 1, series])

        forecast, mean, variance = map(between, (self.forecast, self.mean, self.variance))
        return replace(self, forecast=forecast, mean=mean, variance=variance, periods=periods)

    def quantile(self, chances: Floats) -> Floats:
        """For each series' chance. It lies on that side of the forecast."""
        distinct, positions = np.unique(chances, return_inverse=True)
        deviates = np.array([unit_quantile(chance) for chance in distinct.tolist()])[positions]
        # A sum's shoulders broaden to the normal's, while its far tails stay heavy.
        normal = np.array([NormalDist().inv_cdf(chance) for chance in distinct.tolist()])[positions]
        broadening = (normal - deviates) * (np.abs(normal) > np.abs(deviates))
        reach = (deviates + broadening * (1 - 1 / np.maximum(self.periods, 1))) * np.sqrt(
            self.variance
        )
        outward = np.where(chances < 0.5, -1, 1)
        centre = np.where(outward > 0, self.mean, self.forecast)  # peaks may also fail to come
        found = leaning_limit(centre, reach, self.history.lowest() >= 0)
        # For rare, large sales the negative binomial has the right tail, but too much mass at 0.
        lumpy = self.slow & (self.mean < self.variance) & (self.mean < LARGEST_COUNT)
        if lumpy.any():
            own, units = np.broadcast_to(chances, lumpy.shape)[lumpy][None], found.copy()
            units[lumpy] = counts.quantiles(own, self.mean[lumpy], self.variance[lumpy])[0]
            found = outward * np.maximum(outward * found, outward * units)
        found = outward * np.maximum(outward * found, outward * self.forecast)
        found = within_reason(found, self.forecast, self.history, np.maximum(self.periods, 1))
        return np.asarray(np.maximum(found, self.floor) + 0.0)


def _recent(fits: Fits, values: Floats) -> Batch:
    """Those of the last periods that the method was fitted to."""
    scored = fits.adjustment.batch.scored & ~np.isnan(fits.fitted)
    past = replace(fits.batch, values=np.where(scored, values, 0.0), scored=scored)
    return past.tail(_RECENT_PERIODS) if len(values) > _RECENT_PERIODS else past


def _weights(past: Batch) -> Floats:
    return np.asarray(
        past.scored * np.exp(np.log(_MEMORY) * np.maximum(past.lengths - past.time, 0))
    )


def _of_independent_errors(fits: Fits) -> Floats:
    """Each sum's variance if errors kept their recent size, but for the effects."""
    batch, factors = fits.batch, fits.adjustment.paths.factor
    past = _recent(fits, divide(fits.errors, factors[: len(batch.values)], 0.0))
    weights, ahead = _weights(past), fits.spread
    coming = np.take_along_axis(factors, batch.lengths + np.arange(len(ahead))[:, None], axis=0)
    square = divide(total(weights * past.values**2), total(weights), 0.0)
    return np.cumsum(square * coming**2 * (ahead != 0), axis=0)


def _between_periods(deviations: Floats) -> Floats:
    """What each sum's variance would gain if its errors went wholly together."""
    return np.asarray(deviations.cumsum(axis=0) ** 2 - (deviations**2).cumsum(axis=0))


def _piled_up(fresh: Floats, growth: Floats) -> Floats:
    """Each sum's variance, if what `growth` gains at a step is the square of a response."""
    responses = np.sqrt(np.diff(growth, axis=0, prepend=0))
    reach, variance = np.zeros((2, *fresh.shape))  # of each period's error, in the sum so far
    for step, size in enumerate(fresh):
        reach[: step + 1] += size * responses[step::-1]
        variance[step] = total(reach[: step + 1] ** 2)
    return np.asarray(variance)


def _variance_ratios(past: Batch, horizon: int) -> Floats:
    """The variance of sums of past errors, over what it would be if they were independent."""
    count = np.maximum(past.scored.sum(axis=0), 1)
    bound = _WILD * total(np.abs(past.values)) / count
    errors = np.clip(past.values, -bound, bound)
    spans = np.minimum(steps_ahead(horizon), np.maximum(count // 4, 1)).astype(int)
    products = [total(errors[lag:] * errors[: len(errors) - lag]) for lag in range(spans.max())]
    correlations = divide(np.stack(products), products[0], 0.0)
    correlations[0] = 0
    ratios = 1 + 2 * np.take_along_axis(correlations.cumsum(0).cumsum(0), spans - 1, 0) / spans
    # That errors cancel is believed only beyond two standard errors.
    cautious = np.minimum(ratios * (1 + 2 * np.sqrt(4 * spans / (3 * count))), 1)
    return np.asarray(np.maximum(ratios, cautious))


def _heavy_tailed(past: Batch) -> Floats:
    """From 0 for normal errors, whose root mean square is 1.25 times their mean size, to 1."""
    weights, sizes = _weights(past), np.abs(past.values)
    ratio = divide(np.sqrt(total(weights * sizes**2) * total(weights)), total(weights * sizes), 0.0)
    return np.clip(2 * (ratio - 1.25), 0, 1)


def _peaks(past: Batch, fitted: Batch) -> Floats:
    """The recent errors' mean, if clearly above 0, and their root mean square: as shares.

    A forecast may aim at the usual period and pass over peaks, but a sum holds them all.
    """
    weights, errors, levels = _weights(past), past.values, fitted.values
    size = np.sqrt(divide(total(weights * errors**2), total(weights * levels**2), 0.0))
    bias = np.clip(divide(total(weights * errors), total(weights * levels), 0.0), 0, 1)
    noise = size * size * divide(total(weights * weights), total(weights) ** 2, 0.0)
    return np.stack([bias * divide(bias * bias, bias * bias + noise, 0.0), size])
