"""Effects on hourly data: those of whole days from the days' means, then the rest by the hour."""

from dataclasses import replace

import numpy as np

from winterscli.arrays import Floats, Ints
from winterscli.effects.dates import Span
from winterscli.effects.design import Design
from winterscli.effects.holiday_columns import shape_of_holidays
from winterscli.effects.paths import Cohort, Found, Paths, design_of, estimated, own_columns
from winterscli.engine.batch import bridged
from winterscli.periods import HOUR, Calendar


def by_day_and_hour(cohort: Cohort) -> Found | None:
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
        cohort, span=days, values=bridged(means(cohort.values), usable, 7), usable=usable
    )
    groups, effects = own_columns(cohort)
    daily = [group._replace(columns=means(group.columns)) for group in groups]
    within = [
        group._replace(columns=rest)
        for group, mean in zip(groups, daily, strict=True)
        if np.abs(rest := group.columns - mean.columns[day_of]).max() > 1e-9
    ]
    hourly = {name for group in within for name in group.names}
    if (code := cohort.known.holidays) and span.length >= 3 * 168:
        within.append(shape_of_holidays(span, days, day_of, cohort.values, cohort.usable, code))
    slow = estimated(by_day, design_of(by_day, daily, [e for e in effects if e.name not in hourly]))
    quick = estimated(cohort, Design(span.length, within, [e for e in effects if e.name in hourly]))
    slow = slow and _in_hours(slow, day_of)
    return _together(slow, quick) if slow and quick else slow or quick


def _in_hours(found: Found, day_of: Ints) -> Found:
    paths = replace(
        found.paths, **{name: vars(found.paths)[name][day_of] for name in Paths.BY_PERIOD}
    )
    marks = [{name: 24 * days + 12 for name, days in own.items()} for own in found.marks]
    return Found(paths, found.effects, marks)


def _together(first: Found, second: Found) -> Found:
    one, other = first.paths, second.paths
    paths = replace(
        one,
        factor=one.factor * other.factor,
        named=one.named * other.named,
        own=one.own * other.own,
        doubt=np.hypot(one.doubt, other.doubt),
    )
    effects = [
        sorted(these + those, key=lambda effect: -abs(effect["percent"]))
        for these, those in zip(first.effects, second.effects, strict=True)
    ]
    return Found(paths, effects, [a | b for a, b in zip(first.marks, second.marks, strict=True)])
