"""Many series side by side in one array, and sums that do not depend on the neighbours."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from winterscli.arrays import Bools, Floats, Ints

_QUICKER_BY_ROWS = 200  # columns, from which a loop beats `np.cumsum`; the sums are the same


def total(values: Floats) -> Floats:
    """Sum down the first axis, strictly in order.

    numpy sums a contiguous run pairwise, so a series alone would round differently from the
    same series padded in a batch.
    """
    if len(values) > 1 and values[0].size == 1:
        return np.asarray(np.cumsum(values, axis=0)[-1])
    return np.asarray(np.add.reduce(np.ascontiguousarray(values), axis=0))


def running_totals(values: Floats) -> Floats:
    """Down the first axis, from a row of zeros on."""
    totals = np.zeros((len(values) + 1, *values.shape[1:]))
    if totals[0].size < _QUICKER_BY_ROWS:
        np.cumsum(values, axis=0, out=totals[1:])
    else:
        for before, row, after in zip(totals, values, totals[1:], strict=False):
            np.add(before, row, after)
    return totals


def divide(top: Floats | float, bottom: Floats, otherwise: float = np.nan) -> Floats:
    with np.errstate(all="ignore"):
        found = np.true_divide(top, bottom)
    if isinstance(found, np.ndarray) and np.all(bottom):
        return found
    return np.where(bottom != 0, found, otherwise)


def mean_where(values: Floats, chosen: Bools, otherwise: float = np.nan) -> Floats:
    return divide(total(np.where(chosen, values, 0.0)), chosen.sum(axis=0), otherwise)


def median_where(values: Floats, chosen: Bools) -> Floats:
    ordered = np.sort(np.where(chosen, values, np.nan), axis=0)
    count = chosen.sum(axis=0)
    middle = np.stack([np.maximum(count - 1, 0) // 2, count // 2])
    return total(np.take_along_axis(ordered, middle, axis=0)) / 2


def lagged(values: Floats, lag: int, fill: float = np.nan) -> Floats:
    shifted = np.full_like(values, fill)
    shifted[lag:] = values[: max(len(values) - lag, 0)]
    return shifted


def coming(values: Floats, lead: int, fill: float = np.nan) -> Floats:
    """The value so many periods later: the mirror of `lagged`."""
    return lagged(values[::-1], lead, fill)[::-1]


def side_by_side(columns: Sequence[Floats], fill: float = 0) -> Floats:
    """Arrays of any lengths as the columns of one, padded at the bottom."""
    lengths = np.fromiter(map(len, columns), np.int64, len(columns))
    joined = np.concatenate(columns)
    padded = np.full((lengths.max(), len(columns), *joined.shape[1:]), fill, joined.dtype)
    padded.swapaxes(0, 1)[np.arange(len(padded)) < lengths[:, None]] = joined
    return padded


def steps_ahead(horizon: int) -> Floats:
    return np.arange(1.0, horizon + 1)[:, None]


@dataclass(frozen=True)
class Batch:
    """Series with one season length, as columns that start together, the longest first."""

    values: Floats  # [period, series], zero past a series' end
    scored: Bools  # false for estimates and past the end
    lengths: Ints
    season: int

    @classmethod
    def of(cls, series: Sequence[Floats], season: int) -> Self:
        lengths = np.array([len(values) for values in series])
        values = side_by_side(series).astype(float)
        return cls(values, np.arange(len(values))[:, None] < lengths, lengths, season)

    @property
    def size(self) -> int:
        return len(self.lengths)

    @cached_property
    def time(self) -> Floats:
        """1, 2, ... as a column."""
        return steps_ahead(len(self.values))

    @cached_property
    def present(self) -> Bools:
        return self.time <= self.lengths

    @cached_property
    def running(self) -> list[int]:
        """How many series, from the left, still have a value in each period."""
        counts: list[int] = np.searchsorted(-self.lengths, -np.arange(len(self.values))).tolist()
        return counts

    @cached_property
    def mean_size(self) -> Floats:
        return self.mean(np.abs(self.values))

    @cached_property
    def mean_change(self) -> Floats:
        return mean_where(np.abs(np.diff(self.values, axis=0)), self.present[1:], 0.0)

    def take(self, members: Ints | slice) -> Self:
        lengths = self.lengths[members]
        rows = slice(lengths.max(initial=0))
        return replace(
            self,
            values=np.ascontiguousarray(self.values[rows, members]),
            scored=np.ascontiguousarray(self.scored[rows, members]),
            lengths=lengths,
        )

    def holding(self, values: Floats) -> Self:
        return replace(self, values=np.where(self.present, values, 0.0))

    def head(self, periods: int | Ints) -> Self:
        lengths = np.minimum(self.lengths, periods)
        rows = slice(lengths.max())
        kept = self.time[rows] <= lengths
        values = np.where(kept, self.values[rows], 0.0)
        return replace(self, values=values, scored=self.scored[rows] & kept, lengths=lengths)

    def tail(self, periods: int | Ints) -> Self:
        lengths = np.minimum(self.lengths, periods)
        offsets = np.arange(lengths.max())[:, None]
        kept = offsets < lengths
        rows = np.where(kept, self.lengths - lengths + offsets, 0)
        values = np.where(kept, np.take_along_axis(self.values, rows, axis=0), 0.0)
        scored = kept & np.take_along_axis(self.scored, rows, axis=0)
        return replace(self, values=values, scored=scored, lengths=lengths)

    def _padded(self, values: Floats, fill: float) -> Floats:
        """Most batches have no padding, and are spared the copy."""
        if self._is_full and np.shape(values) == self.values.shape and values.dtype == float:
            return values
        return np.where(self.present, values, fill)

    @cached_property
    def _is_full(self) -> bool:
        return bool((self.lengths == len(self.values)).all())

    def last_real(self) -> Ints:
        """How many periods each series has up to its last real value."""
        return np.asarray((self.scored * self.time).max(axis=0).astype(int))

    def sum(self, values: Floats) -> Floats:
        return total(self._padded(values, 0.0))

    def mean(self, values: Floats) -> Floats:
        return np.asarray(self.sum(values) / self.lengths)

    def last(self, values: Floats) -> Floats:
        """Each series' entry at its own last period."""
        return np.asarray(values[self.lengths - 1, np.arange(self.size)])

    def lowest(self) -> Floats:
        return np.asarray(self._padded(self.values, np.inf).min(axis=0))

    def highest(self) -> Floats:
        return np.asarray(self._padded(self.values, -np.inf).max(axis=0))

    def seasons_ahead(self, indices: Floats, horizon: int) -> Floats:
        """The index, from [season, series], that applies to each period after the end."""
        positions = (self.lengths + np.arange(horizon)[:, None]) % len(indices)
        return np.take_along_axis(indices, positions, axis=0)

    def repeated(self, lag: int, horizon: int) -> tuple[Floats, Ints]:
        """The last `lag` values over and over, and which time round each step is, from 1."""
        laps, positions = np.divmod(np.arange(horizon)[:, None], lag)
        return np.take_along_axis(self.values, self.lengths - lag + positions, axis=0), laps + 1

    def seasons_within(self, indices: Floats) -> Floats:
        return indices[np.arange(len(self.values)) % len(indices)]


