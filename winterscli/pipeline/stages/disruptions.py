"""Spans of months or years in which sales fell away, and then came back or settled.

A series is read in steps of a week or more, on logs, against the same steps of its last calm years.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.choices import SEASON_LENGTHS
from winterscli.engine.batch import Batch, coming, lagged, running_totals, total
from winterscli.engine.counts import in_whole_units
from winterscli.notes import Note
from winterscli.pipeline.stage import Fit, Forecaster, History

DISRUPTED = ""  # the key of such periods among a chart's marks, since no effect has that name
# By frequency: the periods in a step, and the steps in a year.
_STEPS = {"hourly": (168, 52), "daily": (7, 52), "business-daily": (5, 52), "weekly": (1, 52)}
_FALL, _FALL_DEVIATIONS = 0.3, 4.0  # on logs; a fall must pass both
_NEAR, _NEAR_DEVIATIONS = 0.15, 2.0
_LONGEST_YEARS = 5
_FEWEST_UNITS = 2  # in a step, for a fall to show
_OUT_OF_SEASON = 0.2  # of the year
_FLOOR = 0.03  # of the mean, added so that a closure has a logarithm


class Disruption(NamedTuple):
    start: int  # rows
    stop: int
    settled: float  # the level after it over that before, if lower; or 1
    values: Floats  # what stands in for the span


def repaired(history: History, rest: Forecaster) -> Fit:
    """With past disruptions bridged, and the years before a lasting fall at today's level."""
    block, batch = history.block, history.batch
    if not (found := find(batch, block.frequency)):
        return rest(history)
    values, levels = batch.values.copy(), np.ones_like(batch.values)
    disrupted = np.zeros_like(batch.scored)
    for at, spans in found.items():
        for start, stop, settled, stand_in in spans:
            values[start:stop, at], disrupted[start:stop, at] = stand_in, True
            values[:stop, at] *= settled
            levels[:stop, at] /= settled
            first, last = block.period(at, start), block.period(at, stop - 1)
            history.results[at].warn(_in_words(first, last, stop - start, settled))
    fit = rest(history.holding(replace(batch, values=values, scored=batch.scored & ~disrupted)))
    for at in found:
        periods = block.starts[at] + np.flatnonzero(disrupted[:, at])
        history.results[at].marks = {**(history.results[at].marks or {}), DISRUPTED: periods}
    parts = {name: part * levels for name, part in fit.parts.items()}
    return replace(fit, fitted=fit.fitted * levels, parts=parts, set_aside=disrupted)


def _steps_of(frequency: str, season: int) -> tuple[int, int]:
    return _STEPS.get(frequency, (1, SEASON_LENGTHS.get(frequency, season)))


