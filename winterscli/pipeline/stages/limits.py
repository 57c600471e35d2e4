"""Which family the limits come from, and where they end."""

from dataclasses import replace

import numpy as np

from winterscli.arrays import Floats
from winterscli.engine.batch import Batch
from winterscli.engine.counts import LARGEST_COUNT, slow_movers
from winterscli.pipeline.stage import Fit, Forecaster, History

FEWEST_FOR_A_RANGE = 3


def floor_of(batch: Batch) -> Floats:
    return np.where(batch.lowest() >= 0, 0.0, -np.inf)


def of_the_textbook(history: History, rest: Forecaster) -> Fit:
    fit, batch = rest(history), history.batch
    standard_error = fit.ahead.standard_error
    unknown = (batch.scored.sum(axis=0) < FEWEST_FOR_A_RANGE) | np.isnan(standard_error).any(axis=0)
    ahead = replace(fit.ahead, standard_error=np.where(unknown, np.nan, standard_error))
    return replace(fit, ahead=ahead, slow=slow_movers(batch, fit.fitted))


def for_real_sales(history: History, rest: Forecaster) -> Fit:
    """Skewed, and in whole units for slow movers."""
    fit, batch = of_the_textbook(history, rest), history.batch
    mean, standard_error = fit.ahead.mean, fit.ahead.standard_error
    # An error is not expected to be larger than both the forecast and all that was ever seen.
    largest = np.maximum(batch.highest(), -batch.lowest())
    small = ((mean >= 0) & (mean < LARGEST_COUNT)).all(axis=0)
    ahead = replace(
        fit.ahead,
        skewed=fit.ahead.skewed | (batch.lowest() > 0),
        in_counts=fit.slow & small & (standard_error > 0).any(axis=0),
        standard_error=np.minimum(standard_error, np.maximum(largest, np.abs(mean))),
    )
    return replace(fit, ahead=ahead)
