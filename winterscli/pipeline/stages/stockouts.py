"""A sold-out period is a lower bound: demand was at least what was sold.

One step of the EM algorithm for censored data (Dempster, Laird and Rubin, 1977).
"""

from dataclasses import replace

import numpy as np

from winterscli.arrays import Floats
from winterscli.engine.batch import divide, mean_where
from winterscli.pipeline.stage import Fit, Forecaster, History


def as_sold(history: History, rest: Forecaster) -> Fit:
    """As though the periods that sold out had met all demand, unless they sold nothing."""
    batch, sold = history.batch, history.block.sold
    if sold is None:
        return rest(history)
    values = np.where(sold > 0, sold, batch.values)
    return rest(history.holding(replace(batch, values=values, scored=batch.scored | (sold > 0))))


def as_lower_bounds(history: History, rest: Forecaster) -> Fit:
    """A period that sold nothing says nothing, and stays missing."""
    batch, sold = history.batch, history.block.sold
    if sold is None or not (telling := sold > 0).any():
        return rest(history)
    first = as_sold(history.unheard(), rest)

    expected = np.where(np.isnan(first.fitted), batch.values, first.fitted)
    error = mean_where(np.abs(batch.values - expected), batch.scored, 0.0)
    share = divide(error, mean_where(np.abs(expected), batch.scored, 0.0), 0.0)
    demand = _mean_above(sold, expected, np.sqrt(np.pi / 2) * share * np.abs(expected))
    # Where the bound is far below what was expected, the period is as good as missing.
    bounding = telling & (sold >= np.minimum(batch.values, expected))
    values = np.where(telling, np.fmax(demand, batch.values), batch.values)
    fit = rest(history.holding(replace(batch, values=values, scored=batch.scored | bounding)))

    # Higher sales long ago can tilt a trend down, which is no reason to buy less.
    def at_least(values: Floats, bound: Floats) -> Floats:
        return np.where(bound > values, bound, values)

    ahead = fit.ahead.moved_to(at_least(fit.ahead.mean, first.ahead.mean))
    if fit.baseline is None or first.baseline is None:
        return replace(fit, ahead=ahead)
    return replace(fit, ahead=ahead, baseline=at_least(fit.baseline, first.baseline))


def _mean_above(bound: Floats, mean: Floats, deviation: Floats) -> Floats:
    """Of a normal variable that is known to be at least `bound`, by the inverse Mills ratio."""
    from scipy.special import erfcx

    z_score = divide(bound - mean, deviation, 0.0)
    ratio = np.sqrt(2 / np.pi) / erfcx(z_score / np.sqrt(2))
    return np.asarray(np.fmax(mean + deviation * ratio, bound))
