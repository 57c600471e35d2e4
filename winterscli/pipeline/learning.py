"""Learning from the catalogue, before any block is forecast."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from winterscli.catalogue.cycles import cycles_of
from winterscli.catalogue.lessons import Lessons
from winterscli.effects.cohorts import cohorts
from winterscli.effects.shared import learn_effects
from winterscli.ids import sampling_key
from winterscli.pipeline.past import as_known
from winterscli.pipeline.stage import Fit, History, through
from winterscli.pipeline.stages import disruptions, effects, returns, stockouts
from winterscli.running.blocks import Block
from winterscli.series import Dataset, Series

_PREPARATION = (stockouts.as_sold, returns.as_no_sale, disruptions.repaired)
_MOST_SERIES, _MOST_VALUES = 1000, 150_000  # more would cost time, and teach little
_MOST_ORIGINS = 12
_YEARS = 4  # that are learnt from
_LARGEST = 1e100  # sales whose squares would overflow teach nothing


def lessons_of(data: Dataset, origins: Iterable[int]) -> list[Lessons]:
    """What was known at each of these periods, or at a dozen of them. The earliest comes first."""
    wanted = np.sort(np.fromiter(origins, int))
    if len(series := alike(data)) < 2 or not wanted.size:
        return []
    if len(np.unique(wanted)) > _MOST_ORIGINS:
        wanted = wanted[np.linspace(0, len(wanted) - 1, _MOST_ORIGINS).astype(int)]
    with np.errstate(all="ignore"):
        found = (_learn(series, data, origin) for origin in np.unique(wanted).tolist())
        return [lessons for lessons in found if lessons]


def alike(data: Dataset) -> list[Series]:
    """The neighbours that share the most common calendar, in an order that their ids decide."""
    kinds = Counter((one.calendar, one.season_length) for one in data.neighbours)
    kind = max(kinds, key=kinds.__getitem__, default=None)
    series = [one for one in data.neighbours if (one.calendar, one.season_length) == kind]
    if not kind or kind[0].frequency == "hourly":
        return []
    # Series that are each numbered from 1 do not end together, and share no periods.
    if kind[0].frequency == "index" and 2 * sum(one.ended for one in series) >= len(series):
        return []
    return sorted(series, key=lambda one: sampling_key(one.id))


def _learn(series: list[Series], data: Dataset, origin: int) -> Lessons | None:
    calendar, season = series[0].calendar, series[0].season_length
    spans = [cycle.laps * cycle.length for cycle in cycles_of(calendar.frequency, season)]
    first = origin + 1 - max(spans, default=round(_YEARS * calendar.year(season)))
    series = [one for one in series if one.start <= origin and one.end >= first][:_MOST_SERIES]
    sizes = np.cumsum([min(one.end, origin) + 1 - max(one.start, first) for one in series])
    series = series[: max(int(np.searchsorted(sizes, _MOST_VALUES)), 2)]
    if len(series) < 2 or not (spans or data.regressors):
        return None
    block = Block.of(sorted(series, key=lambda one: -len(one.values)), data.regressors)
    if (history := _prepared(as_known(block, origin), first)) is None:
        return None
    lessons, exposure = Lessons(origin, calendar, season), np.ones(history.batch.values.shape)
    if data.regressors:
        block, shift = history.block, np.zeros(history.batch.size)
        found = cohorts(block, shift, effects.in_counts(history), by_dates=True, horizon=0)
        shared, exposure = learn_effects(found, block)
        lessons = replace(lessons, effects=shared)
    lessons.learn_seasons(history.while_on_sale(), exposure)
    return lessons


def _prepared(block: Block, first: int) -> History | None:
    """The series that are fit to teach, from period `first` on, and without their disruptions."""
    seen = []

    def innermost(prepared: History) -> Fit:
        seen.append(prepared.block)
        return Fit.unknown(prepared)

    through(_PREPARATION, innermost)(History.of(block))
    block, batch = seen[0], seen[0].batch
    skipped = np.maximum(first - block.starts, 0)
    sound = (batch.lowest() >= 0) & (batch.highest() < _LARGEST) & (skipped < batch.lengths)
    if not (members := np.flatnonzero(sound)).size:
        return None
    members = members[np.argsort((skipped - batch.lengths)[members], kind="stable")]
    return History.of(block.window(members, skipped[members], batch.lengths[members]))
