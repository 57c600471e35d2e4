"""The distribution of demand summed over the coming periods, for any method.

An error that moves the level stays in every later forecast. How much of it stays is read from how
the method's own variance grows. The past errors then show what the method has missed.
"""

from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import NamedTuple, Self

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine import counts
from winterscli.engine.batch import Batch, divide, steps_ahead, total
from winterscli.engine.distribution import count_limit, heavy_tailed_quantile, skewed_limit
from winterscli.pipeline import scoring
from winterscli.pipeline.stage import Fit, History
from winterscli.pipeline.stages.effects import SHUT
from winterscli.pipeline.stages.recent import RECENT_PERIODS

_MEMORY = 0.98  # a period's weight relative to the next one
_PEAKY = 1 / 3  # the size of the errors, as a share of the sales, at which half count as peaks
_MOST_CORRELATION = 0.6  # that past errors may add: each period also has noise of its own
_WILD = 4  # times the mean size of an error


class Calibration(NamedTuple):
    """What the standard errors are multiplied by, below the forecast and above it."""

    below: float = 1.0
    above: float = 1.0
    errors: int = 0  # of the back-tests that it rests on
    periods: int = 1  # that each of them held out

    def at(self, probabilities: Floats | float, steps: Floats) -> Floats:
        """Past the periods that were tested, the factor fades towards 1."""
        factor = np.where(np.less(probabilities, 0.5), self.below, self.above)
        return np.asarray(factor ** (self.periods / np.fmax(steps, self.periods)))


@dataclass(frozen=True)
class Sums:
    """What the periods' own distributions leave open about their sums."""

    variance: Floats  # [last step, series]
    peaks: Floats  # likewise: the share by which the mean lies above the forecast
    slow: Bools
    skewed: Bools
    in_counts: Bools

    @classmethod
    def of(cls, history: History, fit: Fit, as_its_periods: bool) -> Self:
        """With `as_its_periods`, the sum of one period has just that period's distribution."""
        batch, spread = history.batch, fit.ahead.standard_error
        if fit.level_error is not None:
            rest = np.sqrt(np.maximum(spread**2 - fit.level_error**2, 0))
            spread = np.where(fit.level_error > 0, rest, spread)
        errors = scoring.errors(batch, fit)
        past = _recent(batch, fit, errors)
        growth = np.fmax.accumulate(np.fmax(divide(fit.ahead.growth, fit.ahead.growth[0]), 1))
        fresh = spread / np.sqrt(growth)
        # The level is itself an estimate, and its error is in every period.
        of_level = between_periods(fresh) / batch.lengths
        if fit.level_error is not None:  # where a stage knows that error, it is added below
            of_level[:, fit.level_error.any(axis=0)] = 0
        variance = piled_up(fresh, growth) + of_level
        most = (spread**2).cumsum(axis=0) + _MOST_CORRELATION * between_periods(spread)
        variance = np.minimum(
            variance * variance_ratios(past, history.horizon), np.maximum(variance, most)
        )
        positive = batch.lowest() >= 0
        shortfall, size = np.where(
            positive & ~fit.slow, _peaks(past, _recent(batch, fit, fit.fitted)), 0.0
        )
        # Large errors with heavy tails are peaks: the method passes over them, and they come and go
        # whatever the level has lately been. A Hill function of their size gives their weight.
        peaky = size**4 / (size**4 + _PEAKY**4) * _heavy_tailed(past)
        due = 1 - 1 / steps_ahead(history.horizon) if as_its_periods else 1.0
        variance += due * peaky * (_of_independent_errors(history, fit, errors) - variance)
        if fit.level_error is not None:
            variance += fit.level_error.cumsum(axis=0) ** 2
        if (off := history.block.off_sale(history.horizon)) is not None:
            variance[history.ahead_of(off)] = 0  # the sum gains no doubt in such a period
        return cls(
            np.maximum.accumulate(variance),
            due * peaky * shortfall + 0 * variance,
            fit.slow & (not as_its_periods),
            fit.ahead.skewed if as_its_periods else positive,
            fit.ahead.in_counts,
        )

    def rescaled(self, spread: Floats, scale: Floats) -> Floats:
        """The variances if each period's errors were so many times as large, and as correlated."""
        shared = self.variance - (spread**2).cumsum(axis=0)
        correlation = np.clip(divide(shared, between_periods(spread), 0.0), 0, 1)
        before, after = (
            (own**2).cumsum(axis=0) + correlation * between_periods(own)
            for own in (spread, spread * scale)
        )
        return np.asarray(np.maximum.accumulate(self.variance * divide(after, before, 1.0)))


