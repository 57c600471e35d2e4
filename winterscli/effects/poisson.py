"""Effects on sales that are often zero: a ridge quasi-Poisson regression with a log link.

The level is local, and is profiled out: each column is measured from its mean in the window.
"""

from typing import NamedTuple

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.effects.design import NAMED_KINDS, Design
from winterscli.engine import exposure as counts
from winterscli.engine.batch import divide, total
from winterscli.engine.matrices import inverse_root, solved

_ROUNDS = 10  # an effect that empties its periods gains about 1 on logs in each
_LARGEST_STEP = 1.5
_PRIOR_DEVIATION = 1.0  # on logs, over a column's range, until the history shows otherwise


class CountEffects(NamedTuple):
    """By series, and by the design's columns. Only those of named effects are not zero."""

    coefficients: Floats
    root: Floats  # of their covariance, as in an `Estimate`
    centre: Floats  # each column's mean where the sales are, which is where the level is known


def estimate_on_counts(sales: Floats, usable: Bools, design: Design, week: int) -> CountEffects:
    """`sales` and `usable` are [period, series]. `week` is 1 unless periods are days or hours."""
    length, size = sales.shape
    named = np.flatnonzero(np.isin(design.kinds, NAMED_KINDS))
    by_series = design.rows(named.tolist(), np.s_[:length])
    rows = by_series.swapaxes(0, 1)  # [period, series, column]
    groups = np.repeat(np.arange(len(design.sizes)), design.sizes)[named]
    together = 1.0 * (groups[:, None] == groups)
    caution = np.array([group.caution for group in design.ordered])[groups]
    widest = (np.ptp(rows, axis=0)[:, None] * together).max(axis=2)
    precision = opening = np.where(widest > 0, widest / _PRIOR_DEVIATION, 1e6) ** 2
    sales, lengths, width = sales * usable, np.full(size, length), max(4 * week, 12) + 1
    found, diagonal = np.zeros((size, len(named))), np.eye(len(named))
    centred = np.empty((size, length, len(named)))

    def path(coefficients: Floats) -> Floats:
        return np.asarray((by_series @ coefficients[:, :, None])[:, :, 0].T)

    for turn in range(_ROUNDS):
        exposure = usable * np.exp(np.clip(path(found), -30, 30))
        mean = exposure * counts.local_level(sales, exposure, lengths, width)
        if week > 1:
            sold, due = (total(counts.laps_of(own, week)) for own in (sales, mean))
            exposure = exposure * divide(sold, due, 0.0)[np.arange(length) % week]
            mean = exposure * counts.local_level(sales, exposure, lengths, width)
        local = counts.window_sums(rows * exposure[:, :, None], lengths, width)
        local *= divide(1.0, counts.window_sums(exposure, lengths, width), 0.0)[:, :, None]
        np.subtract(rows, local, out=centred.swapaxes(0, 1))
        dispersion = divide(total((sales - mean) ** 2), total(mean), 1.0)
        dispersion = (dispersion + 1e-3 * sales.max(axis=0) + 1e-300)[:, None, None]
        score = np.ascontiguousarray((sales - mean).T)[:, None] @ centred / dispersion
        centred *= np.sqrt(mean).T[:, :, None]
        information = centred.swapaxes(1, 2) @ centred / dispersion
        root = inverse_root(information + precision[:, None] * diagonal)
        step = solved(root, score[:, 0] - precision * found)
        largest = np.abs(path(step)).max(axis=0)
        found = found + step / np.maximum(largest / _LARGEST_STEP, 1)[:, None]
        if turn:  # MacKay's update of each group's prior
            determined = 1 - precision * (root * root).sum(axis=1)
            used, squares = ((own[:, None] @ together)[:, 0] for own in (determined, found**2))
            precision = np.minimum((used + caution) / (squares + 1e-30), 1e3 * opening)
            precision = np.minimum(precision, 1 / (design.least_variances[groups] + 1e-300))

    width = len(design.kinds)
    whole = CountEffects(*(np.zeros((size, *[width] * axes)) for axes in (1, 2, 1)))
    whole.coefficients[:, named] = found
    whole.root[:, named[:, None], named] = root
    whole.centre[:, named] = divide(total(rows * mean[:, :, None]), total(mean)[:, None], 0.0)
    return whole
