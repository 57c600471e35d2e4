"""Whether the best of many methods leads by more than luck would give it."""

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import divide, lagged, mean_where

_SIGNIFICANCE = 0.05  # the probability that any method passes by luck


def is_significantly_better(
    losses: Floats, rival_losses: Floats, scored: Bools, origins: Floats | int, comparisons: int
) -> Bools:
    """Losses are [period, series]. Those from different `origins` count as independent.

    A method passes if it is better steadily, by a Diebold-Mariano test, or by far, by an F test.
    Bonferroni's correction shares the significance among both tests of all comparisons.
    """
    from scipy.special import fdtr, stdtr

    gains, count = np.where(scored, rival_losses - losses, 0.0), scored.sum(axis=0)
    gain = mean_where(gains, scored, 0.0)
    variance = mean_where((gains - gain) ** 2, scored, 0.0)
    # The errors from one origin go together, so they count for fewer than they are. In a short
    # sample their autocorrelation comes out about 2/n too low.
    correlation = np.maximum(
        _autocorrelation(gains, scored), _autocorrelation(rival_losses, scored)
    )
    correlation = np.clip(correlation + divide(2.0, count, 0.0), 0, 1)
    effective = np.maximum(count * (1 - correlation) / (1 + correlation), origins)
    p_of_t = stdtr(effective - 1, -gain * np.sqrt(divide(effective - 1, variance, 0.0)))
    ratio = divide(mean_where(losses, scored), mean_where(rival_losses, scored), 1.0)
    p_of_f = fdtr(effective, effective, ratio * ratio)
    level = _SIGNIFICANCE / (2 * max(comparisons, 1))
    return np.asarray((gain > 0) & (np.fmin(p_of_t, p_of_f) < level))


def _autocorrelation(values: Floats, scored: Bools) -> Floats:
    centred = np.where(scored, values - mean_where(values, scored, 0.0), 0.0)
    pairs = mean_where(centred * lagged(centred, 1, 0.0), scored, 0.0)
    return divide(pairs, mean_where(centred * centred, scored, 0.0), 0.0)