@dataclass(frozen=True)
class Sum:
    """The demand over some coming periods."""

    forecast: Floats
    variance: Floats
    peaks: Floats
    periods: Floats
    shape: Sums
    floor: Floats
    move: Floats  # by which reconciliation moved the forecast
    shift: Floats  # and overrides the whole distribution
    calibration: Calibration = Calibration()  # noqa: RUF009 (a tuple)

    def quantile(self, probabilities: Floats) -> Floats:
        """For each series' probability. It lies on that side of the forecast."""
        distinct, positions = np.unique(probabilities, return_inverse=True)
        heavy = np.array(list(map(heavy_tailed_quantile, distinct.tolist())))[positions]
        normal = np.array(list(map(NormalDist().inv_cdf, distinct.tolist())))[positions]
        # A sum's shoulders broaden to the normal's, while its far tails stay heavy.
        broadening = np.where(np.abs(normal) > np.abs(heavy), normal - heavy, 0.0)
        z_scores = heavy + broadening * (1 - 1 / np.maximum(self.periods, 1))
        outward, forecast = (
            np.where(probabilities < 0.5, -1, 1),
            self.forecast - self.move - self.shift,
        )
        mean = forecast * (1 + self.peaks)
        variance = self.variance * self.calibration.at(probabilities, self.periods) ** 2
        centre = np.where(outward > 0, mean, forecast)  # peaks may also fail to come
        found = skewed_limit(centre, z_scores * np.sqrt(variance), self.shape.skewed)
        # For rare, large sales the negative binomial has the right tail, but too much mass at 0.
        lumpy = self.shape.slow & (mean < variance) & (mean < counts.LARGEST_COUNT)
        if lumpy.any():
            wanted, units = np.broadcast_to(probabilities, lumpy.shape)[lumpy][None], found.copy()
            units[lumpy] = counts.quantiles(wanted, mean[lumpy], variance[lumpy])[0]
            found = outward * np.maximum(outward * found, outward * units)
        found = outward * np.maximum(outward * found, outward * forecast)
        if (chosen := self.shape.in_counts & (mean < counts.LARGEST_COUNT) & (variance > 0)).any():
            wanted = np.broadcast_to(probabilities, chosen.shape)[chosen]
            found[chosen] = count_limit(wanted, mean[chosen], variance[chosen])
        found = holding_both(np.maximum(found, self.floor), self.move, outward, self.floor)
        return np.asarray(np.maximum(found + self.shift, self.floor))


def holding_both(limits: Floats, move: Floats, outward: Floats | int, floor: Floats) -> Floats:
    """A forecast may have been right before it was moved, so its range holds both its places."""
    return np.asarray(np.maximum(limits + outward * np.maximum(outward * move, 0), floor) + 0.0)


def _recent(batch: Batch, fit: Fit, values: Floats) -> Batch:
    """Those of the last periods that the method was fitted to."""
    scored = scoring.scored(batch, fit)
    if fit.factors is not None:
        scored &= fit.factors[: len(scored)] >= SHUT
    past = replace(batch, values=np.where(scored, values, 0.0), scored=scored)
    return past.tail(RECENT_PERIODS) if len(values) > RECENT_PERIODS else past


def _weights(past: Batch) -> Floats:
    return np.asarray(
        past.scored * np.exp(np.log(_MEMORY) * np.maximum(past.lengths - past.time, 0))
    )


def _of_independent_errors(history: History, fit: Fit, errors: Floats) -> Floats:
    """Each sum's variance if errors kept their recent size, but for the effects."""
    coming = np.where(fit.ahead.standard_error != 0, 1.0, 0.0)
    if fit.factors is not None:
        errors = divide(errors, fit.factors[: len(errors)], 0.0)
        coming *= history.ahead_of(fit.factors)
    past = _recent(history.batch, fit, errors)
    weights = _weights(past)
    return np.cumsum(
        divide(total(weights * past.values**2), total(weights), 0.0) * coming**2, axis=0
    )


def between_periods(deviations: Floats) -> Floats:
    """What each sum's variance would gain if its errors went wholly together."""
    return np.asarray(deviations.cumsum(axis=0) ** 2 - (deviations**2).cumsum(axis=0))


def piled_up(fresh: Floats, growth: Floats) -> Floats:
    """Each sum's variance, if what `growth` gains at a step is the square of a response."""
    responses = np.sqrt(np.diff(growth, axis=0, prepend=0))
    carried, variance = np.zeros((2, *fresh.shape))  # of each period's error, in the sum so far
    for step, size in enumerate(fresh):
        carried[: step + 1] += size * responses[step::-1]
        variance[step] = total(carried[: step + 1] ** 2)
    return np.asarray(variance)


def variance_ratios(past: Batch, horizon: int) -> Floats:
    """The variance of sums of past errors, over what it would be if they were independent.

    This is Lo and MacKinlay's (1988) variance ratio, with its standard error for long spans.
    """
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
