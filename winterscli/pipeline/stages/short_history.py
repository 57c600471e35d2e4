"""Under two seasons of history: too little for indices, or even to tell a season from a trend."""

from dataclasses import replace
from functools import partial

import numpy as np

from winterscli.engine.batch import divide, lagged, mean_where
from winterscli.engine.seasons import beyond_one_way
from winterscli.methods.auto.combination import TOO_SHORT_FOR_A_SEASON
from winterscli.methods.base import Remark
from winterscli.notes import Note
from winterscli.pipeline.stage import Fit, Forecaster, History, Subset, in_subsets

_FEWEST_REPEATED = 3
_PRIOR_ODDS = 0.7  # once all of the season has been seen twice
_EVIDENCE = 20.0  # the most periods that the likelihood ratio counts


_MAY_BE_A_SEASON = Note(
    "trend-or-season",
    "With under a season of history, its rise or fall may be a season, so auto lets it level "
    "off. Check the later periods.",
)
_DAMPING = 4  # a slope seen for n periods loses 4/n of itself in each step
_WORTH_A_WARNING = 0.1  # of the forecast


def allowed_for(history: History, rest: Forecaster) -> Fit:
    lengths, season = history.batch.lengths, history.batch.season
    twice = (lengths >= 2 * season) | (season == 1)
    once = ~twice & (lengths >= season + _FEWEST_REPEATED)
    mixed = Subset(once, partial(_with_last_season, rest=rest))
    damped = Subset(~twice & ~once, partial(_levelling_off, rest=rest))
    return in_subsets(history, [Subset(twice, rest), mixed, damped])


def _levelling_off(history: History, rest: Forecaster) -> Fit:
    """Only a line without any noise is taken at its word."""
    batch, fit = history.batch, rest(history)
    if not history.horizon:
        return fit
    bends = np.abs(np.diff(batch.values, 2, axis=0)) * batch.present[2:]
    straight = (bends <= 1e-9 * np.abs(batch.values[2:])).all(axis=0)
    damping = np.where(straight, 1.0, np.maximum(1 - _DAMPING / batch.lengths, 0))
    free = fit.ahead.mean
    changes = np.diff(free, axis=0, prepend=free[:1])
    mean = free[0] + np.cumsum(changes * damping ** np.arange(len(free))[:, None], axis=0)
    history.warn(
        Remark(np.abs(free - mean)[-1] > _WORTH_A_WARNING * np.abs(mean[-1]), _MAY_BE_A_SEASON)
    )
    return replace(fit, ahead=fit.ahead.moved_to(mean))


def _with_last_season(history: History, rest: Forecaster) -> Fit:
    """Mix in last season's values, moved by the mean change since, as far as they did better."""
    batch, plain = history.batch, rest(history)
    season = batch.season
    changes = batch.values - lagged(batch.values, season)
    repeated = batch.present & (batch.time > season)
    count = repeated.sum(axis=0)
    shift = mean_where(changes, repeated)
    repeat_variance = mean_where((changes - shift) ** 2, repeated) * (count + 1) / (count - 1)
    # Last season's value is known a season ahead, so its rival is judged from a distance too.
    distant = batch.values - lagged(plain.fitted, max(1, season // 4))
    distant -= shift * max(1, season // 4) / season
    plain_variance = mean_where((batch.values - plain.fitted) ** 2 + distant**2, repeated) / 2
    odds = (_PRIOR_ODDS * count / season) * np.exp(
        np.minimum(_EVIDENCE, count / 2)
        / 2
        * np.log(divide(plain_variance, repeat_variance + 1e-9 * plain_variance, 1.0))
    )
    # A launch or a step matches last season but for a shift too, and will not come again.
    values = np.where(batch.present, batch.values, batch.last(batch.values))
    squares = batch.sum((values - batch.mean(values)) ** 2)
    odds *= np.minimum(3 * divide(beyond_one_way(values), squares, 0.0), 1) ** 3
    weight = odds / (1 + odds)
    weight = np.where(plain_variance > 1e-18 * batch.mean(batch.values**2), weight, 0.0)
    fitted = plain.fitted + np.where(
        repeated, weight * (batch.values - changes + shift - plain.fitted), 0.0
    )

    again, laps = batch.repeated(season, history.horizon)
    gap = again + shift - plain.ahead.mean
    variance = (1 - weight) * (plain.ahead.standard_error**2 + weight * gap * gap)
    variance += weight * repeat_variance * 2 * laps
    history.add_member("last-season", weight)
    for at in np.flatnonzero(weight > 0.5).tolist():
        if params := history.results[at].params:
            params["found"] = params["found"].replace(TOO_SHORT_FOR_A_SEASON, "a season seen once")
    mean = plain.ahead.mean + weight * gap
    return Fit(fitted, replace(plain.ahead, mean=mean, standard_error=np.sqrt(variance)))
