"""The sales of many items in the same periods, and their errors on logs from a local level."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.running.blocks import Block

TINY = 1e-300  # keeps 0/0 at 0
_CUSHION = 2  # smallest sales, added before a logarithm where there are zeros
_STEADYING = 4  # smallest sales, so that a few of them make no trend


@dataclass(frozen=True)
class Sales:
    """Arrays are [series, period]."""

    units: Floats  # 0 where not known
    exposure: Floats  # the factors that are already known; 0 where the sales are not
    cycle: int

    @classmethod
    def aligned(
        cls, block: Block, members: Ints, numbers: Ints, exposure: Floats, cycle: int
    ) -> Self:
        """In the periods with these numbers. `exposure` is laid out as the block is."""
        batch, rows = block.batch, numbers - block.starts[members, None]
        places = (rows.clip(0, len(batch.values) - 1), members[:, None])
        known = (rows == places[0]) & batch.scored[places]
        return cls(batch.values[places] * known, exposure[places] * known, cycle)

    def take(self, members: Ints) -> Self:
        return replace(self, units=self.units[members], exposure=self.exposure[members])

    @cached_property
    def known(self) -> Bools:
        return self.exposure > 0

    @cached_property
    def age(self) -> Ints:
        """The periods since the first that is known."""
        return np.where(self.known.any(axis=1), self.known.shape[1] - self.known.argmax(axis=1), 0)

    @cached_property
    def has_zeros(self) -> Bools:
        selling = self.units > 0
        return np.asarray((self.known & ~selling).any(axis=1) & selling.any(axis=1))

    def errors(self, logs: Floats) -> tuple[Floats, Floats]:
        """The errors if `logs` were each item's course, and their relative precisions.

        They are logarithms for large sales, and tend to the working errors of a Poisson
        regression for small counts, whose zeros have no logarithm.
        """
        shape = self._shape * np.exp(logs)
        mean = shape * self._sold / (self._window_sums(shape) + TINY)
        cushion = _CUSHION * self._smallest + TINY
        weights = mean / (mean + cushion)
        errors = np.log((self.units + cushion) / (mean + cushion))
        return errors / (weights + TINY) * (weights > 0), weights

    @cached_property
    def _smallest(self) -> Floats:
        """The smallest sale of an item that sometimes sells nothing, and 0 for the others."""
        smallest = np.where(self.units > 0, self.units, np.inf).min(axis=1)
        return np.where(self.has_zeros, smallest, 0.0)[:, None]

    @cached_property
    def _shape(self) -> Floats:
        """With a trend from each period over that a cycle before it, so that no season enters."""
        lag, units, exposure = self.cycle, self.units, self.exposure
        later = (units[:, lag:] * exposure[:, :-lag]).sum(axis=1)
        earlier = (units[:, :-lag] * exposure[:, lag:]).sum(axis=1)
        few = _STEADYING * self._smallest[:, 0] + TINY
        rate = (np.log(later + few) - np.log(earlier + few)).clip(-1, 1) / lag
        return np.asarray(exposure * np.exp(rate[:, None] * np.arange(-units.shape[1], 0)))

    @cached_property
    def _sold(self) -> Floats:
        return self._window_sums(self.units)

    @cached_property
    def _windows(self) -> tuple[Ints, Ints]:
        """A cycle around each period, moved inward at both ends, as places in a flat array."""
        count, periods = self.units.shape
        first = np.minimum(np.arange(periods) - self.cycle // 2, periods - self.cycle)
        first = np.maximum(first, (periods - self.age)[:, None])
        rows = (periods + 1) * np.arange(count)[:, None]
        return rows + first, rows + np.minimum(first + self.cycle, periods)

    def _window_sums(self, values: Floats) -> Floats:
        running = np.zeros((len(values), values.shape[1] + 1))
        np.cumsum(values, axis=1, out=running[:, 1:])
        first, stop = self._windows
        return np.asarray(running.take(stop) - running.take(first))
