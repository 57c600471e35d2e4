"""Charts as PNG, SVG or PDF."""

import io
import logging
import textwrap
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np

from winterscli.output.chart import Chart, Panel, Trace, value_ticks

logging.getLogger("matplotlib").setLevel(logging.ERROR)  # it reports building its font cache


class _Line(NamedTuple):
    colour: str
    dashes: Any
    marker: str  # for a line of few points


# Okabe and Ito's colours, which colour-blind readers can tell apart. For print in black and
# white, whatever has its own colour also has its own dashes, shape, hatching or grey.
_INK, _BLUE, _RED, _GREY, _DARK_GREY = "#222222", "#0072b2", "#d55e00", "#999999", "#444444"
_ACTUAL, _LONE_MODEL = _Line(_INK, "-", "."), _Line(_BLUE, "-", ".")
_MODEL = _Line(_BLUE, (0, (3.5, 1.5)), "o")
_RIVALS = (
    _Line("#009e73", (0, (1, 1.2)), "s"),
    _Line("#e69f00", (0, (6, 1.5, 1, 1.5)), "^"),
    _Line("#cc79a7", (0, (3, 1.2, 1, 1.2, 1, 1.2)), "x"),
)
_LIMIT_DASHES = (0, (9, 4))
_MARKS = (("^", "#e69f00"), ("s", "#cc79a7"), ("D", "#56b4e9"))
_BARS = (("#f0c566", "////"), ("#80ceb9", "...."))  # pale, since named bars lie behind a line
_SHADES = ("\\\\\\", "xxx")
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "font.size": 9.5,
    "svg.fonttype": "none",
    "svg.hashsalt": "winters",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": _GREY,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titlesize": 10.5,
    "axes.titlecolor": _DARK_GREY,
    "hatch.linewidth": 0.5,
    "legend.frameon": False,
    "legend.handlelength": 3.2,  # long enough to show the dashes
}
_UNDATED: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_WIDTH = 8.0  # of one chart, in inches
_DPI = 300
_CHARACTERS_PER_INCH = 11
_FONT = "DejaVu Sans"


