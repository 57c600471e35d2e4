"""A chart in characters."""

import textwrap
from dataclasses import replace

import numpy as np
import plotext
from rich.console import Console
from rich.text import Text

from winterscli.arrays import Floats
from winterscli.output.chart import Chart, Panel, Trace, value_ticks

_MARKS = {
    "actual": "braille",
    "model": "•",
    "bars": "│",
    "points": "•",
    "alarms": "X",
    "shade": "/",
}
_COLOURS = {"model": "blue", "bars": "blue", "points": "blue", "alarms": "red", "band": "cyan"}
_RIVALS = (("+", "green"), ("o", "magenta"), ("x", "orange"))
_BARS = (("│", "orange"), ("#", "green"))
_BANDS = ("░", "▒", "▓")


def render(chart: Chart, width: int, colour: bool) -> str:
    heights = [16] if len(chart.panels) == 1 else [13, *[9] * (len(chart.panels) - 1)]
    ticks = [
        value_ticks(*p.value_range(), max(4, h // 3))
        for p, h in zip(chart.panels, heights, strict=True)
    ]
    margin = max(len(label) for _, labels in ticks for label in labels)
    parts = [part for part in chart.parts() for _ in part.panels]
    pieces = []
    for panel, part, height, (values, labels) in zip(
        chart.panels, parts, heights, ticks, strict=True
    ):
        figure = plotext.figure
        figure.clear()
        plotext.terminal.limit(False, False)
        figure.theme("colorless").plot_size(width, height)
        key = _draw(panel, part.x_range(), width - margin)
        figure.ruler("x").lim(*part.x_range()).ticks(*part.x_ticks(width - margin))
        figure.ruler("y").lim(*panel.value_range()).ticks(values, [t.rjust(margin) for t in labels])
        canvas = figure.build().string(colorless=not colour)
        title = Text(f"{chart.title}: {panel.title}").wrap(Console(), width)
        x_title = [line.center(width) for line in textwrap.wrap(panel.x_title, width)]
        pieces += ["", *map(str, title), *canvas.splitlines(), *x_title, *_wrapped(key, width)]
    return "".join(f"{line.rstrip()}\n" for line in pieces)


def _wrapped(entries: list[str], width: int) -> list[str]:
    lines: list[str] = []
    for entry in entries:
        if lines and len(lines[-1]) + len(entry) + 3 <= width:
            lines[-1] += f"   {entry}"
        else:
            lines.append(entry)
    return lines


def _draw(panel: Panel, span: tuple[float, float], width: int) -> list[str]:
    """Draw the traces, and return the key to their marks."""
    figure, key = plotext.figure, []
    for limit in panel.limits:
        figure.draw(figure.signal(list(span), [limit] * 2, marker=_marker("-", "red")).lines())
    rivals, marks, bars, bands = iter(_RIVALS), iter("^#@"), iter(_BARS), 0
    for trace in panel.traces:
        mark, colour = _MARKS.get(trace.style, ""), _COLOURS.get(trace.style)
        if trace.style == "rival":
            mark, colour = next(rivals)
        elif trace.style == "marks":
            mark, colour = next(marks), "orange"
        elif trace.style == "bars":
            mark, colour = next(bars) if trace.label else (mark, colour)
            trace = replace(trace, x=trace.x + panel.bar_places(trace)[0])
        elif trace.style == "band":
            mark, bands = _BANDS[bands % len(_BANDS)], bands + 1
        elif not trace.label and trace.style == "model":
            mark = _MARKS["actual"]
        if trace.style == "shade":  # a strip along the bottom
            trace = replace(trace, y=np.full(len(trace.x), panel.value_range()[0]))
        _draw_trace(trace, _marker(mark, colour), width / (span[1] - span[0]))
        if trace.label:
            key.append(f"{'⠒' if mark == 'braille' else mark} {trace.label}")
    return key + ["- limits"] * bool(panel.limits)


def _marker(mark: str, colour: str | None) -> object:
    return plotext.marker(mark, plotext.pixel(foreground=colour))


def _draw_trace(trace: Trace, marker: object, columns_per_period: float) -> None:
    figure, known = plotext.figure, np.isfinite(trace.y)
    x, y = trace.x[known], trace.y[known]

    def uprights(places: Floats, bottoms: Floats, tops: Floats) -> None:
        for place, bottom, top in zip(
            places.tolist(), bottoms.tolist(), tops.tolist(), strict=True
        ):
            figure.draw(figure.signal([place] * 2, [bottom, top], marker=marker).lines())

    if trace.top is not None:
        places = np.linspace(x[0], x[-1], int(2 * len(x) * columns_per_period) + 2)
        uprights(places, np.interp(places, x, y), np.interp(places, x, trace.top[known]))
    elif trace.style == "bars":
        across = np.linspace(-0.4, 0.4, int(trace.width * columns_per_period) + 1) * trace.width
        for shift in across:
            uprights(x + shift, np.zeros(len(x)), y)
    elif len(x):
        signal = figure.signal(x.tolist(), y.tolist(), marker=marker)
        figure.draw(signal.lines() if trace.style in ("actual", "model", "rival") else signal)
