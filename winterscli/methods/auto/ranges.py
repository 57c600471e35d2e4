"""The variance of the combination's errors, one step ahead and further on."""

import math
from dataclasses import dataclass

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import Batch, divide, steps_ahead, total
from winterscli.methods.base import accumulated

TREND_ERROR = 0.5  # the standard error of a projected change, as a share of that change
_DEVIATION_PER_SIZE = 1.2  # a standard deviation over the mean absolute error; 1.25 if normal
_ERROR_MEMORY = 0.94  # a quarter's weight in the error variance, relative to the next one
# Fitted so that ranges hold on earlier origins of M3 and Tourism: the variance of a level's
# wandering that a short history hides, and that of the slope's estimate.
_WANDER, _SLOPE_VARIANCE = 8.0, 3.5
_LEAST_LEVEL = 0.05  # errors shrink with the level only down to this share of its mean


@dataclass(frozen=True)
class ErrorScale:
    """The size of the one-step errors: a share of the forecast where `relative`."""

    variance: Floats
    relative: Bools
    least: Floats

    @classmethod
    def of(cls, batch: Batch, fitted: Floats, relative: Bools, parameters: Floats) -> "ErrorScale":
        least = _LEAST_LEVEL * batch.mean_size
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

    def size_at(self, mean: Floats) -> Floats:
        """What the errors are a share of."""
        return np.where(self.relative, np.maximum(mean, self.least), 1.0)


def growth(batch: Batch, responses: Floats) -> Floats:
    """The variance at each step, in units of the one-step variance.

    Errors pile up in the level; a short history hides how far the level wanders;
    and the slope is only an estimate.
    """
    steps = steps_ahead(len(responses))
    wander = _WANDER * (steps - 1) / (batch.season * batch.lengths)
    slope = _SLOPE_VARIANCE * (steps * responses[0]) ** 2 / batch.lengths
    return np.asarray(1 + accumulated(responses) + wander + slope)
