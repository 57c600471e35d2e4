"""Finding the season length of a series that has no calendar."""

from collections.abc import Sequence

import numpy as np

from winterscli.arrays import Floats, Ints

_LENGTHS = (*range(2, 61), 96, 168, 365)
_RECENT = 2000
_USUAL = (4, 7, 12, 24, 52)
_Z_USUAL, _Z_OTHER = 2.6, 3.5


def detect_seasons(series: Sequence[Floats]) -> list[int]:
    """Each series' season length, or 1."""
    recent = [values[-_RECENT:] for values in series]
    lengths = np.array([len(values) for values in recent])
    seasons = np.ones(len(recent), int)
    for length in np.unique(lengths[lengths >= 8]):
        members = np.flatnonzero(lengths == length)
        seasons[members] = _best_lengths(np.stack([recent[member] for member in members]))
    found: list[int] = seasons.tolist()
    return found


def _best_lengths(values: Floats) -> Ints:
    """For each series (row), the length whose seasonal means are least likely to be chance."""
    count = values.shape[1]
    seasons = np.array([length for length in _LENGTHS if 2 * length <= count])
    positive = values.min(axis=1, keepdims=True) > 0
    with np.errstate(all="ignore"):
        # A season may be constant in size or in share, so both scales are tried.
        scales = (
            values / np.ptp(values, axis=1, keepdims=True),
            np.where(positive, np.log(values), np.nan),
        )
        left = np.fmin(*(_unexplained(_shocks(scaled), seasons) for scaled in scales))
        within = count - 1 - seasons
        # Of many lengths tried, one passes by luck; the calendar's own need less proof.
        margins = np.where(np.isin(seasons, _USUAL), _Z_USUAL, _Z_OTHER)
        surplus = np.nan_to_num(_deviate(left, seasons - 1, within) - margins, nan=-np.inf)
        best = surplus.argmax(axis=1)[:, None]
        # Two years repeat as surely as one does: a length must add something to its divisors.
        added = _deviate(
            np.take_along_axis(left, best, 1) / left, seasons[best] - seasons, within[best]
        )
    enough = (seasons[best] % seasons == 0) & ~(added > _Z_OTHER) & (surplus > 0)
    enough &= np.isin(seasons, _USUAL) | ~(added > 1)
    return np.where(enough.any(axis=1), seasons[enough.argmax(axis=1)], 1)


def _shocks(values: Floats) -> Floats:
    """What is left after the line and each value's memory of the one before are taken out."""
    time = np.arange(values.shape[1]) - (values.shape[1] - 1) / 2
    rest = values - values.mean(axis=1, keepdims=True)
    rest -= time * (rest * time).sum(axis=1, keepdims=True) / (time * time).sum()
    memory = (rest[:, 1:] * rest[:, :-1]).sum(axis=1) / (rest * rest).sum(axis=1)
    rest = rest[:, 1:] - np.clip(memory, 0, 1)[:, None] * rest[:, :-1]
    rest -= rest.mean(axis=1, keepdims=True)
    return np.where((rest * rest).sum(axis=1, keepdims=True) > 1e-18, rest, np.nan)


def _unexplained(shocks: Floats, seasons: Ints) -> Floats:
    """The share of variance that each length's seasonal means leave, as [series, length]."""
    count, squares = shocks.shape[1], (shocks * shocks).sum(axis=1, keepdims=True)
    explained = np.empty((len(shocks), len(seasons)))
    for at, season in enumerate(seasons):
        padded = np.pad(shocks, ((0, 0), (0, -count % season)))
        sums = padded.reshape(len(shocks), -1, season).sum(axis=1)
        explained[:, at] = (sums * sums / np.bincount(np.arange(count) % season)).sum(axis=1)
    return np.asarray(np.maximum(1 - explained / squares, 1e-12))


def _deviate(left: Floats, between: Ints, within: Ints) -> Floats:
    """An F test as a normal deviate: Bartlett's chi-squared, then Wilson and Hilferty's root."""
    chi_squared = -(within + between / 2 - 1) * np.log(left)
    spread = 2 / (9 * between)
    return np.asarray((np.cbrt(chi_squared / between) - 1 + spread) / np.sqrt(spread))
