"""Scoring a recurrence on lanes: one lane for each pair of a series and candidate constants.

A recurrence cannot be vectorised over time, so time is the only Python loop.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self, TypeAlias

import numpy as np

from winterscli.arrays import Floats, Ints
from winterscli.engine.batch import Batch, divide

# Enough lanes to hide the cost of a numpy call, few enough to stay in the cache.
TILE_BYTES = 64 * 1024

Constants: TypeAlias = Mapping[str, Floats]


@dataclass(frozen=True)
class Recurrence(ABC):
    """A one-step forecasting rule with its data. Scaling the data must scale the errors."""

    batch: Batch

    @property
    def first(self) -> int:
        """The row of the first forecast."""
        return 1

    @abstractmethod
    def errors(self, constants: Constants) -> Iterator[Floats]:
        """Yield each period's errors, [series still running, candidate], from row `first`.

        The caller may overwrite what it is given. A lane that breaks down yields NaN.
        """

    def take(self, members: Ints | slice) -> Self:
        return replace(self, batch=self.batch.take(members))

    def scaled(self, scale: Floats, dtype: type) -> Self:
        values: Floats = (self.batch.values / scale).astype(dtype)
        return replace(self, batch=replace(self.batch, values=values))


def lane_scores(
    recurrence: Recurrence, constants: Constants, metrics: Sequence[str]
) -> dict[str, Floats]:
    """Each metric as [series, candidate]. A lane that overflows or breaks down scores infinity.

    Each constant is an array that broadcasts to [series, candidate].
    """
    batch = recurrence.batch
    dtype = batch.values.dtype
    shape = np.broadcast_shapes((batch.size, 1), *(value.shape for value in constants.values()))
    spread = {name: np.broadcast_to(value, shape) for name, value in constants.items()}
    scores = {metric: np.empty(shape) for metric in metrics}
    lanes = TILE_BYTES // dtype.itemsize
    width = min(shape[1], lanes)
    height = -(-shape[0] // -(-shape[0] // (lanes // width)))
    # numpy's inner loop follows the memory, and is quickest along the longer side.
    order: Literal["C", "F"] = "F" if height > width else "C"
    for top in range(0, shape[0], height):
        rows = slice(top, top + height)
        part = recurrence if height >= shape[0] else recurrence.take(rows)
        for left in range(0, shape[1], width):
            tile = (rows, slice(left, left + width))
            chosen = {name: value[tile].astype(dtype, order) for name, value in spread.items()}
            for metric, score in _tile_scores(part, chosen, metrics).items():
                scores[metric][tile] = score
    return scores


def _tile_scores(
    recurrence: Recurrence, constants: Constants, metrics: Sequence[str]
) -> dict[str, Floats]:
    batch, first = recurrence.batch, recurrence.first
    sums = {metric: np.zeros_like(next(iter(constants.values()))) for metric in metrics}
    squares, sizes, shares = sums.get("msd"), sums.get("mad"), sums.get("mape")
    has_estimates = (batch.scored.sum(axis=1) < batch.running).tolist()
    if shares is not None:
        percent = divide(100.0, np.abs(batch.values), 0.0)[:, :, None]
    with np.errstate(all="ignore"):
        for row, error in enumerate(recurrence.errors(constants), first):
            running = len(error)
            if has_estimates[row]:
                error *= batch.scored[row, :running, None]
            if sizes is not None or shares is not None:
                np.abs(error, out=error)
            if sizes is not None:
                sizes[:running] += error
            if shares is not None:
                shares[:running] += error * percent[row, :running]
            if squares is not None:
                error *= error
                squares[:running] += error
    scores = {}
    for metric, summed in sums.items():
        counted = batch.scored & (batch.values != 0) if metric == "mape" else batch.scored
        mean = divide(summed, counted[first:].sum(axis=0)[:, None])
        scores[metric] = np.where(np.isfinite(summed), mean, np.inf)
    return scores
