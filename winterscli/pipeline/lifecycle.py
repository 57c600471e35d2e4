"""The one decision on which items are new, which are active, and which are retired."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from winterscli.arrays import Bools, Ints
from winterscli.engine.batch import Batch, total
from winterscli.engine.counts import SMALL
from winterscli.running.blocks import Block
from winterscli.series import LONGER_PAUSE

_BY_CHANCE = 0.01  # a run of zeros less likely than this has a cause
_FEWEST_IN_A_RUN = 3
_SPARSE = 0.2  # the share of empty periods from which sales come in bursts
_LONGEST_BURST = 8  # periods of small sales
YEARS_UNTIL_DEAD = 2


@dataclass(frozen=True)
class Lifecycle:
    launch: Ints  # the row from which it was on sale
    new: Bools  # on sale for under a year
    idle: Ints  # its last rows, if they are zeros that neither chance nor a season explains
    ended: Bools  # its rows stop before the file's do, and not by chance
    withdrawn: Bools  # the items file ends it, or names its successor, by its last period
    unsold: Bools  # it has no sales of its own yet
    awaited: Bools  # its planned start is still to come

    @classmethod
    def of(cls, block: Block) -> Self:
        batch = block.batch
        launch, idle = np.zeros((2, batch.size), int)
        if (members := np.flatnonzero(batch.lowest() == 0)).size:
            part = batch.take(members)
            idle[members] = _idle_at_the_end(part, block.year, YEARS_UNTIL_DEAD)
            launch[members] = _idle_at_the_end(_reversed(part), block.year, np.inf)
        age, ends = batch.lengths - launch, block.starts + batch.lengths - 1
        withdrawn, unsold, awaited = np.zeros((3, batch.size), bool)
        if block.item_plans:
            spans = [(plan.own_from, *plan.selling[:2]) for plan in block.item_plans]
            own_from, first, last = np.array(spans).T
            withdrawn, unsold, awaited = last <= ends, own_from > ends, first > ends
            age = np.where(
                awaited & (batch.highest() == 0), 0, np.minimum(age, ends + 1 - own_from)
            )
            idle[withdrawn] = 0
        return cls(launch, age < block.year, idle, block.retired, withdrawn, unsold, awaited)

    @property
    def stopped(self) -> Bools:
        return self.idle >= _FEWEST_IN_A_RUN

    @property
    def retired(self) -> Bools:
        return self.stopped | self.ended | self.withdrawn

    def names(self) -> list[str]:
        codes = np.where(self.retired, 2, self.new).tolist()
        return [("active", "new", "retired")[code] for code in codes]

    def take(self, members: Ints, first: Ints) -> Self:
        """For some series, without their `first` rows."""
        taken = {name: values[members] for name, values in vars(self).items()}
        return type(self)(**taken | {"launch": np.maximum(taken["launch"] - first, 0)})


def _reversed(batch: Batch) -> Batch:
    rows = np.maximum(batch.lengths - batch.time, 0).astype(int)
    values, scored = (np.take_along_axis(a, rows, axis=0) for a in (batch.values, batch.scored))
    return Batch(values * batch.present, scored & batch.present, batch.lengths, batch.season)


def _idle_at_the_end(batch: Batch, year: float, patience: float) -> Ints:
    """The periods since the last sale, or 0 if the item may only be pausing.

    The run of zeros must be longer than any that the item came back from, and unlikely by
    Laplace's rule of succession. A slow mover's must also last `patience` years.
    """
    sold, empty = batch.scored & (batch.values > 0), batch.scored & (batch.values == 0)
    sales, zeros = sold.sum(axis=0), np.cumsum(empty, axis=0)
    waits = zeros - np.maximum.accumulate(np.where(sold, zeros, 0))  # since the sale before
    first, last = sold.argmax(axis=0), len(sold) - 1 - sold[::-1].argmax(axis=0)
    run, leading = waits[-1], zeros[first, np.arange(batch.size)]
    # The zeros before the first sale may be the same time of year, out of season.
    may_be_season = (last - first < year) & (first < year)
    between = (batch.time <= last) & ((batch.time > first) | may_be_season)
    longest = np.where(between, waits, 0).max(axis=0)
    misses = zeros[-1] - run - leading
    steps = np.log((misses + batch.time) / (misses + sales + 1 + batch.time))
    log_probability = total(np.where(batch.time <= run, steps, 0.0))
    # Slow movers sell in bursts, so long pauses are far likelier for them than that rule says.
    one_burst = (sales < _LONGEST_BURST) & (batch.sum(batch.values) < SMALL * sales)
    bursts = ((misses >= _SPARSE * (misses + sales)) | one_burst) & (run < patience * year)
    unlikely = log_probability < np.log(_BY_CHANCE)
    idle = (sales > 0) & unlikely & ~bursts & (run > LONGER_PAUSE * longest)
    return np.where(idle, batch.lengths - 1 - last, 0)
