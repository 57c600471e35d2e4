"""Effects in words, and on charts."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from winterscli.arrays import Floats, Ints
from winterscli.effects.dates import PEAK
from winterscli.effects.drivers import LATER, RATIO_STEP
from winterscli.output.chart import Trace
from winterscli.output.report import (
    Paragraph,
    Report,
    Table,
    number_column,
    period_name,
    text_column,
)
from winterscli.phrases import counted, printable
from winterscli.pipeline.stages.disruptions import DISRUPTED
from winterscli.running.result import Result
from winterscli.running.series_result import EffectSize, SeriesResult
from winterscli.series import EXCLUDED

_MOST_TOLD, _MOST_MARKED = 6, 3


def _clear(found: SeriesResult[Any]) -> list[EffectSize]:
    return [one for one in found.effects or () if one.is_clear]


def _size(percent: float, lo: float, hi: float) -> tuple[str, str]:
    decimals = int(abs(percent) < 9.5)
    low, high = sorted((abs(lo), abs(hi)))
    return f"{abs(percent):.{decimals}f}%", f"({low:.{decimals}f} to {high:.{decimals}f})"


def _sentence(effect: EffectSize, frequency: str) -> str:
    name, percent, per = effect.name, effect.percent, effect.per
    size, limits = _size(percent, effect.lo, effect.hi)
    verb = "lifts" if percent > 0 else "lowers"
    if per == PEAK:
        period = "day" if frequency in ("hourly", "business-daily") else period_name(frequency)
        what = f"its peak {period} by" if percent > 0 else f"a {period} by up to"
        return f"{name} {verb} {what} {size} {limits}"
    driver, later = name.removesuffix(LATER), " in the period after" * name.endswith(LATER)
    if per.startswith(RATIO_STEP):
        way, change = ("higher", 1.1) if percent > 0 and not later else ("lower", 0.9)
        power = math.log(change) / math.log(1.01)
        size, limits = _size(
            *(100 * ((1 + one / 100) ** power - 1) for one in (percent, effect.lo, effect.hi))
        )
        more = "more" if percent * power > 0 else "less"
        return f"A 10% {way} {driver} sells {size} {more}{later} {limits}"
    if per == "when on":
        way = "higher" if percent > 0 else "lower"
        return f"With {driver}, sales are {size} {way}{later} {limits}"
    return f"{name}: {per} {verb} sales by {size} {limits}"


def in_words(result: Result[Any], at: int) -> Report:
    found, series = result.series[at], result.data.series[at]
    if found.effects is None:
        return []
    clear, marks = _clear(found), _marks(result, at)
    clear.sort(key=lambda one: (one.kind != "driver", one.name.endswith(LATER)))
    lines = []
    for effect in clear[:_MOST_TOLD]:
        coming = [period for period in marks.get(effect.name, ()) if period > series.end]
        upcoming = f"; next strongest in {series.calendar.label(coming[0])}" if coming else ""
        upcoming *= effect.kind != "driver"
        lines.append(f"{_sentence(effect, series.calendar.frequency)}{upcoming}.")
    if len(clear) > _MOST_TOLD:
        lines.append(f"--json lists {counted(len(clear) - _MOST_TOLD, 'more effect')}.")
    return list(map(Paragraph, lines or ["No effect stands out from the noise."]))


def across_series(result: Result[Any]) -> Report:
    if all(found.effects is None for found in result.series):
        return []
    sizes: dict[tuple[str, str], list[float]] = {}
    for effect in (
        effect for found in result.series if not found.error for effect in _clear(found)
    ):
        sizes.setdefault((effect.name, effect.per), []).append(effect.percent)
    ranked = sorted(sizes, key=lambda key: -len(sizes[key]))[: 2 * _MOST_TOLD]
    if not ranked:
        return [Paragraph("No effect stands out from the noise.")]
    columns = [
        text_column("Effect", (name for name, _ in ranked), wraps=True),
        number_column("Series", (len(sizes[key]) for key in ranked)),
        number_column("Median %", (np.median(sizes[key]) for key in ranked), 1),
        text_column("For", (per for _, per in ranked), wraps=True),
    ]
    return [Table(columns, "Effects that stand out from the noise")]


def _marks(result: Result[Any], at: int) -> Mapping[str, Ints]:
    return result.series[at].marks or {}


def marked(result: Result[Any], at: int, x: Ints, y: Floats) -> list[Trace]:
    """Points on a line, where the largest effects peak, and the spans that were set aside."""
    marks = _marks(result, at)
    names = [one.name for one in result.series[at].effects or () if one.name in marks]
    names = [name for name in names if not name.endswith(LATER)]
    shown = {printable(name): np.isin(x, marks[name]) for name in names[:_MOST_MARKED]}
    traces = [Trace(name, "marks", x[own], y[own]) for name, own in shown.items() if own.any()]
    series = result.data.series[at]
    spans = {
        "disruption": marks.get(DISRUPTED, ()),
        "excluded": series.start + np.flatnonzero(series.sources == EXCLUDED),
    }
    shaded = {name: np.isin(x, own) for name, own in spans.items()}
    return [
        Trace(name, "shade", x[own], y[own]) for name, own in shaded.items() if own.any()
    ] + traces
