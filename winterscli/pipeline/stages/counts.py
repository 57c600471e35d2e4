"""Sales that are few or often none go to the model of counts. It gives way as they grow."""

from dataclasses import replace
from functools import partial

import numpy as np

from winterscli.arrays import Floats
from winterscli.engine.counts import weight_of_counts
from winterscli.methods.auto.count_model import CountFit, Cycles, fit_counts
from winterscli.methods.base import Remark
from winterscli.notes import Note
from winterscli.periods import PERIODS_IN_A_WEEK
from winterscli.pipeline.stage import Fit, Forecaster, History, Subset, in_subsets
from winterscli.pipeline.stages.shocks import without_wild_sale

_STOPPED = Note(
    "stopped",
    "Nothing has sold since {period}, so auto forecasts 0. If the later periods are only not "
    "filled in yet, give --until.",
)
_INTERMITTENT = 0.2  # the share of empty periods from which demand is called so
_CLEAR_GROWTH = 0.1  # on logs, in a year


def while_on_sale(history: History, rest: Forecaster) -> Fit:
    """Without the zeros before a launch. An item that has stopped has nothing to come."""
    stopped = history.lifecycle.stopped
    return in_subsets(
        history, [Subset(stopped, _stopped), Subset(~stopped, rest, history.lifecycle.launch)]
    )


def _stopped(history: History) -> Fit:
    batch, fit = history.batch, _in_counts(history)
    last_sale = ((batch.values > 0) * batch.time).argmax(axis=0)
    history.warn(Remark(np.ones(batch.size, bool), _STOPPED, last_sale))
    for result in history.results:
        result.params = {"members": {"naive": 1.0}, "found": "sales have stopped"}
    return replace(fit, ahead=fit.ahead.times(0.0))


def where_few(history: History, rest: Forecaster) -> Fit:
    weight = _weight(history)
    smoothed = Subset(weight < 1, partial(_blended, rest=rest) if (weight % 1).any() else rest)
    return in_subsets(history, [smoothed, Subset(weight == 1, _in_counts)])


def _weight(history: History) -> Floats:
    batch = history.batch
    sales = batch.holding(batch.values * history.factors()[: len(batch.values)])
    return weight_of_counts(sales, history.block.frequency in PERIODS_IN_A_WEEK)


def _blended(history: History, rest: Forecaster) -> Fit:
    """The smoothers have the word in warnings, and in what was found."""
    weight, smoothed = _weight(history), rest(history)
    both = weight > 0
    counted = in_subsets(history.unheard(), [Subset(both, _in_counts)])
    history.add_member("counts", weight)

    def mixed(of_counts: Floats, of_smoothers: Floats) -> Floats:
        return np.where(both, weight * of_counts + (1 - weight) * of_smoothers, of_smoothers)

    one, other = counted.ahead, smoothed.ahead
    floor = np.where(both, 0, -np.inf)
    ahead = replace(
        other,
        mean=mixed(one.mean, np.maximum(other.mean, floor)),
        trend=mixed(one.trend, np.maximum(other.trend, floor)),
        skewed=other.skewed | both,
        standard_error=mixed(one.standard_error, other.standard_error),
        growth=mixed(one.growth, other.growth),
    )
    return Fit(mixed(counted.fitted, smoothed.fitted), ahead)


def _in_counts(history: History) -> Fit:
    batch, year = without_wild_sale(history), max(round(history.block.year), 1)
    cycles = Cycles(1, batch.season, max(year, 4))
    if history.block.frequency in PERIODS_IN_A_WEEK and batch.season > 1:
        cycles = Cycles(batch.season, year, year)
    fit = fit_counts(batch, history.factors(), cycles, history.horizon)
    empty = ((batch.values == 0) & batch.scored).sum(axis=0) / batch.scored.sum(axis=0)
    for result, found in zip(history.results, _found(fit, empty, cycles), strict=True):
        result.method, result.params = "auto", {"members": {"counts": 1.0}, "found": found}
    return Fit(fit.fitted, fit.ahead)


def _found(fit: CountFit, empty: Floats, cycles: Cycles) -> list[str]:
    season = "a yearly season" if cycles.week > 1 or cycles.season == 52 else "a season"
    phrases = {
        "intermittent demand": (empty >= _INTERMITTENT) & (fit.season < 0.5),
        "small counts": (empty < _INTERMITTENT) & (fit.season < 0.5),
        season: fit.season >= 0.5,
        "a pattern by weekday": fit.weekday >= 0.5,
        "a rising trend": fit.growth > _CLEAR_GROWTH,
        "a falling trend": fit.growth < -_CLEAR_GROWTH,
    }
    rows = np.stack(list(phrases.values()), axis=1).tolist()
    return [
        ", ".join(phrase for phrase, holds in zip(phrases, row, strict=True) if holds)
        if share < 1
        else "no sales at all"
        for row, share in zip(rows, empty.tolist(), strict=True)
    ]
