"""Values for the periods that have none, or whose value the user excluded."""

import numpy as np

from winterscli.arrays import Floats, Ints
from winterscli.series import CLOSED, EXCLUDED, INTERPOLATED

_SEASONS_CONSULTED = 4


def estimated(values: Floats, sources: Ints, season: int) -> Floats:
    """The values with every estimate made anew from the real ones.

    A gap gets the straight line between its neighbours. An excluded value also gets the bend that
    the same stretch had in the nearest other seasons, so that excluding a December keeps the peak.
    """
    known = sources < INTERPOLATED
    real = np.flatnonzero(known)
    line = np.interp(np.arange(len(values)), real, values[real])
    line[real] = values[real]
    positive, floor = values[real].min() > 0, 0.0 if values[real].min() >= 0 else -np.inf
    for row in np.flatnonzero(sources == EXCLUDED) if season > 1 else ():
        after = np.searchsorted(real, row)
        anchors = real[max(after - 1, 0) : after + 1]
        bends = []
        shifts = np.arange(-(row // season) * season, len(values) - row, season)
        stretches = (
            np.append(anchors, row) + shifts[np.argsort(np.abs(shifts), kind="stable"), None]
        )
        stretches = stretches[((stretches >= 0) & (stretches < len(values))).all(axis=1)]
        for rows in stretches[known[stretches].all(axis=1)][:_SEASONS_CONSULTED]:
            straight = np.interp(rows[-1], rows[:-1], values[rows[:-1]])
            bends.append(values[rows[-1]] / straight if positive else values[rows[-1]] - straight)
        if not bends and (same := row + shifts[known[row + shifts]]).size:
            # A span too long to have a twin lies between the same periods of other seasons.
            line[row] = np.interp(row, same, values[same])
        if bends:
            bend = np.median(bends)
            line[row] = line[row] * bend if positive else max(line[row] + bend, floor)
    return np.where(sources == CLOSED, 0.0, line)
