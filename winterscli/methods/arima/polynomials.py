"""Lag polynomials on lanes, as [lag, lane]. The 1 at lag 0 is left out.

Signs are R's: an autoregression is 1 − φ₁B − ..., and a moving average 1 + θ₁B + ...
"""

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.engine.batch import total


def used_lags(coefficients: Floats) -> list[int]:
    """The rows that are not 0 in every lane. Most of a seasonal polynomial's are."""
    rows: list[int] = np.flatnonzero(coefficients.any(axis=1)).tolist()
    return rows


def degrees(coefficients: Floats) -> Ints:
    rows = np.arange(1, len(coefficients) + 1)[:, None]
    return np.asarray((rows * (coefficients != 0)).max(axis=0, initial=0))


def product(plain: Floats, seasonal: Floats, season: int) -> Floats:
    """Of two polynomials with plus signs, of which the second is in B to the power `season`."""
    plain, seasonal = (own[: degrees(own).max(initial=0)] for own in (plain, seasonal))
    found = np.zeros((len(plain) + season * len(seasonal), plain.shape[1]))
    found[: len(plain)] = plain
    for lag, coefficient in enumerate(seasonal, 1):
        found[lag * season - 1] += coefficient
        found[lag * season : lag * season + len(plain)] += coefficient * plain
    return found


def from_partials(partials: Floats) -> Floats:
    """The autoregression with these partial autocorrelations (Durbin and Levinson)."""
    found = partials.copy()
    for lag in range(1, len(found)):
        found[:lag] -= found[lag] * found[lag - 1 :: -1]
    return found


def stepped_down(ar: Floats) -> list[Floats]:
    """The best autoregressions of each lower order, from order 1. Each ends in a partial."""
    orders = [ar] if len(ar) else []
    while len(ar) > 1:
        ar = (ar[:-1] + ar[-1] * ar[-2::-1]) / (1 - ar[-1] ** 2)
        orders.append(ar)
    return orders[::-1]


def roots_beyond(ar: Floats, radius: float) -> Bools:
    """Whether all roots of an autoregression's polynomial lie outside that circle."""
    found = np.ones(ar.shape[1], bool)
    for order in stepped_down(ar * radius ** np.arange(1, len(ar) + 1)[:, None]):
        found &= np.abs(order[-1]) < 1
    return found


def invertible(ma: Floats) -> Floats:
    """With each root inside the unit circle turned outward, which keeps the likelihood."""
    found = ma.copy()
    for lane in np.flatnonzero(~roots_beyond(-ma, 1.0) & np.isfinite(ma).all(axis=0)).tolist():
        inverses = np.roots([1, *np.trim_zeros(ma[:, lane], "b")])
        turned = np.poly(np.where(np.abs(inverses) > 1, 1 / inverses, inverses)).real[1:]
        found[: len(turned), lane] = turned
    return found


def autocovariances(ar: Floats, ma: Floats, count: int) -> Floats:
    """Of an ARMA process with shocks of variance 1, at lags 0 to `count`."""
    orders, reach = stepped_down(ar), count + len(ma)
    of_ar = np.zeros((reach + 1, ar.shape[1]))
    of_ar[0] = 1
    for order in orders:
        of_ar[0] /= 1 - order[-1] ** 2
    for lag in range(1, reach + 1 if orders else 0):  # Yule and Walker's equations
        order = orders[min(lag, len(orders)) - 1]
        of_ar[lag] = total(order * of_ar[lag - len(order) : lag][::-1])
    weights = np.vstack([np.ones((1, ma.shape[1])), ma])
    both_ways = np.vstack([of_ar[len(ma) : 0 : -1], of_ar])
    found = total(weights * weights) * of_ar[: count + 1]
    for lag in range(1, len(weights)):
        if (of_ma := total(weights[lag:] * weights[:-lag])).any():
            before, after = (both_ways[len(ma) + side :][: count + 1] for side in (-lag, lag))
            found += of_ma * (before + after)
    return np.asarray(found)


def filtered(values: Floats, ar: Floats) -> Floats:
    """The autoregression's errors, with zeros before the first value."""
    found = values.copy()
    for lag in (row + 1 for row in used_lags(ar) if row + 1 < len(values)):
        found[lag:] -= ar[lag - 1] * values[:-lag]
    return found


def continued(past: Floats, ar: Floats, shocks: Floats) -> Floats:
    """The inverse of `filtered`, after the `past`, which has as many rows as `ar`."""
    found, lags = np.concatenate([past, shocks]), used_lags(ar)
    for row in range(len(past), len(found)):
        for lag in lags:
            found[row] += ar[lag] * found[row - lag - 1]
    return found[len(past) :]
