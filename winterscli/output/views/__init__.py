"""For each command: its report on one series, its overview of many, and its chart."""

from importlib import import_module
from typing import Any

from winterscli.output import names
from winterscli.output.chart import Chart
from winterscli.output.report import Column, Paragraph, Report
from winterscli.output.views import effects
from winterscli.phrases import counted, printable
from winterscli.running.result import Result

_ROWS_HINT = Paragraph(
    "For every row, add --format csv or -o FILE. For one series, add --only ID.", "terminal"
)


def _view(result: Result[Any]) -> Any:
    return import_module(f"{__name__}.{result.command}")


def detail(result: Result[Any], at: int) -> Report:
    return [*_view(result).detail(result, at), *effects.in_words(result, at)]


def overview_heading(result: Result[Any]) -> Paragraph:
    sound = len(result.sound())
    failed = f", {len(result.series) - sound:,} failed" * (sound < len(result.series))
    return Paragraph(f"Summary of {counted(len(result.series), 'series')}{failed}", "heading")


def overview(result: Result[Any]) -> Report:
    return [
        overview_heading(result),
        *_view(result).overview(result),
        *effects.across_series(result),
        _ROWS_HINT,
    ]


def listing(result: Result[Any], positions: list[int]) -> list[Column]:
    """A row of figures for each of these sound series."""
    columns: list[Column] = _view(result).listing(result, positions)
    return columns


def report(result: Result[Any]) -> Report:
    return detail(result, 0) if len(result.series) == 1 else overview(result)


def opening_chart(result: Result[Any]) -> Chart | None:
    """The one that speaks for the whole result, if there is one."""
    if len(result.series) == 1:
        return chart(result, 0)
    if not hasattr(view := _view(result), "overall_panels"):
        return None
    calendar = result.data.series[0].calendar
    return Chart(counted(len(result.sound()), "item"), calendar, view.overall_panels(result))


def chart(result: Result[Any], at: int) -> Chart | None:
    """None if the command has no chart, or the series nothing to draw."""
    panels = _view(result).panels(result, at) if hasattr(_view(result), "panels") else []
    calendar = result.data.series[at].calendar
    title, measure = printable(names.label(result, at)), printable(result.data.measure)
    subject = _view(result).subject(result, at) if hasattr(_view(result), "subject") else ""
    return Chart(title, calendar, panels, measure, subject) if panels else None
