"""The items of a forecast on which somebody has to decide."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from winterscli.output.report import amount
from winterscli.output.review import Review
from winterscli.phrases import span
from winterscli.running.result import Result

FAILED, CHECK, STOPPED, OVERRIDDEN, UNSURE = _BY_URGENCY = (
    "failed",
    "check data",
    "stopped",
    "large override",
    "wide range",
)
_MOST_TOLD = 3  # of one item
_LARGE = 0.25  # of the statistical forecast, in the periods that an override covers
_WIDE = 0.5  # of the forecast, for the narrowest range of the horizon's sum


class Concern(NamedTuple):
    notice: str
    text: str


def concerns(review: Review) -> dict[int, Concern]:
    """By position: the most urgent kind first, and then the most at stake."""
    everything = np.arange(len(review.result.series))
    ranked = review.largest_first(everything, np.fmax(review.plan, review.past))
    found = {
        at: Concern(own[0].notice, " ".join(one.text for one in own[:_MOST_TOLD]))
        for at in ranked
        if (own := list(_concerns(review, at)))
    }
    return dict(sorted(found.items(), key=lambda pair: _BY_URGENCY.index(pair[1].notice)))


def _concerns(review: Review, at: int) -> Iterator[Concern]:
    result = review.result
    found, series = result.series[at], result.data.series[at]
    if found.error:
        yield Concern(FAILED, found.error)
        return
    news = [note for note in series.warnings if note.kind == "retired"]
    for note in [*found.urgent, *news]:
        yield Concern(STOPPED if note.kind == "retired" else CHECK, note)
    for note in found.warnings:
        if note.kind == "stopped" and review.retired[at] and review.past[at] > 0:
            yield Concern(STOPPED, note)
    yield from _large_overrides(result, at)
    if found.lifecycle == "new" and not series.is_total:
        yield from _wide_range(result, at)


def _large_overrides(result: Result[Any], at: int) -> Iterator[Concern]:
    """A total's override is told once, and not again for each of its items."""
    series = result.data.series[at]
    for override in (one for one in series.overrides if one.id == series.id):
        steps = np.s_[max(override.first - series.end - 1, 0) : override.last - series.end]
        rows = result.rows(at)
        before, after = (float(rows[key][steps].sum()) for key in ("statistical", "forecast"))
        if abs(after - before) > _LARGE * abs(before):
            periods = span(*rows["period"][steps][[0, -1]])
            text = f"An override takes {periods} from {amount(before)} to {amount(after)}"
            reason = f" ({override.reason})" if override.reason else ", and gives no reason"
            yield Concern(OVERRIDDEN, f"{text}{reason}.")


def _wide_range(result: Result[Any], at: int) -> Iterator[Concern]:
    whole = result.series[at].answer.sum
    level = next(name[3:] for name in whole if name.startswith("lo_"))
    low, high, forecast = whole[f"lo_{level}"], whole[f"hi_{level}"], whole["forecast"]
    if math.isnan(low):
        yield Concern(UNSURE, "It is new, and has too few sales for a range.")
    elif high - low > _WIDE * abs(forecast) > 0:
        text = f"It is new, and may sell {amount(low)} to {amount(high)} ({level}% range)"
        yield Concern(UNSURE, f"{text} against a forecast of {amount(forecast)}.")