def carried_forward(values: Floats, known: Bools) -> Floats:
    """Each unknown value takes the known one before it, or the first one."""
    order = np.arange(len(values)).reshape(-1, *[1] * (values.ndim - 1))
    rows = np.maximum.accumulate(np.where(known, order, -1))
    return np.take_along_axis(values, np.where(rows < 0, known.argmax(axis=0), rows), axis=0)


def bridged(values: Floats, known: Bools, lag: int = 1) -> Floats:
    """Each unknown value on the line between the known ones a multiple of `lag` away, if any."""
    count = len(values)
    shape = (-(-count // lag), lag * values.shape[1])
    folded, seen = np.zeros(shape), np.zeros(shape, bool)
    folded.reshape(-1, values.shape[1])[:count], seen.reshape(-1, values.shape[1])[:count] = (
        values,
        known,
    )
    rows = np.arange(len(folded))[:, None]
    before = np.maximum.accumulate(np.where(seen, rows, -1), axis=0)
    after = np.minimum.accumulate(np.where(seen, rows, len(rows))[::-1], axis=0)[::-1]
    before, after = np.where(before < 0, after, before), np.where(after == len(rows), before, after)
    before, after = (np.where(seen.any(axis=0), side, rows) for side in (before, after))
    low, high = (np.take_along_axis(folded, side, axis=0) for side in (before, after))
    line = low + (high - low) * divide(rows - before, after - before, 0.0)
    return np.asarray(line.reshape(-1, values.shape[1])[:count])
