"""The one-step forecasts that `track` judges when none were issued: those of a method's fit."""

from dataclasses import replace

import numpy as np

from winterscli.arrays import Floats
from winterscli.engine.accuracy import errors_of
from winterscli.monitoring.signals import FEWEST_ERRORS, Monitor, Sales
from winterscli.pipeline.recipe import Recipe
from winterscli.pipeline.stage import History
from winterscli.series import Dataset

_SHORT = 12  # periods
_YEARS_YOUNG = 2
_WILD = 0.0005  # the probability of a value so far out, on each side


def forecasts_of(recipe: Recipe, history: History, monitor: Monitor) -> Floats:
    """A wild last value drags a short fit along, so that is made again without it."""
    batch, forecasts = history.batch, _one_step(recipe, history)
    members = np.flatnonzero((batch.lengths >= FEWEST_ERRORS) & (batch.lengths <= _SHORT))
    if not members.size:
        return forecasts
    whole = batch.take(members)
    before = recipe.fit(History.of(history.block.window(members, 0, whole.lengths - 1), 1))
    low, high = (before.ahead.quantile(p)[0] for p in (_WILD, 1 - _WILD))
    ahead = np.maximum(before.ahead.mean[0], before.ahead.floor)
    unseen = np.vstack([before.fitted, ahead])
    unseen[whole.lengths - 1, np.arange(whole.size)] = ahead
    errors = np.where(whole.scored, errors_of(whole.values, unseen), np.nan)
    watched = monitor.watch(errors, None, Sales(whole.values, unseen, whole.scored))
    last = whole.last(whole.values)
    wild = whole.last(watched["outlier"]) & ~((low <= last) & (last <= high))
    forecasts[: len(unseen), members[wild]] = np.where(whole.present, unseen, np.nan)[:, wild]
    return forecasts


def _one_step(recipe: Recipe, history: History) -> Floats:
    """An established item is judged by itself. A young one learns from earlier periods only."""
    block, lengths = history.block, history.batch.lengths
    forecasts = replace(recipe, lessons=()).fit(history).fitted
    young = np.flatnonzero(lengths < _YEARS_YOUNG * block.year)
    for lessons in recipe.lessons:
        if (members := young[block.starts[young] + lengths[young] > lessons.origin + 1]).size:
            part = block.window(members, 0, lengths[members])
            fitted = replace(recipe, lessons=[lessons]).fit(History.of(part)).fitted
            rows = np.s_[: len(fitted), members]
            later = part.starts + np.arange(len(fitted))[:, None] > lessons.origin
            forecasts[rows] = np.where(later & ~np.isnan(fitted), fitted, forecasts[rows])
    return forecasts


def taught(recipe: Recipe, data: Dataset) -> Recipe:
    """With what was known before the period that is judged, and whole years before that."""
    years = [one.calendar.year(one.season_length) for one in data.series]
    if all(len(one.values) >= _YEARS_YOUNG * n for one, n in zip(data.series, years, strict=True)):
        return recipe
    year = max((one.calendar.year(one.season_length) for one in data.neighbours), default=0)
    return recipe.taught(data, [data.end - 1 - round(year * n) for n in range(_YEARS_YOUNG + 1)])
