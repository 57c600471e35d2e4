"""Finding the season length of a series that has no calendar."""

from collections.abc import Sequence

import numpy as np

from winterscli.arrays import Floats, Ints

_LENGTHS = (*range(2, 61), 96, 168, 365)
_RECENT = 2000
_MARGIN = 4.0  # on top of BIC, since many lengths are tried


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
    """The length whose seasonal means lower BIC most, in series (rows) freed of trend and drift."""
    count = values.shape[1]
    positive = values.min(axis=1, keepdims=True) > 0
    spread = np.ptp(values, axis=1, keepdims=True)
    with np.errstate(all="ignore"):
        best, record = np.ones(len(values), int), np.full(len(values), -_MARGIN)
        # A season may be constant in size or in share, so both scales are tried.
        for scaled in (values / spread, np.where(positive, np.log(values), np.nan)):
            time = np.arange(count) - (count - 1) / 2
            rest = scaled - scaled.mean(axis=1, keepdims=True)
            rest -= time * (rest * time).sum(axis=1, keepdims=True) / (time * time).sum()
            memory = (rest[:, 1:] * rest[:, :-1]).sum(axis=1) / (rest * rest).sum(axis=1)
            rest = rest[:, 1:] - np.clip(memory, 0, 1)[:, None] * rest[:, :-1]
            rest -= rest.mean(axis=1, keepdims=True)
            squares = (rest * rest).sum(axis=1)
            for season in (length for length in _LENGTHS if 2 * length <= count):
                padded = np.pad(rest, ((0, 0), (0, -(count - 1) % season)))
                sums = padded.reshape(len(values), -1, season).sum(axis=1)
                sizes = np.bincount(np.arange(count - 1) % season)
                left = np.maximum(1 - (sums * sums / sizes).sum(axis=1) / squares, 1e-9)
                score = (count - 1) * np.log(left) + (season - 1) * np.log(count)
                # Few repeats fit well by chance, which BIC alone underrates.
                score += season * season / (count - season)
                better = (score < record) & (squares > 1e-18)
                best[better], record[better] = season, score[better]
    return best
