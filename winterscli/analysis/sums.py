"""The distribution of demand summed over the coming periods, for any method.

An error that moves the level stays in every later forecast. How much of it stays is read from how
the method's own variance grows. The past errors then show what the method has missed.
"""

from dataclasses import dataclass, replace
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
        errors = np.where(fits.adjustment.batch.scored, fits.errors, np.nan)
        past = replace(batch, values=np.nan_to_num(errors), scored=~np.isnan(errors))
        fitted = batch.holding(np.nan_to_num(fits.fitted))
        if len(batch.values) > _RECENT_PERIODS:
            past, fitted = past.tail(_RECENT_PERIODS), fitted.tail(_RECENT_PERIODS)
        growth = np.fmax.accumulate(np.fmax(divide(fits.growth, fits.growth[0]), 1), axis=0)
        fresh = fits.spread / np.sqrt(growth)
        variance = _piled_up(fresh, growth) * _variance_ratios(past, len(ahead))
        # The level is itself an estimate, and its error is in every period.
        shared = np.cumsum(fresh, axis=0) ** 2 - np.cumsum(fresh * fresh, axis=0)
        variance = np.minimum(variance + shared / batch.lengths, fits.spread.cumsum(axis=0) ** 2)
        slow = slow_movers(batch, fits.fitted)
        shortfall, size = _peaks(past, fitted) * ((batch.lowest() >= 0) & ~slow)
        variance += np.maximum((size * ahead) ** 2 - fresh * fresh, 0).cumsum(axis=0)
        forecast = ahead.cumsum(axis=0)
        periods = np.broadcast_to(steps_ahead(len(ahead)), ahead.shape)
        sums = (forecast, forecast * (1 + shortfall), np.maximum.accumulate(variance), periods)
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
        reach = deviates * np.sqrt(self.variance)
        found = leaning_limit(self.mean, reach, self.history.lowest() >= 0)
        outward = np.where(chances < 0.5, -1, 1)
        # Rare, large sales have a longer tail than that.
        lumpy = self.slow & (self.mean < self.variance) & (self.mean < LARGEST_COUNT)
        if lumpy.any():
            own = np.broadcast_to(chances, lumpy.shape)[lumpy][None]
            tails = found.copy()
            tails[lumpy] = counts.quantiles(own, self.mean[lumpy], self.variance[lumpy])[0]
            found = outward * np.maximum(outward * found, outward * tails)
        found = outward * np.maximum(outward * found, outward * self.forecast)
        found = within_reason(found, self.forecast, self.history, np.maximum(self.periods, 1))
        return np.asarray(np.maximum(found, self.floor) + 0.0)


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


def _peaks(past: Batch, fitted: Batch) -> Floats:
    """The recent errors' mean, if clearly above 0, and their root mean square: as shares.

    A forecast may aim at the usual period and pass over peaks, but a sum holds them all.
    """
    ages = np.maximum(past.lengths - past.time, 0)
    weights = past.scored * np.exp(np.log(_MEMORY) * ages)
    errors, levels = past.values, fitted.values
    size = np.sqrt(divide(total(weights * errors**2), total(weights * levels**2), 0.0))
    bias = np.clip(divide(total(weights * errors), total(weights * levels), 0.0), 0, 1)
    noise = size * size * divide(total(weights * weights), total(weights) ** 2, 0.0)
    return np.stack([bias * divide(bias * bias, bias * bias + noise, 0.0), size])
