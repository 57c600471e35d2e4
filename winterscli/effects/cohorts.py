"""Series with the same dates, which share the columns of their regression."""

from collections.abc import Iterator
from itertools import compress
from typing import Any

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.effects.dates import Span
from winterscli.effects.drivers import DriverColumns, of_drivers
from winterscli.effects.factors import Cohort
from winterscli.engine.batch import carried_forward
from winterscli.periods import PERIODS_IN_A_WEEK
from winterscli.running.blocks import Block
from winterscli.series import INTERPOLATED

_VALUES_AT_ONCE = 100_000


def cohorts(
    block: Block, shift: Floats, in_counts: Bools, by_dates: bool, horizon: int
) -> Iterator[tuple[Ints, Cohort]]:
    """`by_dates` also asks for what the dates alone tell, which counts find for themselves."""
    batch, regressors, frequency = block.batch, block.regressors, block.frequency
    yearly_season = frequency == "weekly" and batch.season > 1
    by_dates &= frequency in (*PERIODS_IN_A_WEEK, "monthly") or yearly_season
    if not (regressors or by_dates):
        return
    groups = dict[tuple[Any, ...], list[int]]()
    events = [tuple(one in by_id for by_id in regressors.events.values()) for one in block.ids]
    keys = zip(
        block.calendars,
        block.starts.tolist(),
        batch.lengths.tolist(),
        in_counts.tolist(),
        events,
        strict=True,
    )
    for at, key in compress(enumerate(keys), (~in_counts | bool(regressors)).tolist()):
        groups.setdefault(key, []).append(at)
    for (calendar, start, length, counted, _), every in groups.items():
        span = Span(calendar, start, length, horizon)
        for members in np.array_split(
            every, min(-(-len(every) * length // _VALUES_AT_ONCE), len(every))
        ):
            values = np.maximum(batch.values[:length, members] + shift[members], 0)
            usable, ids = batch.scored[:length, members], [block.ids[at] for at in members]
            drivers = _drivers(block, members, span)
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
                ),
            )


def _drivers(block: Block, members: Ints, span: Span) -> DriverColumns:
    drivers = block.regressors.drivers
    if not drivers or block.drivers is None:
        return DriverColumns()
    written = np.full((span.length + span.horizon, len(members), len(drivers)), np.nan)
    given = block.drivers[: len(written), members]
    written[: len(given)] = given
    if (closed := block.closed(span.horizon)) is not None:  # a closed day needs no plan
        shut = closed[: len(written), members, None] & np.isnan(written)
        written = np.where(shut, carried_forward(written, ~np.isnan(written)), written)
    return of_drivers(span, drivers, written, block.batch.scored[: span.length, members])