def render(charts: Sequence[Chart], kind: str, caption: str = "") -> bytes:
    """One figure, with several charts in two columns."""
    import matplotlib.style
    from matplotlib.figure import Figure

    columns = min(len(charts), 2)
    rows = -(-len(charts) // columns)
    height = max(map(_height, charts))
    buffer = io.BytesIO()
    fonts = {"font.family": [_FONT, *([] if kind == "svg" else fonts_for(charts)[0]), "sans-serif"]}
    with matplotlib.style.context(["default", _STYLE | fonts]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=(_WIDTH * columns, height * rows), layout="constrained")
        cells = figure.subfigures(rows, columns, squeeze=False, wspace=0.04, hspace=0.04).ravel()
        for cell, chart in zip(cells, charts, strict=False):
            _draw_chart(cell, chart, int(_WIDTH * _CHARACTERS_PER_INCH))
        if caption:
            figure.supxlabel(caption, fontsize=10, color="#555555")
        figure.savefig(buffer, format=kind, dpi=_DPI, metadata=_UNDATED.get(kind))
    return buffer.getvalue()


def fonts_for(charts: Sequence[Chart]) -> tuple[list[str], str]:
    """Further fonts that the charts' names need, and the characters that no font has."""
    from matplotlib import font_manager, ft2font

    traces = (trace for chart in charts for panel in chart.panels for trace in panel.traces)
    text = "".join(
        [*(chart.title + chart.measure for chart in charts), *(trace.label for trace in traces)]
    )
    lacking, names = [letter for letter in dict.fromkeys(text) if not letter.isascii()], []
    installed = font_manager.fontManager.ttflist
    for font in sorted(installed, key=lambda font: (font.name != _FONT, font.name, font.fname)):
        if lacking and font.style == "normal" and "Last Resort" not in font.name:
            with suppress(OSError, RuntimeError):
                known = ft2font.FT2Font(font.fname).get_charmap()
                rest = [letter for letter in lacking if ord(letter) not in known]
                names += [font.name] * (rest != lacking)
                lacking = rest
    return names, "".join(lacking)


def _height(chart: Chart) -> float:
    """In inches."""
    if chart.panels[0].small:
        return 0.8 + 2.6 * -(-len(chart.panels) // 2)
    return 2.6 + 1.5 * len(chart.panels)


def _draw_chart(cell: Any, chart: Chart, characters: int) -> None:
    title = f"{chart.title}: {chart.subject}" if chart.subject else chart.title
    title = "\n".join(textwrap.wrap(title, characters - 14, max_lines=2, placeholder="..."))
    cell.suptitle(title, x=0.01, ha="left", fontweight="bold", fontsize=12)
    if abreast := chart.panels[0].small:
        ratios, characters = [2] * len(chart.panels), characters // 2
        grid = [cell.add_subplot(-(-len(ratios) // 2), 2, at + 1) for at in range(len(ratios))]
        parts = [replace(chart, panels=[panel]) for panel in chart.panels]
    else:
        ratios = [2, *[1] * (len(chart.panels) - 1)]
        grid = cell.subplots(len(ratios), squeeze=False, height_ratios=ratios)[:, 0]
        parts = chart.parts()
    for axes, panel, ratio in zip(grid, chart.panels, ratios, strict=True):
        _draw_panel(axes, panel)
        if (label := chart.y_label(panel)) != panel.title:
            axes.set_title(_capital(panel.title))
        lines = textwrap.wrap(_capital(label), 17 * ratio, max_lines=3, placeholder="...")
        axes.set_ylabel("\n".join(lines))
        low, high = panel.value_range()
        low, high = low - (high - low) / 20, high + (high - low) / 20
        axes.set_ylim(low, high)
        axes.set_yticks(*value_ticks(low, high, 2 + 2 * ratio))
    remaining = iter(grid)
    for part in parts:
        for panel, axes in zip(part.panels, remaining, strict=False):
            axes.set_xticks(*part.x_ticks(characters - (4 if abreast else 8)))
            axes.set_xlim(*part.x_range())
            axes.tick_params(labelbottom=panel is part.panels[-1])
        axes.set_xlabel(_capital(part.x_label))
    if not abreast:  # whose titles say all
        cell.align_ylabels(grid)
        _draw_legend(cell, grid, len(parts) > 1, characters)


def _draw_legend(cell: Any, grid: Any, by_panel: bool, characters: int) -> None:
    """`by_panel` is for a chart in whose parts a style may mean different things."""
    entries = {
        label: handle
        for axes in grid
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if by_panel or not entries:
        for axes in grid:
            if axes.get_legend_handles_labels()[1]:
                axes.legend(fontsize=8.5)
        return
    across = -(-len(entries) // (1 + sum(len(label) + 10 for label in entries) // characters))
    cell.legend(entries.values(), entries, loc="outside lower center", ncols=across)


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def _draw_panel(axes: Any, panel: Panel) -> None:
    axes.grid(axis="y", color="#e8e8e8")
    if panel.baseline is not None:
        axes.axhline(panel.baseline, color=_GREY, linewidth=0.8)
    for limit in panel.limits:
        axes.axhline(limit, color=_RED, linewidth=1, linestyle=_LIMIT_DASHES, label="limits")
    beside_actual = any(trace.style == "actual" for trace in panel.traces)
    rivals, marks, bars, bands = iter(_RIVALS), iter(_MARKS), iter(_BARS), 0
    shades = cycle(_SHADES)
    for trace in panel.traces:
        x, label = trace.x, trace.label
        if trace.top is not None:
            bands += 1
            edges, count = (x, 1) if len(x) > 1 else (x + np.array([-0.3, 0.3]), 2)
            shade = tuple(1 - (1 - part) * min(0.2 * bands, 0.7) for part in (0, 0.45, 0.7))
            low, high = trace.y.repeat(count), trace.top.repeat(count)
            axes.fill_between(edges, low, high, fc=shade, ec="#7fa8c0", lw=0.4, label=label)
        elif trace.style == "bars":
            shift, width = panel.bar_places(trace)
            colour, hatch = next(bars) if label else (_BLUE, None)
            outline = {"hatch": hatch, "ec": _DARK_GREY, "lw": 0.5} if label else {}
            axes.bar(x + shift, trace.y, width, color=colour, label=label, **outline)
        elif trace.style == "points":
            axes.plot(x, trace.y, "o", color=_BLUE, mfc="none", mew=0.8, ms=3.5, label=label)
        elif trace.style == "shade":
            style = {"fc": "#f4f4f4", "ec": "#bbbbbb", "lw": 0, "hatch": next(shades), "zorder": 0}
            for run in np.split(x, np.flatnonzero(np.diff(x) > 1) + 1):
                axes.axvspan(run[0] - 0.5, run[-1] + 0.5, label=label, **style)
        elif trace.style in ("marks", "alarms"):
            alarm = ("o" if label == "biased" else "D", _RED)
            shape, colour = next(marks) if trace.style == "marks" else alarm
            size = 7 if len(x) == 1 else 5.5
            axes.plot(x, trace.y, shape, color=colour, mec=_INK, mew=0.6, ms=size, label=label)
        else:
            line = _ACTUAL if trace.style == "actual" else _MODEL if beside_actual else _LONE_MODEL
            _draw_line(axes, trace, next(rivals) if trace.style == "rival" else line)
        for name, *place in zip(trace.names, x, trace.y, strict=False):
            axes.annotate(name, place, (4, -11), textcoords="offset points", fontsize=8)


def _draw_line(axes: Any, trace: Trace, line: _Line) -> None:
    count = len(trace.x)
    axes.plot(
        trace.x,
        trace.y,
        color=line.colour,
        linestyle=line.dashes,
        linewidth=1.4 if count <= 200 else 0.8,
        marker=line.marker if count <= 24 and (trace.label or count != 2) else "",
        markersize=4,
        markerfacecolor=line.colour if line.dashes == "-" else "white",
        label=trace.label,
    )