def find(batch: Batch, frequency: str) -> dict[int, list[Disruption]]:
    """By series, the earliest first."""
    width, year = _steps_of(frequency, batch.season)
    whole = batch.tail(batch.lengths // width * width) if width > 1 else batch
    if len(whole.values) < 6 * width:
        return {}
    means = total(whole.values.reshape(-1, width, batch.size).swapaxes(0, 1)) / width
    counts, average = whole.lengths // width, batch.mean(batch.values)
    floors = _FLOOR * average
    logs = np.where(np.arange(len(means))[:, None] < counts, np.log(means + floors), np.nan)
    shortest = max(1, round(year / 5 + 0.2))  # longer than any feast
    telling = (batch.lowest() >= 0) & ~(in_whole_units(batch) & (average * width < _FEWEST_UNITS))
    # An item that is out of season at the same time each year has no logarithm to go by.
    empty = (means == 0) & ~np.isnan(logs)
    telling &= (empty[year:] & empty[:-year]).sum(axis=0) <= (counts - year).clip(
        0
    ) * _OUT_OF_SEASON
    found: dict[int, list[Disruption]] = {}
    # Without a year to go by, the weeks just before have to serve.
    for lag, chosen in ((year, counts > year + 1), (shortest, (counts <= year + 1) & (width > 1))):
        if not (chosen & telling).any():
            continue
        falls, noise = _falls(logs, lag, shortest)
        for at in np.flatnonzero(falls.any(axis=0) & chosen & telling).tolist():
            own, skipped = slice(counts[at]), int(batch.lengths[at]) % width
            spans = _spans(logs[own, at], falls[own, at], noise[own, at], lag, year, shortest)
            history = batch.values[: batch.lengths[at], at] + floors[at]
            for start, stop, change in spans:
                rows = (skipped + start * width, skipped + stop * width)
                path = _stand_in(
                    history, *rows, (lag if lag == year else 1) * width, max(change, 0)
                )
                settled = float(np.exp(min(change, 0)))
                repair = Disruption(*rows, settled, np.maximum(path - floors[at], path / 100))
                found.setdefault(at, []).append(repair)
    return found


def _falls(logs: Floats, lag: int, shortest: int) -> tuple[Bools, Floats]:
    """The steps that open a stretch far below a year before, and the noise seen up to each."""
    changes = logs - lagged(logs, lag)
    seen = ~np.isnan(changes)
    opening = total(np.abs(np.diff(logs[: max(lag, 4)], axis=0))) / (max(lag, 4) - 1)
    sizes = running_totals(np.where(seen, np.abs(changes), 0))[:-1]
    noise = 1.25 * (sizes + 2 * opening) / (running_totals(seen)[:-1] + 2)
    depth = np.maximum(_FALL, _FALL_DEVIATIONS * noise)
    falls = changes < -depth / 2
    rows, series = np.nonzero(falls)
    stretch = np.stack([coming(changes, step)[rows, series] for step in range(shortest)])
    # Low for all of the stretch, and not merely below last year's one-off peak.
    lasting = (stretch < -depth[falls] / 2).mean(axis=0) > 0.8
    falls[rows, series] = lasting & (total(stretch) < -depth[falls] * shortest)
    return falls, noise


def _calm_pattern(logs: Floats, start: int, lag: int) -> Floats:
    """The `lag` steps before `start`, with the shape of up to three such rounds."""
    rounds = logs[start - min(start // lag, 3) * lag : start].reshape(-1, lag)
    return np.asarray(
        np.median(rounds - rounds.mean(axis=1, keepdims=True), axis=0) + rounds[-1].mean()
    )


def _spans(
    logs: Floats, falls: Bools, noise: Floats, lag: int, year: int, shortest: int
) -> list[tuple[int, int, float]]:
    """Each one's first step and the step after it, and the change in level."""
    spans: list[tuple[int, int, float]] = []
    for start in np.flatnonzero(falls).tolist():
        if spans and start < spans[-1][1] + lag:
            continue
        pattern = _calm_pattern(logs, start, lag)
        if lag != year:
            pattern = np.full(lag, np.median(pattern))
        gaps = logs[start : start + (_LONGEST_YEARS + 1) * max(year, 3)]
        gaps = gaps - np.resize(pattern, len(gaps))
        earlier = logs[max(start - 2 * lag, 0) : start - lag]
        near = max(_NEAR, _NEAR_DEVIATIONS * float(noise[start]))
        if (
            len(earlier) == lag
            and np.median(gaps[:shortest] + pattern[:shortest] - earlier[:shortest]) > -near
        ):
            continue  # it was last year that stood out
        drop = logs[start - shortest : start].mean() - logs[start : start + shortest].mean()
        if lag == year and start < lag + shortest and drop < _FALL:
            continue  # no calm year-on-year change came before it, so this may be the trend
        if lag == year and _season_moved(logs[start : start + year], pattern, shortest):
            continue
        if (end := _end(gaps, near, max(year, 3), max(shortest, 2))) is None:
            break  # it is still going on
        before = logs[lag:start][-shortest:] - logs[: start - lag][-shortest:]
        was_calm = len(before) and before.mean() > gaps[:shortest].mean() / 2
        if was_calm or end[1] > -near:  # or else it is a decline, which never had a start
            spans.append((start, start + end[0], end[1]))
    return spans


def _season_moved(logs: Floats, pattern: Floats, most: int) -> bool:
    """Whether the same season, some steps earlier or later, explains most of the gaps."""
    sizes = [
        np.abs(logs - np.roll(pattern, shift)[: len(logs)]).mean()
        for shift in range(-most, most + 1)
    ]
    return bool(min(sizes) < sizes[most] / 2)


def _end(gaps: Floats, near: float, year: int, shortest: int) -> tuple[int, float] | None:
    """The first step from which the gaps stay closed or, failing that, stay as they are."""
    padded = np.concatenate([gaps[:1], gaps, gaps[-1:]])
    smooth = np.median([padded[:-2], gaps, padded[2:]], axis=0)
    for end in range(1, len(gaps) - shortest + 1):
        if gaps[end] > -near and smooth[end : end + year].min() > -near:
            return end, float(np.median(gaps[end : end + shortest]))
    for end in range(len(gaps) - year * 2 // 3):
        window = smooth[end : end + year]
        level = float(np.median(window))
        if np.abs(window - level).max() < near and smooth[end:].max() < level + 2 * near:
            return end, float(np.median(gaps[end : end + shortest]))
    return None


def _stand_in(history: Floats, start: int, stop: int, cycle: int, rise: float) -> Floats:
    """The last calm years' pattern, rising to meet what came after."""
    pattern = _calm_pattern(np.log(history), start, cycle)
    return np.asarray(
        np.exp(
            np.resize(pattern, stop - start) + rise * np.arange(stop - start) / max(stop - start, 1)
        )
    )


def _in_words(first: str, last: str, periods: int, settled: float) -> Note:
    lower = f"settled {1 - settled:.0%} lower"
    if not periods:
        return Note(
            "disruption", f"Sales fell in {first} and {lower}; auto takes that for no trend."
        )
    how = lower if settled < np.exp(-_NEAR) else "came back"
    return Note(
        "disruption",
        f"Sales fell away from {first} to {last}, and {how}. auto keeps that span out of the "
        "season, the trend and the ranges. To name another, give --exclude FROM..TO.",
    )
