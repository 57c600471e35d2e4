"""Seasonal indices, and the centred moving average that they are measured against."""

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import Batch, divide, mean_where, median_where, running_totals, total


def remove(values: Floats, part: Floats, multiplicative: bool) -> Floats:
    return divide(values, part) if multiplicative else values - part


def restore(values: Floats, part: Floats, multiplicative: bool) -> Floats:
    return np.asarray(values * part if multiplicative else values + part)


def by_season(values: Floats, known: Bools, season: int) -> Floats:
    """Fold [period, series] into [year, season, series], NaN where not known."""
    folded = np.full((-(-len(values) // season) * season, values.shape[1]), np.nan)
    folded[: len(values)] = np.where(known, values, np.nan)
    return folded.reshape(-1, season, values.shape[1])


def season_averages(values: Floats, known: Bools, season: int, average: str = "mean") -> Floats:
    folded = by_season(values, known, season)
    chosen = ~np.isnan(folded)
    if average == "median":
        return median_where(folded, chosen)
    if average == "medial":
        count = chosen.sum(axis=0)
        trimmed = count >= 3
        rank = np.arange(len(folded))[:, None, None]
        return mean_where(np.sort(folded, axis=0), (rank >= trimmed) & (rank < count - trimmed))
    return mean_where(folded, chosen)


def normalised(indices: Floats, multiplicative: bool) -> Floats:
    """Scaled to average 1, or centred on 0."""
    return remove(indices, total(indices) / len(indices), multiplicative)


def centred_average(batch: Batch) -> Floats:
    """The moving average over one season (2×L for an even L), NaN at both ends."""
    season, half = batch.season, batch.season // 2
    base = batch.values[0]  # taken off first, so that the running sum loses no digits
    running = running_totals(batch.values - base)
    averages = (running[season:] - running[:-season]) / season
    if season % 2 == 0:
        averages = (averages[1:] + averages[:-1]) / 2
    centred = np.full(batch.values.shape, np.nan)
    centred[half : half + len(averages)] = averages + base
    return np.where(batch.time <= batch.lengths - half, centred, np.nan)


def beyond_one_way(values: Floats) -> Floats:
    """The squares that a path which only rises, or only falls, leaves. A season leaves many."""
    ways = np.stack([values, -values], axis=1)
    rising = (np.maximum.accumulate(ways) + np.minimum.accumulate(ways[::-1])[::-1]) / 2
    return np.asarray(total((ways - rising) ** 2).min(axis=0))
