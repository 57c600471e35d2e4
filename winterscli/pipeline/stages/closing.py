"""Closing times: the periods of the week that never have a row, and seasons without a sale."""

from dataclasses import replace

import numpy as np

from winterscli.arrays import Floats
from winterscli.engine.batch import bridged, carried_forward
from winterscli.engine.counts import always_empty
from winterscli.pipeline.stage import Fit, Forecaster, History
from winterscli.series import CLOSED


def as_zeros(history: History, rest: Forecaster) -> Fit:
    return _closed_off(history, rest, zeros=True)


def bridged_over(history: History, rest: Forecaster) -> Fit:
    """A method that cannot tell closing from a slump gets a line across it, as over any gap."""
    return _closed_off(history, rest, zeros=False)


def _closed_off(history: History, rest: Forecaster, zeros: bool) -> Fit:
    batch, closed = history.batch, history.block.closed(history.horizon)
    if closed is None:
        return rest(history)
    shut = history.block.sources == CLOSED
    stand_in: Floats | float = 0.0 if zeros else bridged(batch.values, batch.present & ~shut)
    fit = rest(history.holding(batch.holding(np.where(shut, stand_in, batch.values))))
    is_open = np.where(closed, 0.0, 1.0)
    return replace(
        fit,
        fitted=fit.fitted * is_open[: len(shut)],
        ahead=fit.ahead.times_indices(history.ahead_of(is_open)),
    )


def when_always_empty(history: History, rest: Forecaster) -> Fit:
    """In a closed period's place, the smoothers see the open one before it, unscored."""
    batch = history.batch
    if not (batch.lowest() == 0).any() or not (closed := always_empty(batch)).any():
        return rest(history)
    closed &= batch.lowest() == 0
    is_open = batch.present & ~batch.seasons_within(closed)
    inner = batch.holding(carried_forward(batch.values, is_open))
    fit = rest(history.holding(replace(inner, scored=batch.scored & is_open)))
    for at in np.flatnonzero(closed.any(axis=0)).tolist():
        if params := history.results[at].params:
            params["found"] += ", periods that are always closed"
    ahead = fit.ahead.times_indices(~batch.seasons_ahead(closed, history.horizon))
    return Fit(fit.fitted * is_open, replace(ahead, skewed=inner.lowest() > 0))
