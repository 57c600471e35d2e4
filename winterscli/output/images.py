"""Charts as PNG, SVG or PDF."""

import io
import logging
import textwrap
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from winterscli.output.chart import Chart, Panel, value_ticks

logging.getLogger("matplotlib").setLevel(logging.ERROR)  # it reports building its font cache

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_INK, _BLUE, _RED, _GREY = "#222222", "#0072b2", "#d55e00", "#999999"
_RIVALS = ("#009e73", "#e69f00", "#cc79a7")
_MARKS = (("^", "#e69f00"), ("s", "#cc79a7"), ("D", "#56b4e9"))
_BARS = ("#f0c566", "#80ceb9")  # pale, since named bars lie behind a line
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
}
_UNDATED: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_WIDTH = 8.0  # of one chart, in inches
_CHARACTERS_PER_INCH = 11
_FONT = "DejaVu Sans"


def render(charts: Sequence[Chart], kind: str, caption: str = "") -> bytes:
    """One figure, with several charts in two columns."""
    import matplotlib.style
    from matplotlib.figure import Figure

    columns = min(len(charts), 2)
    rows = -(-len(charts) // columns)
    height = 2.4 + 1.5 * max(len(chart.panels) for chart in charts)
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
        figure.savefig(buffer, format=kind, dpi=130, metadata=_UNDATED.get(kind))
    return buffer.getvalue()


def fonts_for(charts: Sequence[Chart]) -> tuple[list[str], str]:
    """Further fonts that the charts' names need, and the characters that no font has."""
    from matplotlib import font_manager, ft2font

    traces = (trace for chart in charts for panel in chart.panels for trace in panel.traces)
    text = "".join([*(chart.title for chart in charts), *(trace.label for trace in traces)])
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


def _draw_chart(cell: Any, chart: Chart, characters: int) -> None:
    ratios = [2, *[1] * (len(chart.panels) - 1)]
    grid = cell.subplots(len(ratios), squeeze=False, height_ratios=ratios)[:, 0]
    title = "\n".join(textwrap.wrap(chart.title, characters - 14, max_lines=2, placeholder="..."))
    cell.suptitle(title, x=0.01, ha="left", fontweight="bold", fontsize=12)
    for axes, panel, ratio in zip(grid, chart.panels, ratios, strict=True):
        _draw_panel(axes, panel)
        low, high = panel.value_range()
        low, high = low - (high - low) / 20, high + (high - low) / 20
        axes.set_ylim(low, high)
        axes.set_yticks(*value_ticks(low, high, 2 + 2 * ratio))
    remaining = iter(grid)
    for part in chart.parts():
        for panel, axes in zip(part.panels, remaining, strict=False):
            axes.set_xticks(*part.x_ticks(characters - 8))
            axes.set_xlim(*part.x_range())
            axes.tick_params(labelbottom=panel is part.panels[-1])
        axes.set_xlabel(_capital(part.x_title), color="#444444")
    entries = {
        label: handle
        for axes in grid
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if len(chart.parts()) > 1 or not entries:  # a colour may mean something else in each part
        for axes in grid:
            if axes.get_legend_handles_labels()[1]:
                axes.legend(frameon=False, fontsize=8.5)
        return
    across = -(-len(entries) // (1 + sum(len(label) + 8 for label in entries) // characters))
    cell.legend(entries.values(), entries, loc="outside lower center", ncols=across, frameon=False)


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def _draw_panel(axes: Any, panel: Panel) -> None:
    axes.set_title(_capital(panel.title), color="#444444")
    axes.grid(axis="y", color="#e8e8e8")
    if panel.baseline is not None:
        axes.axhline(panel.baseline, color=_GREY, linewidth=0.8)
    for limit in panel.limits:
        axes.axhline(limit, color=_RED, linewidth=1, linestyle="--", label="limits")
    rivals, marks, bars, bands = iter(_RIVALS), iter(_MARKS), iter(_BARS), 0
    for trace in panel.traces:
        x, label = trace.x, trace.label
        if trace.top is not None:
            bands += 1
            edges, count = (x, 1) if len(x) > 1 else (x + np.array([-0.3, 0.3]), 2)
            shade = tuple(1 - (1 - part) * min(0.15 * bands, 0.6) for part in (0, 0.45, 0.7))
            low, high = trace.y.repeat(count), trace.top.repeat(count)
            axes.fill_between(edges, low, high, color=shade, linewidth=0, label=label)
        elif trace.style == "bars":
            shift, width = panel.bar_places(trace)
            axes.bar(x + shift, trace.y, width, color=next(bars) if label else _BLUE, label=label)
        elif trace.style == "points":
            axes.plot(x, trace.y, "o", color=_BLUE, ms=3.5, label=label)
        elif trace.style == "shade":
            for run in np.split(x, np.flatnonzero(np.diff(x) > 1) + 1):
                axes.axvspan(run[0] - 0.5, run[-1] + 0.5, color="#eeeeee", zorder=0, label=label)
        elif trace.style == "marks":
            shape, colour = next(marks)
            axes.plot(x, trace.y, shape, color=colour, ms=7 if len(x) == 1 else 5.5, label=label)
        elif trace.style == "alarms":
            axes.plot(x, trace.y, "o" if label == "biased" else "D", color=_RED, ms=5, label=label)
        else:
            colour = {"actual": _INK, "model": _BLUE}.get(trace.style) or next(rivals)
            dashes = "--" if trace.style == "rival" else "-"
            dots = "." if len(x) <= 24 else ""
            thickness = 1.4 if len(x) <= 200 else 0.7
            axes.plot(x, trace.y, dashes, marker=dots, color=colour, lw=thickness, label=label)
        for name, *place in zip(trace.names, x, trace.y, strict=False):
            axes.annotate(name, place, (4, -11), textcoords="offset points", fontsize=8)
