"""Ranges for exponential smoothing, from how each future error would move the states.

The variance is that of Hyndman, Koehler, Ord and Snyder (2008), chapter 6, to first order, plus
what is not known about the start values.
"""

from collections.abc import Collection

import numpy as np

from winterscli.arrays import Floats, Ints
from winterscli.engine.batch import divide, steps_ahead, total
from winterscli.engine.lanes import Constants
from winterscli.engine.smoothing import Smoothed, damped_steps
from winterscli.methods.base import Prediction, accumulated, error_spread

# Estimates of β pile up at zero, and miss by about this many times 1/n.
_BETA_SHORTFALL = 3.0


def predict(
    smoothed: Smoothed,
    constants: Constants,
    free: Collection[str],
    start_values: Floats | int,
    warm_up: Ints | int,
    horizon: int,
) -> Prediction:
    """`free` names the optimised constants; the first `warm_up` errors do not count."""
    batch, end, alpha = smoothed.batch, smoothed.end, constants["alpha"]
    count = batch.lengths.astype(float)
    steps = steps_ahead(horizon)
    responses = np.tile(alpha, (horizon, 1))
    unknown: Floats | float = 0.0
    if end.trend is not None:
        reach = damped_steps(smoothed.phi, horizon)
        beta = constants["beta"] + ("beta" in free) * np.minimum(_BETA_SHORTFALL / count, 0.15)
        responses += alpha * beta * reach
        # A slope is known no better than a line or a random walk's drift would tell it.
        unknown = unknown + reach * reach * (alpha * alpha + 12 / (count * count)) / count
    if end.indices is not None:
        responses += (steps % batch.season == 0) * constants["gamma"] * (1 - alpha)
        # An index is a mean of one value per season, until smoothing has replaced it.
        seasons = batch.lengths / batch.season
        unknown = unknown + np.maximum(1 / seasons - constants["gamma"] * (1 - alpha), 0)
    fitted = np.where(batch.time > warm_up, smoothed.fitted, np.nan)
    estimated = (len(free) + start_values) * (1 - warm_up / count)
    deviation, freedom = error_spread(batch, fitted, estimated)
    carried = accumulated(responses) + unknown
    mean, line = smoothed.forecast(horizon), smoothed.trend_line(horizon)
    if not smoothed.multiplicative:
        return Prediction(mean, deviation * np.sqrt(1 + carried), freedom, trend=line)

    # Errors are in proportion to the forecast. A falling level does not narrow the range.
    assert end.indices is not None
    scored = batch.scored & ~np.isnan(fitted)
    typical = divide(total(np.where(scored, fitted, 0.0) ** 2), scored.sum(axis=0))
    squares = np.maximum(line, end.level) ** 2
    variance = (squares + carried * np.cumsum(squares, axis=0) / steps) / typical
    indices = batch.seasons_ahead(end.indices, horizon)
    spread = deviation * indices * np.sqrt(variance)
    return Prediction(mean, spread, freedom, indices=indices, trend=line)
