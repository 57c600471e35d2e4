"""Before an item's planned start and after its end, the forecast is 0."""

from dataclasses import replace

import numpy as np

from winterscli.engine.batch import carried_forward
from winterscli.pipeline.stage import Fit, Forecaster, History


def as_planned(history: History, rest: Forecaster) -> Fit:
    """In the place of a period after the end, the method sees the one before it, unscored."""
    batch, off = history.batch, history.block.off_sale(history.horizon)
    if off is None:
        return rest(history)
    past, ahead = off[: len(batch.values)], history.ahead_of(off)
    hidden = past & (batch.scored & ~past).any(axis=0)
    inner = batch.holding(carried_forward(batch.values, ~hidden))
    fit = rest(history.holding(replace(inner, scored=batch.scored & ~hidden)))
    distribution = replace(
        fit.ahead,
        mean=np.where(ahead, 0.0, fit.ahead.mean),
        trend=np.where(ahead, 0.0, fit.ahead.trend),
        standard_error=np.where(ahead, 0.0, fit.ahead.standard_error),
    )
    return replace(
        fit,
        fitted=np.where(past, 0.0, fit.fitted),
        ahead=distribution,
        baseline=None if fit.baseline is None else np.where(ahead, 0.0, fit.baseline),
        set_aside=past if fit.set_aside is None else past | fit.set_aside,
    )
