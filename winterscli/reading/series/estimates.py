"""Values for the periods that have none, or whose value the user excluded."""

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.engine.batch import bridged, divide, median_where
from winterscli.series import CLOSED, EXCLUDED, INTERPOLATED

_SEASONS_CONSULTED = 4
_AT_ONCE = 500_000  # pairs of a row and a season


def estimated(values: Floats, sources: Ints, season: int) -> Floats:
    """The values with every estimate made anew from the real ones.

    A gap gets the straight line between its neighbours. An excluded value also gets the bend that
    the same stretch had in the nearest other seasons, so that excluding a December keeps the peak.
    """
    known = sources < INTERPOLATED
    real = np.flatnonzero(known)
    line = np.interp(np.arange(len(values)), real, values[real])
    line[real] = values[real]
    excluded = np.flatnonzero(sources == EXCLUDED)
    if season > 1 and excluded.size:
        positive, floor = values[real].min() > 0, 0.0 if values[real].min() >= 0 else -np.inf
        parts = np.array_split(excluded, len(excluded) * len(values) // season // _AT_ONCE + 1)
        bends = np.concatenate([_bends(values, known, rows, season, positive) for rows in parts])
        bent = line[excluded] * bends if positive else np.maximum(line[excluded] + bends, floor)
        if np.isnan(bends).any():
            # A span too long to have a twin lies between the same periods of other seasons.
            between = bridged(line[:, None], known[:, None], season)[excluded, 0]
            bent = np.where(np.isnan(bends), between, bent)
        line[excluded] = bent
    return np.where(sources == CLOSED, 0.0, line)


def _bends(values: Floats, known: Bools, rows: Ints, season: int, as_ratio: bool) -> Floats:
    """How far each row lay off its neighbours' line in other seasons. NaN if none shows it."""
    real, laps = np.flatnonzero(known), len(values) // season
    after = np.searchsorted(real, rows)
    left, right = real[np.maximum(after - 1, 0)], real[np.minimum(after, len(real) - 1)]
    shifts = season * np.arange(-laps, laps + 1)
    shifts = shifts[np.argsort(np.abs(shifts), kind="stable"), None]
    places = np.stack([left, rows, right])[:, None] + shifts  # [left to right, season, row]
    inside = places.clip(0, len(values) - 1)
    twins = ((places == inside) & known[inside]).all(axis=0)
    before, middle, later = values[inside]
    straight = before + (later - before) / np.maximum(right - left, 1) * (rows - left)
    bends = divide(middle, straight) if as_ratio else middle - straight
    return median_where(bends, twins & (twins.cumsum(axis=0) <= _SEASONS_CONSULTED))
