"""What a chart shows, before it is drawn in a terminal or as an image."""

import math
from dataclasses import dataclass, field

import numpy as np

from winterscli.arrays import Floats, Ints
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
    """Values by period, styled as actual, model, rival, bars, alarms, marks, shade or band."""

    label: str
    style: str
    x: Ints
    y: Floats
    top: Floats | None = None  # a band's upper edge


@dataclass(frozen=True)
class Panel:
    title: str
    traces: list[Trace]
    baseline: float | None = None
    limits: list[float] = field(default_factory=list)

    def value_range(self) -> tuple[float, float]:
        arrays = [y for trace in self.traces for y in (trace.y, trace.top) if y is not None]
        rules = [*self.limits, *([] if self.baseline is None else [self.baseline])]
        values = np.concatenate([*arrays, rules])
        values = values[np.isfinite(values)]
        low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
        if high - low <= 1e-9 * abs(high):
            margin = abs(high) / 10 or 1.0
            return low - margin, high + margin
        return low, high


@dataclass(frozen=True)
class Chart:
    title: str
    calendar: Calendar
    panels: list[Panel]

    def period_range(self) -> tuple[int, int]:
        numbers = np.concatenate([trace.x for panel in self.panels for trace in panel.traces])
        return int(numbers.min()), int(numbers.max())

    def period_ticks(self, characters: int) -> tuple[list[int], list[str]]:
        """Round periods, as many as fit along an axis so many characters long."""
        first, last = self.period_range()
        most = max(2, characters // (len(self.calendar.label(last)) + 4))
        steps = _TICK_STEPS.get(self.calendar.frequency, (1,))
        longer = (steps[-1] * m * 10**power for power in range(7) for m in (2, 5, 10))
        step = next(step for step in (*steps, *longer) if (last - first + 1) / step <= most)
        numbers = np.arange(-(-first // step) * step, last + 1, step)
        return numbers.tolist(), self.calendar.labels(numbers).tolist()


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
