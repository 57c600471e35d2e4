"""The view of `decompose`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from winterscli.output.chart import Panel, Trace
from winterscli.output.report import Column, Report, Table, number_column, same_unit, text_column
from winterscli.output.views import common
from winterscli.running.result import Result

_RATIOS = ("cycle", "seasonal", "effects", "irregular")


def _is_additive(head: Mapping[str, Any]) -> bool:
    return bool(head["params"].get("seasonal") == "additive")


def _indices(result: Result, at: int) -> Table:
    head = result.series[at]
    periods = result.rows(at)["period"][: len(head["indices"])]
    column = number_column("Index", 100 * np.array(head["indices"]), 1)
    title = "Seasonal indices (base 100)"
    if _is_additive(head):
        column, title = number_column("Index", head["indices"]), "Seasonal indices (added)"
    return Table([text_column("Season of", periods), column], title)


def detail(result: Result, at: int) -> Report:
    head = result.series[at]
    rows, hint = common.latest_rows(result, at)
    levels = {name.title(): rows[name] for name in ("actual", "trend", "adjusted")}
    parts = {name.title(): rows[name] for name in _RATIOS if name in rows}
    if _is_additive(head):
        actual, trend, adjusted, *others = same_unit(levels | parts)
    else:
        actual, trend, adjusted = same_unit(levels)
        others = [number_column(title, values, 3) for title, values in parts.items()]
    return [
        common.heading(result, at),
        *common.method_lines(head),
        *[_indices(result, at)] * (head["season_length"] > 1),
        *common.trend_report(head["trend"]),
        Table([text_column("Period", rows["period"]), actual, trend, *others, adjusted]),
        *hint,
    ]


def listing(result: Result, positions: list[int]) -> list[Column]:
    heads = common.heads_of(result, positions)
    peaks = [
        result.rows(at)["period"][np.argmax(head["indices"])]
        if np.ptp(head["indices"]) > 1e-9
        else ""
        for at, head in zip(positions, heads, strict=True)
    ]
    return [
        text_column("Trend", (common.equation(head["trend"]) for head in heads), wraps=True),
        number_column("R²", (head["trend"]["r2"] for head in heads), 3),
        text_column("First peak", peaks),
    ]


def overview(result: Result) -> Report:
    return common.series_table(result, listing)


def panels(result: Result, at: int) -> list[Panel]:
    x, rows = common.drawn_rows(result, at)
    neutral = 0 if _is_additive(result.series[at]) else 1
    lines = [
        Trace("actual", "actual", x, rows["actual"]),
        Trace("trend", "model", x, rows["trend"]),
    ]
    parts = [
        Panel(name, [Trace("", "model", x, rows[name])], baseline=neutral)
        for name in (_RATIOS if result.series[at]["season_length"] > 1 else _RATIOS[2:])
        if name in rows
    ]
    return [Panel("actual and trend", lines), *parts]
