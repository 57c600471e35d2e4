"""The view of `decompose`."""

from typing import Any

import numpy as np

from winterscli.output.chart import Panel, Trace
from winterscli.output.report import Column, Report, Table, number_column, same_unit, text_column
from winterscli.output.views import common
from winterscli.running.result import Result
from winterscli.running.series_result import SeriesResult

_RATIOS = ("cycle", "seasonal", "effects", "irregular")


def _is_additive(found: SeriesResult[Any]) -> bool:
    return bool(found.params.get("seasonal") == "additive")


def _indices(result: Result[Any], at: int) -> Table:
    found = result.series[at]
    periods = result.rows(at)["period"][: len(found.details["indices"])]
    column = number_column("Index", 100 * np.array(found.details["indices"]), 1)
    title = "Seasonal indices (base 100)"
    if _is_additive(found):
        column, title = number_column("Index", found.details["indices"]), "Seasonal indices (added)"
    return Table([text_column("Season of", periods), column], title)


def detail(result: Result[Any], at: int) -> Report:
    found = result.series[at]
    rows, hint = common.latest_rows(result, at)
    levels = {name.title(): rows[name] for name in ("actual", "trend", "adjusted")}
    parts = {name.title(): rows[name] for name in _RATIOS if name in rows}
    if _is_additive(found):
        actual, trend, adjusted, *others = same_unit(levels | parts)
    else:
        actual, trend, adjusted = same_unit(levels)
        others = [number_column(title, values, 3) for title, values in parts.items()]
    return [
        common.heading(result, at),
        *common.method_lines(found),
        *[_indices(result, at)] * (result.data.series[at].season_length > 1),
        *common.trend_report(found.details["trend"]),
        Table([text_column("Period", rows["period"]), actual, trend, *others, adjusted]),
        *hint,
    ]


def listing(result: Result[Any], positions: list[int]) -> list[Column]:
    results = common.results_of(result, positions)
    peaks = [
        result.rows(at)["period"][np.argmax(found.details["indices"])]
        if np.ptp(found.details["indices"]) > 1e-9
        else ""
        for at, found in zip(positions, results, strict=True)
    ]
    return [
        text_column(
            "Trend", (common.equation(found.details["trend"]) for found in results), wraps=True
        ),
        number_column("R²", (found.details["trend"]["r2"] for found in results), 3),
        text_column("First peak", peaks),
    ]


def overview(result: Result[Any]) -> Report:
    return common.series_table(result, listing)


def panels(result: Result[Any], at: int) -> list[Panel]:
    x, rows = common.drawn_rows(result, at)
    neutral = 0 if _is_additive(result.series[at]) else 1
    lines = [
        Trace("actual", "actual", x, rows["actual"]),
        Trace("trend", "model", x, rows["trend"]),
    ]
    parts = [
        Panel(name, [Trace("", "model", x, rows[name])], baseline=neutral)
        for name in (_RATIOS if result.data.series[at].season_length > 1 else _RATIOS[2:])
        if name in rows
    ]
    return [Panel("actual and trend", lines), *parts]
