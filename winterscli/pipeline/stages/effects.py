"""Holidays, events, drivers and dates: estimated, taken out of the history, and put back."""

from dataclasses import replace

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.effects.cautions import cautions
from winterscli.effects.cohorts import cohorts
from winterscli.effects.factors import Factors, design_of, estimated, own_columns
from winterscli.effects.hours import by_day_and_hour
from winterscli.engine.batch import Batch, bridged, divide
from winterscli.engine.counts import has_returns, weight_of_counts
from winterscli.periods import PERIODS_IN_A_WEEK
from winterscli.pipeline.stage import Fit, Forecaster, History

SHUT = 0.2  # a period whose factor is below this says too little about the level
_FAR = 20  # times a series' range: so far from zero, a factor acts as a difference does


def as_named(history: History, rest: Forecaster) -> Fit:
    """Only the effects that the user has named."""
    return _adjusted(history, rest, by_dates=False)


def with_dates(history: History, rest: Forecaster) -> Fit:
    """Also what the dates alone tell."""
    return _adjusted(history, rest, by_dates=True)


def _adjusted(history: History, rest: Forecaster, by_dates: bool) -> Fit:
    block, batch, lowest = history.block, history.batch, history.batch.lowest()
    # Negative values need effects that add, unless they are only returns.
    shift = np.where(
        (lowest < 0) & ~has_returns(batch), _FAR * (batch.highest() - lowest) - lowest, 0.0
    )
    found = _estimated(history, shift, by_dates)
    if not block.regressors and not found.standard_error.any() and (found.factor == 1).all():
        return rest(history)
    without = _without(history, found.factor[: len(batch.values)], shift)
    fit = rest(history.divided(without, np.where(shift > 0, 1.0, found.factor)))

    def restored(values: Floats, factors: Floats) -> Floats:
        return np.where((factors == 1) | (values == 0), values, (values + shift) * factors - shift)

    past, ahead = np.s_[: len(batch.values)], history.ahead_of(found.factor)
    mean = restored(fit.ahead.mean, ahead)
    # The fit to the history was too good by the degrees of freedom that the effects took.
    of_method = fit.ahead.standard_error * ahead / np.sqrt(1 - found.used)
    of_effects = (mean + shift) * np.expm1(history.ahead_of(found.standard_error))
    standard_error = np.where(
        of_effects != 0, np.hypot(of_method, of_effects), fit.ahead.standard_error * ahead
    )
    whole = replace(
        fit,
        fitted=restored(fit.fitted, found.factor[past]),
        ahead=replace(fit.ahead, mean=mean, standard_error=standard_error),
        factors=found.factor,
    )
    for at in np.flatnonzero(found.patterned).tolist():
        if "found" in (params := history.results[at].params):
            params["found"] = _with_dates(params["found"], block.frequency)
    if not block.regressors:
        return whole
    of_dates = divide(found.factor, found.named, 1.0)
    return replace(
        whole,
        baseline=restored(fit.ahead.mean, history.ahead_of(of_dates)),
        parts={**fit.parts, "baseline": restored(fit.fitted, of_dates[past])},
    )


def _estimated(history: History, shift: Floats, by_dates: bool) -> Factors:
    batch, regressors = history.batch, history.block.regressors
    factors = Factors.neutral(len(batch.values) + history.horizon, batch.size)
    for result in history.results if regressors else ():
        result.effects = []
    shared = [
        (one.effects, members) for one, members in history.taught() if one.effects and regressors
    ]
    for members, cohort in cohorts(
        history.block, shift, in_counts(history), by_dates, history.horizon, shared
    ):
        remarks = cautions(cohort, by_dates)
        for remark in (*remarks, *cohort.drivers.remarks):
            history.warn(remark, members)
        if cohort.span.calendar.frequency == "hourly":
            effects = by_day_and_hour(cohort)
        else:
            design = design_of(cohort, *own_columns(cohort))
            effects = estimated(cohort, design, history.with_findings)
        if effects:
            factors.place(members, effects.factors)
            for at, sizes, marks in zip(
                members.tolist(), effects.sizes, effects.marks, strict=False
            ):
                history.results[at].effects, history.results[at].marks = sizes, marks
    for at, result in enumerate(
        history.results if regressors.drivers or regressors.own_events else ()
    ):
        result.item_factors = factors.of_item[: batch.lengths[at] + history.horizon, at]
    return factors


def in_counts(history: History) -> Bools:
    """The series that the model of counts will take alone."""
    batch, frequency = history.batch, history.block.frequency
    batch = batch.holding(batch.values * history.factors()[: len(batch.values)])
    on_sale = replace(batch, scored=batch.scored & (batch.time > history.lifecycle.launch))
    weight = weight_of_counts(on_sale, frequency in PERIODS_IN_A_WEEK)
    return np.asarray((weight == 1) & (frequency != "hourly"))  # whose days are larger


def _without(history: History, factors: Floats, shift: Floats) -> Batch:
    batch, frequency = history.batch, history.block.frequency
    values = divide(batch.values + shift, factors, 0.0) - shift
    values = np.where(factors == 1, batch.values, values)
    scored = batch.scored & (factors >= SHUT)
    # The reader's estimates lie between values that had their effects in them.
    stale = np.flatnonzero((scored != batch.present).any(axis=0) & (factors != 1).any(axis=0))
    if stale.size:
        factors, real = factors[:, stale], scored[:, stale]
        if lag := PERIODS_IN_A_WEEK.get(frequency):
            values[:, stale] = bridged(values[:, stale], real, lag)
        else:
            shifted = (batch.values + shift)[:, stale] * bridged(1 / factors, real)
            guess = np.where(real, values[:, stale], shifted - shift[stale])
            values[:, stale] = bridged(guess, batch.present[:, stale] & (factors >= SHUT))
    return replace(batch.holding(values), scored=scored)


def _with_dates(found: str, frequency: str) -> str:
    """What `auto` found, its season first, with what the dates alone told."""
    if frequency == "weekly":
        return f"a yearly season, {found.partition(', ')[2] or found}"
    if frequency == "monthly":
        return f"{found}, an effect of each month's weekdays or length"
    return f"{found}, a pattern through the year or the month"
