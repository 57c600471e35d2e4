"""One series' autocorrelations, and its tests with the statistics and p-values of R.

Each takes values that vary and have no gap.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import stats
from scipy.special import chdtrc, ndtri, stdtr

from winterscli.arrays import Floats
from winterscli.engine.batch import Batch
from winterscli.engine.stationarity import kpss_statistic

# Of the t ratio with a constant and a trend (Fuller, 1976), as R's tseries has them.
_DICKEY_FULLER_SIZES = (25, 50, 100, 250, 500, 100_000)
_DICKEY_FULLER = {
    0.01: (-4.38, -4.15, -4.04, -3.99, -3.98, -3.96),
    0.025: (-3.95, -3.80, -3.73, -3.69, -3.68, -3.66),
    0.05: (-3.60, -3.50, -3.45, -3.43, -3.42, -3.41),
    0.1: (-3.24, -3.18, -3.15, -3.13, -3.13, -3.12),
    0.9: (-1.14, -1.19, -1.22, -1.23, -1.24, -1.25),
    0.95: (-0.80, -0.87, -0.90, -0.92, -0.93, -0.94),
    0.975: (-0.50, -0.58, -0.62, -0.64, -0.65, -0.66),
    0.99: (-0.15, -0.24, -0.28, -0.31, -0.32, -0.33),
}
_KPSS = {0.1: 0.347, 0.05: 0.463, 0.025: 0.574, 0.01: 0.739}  # around a level
_COLLINEAR = 1e-7  # the tolerance of R's lm
_Z_95 = float(ndtri(0.975))
_FEWEST_GROUPS, _SHORTEST_GROUP = 4, 6


class Outcome(NamedTuple):
    """What cannot be computed is NaN."""

    statistic: float = math.nan
    p: float = math.nan
    bound: str | None = None  # below or above: where the true p lies, if `p` is a table's end
    lags: int | None = None
    df: int | None = None


def _standardised(values: Floats) -> Floats:
    """No statistic here depends on the unit, and squares then neither overflow nor vanish."""
    centred = values - values.mean()
    return np.asarray(centred / np.abs(centred).max())


def autocorrelations(values: Floats, lags: int) -> Floats:
    """From lag 1 on."""
    x = _standardised(values)
    sums = np.array([(x[lag:] * x[: len(x) - lag]).sum() for lag in range(lags + 1)])
    return np.asarray(sums[1:] / sums[0])


def partial_autocorrelations(acf: Floats) -> Floats:
    """By the Durbin-Levinson recursion."""
    partial, weights, variance = np.empty(len(acf)), np.empty(0), 1.0
    for at in range(len(acf)):
        partial[at] = last = (acf[at] - (weights[::-1] * acf[:at]).sum()) / variance
        weights = np.append(weights - last * weights[::-1], last)
        variance *= 1 - last**2
    return partial


def white_noise_limit(count: int) -> float:
    """Of independent values, 95% of the autocorrelations are smaller than this."""
    return _Z_95 / math.sqrt(count)


def ljung_box(acf: Floats, count: int, coefficients: int = 0) -> Outcome:
    """Ljung and Box (1978). Each fitted ARMA coefficient costs a degree of freedom."""
    lags, df = len(acf), max(len(acf) - coefficients, 0)
    q = count * (count + 2) * float((acf**2 / (count - np.arange(1, lags + 1))).sum())
    return Outcome(q, float(chdtrc(df, q)) if df else math.nan, lags=lags, df=df)


def adf(values: Floats) -> Outcome:
    """The augmented Dickey-Fuller test (Said and Dickey, 1984), of 7 values or more.

    Each change is regressed on a constant, time, the changes before it, and the last level.
    """
    x = _standardised(values)
    changes = np.diff(x)
    lags = int(len(changes) ** (1 / 3))
    rows = np.arange(lags, len(changes))
    earlier = [changes[rows - lag] for lag in range(1, lags + 1)]
    columns = np.column_stack([np.ones(len(rows)), rows, *earlier, x[rows], changes[rows]])
    # With the level and the response last, the corner of R in QR holds the level's t ratio.
    r = np.asarray(np.linalg.qr(columns, mode="r"))
    if (np.abs(r.diagonal()) <= _COLLINEAR * np.linalg.norm(columns, axis=0)).any():
        return Outcome()
    standard_error = abs(r[-1, -1]) / math.sqrt(len(rows) - lags - 3)
    t = float(r[-2, -1] * np.sign(r[-2, -2]) / standard_error)
    table = {
        p: float(np.interp(len(changes), _DICKEY_FULLER_SIZES, critical))
        for p, critical in _DICKEY_FULLER.items()
    }
    return _looked_up(t, table, lags)


def kpss(values: Floats) -> Outcome:
    lags = int(4 * (len(values) / 100) ** 0.25)
    statistic = kpss_statistic(Batch.of([_standardised(values)], 1), np.array([lags]))
    return _looked_up(float(statistic[0]), _KPSS, lags)


def _looked_up(statistic: float, table: dict[float, float], lags: int) -> Outcome:
    """The table has the critical values by their p, in rising order."""
    critical = list(table.values())
    p, bound = float(np.interp(statistic, critical, list(table))), None
    if not critical[0] <= statistic <= critical[-1]:
        bound = "below" if p == min(table) else "above"
    return Outcome(statistic, p, bound, lags)


def shapiro_wilk(values: Floats) -> Outcome:
    """By Royston's (1995) approximation, which holds from 3 to 5,000 values."""
    w, p = stats.shapiro(_standardised(values))
    return Outcome(float(w), float(p))


def p_of_zero_mean(values: Floats) -> float:
    """Student's t test, two-sided, of independent values."""
    t = values.mean() / values.std(ddof=1) * math.sqrt(len(values))
    return float(2 * stdtr(len(values) - 1, -abs(t)))


def normal_scores(count: int) -> Floats:
    """Where the ordered values of a normal sample are expected, by Blom's (1958) formula."""
    return np.asarray(ndtri((np.arange(1, count + 1) - 0.375) / (count + 0.25)))


def spread_grows_with_level(values: Floats, season: int) -> bool:
    """By a spread-level plot of whole seasons: the logs have a clear slope, nearer 1 than 0."""
    size = season * math.ceil(_SHORTEST_GROUP / season)
    groups = values[len(values) % size :].reshape(-1, size)
    if len(groups) < _FEWEST_GROUPS or values.min() <= 0 or not np.ptp(groups, axis=1).all():
        return False
    level, spread = (np.log(own) for own in (groups.mean(axis=1), groups.std(axis=1)))
    level, spread, df = level - level.mean(), spread - spread.mean(), len(groups) - 2
    if np.ptp(level) < math.log(1.5):  # logarithms would then change little
        return False
    slope = (level * spread).sum() / (level**2).sum()
    standard_error = np.sqrt(((spread - slope * level) ** 2).sum() / df / (level**2).sum())
    return bool(slope > 0.5 and stdtr(df, -slope / standard_error) < 0.01)
