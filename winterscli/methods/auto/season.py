"""The season as `auto` sees it: indices shrunk by their noise, and how far to trust them."""

from dataclasses import dataclass

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import Batch, divide, total
from winterscli.engine.seasons import by_season, centred_average

_MEMORY = 0.7  # a season's weight relative to the next one, where the pattern changes
_EDGE_WEIGHT = 0.3  # of the periods at both ends, whose level is extrapolated
_SHRINKAGE = 1.6  # above James and Stein's 1, since the ratios' errors are not independent


@dataclass(frozen=True)
class Season:
    """Effects are shares of the level where `relative`, and differences from it elsewhere."""

    effects: Floats  # [season, series]
    relative: Bools
    reliability: Floats  # the share of the raw effects that is not noise
    changing: Floats  # the probability that the pattern changes from season to season

    def remove(self, values: Floats, effects: Floats) -> Floats:
        return np.where(self.relative, values / (1 + effects), values - effects)

    def restore(self, values: Floats, effects: Floats) -> Floats:
        if self.relative.all():
            return np.asarray(values * (1 + effects))
        return np.where(self.relative, values * (1 + effects), values + effects)


def no_season(relative: Bools) -> Season:
    zeros = np.zeros(len(relative))
    return Season(zeros[None], relative, zeros, zeros)


def level_path(batch: Batch, relative: Bools) -> Floats:
    """The centred moving average, carried to both ends along its own slope."""
    half, columns = batch.season // 2, np.arange(batch.size)
    average = centred_average(batch)
    first, last = np.full(batch.size, half), batch.lengths - half - 1
    reach, steps = np.minimum(batch.season, last - half), np.arange(1, half + 1)[:, None]
    for edge, outward in ((first, -1), (last, 1)):
        at_edge, inner = average[edge, columns], average[edge - outward * reach, columns]
        average[edge + outward * steps, columns] = np.where(
            relative,
            at_edge * np.exp(np.log(at_edge / inner) * steps / reach),
            at_edge + (at_edge - inner) * steps / reach,
        )
    return average


def estimate(batch: Batch, relative: Bools) -> Season:
    """Classical indices, weighted to recent seasons if they change, and shrunk by their noise."""
    length = batch.season
    level = level_path(batch, relative)
    effects = np.where(relative, batch.values / level - 1, batch.values - level)
    ages = (batch.lengths - batch.time) / length
    at_edge = (batch.time <= length // 2) | (batch.time > batch.lengths - length // 2)
    changing = _chance_of_change(by_season(effects, batch.present & ~at_edge, length))
    recency = np.exp(np.log(_MEMORY) * changing * ages) * np.where(at_edge, _EDGE_WEIGHT, 1)
    weights, effects = (
        np.nan_to_num(by_season(a, batch.present, length)) for a in (recency, effects)
    )
    weights /= total(weights)
    means, shares = total(weights * effects), total(weights * weights)
    variance = total(total(weights * (effects - means) ** 2)) / total(1 - shares)
    means -= total(means) / length
    noise = _SHRINKAGE * max(length - 3, 1) / (length - 1) * variance * total(shares)
    rounding = 1e-20 * np.where(relative, 1.0, batch.mean(batch.values**2))
    reliability = np.maximum(1 - divide(noise + rounding, total(means * means), 1.0), 0)
    return Season(means * reliability, relative, reliability, changing)


def _chance_of_change(effects: Floats) -> Floats:
    """Whether recent seasons predict the next one better than all seasons do alike."""
    known = ~np.isnan(effects)
    values, memories = np.where(known, effects, 0.0), np.array([1.0, _MEMORY])[:, None, None]
    sums, weights, squares = np.zeros((3, 2, *effects.shape[1:]))
    for value, seen in zip(values, known, strict=True):
        squares += (seen & (weights > 0)) * (value - divide(sums, weights, 0.0)) ** 2
        sums, weights = memories * sums + value, memories * weights + seen
    steady, moving = total(squares.swapaxes(0, 1))
    evidence = known.sum(axis=(0, 1)) / 2 * np.log(divide(steady, moving, 1.0))
    return np.asarray(1 / (1 + np.exp(-evidence)))
