"""Series with the same dates, which share the columns of their regression."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.effects.dates import Span
from winterscli.effects.drivers import DriverColumns, of_drivers
from winterscli.effects.factors import Borrowed, Cohort
from winterscli.engine.batch import carried_forward
from winterscli.periods import PERIODS_IN_A_WEEK
from winterscli.running.blocks import Block
from winterscli.series import INTERPOLATED

if TYPE_CHECKING:
    from winterscli.effects.shared import SharedEffects

_VALUES_AT_ONCE = 170_000  # a block of long histories is then one cohort


def cohorts(
    block: Block,
    shift: Floats,
    in_counts: Bools,
    by_dates: bool,
    horizon: int,
    shared: "Sequence[tuple[SharedEffects, Ints]]" = (),
) -> Iterator[tuple[Ints, Cohort]]:
    """`by_dates` also asks for what the dates alone tell, which counts find for themselves."""
    batch, regressors, frequency = block.batch, block.regressors, block.frequency
    yearly_season = frequency == "weekly" and batch.season > 1
    by_dates &= frequency in (*PERIODS_IN_A_WEEK, "monthly") or yearly_season
    if not (regressors or by_dates):
        return
    lessons = np.full(batch.size, -1)
    for at, (_, members) in enumerate(shared):
        lessons[members] = at
    groups = dict[tuple[Any, ...], list[int]]()
    events = [tuple(one in by_id for by_id in regressors.events.values()) for one in block.ids]
    keys = zip(
        block.calendars,
        block.starts.tolist(),
        batch.lengths.tolist(),
        in_counts.tolist(),
        lessons.tolist(),
        events,
        strict=True,
    )
    for at, key in compress(enumerate(keys), (~in_counts | bool(regressors)).tolist()):
        groups.setdefault(key, []).append(at)
    for (calendar, start, length, counted, lesson, _), every in groups.items():
        span = Span(calendar, start, length, horizon)
        for members in np.array_split(
            every, min(-(-len(every) * length // _VALUES_AT_ONCE), len(every))
        ):
            values = np.maximum(batch.values[:length, members] + shift[members], 0)
            usable, ids = batch.scored[:length, members], [block.ids[at] for at in members]
            borrowed = None
            if lesson >= 0:
                borrowed = shared[lesson][0].for_items([block.groups[at] for at in members])
            drivers = _drivers(block, members, span, borrowed)
            yield (
                members,
                Cohort(
                    span,
                    values,
                    usable,
                    block.sources[:length, members] == INTERPOLATED,
                    shift[members],
                    batch.season,
                    ids,
                    regressors,
                    by_dates and not counted,
                    counted,
                    drivers,
                    borrowed,
                ),
            )


def _drivers(block: Block, members: Ints, span: Span, borrowed: Borrowed | None) -> DriverColumns:
    drivers = block.regressors.drivers
    if not drivers or block.drivers is None:
        return DriverColumns()
    written = np.full((span.length + span.horizon, len(members), len(drivers)), np.nan)
    given = block.drivers[: len(written), members]
    written[: len(given)] = given
    if (closed := block.closed(span.horizon)) is not None:  # a closed day needs no plan
        shut = closed[: len(written), members, None] & np.isnan(written)
        written = np.where(shut, carried_forward(written, ~np.isnan(written)), written)
    usual = [borrowed.range_of("driver", driver.name) if borrowed else 0.0 for driver in drivers]
    return of_drivers(span, drivers, written, block.batch.scored[: span.length, members], usual)
