"""Closing times: the periods of the week that never have a row, and so no sale."""

from dataclasses import replace

import numpy as np

from winterscli.arrays import Floats
from winterscli.engine.batch import bridged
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
        ahead=fit.ahead.times(history.ahead_of(is_open)),
    )
