"""Effects on hourly data: those of whole days from the days' means, then the rest by the hour."""

from dataclasses import replace

import numpy as np

from winterscli.arrays import Floats, Ints
from winterscli.effects.dates import Span
from winterscli.effects.design import Design
from winterscli.effects.factors import Cohort, Effects, Factors, design_of, estimated, own_columns
from winterscli.effects.holiday_columns import shape_of_holidays
from winterscli.engine.batch import bridged
from winterscli.periods import HOUR, Calendar


def by_day_and_hour(cohort: Cohort) -> Effects | None:
    span = cohort.span
    first, skipped = divmod(int(span.edges[0]) // HOUR, 24)
    day_of = (skipped + np.arange(span.length + span.horizon)) // 24
    seen = int(day_of[span.length - 1]) + 1
    days = Span(Calendar("daily"), first, seen, int(day_of[-1]) + 1 - seen)

    def means(values: Floats) -> Floats:
        sums = np.zeros((day_of[len(values) - 1] + 1, *values.shape[1:]))
        np.add.at(sums, day_of[: len(values)], values)
        return np.asarray((sums.T / np.bincount(day_of[: len(values)])).T)

    real = means(cohort.usable)
    whole = np.bincount(day_of[: span.length])[:, None] == 24
    usable = whole & (real > 0.8 * (real * whole).max(axis=0))
    by_day = replace(
        cohort,
        span=days,
        values=bridged(means(cohort.values), usable, 7),
        usable=usable,
        gaps=whole & (means(cohort.gaps) == 1),
    )
    groups, effects = own_columns(cohort)
    daily = [group._replace(columns=means(group.columns)) for group in groups]
    within = [
        group._replace(columns=rest)
        for group, mean in zip(groups, daily, strict=True)
        if np.abs(rest := group.columns - mean.columns[day_of]).max() > 1e-9
    ]
    hourly = {name for group in within for name in group.names}
    if (code := cohort.regressors.holidays) and span.length >= 3 * 168:
        within.append(shape_of_holidays(span, days, day_of, cohort.values, cohort.usable, code))
    slow = estimated(by_day, design_of(by_day, daily, [e for e in effects if e.name not in hourly]))
    quick = estimated(cohort, Design(span.length, within, [e for e in effects if e.name in hourly]))
    slow = slow and _in_hours(slow, day_of)
    return _together(slow, quick) if slow and quick else slow or quick


def _in_hours(found: Effects, day_of: Ints) -> Effects:
    factors = replace(
        found.factors, **{name: vars(found.factors)[name][day_of] for name in Factors.BY_PERIOD}
    )
    marks = [{name: 24 * days + 12 for name, days in own.items()} for own in found.marks]
    return Effects(factors, found.sizes, marks)


def _together(first: Effects, second: Effects) -> Effects:
    one, other = first.factors, second.factors
    factors = replace(
        one,
        factor=one.factor * other.factor,
        named=one.named * other.named,
        of_item=one.of_item * other.of_item,
        standard_error=np.hypot(one.standard_error, other.standard_error),
    )
    effects = [
        sorted(these + those, key=lambda effect: -abs(effect.percent))
        for these, those in zip(first.sizes, second.sizes, strict=True)
    ]
    return Effects(
        factors, effects, [a | b for a, b in zip(first.marks, second.marks, strict=True)]
    )
