"""Series with the same dates, which share the columns of their regression."""

from collections.abc import Iterator
from itertools import compress
from typing import Any

import numpy as np

from winterscli.arrays import Floats, Ints
from winterscli.effects.dates import Span
from winterscli.effects.drivers import DriverColumns, of_drivers
from winterscli.effects.factors import Cohort
from winterscli.engine.batch import carried_forward
from winterscli.periods import PERIODS_IN_A_WEEK
from winterscli.running.blocks import Block

_VALUES_AT_ONCE = 100_000


def cohorts(
    block: Block, shift: Floats, by_dates: bool, horizon: int
) -> Iterator[tuple[Ints, Cohort]]:
    """`by_dates` also asks for what the dates alone tell."""
    batch, regressors, frequency = block.batch, block.regressors, block.frequency
    yearly_season = frequency == "weekly" and batch.season > 1
    by_dates &= frequency in (*PERIODS_IN_A_WEEK, "monthly") or yearly_season
    if not (regressors or by_dates):
        return
    groups = dict[tuple[Any, ...], list[int]]()
    events = [tuple(one in by_id for by_id in regressors.events.values()) for one in block.ids]
    keys = zip(block.calendars, block.starts.tolist(), batch.lengths.tolist(), events, strict=True)
    # A month's weekdays move sales by a few percent, which a slow mover cannot show.
    asked = batch.lowest() > 0 if not regressors and frequency == "monthly" else True
    for at, key in compress(enumerate(keys), np.broadcast_to(asked, batch.size).tolist()):
        groups.setdefault(key, []).append(at)
    for (calendar, start, length, _), every in groups.items():
        span = Span(calendar, start, length, horizon)
        for members in np.array_split(
            every, min(-(-len(every) * length // _VALUES_AT_ONCE), len(every))
        ):
            values = batch.values[:length, members] + shift[members]
            usable, ids = batch.scored[:length, members], [block.ids[at] for at in members]
            drivers = _drivers(block, members, span)
            yield (
                members,
                Cohort(
                    span,
                    values,
                    usable,
                    shift[members],
                    batch.season,
                    ids,
                    regressors,
                    by_dates,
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
