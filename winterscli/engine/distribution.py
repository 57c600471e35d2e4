"""The distribution of each coming period: Student's t, or the negative binomial for counts."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine import counts
from winterscli.engine.batch import divide

HEAVY_TAILED = 5  # the degrees of freedom that suit the errors of real forecasts
DEVIATION_PER_MEDIAN = 1.4826  # a normal standard deviation over the median absolute deviation
_SKEW = 0.3  # how far both limits of a positive series move up, as a share of their half-width
_WIDE = 0.95  # the probability from which a count's upper limit is at least one unit


@dataclass(frozen=True)
class Distribution:
    """The first four arrays are [step, series], and the others by series."""

    mean: Floats
    trend: Floats  # the mean without its season and effects
    standard_error: Floats  # NaN where there is no range
    growth: Floats  # of the variance, by errors piling up and not by the season; in any unit
    freedom: Floats
    on_logs: Bools  # the logarithm has the t distribution
    skewed: Bools
    in_counts: Bools
    floor: Floats

    @classmethod
    def unknown(cls, horizon: int, count: int) -> Self:
        mean, trend, standard_error = np.full((3, horizon, count), np.nan)
        on_logs, skewed, in_counts = np.zeros((3, count), bool)
        return cls(
            mean,
            trend,
            standard_error,
            growth=np.ones((horizon, count)),
            freedom=np.full(count, float(HEAVY_TAILED)),
            on_logs=on_logs,
            skewed=skewed,
            in_counts=in_counts,
            floor=np.full(count, -np.inf),
        )

    def times(self, factors: Floats | float) -> Self:
        return replace(self.times_indices(factors), trend=self.trend * factors)

    def times_indices(self, indices: Floats | float) -> Self:
        """Of a season or an effect, which leave the trend as it is."""
        return replace(self, mean=self.mean * indices, standard_error=self.standard_error * indices)

    def moved_to(self, mean: Floats) -> Self:
        """By a change in the trend."""
        return replace(self, mean=mean, trend=self.trend + (mean - self.mean))

    def quantile(self, probability: float) -> Floats:
        half_width = t_quantiles(probability, self.freedom) * self.standard_error
        found = skewed_limit(self.mean, half_width, self.skewed)
        if self.on_logs.any():
            on_logs = self.mean * np.exp(divide(half_width, np.abs(self.mean), 0.0))
            found = np.where(self.on_logs, on_logs, found)
        if (members := np.flatnonzero(self.in_counts)).size:
            mean, variance = self.mean[:, members], self.standard_error[:, members] ** 2
            found[:, members] = count_limit(np.full(mean.shape, probability), mean, variance)
        return np.asarray(np.maximum(found, self.floor))


def t_deviation(freedom: Floats) -> Floats:
    """The standard deviation of Student's t. Below 3 degrees of freedom, where it has none, 3's."""
    freedom = np.maximum(freedom, 3)
    return np.asarray(np.sqrt(freedom / (freedom - 2)))


def t_quantiles(probability: float, freedom: Floats) -> Floats:
    """Of Student's t, in standard deviations."""
    found = np.full(len(freedom), heavy_tailed_quantile(probability))
    if (others := freedom != HEAVY_TAILED).any():
        from scipy.special import stdtrit

        distinct, positions = np.unique(np.maximum(freedom[others], 1), return_inverse=True)
        found[others] = (stdtrit(distinct, probability) / t_deviation(distinct))[positions]
    return found


def heavy_tailed_quantile(probability: float) -> float:
    """Of Student's t with 5 degrees of freedom, in standard deviations.

    Its distribution function is elementary, and bisecting it spares `auto` the loading of scipy.
    """
    low, high = -math.pi / 2, math.pi / 2
    for _ in range(60):
        angle = (low + high) / 2
        cosine = math.cos(angle)
        reached = 0.5 + (angle + math.sin(angle) * cosine * (1 + 2 * cosine**2 / 3)) / math.pi
        low, high = (angle, high) if reached < probability else (low, angle)
    return math.sqrt(3) * math.tan(low)


def skewed_limit(mean: Floats, half_width: Floats, skewed: Bools) -> Floats:
    """Sales that cannot fall below zero miss by more on the high side, the more the wider."""
    size = np.abs(half_width)
    lift = _SKEW * size * np.minimum(divide(size, np.abs(mean), 1.0), 1)
    return np.asarray(mean + half_width + np.where(skewed, lift, 0.0))


def count_limit(probabilities: Floats, mean: Floats, variance: Floats) -> Floats:
    """In whole units, but always on that side of the mean."""
    units = counts.quantiles(probabilities.reshape(1, -1), mean, variance)[0]
    # A narrow range of a rare sale would be mostly wrong if it reached one unit.
    least = np.where(probabilities >= _WIDE, np.ceil(mean * (1 - 1e-9)), mean)
    lower = np.minimum(units, np.floor(mean * (1 + 1e-9)))
    return np.asarray(np.where(probabilities < 0.5, lower, np.maximum(units, least)))
