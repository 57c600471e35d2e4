"""Closing times: the periods of the week that never have a row, and so no sale."""

from dataclasses import replace

import numpy as np

from winterscli.arrays import Bools
from winterscli.engine.batch import Batch, bridged
from winterscli.periods import PERIODS_IN_A_WEEK
from winterscli.running.blocks import Block
from winterscli.series import CLOSED


def closed_periods(block: Block, horizon: int) -> Bools | None:
    """As [period, series], through the horizon. None if all are always open."""
    if block.sources.max() < CLOSED:
        return None
    week = PERIODS_IN_A_WEEK[block.calendars[0].frequency]
    cycles = np.where((block.batch.lengths < week) & (week == 168), 24, week)
    rows = np.arange(len(block.sources) + horizon)[:, None] % cycles
    return np.take_along_axis(block.sources == CLOSED, np.minimum(rows, len(block.sources) - 1), 0)


def as_seen_by_method(batch: Batch, block: Block, reads_zeros: bool) -> Batch:
    """A method that cannot tell closing from a slump gets a line across it, as over any gap."""
    closed = block.sources == CLOSED
    if reads_zeros:
        return batch.holding(np.where(closed, 0.0, batch.values))
    line = bridged(batch.values, batch.present & ~closed)
    return replace(batch, values=np.where(closed, line, batch.values))
