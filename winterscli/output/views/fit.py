"""The view of `fit`."""

from typing import Any

import numpy as np

from winterscli.output.chart import Panel, Trace
from winterscli.output.report import Column, Report, Table, number_column, same_unit, text_column
from winterscli.output.views import arima, common, effects
from winterscli.running.result import Result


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
        Table([periods, *main, *own]),
        *hint,
        *common.accuracy_line(found),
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
    return common.series_table(result, listing)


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
