"""The view of `fit`."""

from typing import Any

import numpy as np

from winterscli.analysis.working.answer import FitAnswer, Step
from winterscli.output.chart import Panel, Trace
from winterscli.output.report import (
    Column,
    Paragraph,
    Report,
    Table,
    number_column,
    same_unit,
    text_column,
)
from winterscli.output.views import arima, common, effects
from winterscli.periods import Calendar
from winterscli.phrases import figure
from winterscli.running.result import Result

_MOST_INDICES = 53


def detail(result: Result[Any], at: int) -> Report:
    found = result.series[at]
    rows, hint = common.latest_rows(result, at)
    periods = text_column("Period", rows.pop("period"))
    main = same_unit({name.title(): rows.pop(name) for name in ("actual", "fitted", "error")})
    own = [
        number_column(name.title(), part) for name, part in rows.items() if not np.isnan(part).all()
    ]
    return [
        common.heading(result, at),
        *common.method_lines(found),
        *(common.trend_report(found.details["trend"]) if "trend" in found.details else []),
        *arima.report(found, result.data.series[at].season_length),
        *_start_values(found.answer, result.data.series[at].calendar),
        Table([periods, *main, *own]),
        *hint,
        *common.accuracy_line(found),
        *_steps(found.answer and found.answer.steps),
    ]


def _start_values(answer: FitAnswer | None, calendar: Calendar) -> Report:
    if answer is None or (start := answer.start) is None:
        return []
    first = calendar.label(answer.first)
    when = f"at {calendar.label(answer.first + start.t - 1)}" if start.t else f"before {first}"
    trend = "" if start.trend is None else f", trend {figure(start.trend)}"
    report: Report = [Paragraph(f"Start values, {when}: level {figure(start.level)}{trend}.")]
    if start.indices:
        shown = ", ".join(map(figure, start.indices[:_MOST_INDICES]))
        more = ", ... (--json has all)" if len(start.indices) > _MOST_INDICES else "."
        report.append(Paragraph(f"Start indices, from {first} on: {shown}{more}"))
    return report


def _steps(steps: list[Step] | None) -> Report:
    if not steps:
        return []
    equations = {step.symbols: step.name for step in steps}
    periods = [
        step.period if not at or step.period != steps[at - 1].period else None
        for at, step in enumerate(steps)
    ]
    symbols = [text_column("Name", equations.values()), text_column("Equation", equations, True)]
    numbers = text_column("Working", (step.numbers for step in steps), True)
    return [
        Table(symbols, "The equations"),
        Table([text_column("Period", periods), numbers], "With their numbers"),
    ]


def listing(result: Result[Any], positions: list[int]) -> list[Column]:
    results = common.results_of(result, positions)
    columns = [
        text_column("Method", (found.details.get("model", found.method) for found in results))
    ]
    for key in ("alpha", "beta", "gamma", "window"):
        if any(key in found.params for found in results):
            values = (found.params.get(key) for found in results)
            columns.append(number_column(key, values, 0 if key == "window" else 2))
    return [*columns, *common.accuracy_columns(results)]


def overview(result: Result[Any]) -> Report:
    table = common.series_table(result, listing)
    if not any(
        found.answer and found.answer.steps for found in common.results_of(result, result.sound())
    ):
        return table
    return [*table, Paragraph("For the steps, choose a series with --only ID.", "terminal")]


def panels(result: Result[Any], at: int) -> list[Panel]:
    x, rows = common.drawn_rows(result, at)
    lines = [
        Trace("actual", "actual", x, rows["actual"]),
        Trace("fitted", "model", x, rows["fitted"]),
        *effects.marked(result, at, x, rows["actual"]),
    ]
    return [
        Panel(f"actual and fitted ({result.series[at].method})", lines),
        Panel("errors", [Trace("", "bars", x, rows["error"])], baseline=0),
    ]
