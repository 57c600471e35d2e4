"""The ranges of `auto`: heavy-tailed, and leaning upward for a positive series."""

import math
from dataclasses import dataclass

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import Batch, divide, steps_ahead, total
from winterscli.methods.base import accumulated

_LEAN = 0.3
_DEVIATION_PER_SIZE = 1.2
_ERROR_MEMORY = 0.94  # a quarter's weight in the error variance, relative to the next one
_WANDER, _SLOPE_DOUBT = 8.0, 3.5
_LEAST_LEVEL = 0.05  # errors shrink with the level only down to this share of its mean


def unit_quantile(probability: float) -> float:
    """Of Student's t with 5 degrees of freedom, scaled to variance 1.

    Its distribution function is elementary, which spares the default method loading scipy.
    """
    low, high = -math.pi / 2, math.pi / 2
    for _ in range(60):
        angle = (low + high) / 2
        cosine = math.cos(angle)
        reached = 0.5 + (angle + math.sin(angle) * cosine * (1 + 2 * cosine**2 / 3)) / math.pi
        low, high = (angle, high) if reached < probability else (low, angle)
    return math.sqrt(3) * math.tan(low)


def leaning_limit(mean: Floats, reach: Floats, leaning: Bools) -> Floats:
    size = np.abs(reach)
    lean = _LEAN * leaning * size * np.minimum(divide(size, np.abs(mean), 1.0), 1)
    return np.asarray(mean + reach + lean)


@dataclass(frozen=True)
class HeavyTailed:
    mean: Floats
    deviation: Floats
    growth: Floats
    leaning: Bools

    @property
    def spread(self) -> Floats:
        return self.deviation

    def limits(self, level: float) -> tuple[Floats, Floats]:
        reach = unit_quantile(0.5 + level / 200) * self.deviation
        low, high = (leaning_limit(self.mean, side, self.leaning) for side in (-reach, reach))
        return low, high


@dataclass(frozen=True)
class ErrorScale:
    """The size of the one-step errors: a share of the forecast where `relative`."""

    variance: Floats
    relative: Bools
    least: Floats

    @classmethod
    def of(cls, batch: Batch, fitted: Floats, relative: Bools, parameters: Floats) -> "ErrorScale":
        least = _LEAST_LEVEL * batch.mean(np.abs(batch.values))
        level = np.maximum((batch.values + fitted) / 2, least)
        errors = (batch.values - fitted) / np.where(relative, level, 1.0)
        # Volatility changes, so recent errors count for more.
        ages = (batch.lengths - batch.time) / math.sqrt(max(batch.season / 4, 1))
        counted = batch.scored & (batch.time > 1)
        weights = np.where(counted, np.exp(math.log(_ERROR_MEMORY) * ages), 0.0)
        # The mean size, not the mean square: the heavy tails already allow for a past crisis.
        size = divide(total(weights * np.abs(np.where(counted, errors, 0.0))), total(weights))
        variance = (_DEVIATION_PER_SIZE * size) ** 2
        # Fitting shrinks the errors in the sample as much as it swells those to come.
        count, estimated = batch.lengths, parameters + 2
        inflation = (count + estimated) / np.maximum(count - estimated, count / 4)
        return cls(variance * inflation, relative, least)

    def variance_at(self, mean: Floats) -> Floats:
        return np.asarray(
            self.variance * np.where(self.relative, np.maximum(mean, self.least), 1.0) ** 2
        )


def growth(batch: Batch, responses: Floats) -> Floats:
    """The variance at each step, in units of the one-step variance.

    Errors pile up in the level; a short history hides how far the level wanders;
    and the slope is only an estimate.
    """
    steps = steps_ahead(len(responses))
    wander = _WANDER * (steps - 1) / (batch.season * batch.lengths)
    slope = _SLOPE_DOUBT * (steps * responses[0]) ** 2 / batch.lengths
    return np.asarray(1 + accumulated(responses) + wander + slope)
