"""Sales as counts whose mean is level × season × exposure. Each factor is a ratio of sums.

A period's exposure is what it would sell at a level of 1. A closed period has none, so it adds
nothing to either sum, and nothing has to be filled in. Arrays are [period, series].
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from winterscli.arrays import Floats, Ints
from winterscli.engine.batch import divide, running_totals, total

_SIZE = 45.0  # of a negative binomial: besides Poisson's noise, sales vary by 1/√45, or 15%
_LOG_ODDS_AGAINST_A_SEASON = 2.0
_START_WEIGHT = 3.0  # periods
_NOISE_WEIGHT = 4.0  # periods, for the noise between neighbours while no lap can judge another


class Season(NamedTuple):
    indices: Floats  # [position, series]; row t of the data has position t % length
    reliability: Floats  # the share of the raw indices that is kept


def overdispersion(mean: Floats) -> Floats:
    """The variance over the mean. A large count says less than its size would suggest."""
    return 1 + mean / _SIZE


def window_sums(values: Floats, lengths: Ints, width: int) -> Floats:
    """Over `width` periods around each one. At both ends the window moves inward."""
    running = running_totals(values)
    first = np.arange(len(values))[:, None] - width // 2
    if (lengths == len(values)).all():  # whole rows are quicker to take
        width = min(width, len(values))
        sums = running[width:] - running[:-width]
        return np.asarray(sums.take(first[:, 0], axis=0, mode="clip"))
    first = np.clip(first, 0, np.maximum(lengths - width, 0))
    stop, series = np.minimum(first + width, lengths), np.arange(values.shape[1])
    return np.asarray(running[stop, series] - running[first, series])


def local_level(sales: Floats, exposure: Floats, lengths: Ints, width: int) -> Floats:
    sold, exposed = (window_sums(values, lengths, width) for values in (sales, exposure))
    return np.maximum(divide(sold, np.where(exposed > 1e-9, exposed, 0.0), 0.0), 0)


def growth_rate(sales: Floats, exposure: Floats, lag: int) -> Floats:
    """On logs and for a period, from each period over that `lag` before it: no season enters."""
    later, earlier = total(sales[lag:] * exposure[:-lag]), total(sales[:-lag] * exposure[lag:])
    return np.log(np.where((later > 0) & (earlier > 0), divide(later, earlier), 1.0)) / lag


def laps_of(values: Floats, length: int) -> Floats:
    """As [lap, position, series], padded with zeros."""
    folded = np.zeros((-(-len(values) // length) * length, values.shape[1]))
    folded[: len(values)] = values
    return folded.reshape(-1, length, values.shape[1])


def with_neighbours(laps: Floats, reach: int) -> Floats:
    """Sums over the positions within about `reach`, around the circle, with a trapezoid kernel."""
    for side in filter(None, (reach, reach // 2)):
        wrapped = np.concatenate([laps[:, -side - 1 :], laps, laps[:, :side]], axis=1)
        running = np.cumsum(wrapped, axis=1)
        laps = np.maximum(running[:, 2 * side + 1 :] - running[:, : -2 * side - 1], 0)
    return laps / (2 * (reach // 2) + 1)


def season_of(
    sales: Floats, level: Floats, exposure: Floats, length: int, reaches: Sequence[int]
) -> Season:
    """Each position's sales over those expected there, with its neighbours', shrunk towards 1.

    The shrinkage is that of a gamma prior whose variance is the covariance between laps. Each
    `reach`, and having no season, is weighted by how well the other laps then predict each lap.
    """
    sales, expected = sales / overdispersion(level), level * exposure / overdispersion(level)
    roughness = divide(total(np.diff(sales, axis=0) ** 2 * (expected[1:] > 0)) / 2, total(sales), 0)
    sold, expected = laps_of(sales, length), laps_of(expected, length)
    seen_twice = (expected > 0).sum(axis=0) > 1
    judged, ratios = expected * seen_twice, divide(sold, expected, 1.0)
    # A few periods may agree with last year's by luck.
    doubt = _NOISE_WEIGHT * (1 - seen_twice.mean(axis=0))
    count = (judged > 0).sum(axis=(0, 1)) + doubt

    def summed(values: Floats) -> Floats:
        return total(total(judged * values))

    losses = [summed((ratios - 1) ** 2)]
    indices, kept = [np.ones(sold.shape[1:])], [np.zeros(len(count))]
    for reach in reaches:
        near, due = with_neighbours(sold, reach), with_neighbours(expected, reach)
        all_near, all_due = total(near), total(due)
        others, others_due = np.maximum(all_near - near, 0), np.maximum(all_due - due, 0)
        raw = divide(others, others_due, 1.0)
        covariance = divide(summed((raw - 1) * (ratios - 1)), total(total(judged)), 0.0)
        noise = summed(divide(others_due, expected + others_due, 0.0) * (ratios - raw) ** 2)
        prior = (noise + doubt * roughness) / count / np.maximum(covariance, 1e-9) + 1e-12
        losses.append(summed((ratios - (others + prior) / (others_due + prior)) ** 2))
        indices.append((all_near + prior) / (all_due + prior))
        kept.append(total(all_due / (all_due + prior)) / length * (covariance > 1e-9))
    loss = np.stack(losses) + doubt * roughness + 1e-12 * losses[0] + 1e-300
    evidence = -count / 2 * np.log(loss / loss.min(axis=0))
    evidence[1:] -= _LOG_ODDS_AGAINST_A_SEASON + np.log(len(reaches))
    shares = np.exp(evidence - evidence.max(axis=0))
    shares /= total(shares)
    mixed = total(shares[:, None] * np.stack(indices))
    return Season(divide(mixed, total(mixed) / length, 1.0), total(shares * np.stack(kept)))


def discounted_levels(
    sales: Floats, exposure: Floats, start: Floats, discounts: Floats, growths: Floats
) -> Floats:
    """The gamma-Poisson filter of Harvey and Fernandes (1989), with a steady growth.

    The level is discounted sales over discounted exposure, and time passes as exposure does.
    `start`, `discounts` and `growths` are [lane, series]. Gives the level expected for each
    period and for one more, as [period, lane, series].
    """
    levels = np.empty((len(sales) + 1, *growths.shape))
    exposed = np.full_like(growths, _START_WEIGHT)
    level = levels[0] = start
    for row, (sold, more) in enumerate(zip(sales, exposure, strict=True), 1):
        exposed /= 1 + discounts * more
        exposed += more
        level = levels[row] = (level + (sold - level * more) / exposed) * growths
    return levels
