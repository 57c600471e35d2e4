"""The forecasts of a fitted ARIMA model, and their variances, exact for a history of any length."""

from itertools import islice

import numpy as np

from winterscli.arrays import Floats, Ints
from winterscli.engine.batch import Batch, total
from winterscli.methods.arima import polynomials
from winterscli.methods.arima.likelihood import Arma, Innovations

_EXACT_SHOCKS = 60  # the later ones are taken to act as the last of these does


def forecasts(
    arma: Arma, found: Innovations, rest: Batch, whole: Batch, differences: Floats, horizon: int
) -> Floats:
    """`rest` is what the `differences` leave of the `whole` series."""
    expected = np.zeros((horizon, rest.size))
    rows = rest.lengths + np.arange(min(arma.reach, horizon))[:, None]
    expected[: len(rows)] = -np.take_along_axis(found.errors, rows, axis=0)
    past = _last(rest.values - arma.mean, rest.lengths, len(arma.ar))
    coming = polynomials.continued(past, arma.ar, expected) + arma.mean
    past = _last(whole.values, whole.lengths, len(differences))
    return polynomials.continued(past, differences, coming)


def variances(arma: Arma, lengths: Ints, differences: Floats, horizon: int) -> Floats:
    """In units of the shocks' variance: the summed squares of what each coming error moves."""
    shocks, lags = min(horizon, _EXACT_SHOCKS), min(arma.reach, horizon - 1)
    moves = np.zeros((horizon, shocks, len(lengths)))  # [periods after the shock, shock, series]
    for row, (variance, gain) in enumerate(islice(arma.gains(), lengths.max() + shocks)):
        if (members := np.flatnonzero((row >= lengths) & (row < lengths + shocks))).size:
            deviation, shock = np.sqrt(variance[members]), row - lengths[members]
            moves[0, shock, members] = deviation
            moves[1 : lags + 1, shock, members] = gain[:lags, members] / deviation
    for polynomial in (arma.ar, differences):
        moves = polynomials.continued(
            np.zeros((len(polynomial), *moves.shape[1:])), polynomial, moves
        )
    squares = moves * moves
    squares[:, -1] = squares[:, -1].cumsum(axis=0)
    by_step = np.zeros((shocks, horizon, len(lengths)))
    for step in range(shocks):
        by_step[step, step:] = squares[: horizon - step, step]
    return total(by_step)


def _last(values: Floats, lengths: Ints, count: int) -> Floats:
    """Each series' last rows, with zeros before its first."""
    rows = lengths - count + np.arange(count)[:, None]
    return np.where(rows >= 0, np.take_along_axis(values, rows.clip(0), axis=0), 0.0)
