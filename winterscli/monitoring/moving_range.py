"""The moving range chart of forecast errors, with the four Western Electric rules.

The mean moving range of normal errors is 1.128 standard deviations. So 0.89, 1.77 and 2.66 of it
are one, two and three deviations: the outer edges of the zones C, B and A.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import divide, lagged, mean_where

NAME = "moving-range"
LIMIT = 2.66
ZONES = {"A": LIMIT, "B": 1.77, "C": 0.89}
_RANGE_PER_MAD = math.sqrt(2)  # of independent normal errors
_OPENING_RANGES = 10  # what a ledger's opening scale counts for
_FARTHEST = 999.0  # errors that never vary have no range to be measured in


class Rule(NamedTuple):
    """It is broken by an error beyond `edge` that makes `needed` of the last `window` on a side."""

    name: str
    needed: int
    window: int
    edge: float  # in mean moving ranges
    words: str

    def broken(self, signal: Floats) -> Bools:
        found = np.zeros(signal.shape, bool)
        for beyond in (signal > self.edge, signal < -self.edge):
            count = np.cumsum(beyond, axis=0)
            found |= beyond & (count - lagged(count, self.window, 0) >= self.needed)
        return found


RULES = (
    Rule("beyond-limits", 1, 1, LIMIT, "an error beyond the limits"),
    Rule("2-of-3", 2, 3, ZONES["B"], "2 of 3 errors in zone A or beyond, on one side"),
    Rule("4-of-5", 4, 5, ZONES["C"], "4 of 5 errors in zone B or beyond, on one side"),
    Rule("8-in-a-row", 8, 8, 0.0, "8 errors in a row on one side"),
)
# For each set of rules, as the bits of its position.
_NAMES = np.array(
    [
        " ".join(rule.name for bit, rule in enumerate(RULES) if code >> bit & 1) or None
        for code in range(2 ** len(RULES))
    ],
    object,
)


def rules_named(names: str | None) -> list[Rule]:
    """From a cell of the column `rules`."""
    return [rule for rule in RULES if rule.name in (names or "").split()]


class Summary(NamedTuple):
    """One series' chart."""

    mean: float  # the mean moving range of all its errors, as the textbook computes it
    limit: float  # 2.66 times that
    running: bool  # each period was judged by the ranges before it instead
    rules: list[str]  # that the last period breaks

    @classmethod
    def of(cls, rows: Mapping[str, Floats], from_ledger: bool) -> Self:
        mean = float(mean_where(rows["moving_range"], ~np.isnan(rows["moving_range"])))
        return cls(mean, LIMIT * mean, from_ledger, (rows["rules"][-1] or "").split())


def chart(errors: Floats, opening_mad: Floats | None, fewest: int) -> dict[str, Floats]:
    """The columns of `track`, as [period, series]. Ranges and runs pass over a NaN error.

    The mean moving range is that of all errors, as in the textbook. With a ledger's `opening_mad`
    it draws on earlier periods only, and no flag comes before the `fewest` errors of a verdict.
    """
    order = np.argsort(np.isnan(errors), axis=0, kind="stable")
    errors = np.take_along_axis(errors, order, axis=0)
    known, places = ~np.isnan(errors), np.arange(len(errors))[:, None]
    ranges = np.abs(errors - lagged(errors, 1))
    if opening_mad is None:
        mean = mean_where(ranges, ~np.isnan(ranges))
        judged = known & (known.sum(axis=0) >= fewest)
        flaggable = judged
    else:
        earlier = lagged(np.nancumsum(ranges, axis=0), 1, 0)
        opening = _OPENING_RANGES * _RANGE_PER_MAD * opening_mad
        mean = (opening + earlier) / (_OPENING_RANGES + np.maximum(places - 1, 0))
        judged = known & ~np.isnan(opening_mad)
        flaggable = judged & (places + 1 >= fewest)
    mean = np.where(judged, mean, np.nan)
    signal = np.where(mean == 0, np.sign(errors) * _FARTHEST, divide(errors, mean))
    signal = np.clip(signal, -_FARTHEST, _FARTHEST)
    broken = np.stack([rule.broken(signal) & flaggable for rule in RULES])
    columns = {
        "signal": signal,
        "outlier_ratio": np.abs(signal),
        "biased": broken[1:].any(axis=0),
        "outlier": broken[0],
        "moving_range": ranges,
        "mean_moving_range": mean,
        "rules": _NAMES[np.packbits(broken, axis=0, bitorder="little")[0]],
    }
    back = np.argsort(order, axis=0)
    return {name: np.take_along_axis(values, back, axis=0) for name, values in columns.items()}
