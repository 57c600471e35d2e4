"""For each command: its report on one series, its overview of many, and its chart."""

from importlib import import_module
from typing import Any

import numpy as np

from winterscli.monitoring.track import worst_first
from winterscli.output.chart import Chart
from winterscli.output.report import Paragraph, Report
from winterscli.output.views import effects
from winterscli.phrases import counted, printable
from winterscli.running.result import Result

ROWS_HINT = Paragraph(
    "For every row, add --format csv or -o FILE. For one series, add --only ID.", "hint"
)


def _view(result: Result) -> Any:
    return import_module(f"{__name__}.{result.command}")


def detail(result: Result, at: int) -> Report:
    return [*_view(result).detail(result, at), *effects.in_words(result, at)]


def overview(result: Result) -> Report:
    sound = len(result.sound())
    failed = f", {len(result.series) - sound:,} failed" * (sound < len(result.series))
    heading = f"Summary of {counted(len(result.series), 'series')}{failed}"
    return [
        Paragraph(heading, "heading"),
        *_view(result).overview(result),
        *effects.across_series(result),
        ROWS_HINT,
    ]


def report(result: Result) -> Report:
    return detail(result, 0) if len(result.series) == 1 else overview(result)


def chart(result: Result, at: int) -> Chart | None:
    """None if the command has no chart, or the series nothing to draw."""
    panels = _view(result).panels(result, at) if hasattr(_view(result), "panels") else []
    series = result.data.series[at]
    return Chart(printable(series.id), series.calendar, panels) if panels else None


def most_important(result: Result, most: int) -> tuple[list[int], str]:
    """Alarms, worst first, then the largest by recent volume; and a sentence if some are left."""

    def volume(at: int) -> float:
        series = result.data.series[at]
        return float(np.abs(series.values[-max(series.season_length, 6) :]).sum())

    alarms = worst_first(result)
    ranked = list(dict.fromkeys([*alarms, *sorted(result.sound(), key=volume, reverse=True)]))
    if len(ranked) <= most:
        return ranked, ""
    order = "alarms first, then the largest" if alarms else "the largest first"
    return ranked[:most], f"Showing {most} of {len(ranked):,} series, {order}. Choose with --only."
