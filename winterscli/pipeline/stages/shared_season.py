"""The season that a series shares with its catalogue: taken out, and put back."""

import re
from dataclasses import replace

import numpy as np

from winterscli.pipeline.stage import Fit, Forecaster, History

_NOTICEABLE = 0.05  # of the level, from a season's lowest index to its highest
_BORROWED = "a season borrowed from the catalogue"
_OF_ITS_OWN_SEASON = re.compile(r"^[^,]*season[^,]*(, |$)")


def borrowed(history: History, rest: Forecaster) -> Fit:
    """The stages after it find whatever season is left."""
    batch = history.batch
    factors = np.ones((len(batch.values) + history.horizon, batch.size))
    variance, freedom, on_sale = np.zeros_like(factors), np.ones(batch.size), None
    for lessons, members in history.taught():
        if lessons.seasons:
            on_sale = on_sale or history.while_on_sale()
            indices = lessons.indices(on_sale, members, len(factors))
            factors, variance = factors * indices.borrowed, variance + indices.variance
            freedom *= indices.freedom
    if (factors == 1).all() and not variance.any():
        return rest(history)

    past, ahead = factors[: len(batch.values)], history.ahead_of(factors)
    fit = rest(history.divided(batch.holding(batch.values / past), factors))
    for at in np.flatnonzero(np.ptp(factors, axis=0) > _NOTICEABLE).tolist():
        params = history.results[at].params
        if "found" in params and not history.lifecycle.stopped[at]:
            others = _OF_ITS_OWN_SEASON.sub("", params["found"])
            params["found"] = ", ".join(filter(None, [_BORROWED, others]))
    whole = fit.ahead.times_indices(ahead)
    # The fit to the history was too good by the degrees of freedom that the season took.
    of_method = whole.standard_error / np.sqrt(freedom)
    of_season = whole.mean * np.sqrt(history.ahead_of(variance))
    return replace(
        fit,
        fitted=fit.fitted * past,
        ahead=replace(whole, standard_error=np.hypot(of_method, of_season)),
        parts={name: part * past for name, part in fit.parts.items()},
        baseline=None if fit.baseline is None else fit.baseline * ahead,
        factors=factors if fit.factors is None else factors * fit.factors,
    )
