"""Forecast value added: whether each step, from a naive forecast to the final one, cut the error.

All sums are over items, so that a total does not count them twice.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.engine.batch import divide
from winterscli.phrases import counted
from winterscli.series import INTERPOLATED, Dataset

_NAIVE = {"naive": "the naive forecast", "snaive": "the seasonal naive forecast"}
_ROUNDING = 1e-9  # of an error: a smaller change in it is none


class Change(NamedTuple):
    """An override of one item's forecast for one period."""

    slot: int  # among all the series' values, laid end to end
    statistical: float
    given_for: str  # the id in the overrides file, which may be a total's
    reason: str


class Outcome(NamedTuple):
    """What an override did, over its periods and the items that it reached."""

    id: str
    first: str
    last: str
    reason: str
    actual: float
    statistical: float
    final: float
    gain: float  # by which it cut the absolute errors
    gain_value: float  # that at the items' prices; NaN if one has none


class _Scored:
    """The items' periods that have both a forecast and a real value."""

    def __init__(self, data: Dataset) -> None:
        series = data.series
        lengths = np.array([len(one.values) for one in series])
        self.values = np.concatenate([one.values for one in series])
        self.real = np.concatenate([one.sources for one in series]) < INTERPOLATED
        plans = np.concatenate(
            [one.values * np.nan if one.plan is None else one.plan for one in series]
        )
        counts = np.repeat([not (one.is_total or one.error) for one in series], lengths)
        self.slots = np.flatnonzero(counts & self.real & ~np.isnan(plans))
        self.owners = np.searchsorted(np.cumsum(lengths), self.slots, side="right")
        self.firsts = (np.cumsum(lengths) - lengths)[self.owners]  # the slot of each one's start
        self.actual, self.final = self.values[self.slots], plans[self.slots]

    def repeating(self, seasons: Ints, horizons: Ints) -> Floats:
        """The latest real value that is whole seasons back, and not after the origin.

        An estimate that stands in for a gap rests on later values, so it is passed over.
        """
        sources = self.slots - -(-horizons // seasons) * seasons
        seeking = np.flatnonzero(sources >= self.firsts)
        while (seeking := seeking[~self.real[sources[seeking]]]).size:
            sources[seeking] -= seasons[seeking]
            seeking = seeking[sources[seeking] >= self.firsts[seeking]]
        return np.where(sources >= self.firsts, self.values[np.maximum(sources, 0)], np.nan)


def value_added(
    data: Dataset, horizons: Ints | None = None, changes: Sequence[Change] | None = None
) -> dict[str, Any]:
    """The keys of `track`'s summary, for series whose `plan` is the final forecast.

    A ledger knows the `changes`, and each slot's horizon. Other forecasts count as one step ahead.
    """
    scored = _Scored(data)
    ones = np.ones_like(scored.slots)
    ahead = ones if horizons is None else horizons[scored.slots]
    seasons = np.array([one.season_length for one in data.series])[scored.owners]
    forecasts = {"naive": scored.repeating(ones, ahead)}
    if (seasons > 1).any():
        forecasts["snaive"] = scored.repeating(seasons, ahead)
    # One that is seldom known would leave few periods on which to compare the others.
    forecasts = {k: v for k, v in forecasts.items() if 2 * np.isnan(v).sum() <= len(v)}
    is_scored = np.isin([one.slot for one in changes or ()], scored.slots)
    judged = [one for one, keep in zip(changes or (), is_scored, strict=True) if keep]
    places = np.searchsorted(scored.slots, [one.slot for one in judged])
    if changes is not None:
        forecasts["statistical"] = scored.final.copy()
        forecasts["statistical"][places] = [one.statistical for one in judged]
    forecasts["final"] = scored.final
    shared = np.asarray(~np.isnan([*forecasts.values()]).any(axis=0))
    rows = _rows(scored.actual, forecasts, shared)
    verdict = _against_naive(rows)
    if judged:
        verdict = _of_overrides(
            scored.actual[places], forecasts["statistical"][places], scored.final[places]
        )
    summary = {"value_added": rows, "value_added_verdict": verdict}
    if changes is not None:
        outcomes = sorted(_outcomes(data, scored, judged, places), key=_largest_first)
        summary["overrides_helped"] = [one._asdict() for one in outcomes if one.gain > 0]
        summary["overrides_hurt"] = [one._asdict() for one in outcomes if one.gain < 0]
    return summary


def _rows(actual: Floats, forecasts: dict[str, Floats], shared: Bools) -> list[dict[str, Any]]:
    if not shared.any():
        return []
    volume = np.abs(actual[shared]).sum()
    errors = {name: (actual - forecast)[shared] for name, forecast in forecasts.items()}
    return [
        {
            "forecast": name,
            "n": len(error),
            "wape": float(100 * divide(np.abs(error).sum(), volume)),
            "bias": float(100 * divide(error.sum(), volume)),
        }
        for name, error in errors.items()
    ]


def _gain(before: float, after: float) -> float:
    return 0.0 if math.isclose(before, after, rel_tol=_ROUNDING) else before - after


def _percentages(one: float, other: float) -> tuple[str, str]:
    """With as many decimals as tell them apart."""
    decimals = next((d for d in range(1, 5) if round(one, d) != round(other, d)), 1)
    return f"{one:,.{decimals}f}%", f"{other:,.{decimals}f}%"


def _against_naive(rows: list[dict[str, Any]]) -> str | None:
    naive = [row for row in rows if row["forecast"] in _NAIVE and not math.isnan(row["wape"])]
    if not naive:
        return None
    best, final = min(naive, key=lambda row: row["wape"]), rows[-1]
    gain = _gain(best["wape"], final["wape"])
    how = "beat" if gain > 0 else "did worse than" if gain < 0 else "did no better than"
    own, rival = _percentages(final["wape"], best["wape"])
    return (
        f"The forecasts {how} {_NAIVE[best['forecast']]}: their WAPE was {own} against {rival}, "
        f"over {counted(final['n'], 'forecast')}."
    )


def _of_overrides(actual: Floats, statistical: Floats, final: Floats) -> str:
    before, after = (float(np.abs(actual - one).sum()) for one in (statistical, final))
    gain, volume = _gain(before, after), np.abs(actual).sum()
    how = "helped" if gain > 0 else "hurt" if gain < 0 else "made no difference"
    if volume:
        errors = "the WAPE was {1} with them, and {0} without"
        errors = errors.format(*_percentages(100 * before / volume, 100 * after / volume))
    else:
        errors = (
            f"nothing sold, and the errors were {after:,.1f} with them, and {before:,.1f} without"
        )
    changed = counted(len(actual), "forecast")
    return f"The overrides {how}: in the {changed} that they changed, {errors}."


def _outcomes(
    data: Dataset, scored: _Scored, changes: list[Change], places: Ints
) -> Iterator[Outcome]:
    """Periods in a row with one id and one reason count as one override."""
    owners = [data.series[at] for at in scored.owners[places].tolist()]
    periods = np.array([one.start for one in owners], int) + (scored.slots - scored.firsts)[places]
    prices = np.array([one.item.price for one in owners])
    actual, final = scored.actual[places], scored.final[places]
    statistical = np.array([one.statistical for one in changes])
    gains = np.abs(actual - statistical) - np.abs(actual - final)
    gains[np.abs(gains) <= _ROUNDING * np.abs(actual - final)] = 0
    keys = [(one.given_for, one.reason) for one in changes]
    order = sorted(range(len(changes)), key=lambda at: (keys[at], periods[at]))
    for (name, reason), group in groupby(order, keys.__getitem__):
        members = np.array(list(group))
        for run in np.split(members, np.flatnonzero(np.diff(periods[members]) > 1) + 1):
            first, last = map(owners[run[0]].calendar.label, periods[run[[0, -1]]].tolist())
            sums = (actual[run], statistical[run], final[run], gains[run], gains[run] * prices[run])
            yield Outcome(name, first, last, reason, *(float(one.sum()) for one in sums))


def _largest_first(outcome: Outcome) -> tuple[bool, float]:
    """By money, and then those without a price by units."""
    unpriced = math.isnan(outcome.gain_value)
    return unpriced, -abs(outcome.gain if unpriced else outcome.gain_value)
