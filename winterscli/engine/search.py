"""The search for constants: a coarse grid, then shrinking patterns, for all series at once."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from winterscli.arrays import Floats, Ints
from winterscli.engine.batch import total
from winterscli.engine.lanes import Recurrence, lane_scores

# Below this ratio of change to size, float32 would round away the errors being compared.
_FLOAT32_RESOLVES = 1e-3


@dataclass(frozen=True)
class Search:
    """Each constant's first candidates, ascending. They bound it, so a single one fixes it."""

    axes: Mapping[str, tuple[float, ...]]
    rounds: int = 10
    starts: int = 1  # how many of the grid's best points are refined
    shrink: float = 0.6


def optimise(
    recurrence: Recurrence, search: Search, metric: str
) -> tuple[dict[str, Floats], Floats]:
    """The best constants for each series, and their loss relative to the series' size.

    The loss is infinite where every candidate breaks down.
    """
    count = recurrence.batch.size
    best, loss = np.empty((count, len(search.axes))), np.empty(count)
    for members, part in _scaled_groups(recurrence):
        best[members], loss[members] = _descend(part, search, metric)
    return dict(zip(search.axes, np.ascontiguousarray(best.T), strict=True)), loss


def likely_constants(
    recurrence: Recurrence, axes: Mapping[str, tuple[float, ...]], metric: str, sharpness: float
) -> dict[str, Floats]:
    """The mean of a grid of constants, each point weighted by its likelihood to a power.

    That takes one pass, and on a short series it is steadier than the optimum.
    """
    grid = np.array(list(product(*axes.values())))
    batch = recurrence.batch
    means = np.tile(grid[0][:, None], batch.size)
    for members, part in _scaled_groups(recurrence) if len(grid) > 1 else ():
        scores = lane_scores(part, dict(zip(axes, grid.T, strict=True)), [metric])[metric]
        losses = np.fmax(np.minimum(scores.T, 1e30), 1e-30, order="C")
        evidence = sharpness * part.batch.scored.sum(axis=0) / (2 if metric == "msd" else 1)
        # In float32, whose logarithms are far quicker. The search has no more digits than that.
        logs = np.log((losses.min(axis=0) / losses).astype(np.float32).clip(1e-30))
        weights = np.exp(evidence.astype(np.float32) * logs).astype(float)
        weights /= total(weights)
        for at, values in enumerate(grid.T):
            if values.min() < values.max():
                means[at, members] = total(weights * values[:, None])
    return dict(zip(axes, means, strict=True))


def _scaled_groups(recurrence: Recurrence) -> Iterator[tuple[Ints, Recurrence]]:
    """The series scaled to a size of 1, in float32 for those that it can resolve."""
    size, change = recurrence.batch.mean_size, recurrence.batch.mean_change
    size = np.where(size > 0, size, 1.0)
    coarse = (change >= _FLOAT32_RESOLVES * size) | (change == 0)
    for chosen, dtype in ((coarse, np.float32), (~coarse, np.float64)):
        if (members := np.flatnonzero(chosen)).size:
            part = recurrence if chosen.all() else recurrence.take(members)
            yield members, part.scaled(size[members], dtype)


def _descend(recurrence: Recurrence, search: Search, metric: str) -> tuple[Floats, Floats]:
    """Positions count along each axis' candidates, so steps are fine where those are dense."""
    axes = [np.array(axis, float) for axis in search.axes.values()]
    ends = np.array([len(axis) - 1 for axis in axes])
    count = recurrence.batch.size

    def constants(positions: Floats) -> list[Floats]:
        return [
            np.interp(positions[..., at], np.arange(len(axis)), axis)
            for at, axis in enumerate(axes)
        ]

    def losses(candidates: list[Floats]) -> Floats:
        scores = lane_scores(recurrence, dict(zip(search.axes, candidates, strict=True)), [metric])
        return np.where(np.isnan(scores[metric]), 0.0, scores[metric])  # nothing to score

    grid = np.array(list(product(*(range(end + 1) for end in ends))), float)
    scores = losses(constants(grid))
    order = np.argsort(scores, axis=1, kind="stable")[:, : search.starts]
    centre, loss = grid[order], np.take_along_axis(scores, order, axis=1)

    offsets = np.array([-1.0, 0.0, 1.0])
    moves = np.array(list(product(*(range(3) if end else [1] for end in ends))))
    moves = moves[(moves != 1).any(axis=1)]
    step = 0.5
    for _ in range(search.rounds if len(moves) else 0):
        nearby = np.clip(centre[:, :, None] + step * offsets[:, None], 0, ends)
        values = constants(nearby)
        tried = [value[:, :, moves[:, at]].reshape(count, -1) for at, value in enumerate(values)]
        scores = losses(tried).reshape(count, -1, len(moves))
        winner, lowest = scores.argmin(axis=2), scores.min(axis=2)
        moved = np.clip(centre + step * offsets[moves[winner]], 0, ends)
        centre = np.where((lowest < loss)[..., None], moved, centre)
        loss = np.minimum(lowest, loss)
        step *= search.shrink
    best = centre[np.arange(count), loss.argmin(axis=1)]
    return np.stack(constants(best), axis=1), loss.min(axis=1)


def fixing(search: Search, given: Mapping[str, float | None]) -> Search:
    """The same search with the constants that the user gave held fixed."""
    fixed = {name: (value,) for name, value in given.items() if value is not None}
    return replace(search, axes={name: fixed.get(name, axis) for name, axis in search.axes.items()})
