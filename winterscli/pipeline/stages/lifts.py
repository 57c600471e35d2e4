"""A total takes over the effects of its items' drivers, which it cannot estimate itself."""

from dataclasses import replace

import numpy as np

from winterscli.pipeline.stage import Fit, Forecaster, History


def of_items(history: History, rest: Forecaster) -> Fit:
    batch, lifts = history.batch, history.block.lifts
    if lifts is None:
        return rest(history)
    past = lifts[: len(batch.values)]
    fit = rest(history.holding(batch.holding(batch.values / past)))
    factors = np.ones((len(past) + history.horizon, batch.size))
    factors[: len(lifts)] = lifts[: len(factors)]
    for result in history.results:
        result.effects = result.effects or []
    return replace(
        fit,
        fitted=fit.fitted * past,
        ahead=fit.ahead.times_indices(history.ahead_of(factors)),
        baseline=fit.ahead.mean if fit.baseline is None else fit.baseline,
        factors=factors if fit.factors is None else factors * fit.factors,
    )
