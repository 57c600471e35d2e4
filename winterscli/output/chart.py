"""What a chart shows, before it is drawn in a terminal or as an image."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Self

import numpy as np

from winterscli.arrays import Floats, Ints
from winterscli.output.report import period_name
from winterscli.periods import Calendar

_UNITS = ((1e12, "T"), (1e9, "B"), (1e6, "M"))
_TICK_STEPS = {
    "monthly": (1, 2, 3, 6, 12),
    "quarterly": (1, 2, 4),
    "weekly": (1, 2, 4, 13, 26, 52),
    "daily": (1, 2, 7, 14, 28, 91, 364),
    "business-daily": (1, 5, 10, 20, 65, 260),
    "hourly": (1, 3, 6, 12, 24, 48, 168),
}


@dataclass(frozen=True)
class Trace:
    """Values, styled as actual, model, rival, points, bars, alarms, marks, shade or band."""

    label: str
    style: str
    x: Ints | Floats
    y: Floats
    top: Floats | None = None  # a band's upper edge
    names: Sequence[str] = ()  # of its points, to be written beside them
    width: float = 0.0  # of bars, where x is not whole


@dataclass(frozen=True)
class Panel:
    title: str
    traces: list[Trace]
    baseline: float | None = None
    limits: list[float] = field(default_factory=list)
    x_title: str = ""  # what x is, if it is a plain number and not a period
    y_title: str = ""  # what y is, if neither the title nor the chart's measure says so
    small: bool = False  # an image sets such panels two abreast

    def bar_places(self, trace: Trace) -> tuple[float, float]:
        """The shift and the width of a trace's bars. Where any meet, they stand side by side."""
        if trace.width:
            return 0.0, trace.width
        bars = [id(one) for one in self.traces if one.style == "bars"]
        x = np.concatenate([one.x for one in self.traces if one.style == "bars"])
        if len(np.unique(x)) == len(x):
            return 0.0, 0.7
        width = 0.7 / len(bars)
        return (bars.index(id(trace)) - (len(bars) - 1) / 2) * width, width

    def value_range(self) -> tuple[float, float]:
        arrays = [y for trace in self.traces for y in (trace.y, trace.top) if y is not None]
        rules = [*self.limits, *([] if self.baseline is None else [self.baseline])]
        return _range_of(np.concatenate([*arrays, rules]))


@dataclass(frozen=True)
class Chart:
    title: str
    calendar: Calendar
    panels: list[Panel]
    measure: str = ""  # the heading of the file's values
    subject: str = ""  # what is drawn of the series, for an image, which has no report beside it

    def parts(self) -> list[Self]:
        """Runs of panels that share their x axis. The methods below are for one such part."""
        runs = groupby(self.panels, lambda panel: panel.x_title)
        return [replace(self, panels=list(panels)) for _, panels in runs]

    @property
    def x_title(self) -> str:
        return self.panels[0].x_title

    @property
    def x_label(self) -> str:
        return self.x_title or period_name(self.calendar.frequency)

    def y_label(self, panel: Panel) -> str:
        """A panel whose first trace has no label is of what its title says."""
        if panel.y_title or not panel.traces[0].label:
            return panel.y_title or panel.title
        return self.measure or "value"

    def x_range(self) -> tuple[float, float]:
        """With a margin, which holds half a bar where x is whole."""
        x = np.concatenate([trace.x for panel in self.panels for trace in panel.traces])
        low, high = _range_of(x) if x.dtype.kind == "f" else (int(x.min()), int(x.max()))
        margin = (high - low) / 20 if x.dtype.kind == "f" else 0.5
        margin += max(trace.width for panel in self.panels for trace in panel.traces) / 2
        return low - margin, high + margin

    def x_ticks(self, characters: int) -> tuple[Sequence[float], list[str]]:
        """Round values, as many as fit along an axis so many characters long."""
        if not self.x_title:
            return self._period_ticks(characters)
        low, high = self.x_range()
        most = max(3, characters // (len(f"{max(-low, high):,.0f}") + 5))
        is_whole = self.panels[0].traces[0].x.dtype.kind != "f"
        return value_ticks(low, high, max(min(most, round(high - low)), 1) if is_whole else most)

    def period_range(self) -> tuple[int, int]:
        numbers = np.concatenate([trace.x for panel in self.panels for trace in panel.traces])
        return int(numbers.min()), int(numbers.max())

    def _period_ticks(self, characters: int) -> tuple[list[int], list[str]]:
        first, last = self.period_range()
        most = max(2, characters // (len(self.calendar.label(last)) + 4))
        steps = _TICK_STEPS.get(self.calendar.frequency, (1,))
        longer = (steps[-1] * m * 10**power for power in range(7) for m in (2, 5, 10))
        step = next(step for step in (*steps, *longer) if (last - first + 1) / step <= most)
        numbers = np.arange(-(-first // step) * step, last + 1, step)
        return numbers.tolist(), self.calendar.labels(numbers).tolist()


def _range_of(values: Floats) -> tuple[float, float]:
    """It always has a width."""
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    if high - low <= 1e-9 * abs(high):
        margin = abs(high) / 10 or 1.0
        return low - margin, high + margin
    return low, high


def value_ticks(low: float, high: float, most: int) -> tuple[list[float], list[str]]:
    """Round values within a range, with only the digits that tell them apart."""
    power = math.floor(math.log10((high - low) / most))
    step = next(m * 10.0**power for m in (1, 2, 5, 10) if (high - low) / (m * 10.0**power) <= most)
    values = [step * k for k in range(math.ceil(low / step), math.floor(high / step) + 1)]
    largest = max(abs(low), abs(high))
    size, suffix = next((unit for unit in _UNITS if largest >= 2 * unit[0]), (1.0, ""))
    decimals = max(0, -math.floor(math.log10(step / size) + 1e-9))
    if decimals > 8 or largest >= 1e15:
        return values, [f"{value:.4g}" for value in values]
    return values, [f"{value / size:z,.{decimals}f}{suffix * (value != 0)}" for value in values]
