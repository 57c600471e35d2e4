"""The four ways to give Winters its start values."""

from collections.abc import Callable

import numpy as np

from winterscli.engine.batch import Batch, mean_where, total
from winterscli.engine.regression import fit_polynomial
from winterscli.engine.seasons import normalised, remove, season_averages
from winterscli.engine.smoothing import Smoothing, State


def regression(batch: Batch, multiplicative: bool) -> Smoothing:
    """Minitab's: a line through the first season, and indices around the whole series' line."""
    level, trend = fit_polynomial(batch.head(batch.season)).coefficients()
    line = fit_polynomial(batch).at(batch.time)
    if multiplicative:
        line += 2 * (batch.highest() - batch.lowest()) + 2 * np.abs(batch.mean(batch.values))
    relative = remove(batch.values, line, multiplicative)
    indices = season_averages(relative, batch.present, batch.season)
    if multiplicative:
        indices = normalised(indices, multiplicative)
    return Smoothing(batch, State(level, trend, indices), multiplicative)


def first_season(batch: Batch, multiplicative: bool) -> Smoothing:
    season, values = batch.season, batch.values
    level = total(values[:season]) / season
    second = values[season : 2 * season]
    trend = mean_where(second - values[: len(second)], batch.present[season : 2 * season]) / season
    indices = remove(values[:season], level, multiplicative)
    return Smoothing(batch, State(level, trend, indices), multiplicative, season)


def next_point(batch: Batch, multiplicative: bool) -> Smoothing:
    season, values = batch.season, batch.values
    trend = total(values[season : season + 3] - values[:3]) / (3 * season)
    indices = remove(values[:season], total(values[:season]) / season, multiplicative)
    return Smoothing(batch, State(values[season], trend, indices), multiplicative, season + 1)


def season_means(batch: Batch, multiplicative: bool) -> Smoothing:
    season, values = batch.season, batch.values
    span = batch.lengths // season * season
    whole = batch.time <= span
    first = total(values[:season]) / season
    last = mean_where(values, whole & (batch.time > span - season))
    trend = (last - first) / (span - season)
    level = first - trend * season / 2
    relative = remove(values, level + batch.time * trend, multiplicative)
    indices = normalised(season_averages(relative, whole, season), multiplicative)
    return Smoothing(batch, State(level, trend, indices), multiplicative)


STARTERS: dict[str, Callable[[Batch, bool], Smoothing]] = {
    "regression": regression,
    "first-season": first_season,
    "next-point": next_point,
    "season-means": season_means,
}
