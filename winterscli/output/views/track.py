"""The view of `track`."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from winterscli.arrays import Floats, Ints
from winterscli.monitoring.moving_range import LIMIT, ZONES, Summary
from winterscli.monitoring.signals import Monitor
from winterscli.monitoring.track import Watched
from winterscli.monitoring.verdicts import REMEDY
from winterscli.output.chart import Panel, Trace
from winterscli.output.messages import in_money
from winterscli.output.ranking import worst_first
from winterscli.output.report import (
    Column,
    Paragraph,
    Report,
    Table,
    mixed_column,
    number_column,
    same_unit,
    text_column,
)
from winterscli.output.views import common
from winterscli.phrases import counted, figure, listed, span
from winterscli.running.result import Result

_STATES = {
    "ok": "in control",
    "biased": "biased",
    "outlier": "with an outlier",
    "retired": "retired",
    "too-short": "too new to judge",
    "not-judged": "not judged in the last period",
}
_MOST_OVERRIDES = 5


def _value_added(summary: Mapping[str, Any]) -> Report:
    if not (rows := summary.get("value_added")):
        return []
    columns = [
        text_column("Forecast", (row["forecast"] for row in rows)),
        number_column("Periods", (row["n"] for row in rows)),
        number_column("WAPE %", (row["wape"] for row in rows), 1),
        number_column("Bias %", (row["bias"] for row in rows), 1),
    ]
    verdict = summary["value_added_verdict"]
    return [
        Table(columns, "Value added, on the same periods"),
        *([Paragraph(verdict, "verdict")] if verdict else []),
        *_overrides(summary.get("overrides_helped", []), "helped"),
        *_overrides(summary.get("overrides_hurt", []), "hurt"),
    ]


def _overrides(outcomes: Sequence[Mapping[str, Any]], verb: str) -> Report:
    if not (rows := outcomes[:_MOST_OVERRIDES]):
        return []
    spans = (span(row["first"], row["last"], "..") for row in rows)
    money = number_column("Money", (abs(row["gain_value"]) for row in rows), 0)
    columns = [
        text_column("Series", (row["id"] for row in rows), wraps=True),
        text_column("Period", spans),
        mixed_column(
            "Error cut" if verb == "helped" else "Error added", (abs(row["gain"]) for row in rows)
        ),
        *[money] * any(money.cells),
        replace(
            text_column("Reason", (row["reason"] for row in rows), wraps=True), breaks_words=True
        ),
    ]
    of_all = f", of {len(outcomes):,}" * (len(outcomes) > len(rows))
    return [Table(columns, f"Overrides that {verb} most{of_all}")]


def _by_horizon(rows: Sequence[Mapping[str, Any]]) -> Report:
    if not rows:
        return []
    columns = [
        number_column("Horizon", (row["horizon"] for row in rows)),
        number_column("Forecasts", (row["n"] for row in rows)),
        *same_unit({"MAD": [row["mad"] for row in rows], "Bias": [row["bias"] for row in rows]}),
        number_column("MAPE %", (row["mape"] for row in rows), 1),
        *(
            number_column(f"{key[5:]}% held", (row[key] for row in rows), 0)
            for key in rows[0]
            if key.startswith("held_")
        ),
    ]
    return [Table(columns, "Issued forecasts, by how far ahead they looked")]


def _signal_table(rows: Mapping[str, Floats], monitor: Monitor) -> tuple[list[Column], str]:
    """The columns that follow the errors, and their limits in words."""
    flags = [
        ", ".join(["biased"] * int(biased) + ["outlier"] * int(outlier))
        for biased, outlier in zip(rows["biased"], rows["outlier"], strict=True)
    ]
    columns = [
        number_column("Signal", rows["signal"], 2),
        number_column("Ratio", rows["outlier_ratio"], 2),
        *[text_column("Flag", flags, wraps=True)] * any(flags),
    ]
    return columns, (
        f"Limits: {monitor.signal_limit:.2f} either way for the {monitor.signal} signal, "
        f"{monitor.outlier_limit:.2f} for the outlier ratio."
    )


def _moving_range_table(rows: Mapping[str, Floats], chart: Summary) -> tuple[list[Column], str]:
    """The columns that follow the errors, and their limits in words."""
    zones = np.select(
        [rows["outlier_ratio"] <= edge for edge in (*reversed(ZONES.values()), np.inf)],
        [*reversed(ZONES), "out"],
        "",
    )
    columns = [
        number_column("MR", rows["moving_range"]),
        *[number_column("Limit", LIMIT * rows["mean_moving_range"])] * chart.running,
        text_column("Zone", zones),
        *[text_column("Rules broken", rows["rules"], wraps=True)] * any(rows["rules"]),
    ]
    if np.isnan(chart.mean):
        return columns, "Limits: none yet, since a moving range needs two errors."
    mean, limit = figure(chart.mean), figure(chart.limit)
    if chart.running:
        return columns, (
            f"Limits: {LIMIT} mean moving ranges either way, as known before each period, so that "
            "a later period never changes an old verdict. Over all errors, as in a textbook, the "
            f"mean moving range is {mean}, which would put the limits at {limit}."
        )
    a, b = (figure(ZONES[inner] * chart.mean) for inner in "BC")
    return columns, (
        f"Limits: {limit} either way, which is {LIMIT} times the mean moving range of all errors, "
        f"{mean}. Zone A begins at {a}, and zone B at {b}. A new period moves them all."
    )


def detail(result: Result[Watched], at: int) -> Report:
    found = result.series[at]
    rows, hint = common.latest_rows(result, at)
    if found.answer.chart:
        tests, limits = _moving_range_table(rows, found.answer.chart)
    else:
        tests, limits = _signal_table(rows, found.answer.monitor)
    columns = [
        text_column("Period", rows["period"]),
        *same_unit({name.title(): rows[name] for name in ("actual", "forecast", "error")}),
        *tests,
    ]
    verdict = found.answer.verdict
    tone = "alarm" if verdict.alarm else "good" if verdict.state == "ok" else "verdict"
    return [
        common.heading(result, at),
        *(common.method_lines(found) if found.method else []),
        *[Table(columns), *hint, Paragraph(limits)] * bool(len(rows["period"])),
        *_by_horizon(found.answer.by_horizon or []),
        *(_value_added(result.summary) if len(result.series) == 1 else []),
        Paragraph(verdict.verdict + in_money(found.answer.size_value), tone),
    ]


def listing(result: Result[Watched], positions: list[int]) -> list[Column]:
    results = common.results_of(result, positions)
    money = number_column("Money", (found.answer.size_value for found in results), 0)
    return [
        text_column("State", (found.answer.verdict.state for found in results)),
        text_column("Actuals", (found.answer.verdict.direction for found in results)),
        mixed_column("Per period", (found.answer.verdict.size for found in results)),
        *[money] * any(money.cells),
        number_column("%", (found.answer.verdict.size_percent for found in results), 0),
        text_column("Since", (found.answer.verdict.since for found in results)),
    ]


def overview(result: Result[Watched]) -> Report:
    summary, alarms = result.summary, worst_first(result)
    report: Report = []
    if alarms:
        priced = any(result.series[at].answer.size_value is not None for at in alarms)
        title = Paragraph(f"Exceptions, the largest{' in money' * priced} first.")
        report += [title, *common.series_table(result, listing, alarms)]
    report += _by_horizon(summary.get("by_horizon", []))
    report += _value_added(summary)
    states = Counter(result.series[at].answer.verdict.state for at in result.sound())
    counts = listed(
        [f"{states[state]:,} {words}" for state, words in _STATES.items() if states[state]]
    )
    verdict = f"{counted(summary['alarms'], 'alarm')} among {summary['judged']:,} series judged"
    verdict += f"; chance alone would give about {summary['alarms_by_chance']:.1f}."
    if alarms:
        verdict += (
            " Check each one's latest data. For a one-off, add --exclude ID:PERIOD to the command, "
            "or that entry to the exclude list of its --config file. If the change is real, "
            f"{REMEDY}."
        )
    return [
        *report,
        Paragraph(f"Series: {counts}."),
        Paragraph(verdict, "alarm" if summary["alarm"] else "good"),
    ]


def _control_chart(
    x: Ints, rows: Mapping[str, Floats], chart: Summary, marks: list[Trace]
) -> Panel:
    judged = ~np.isnan(rows["mean_moving_range"])
    mean = rows["mean_moving_range"][judged]
    zones = [
        Trace(f"zone {name}", "band", x[judged], -edge * mean, edge * mean)
        for name, edge in ZONES.items()
        if judged.any()
    ]
    return Panel(
        "moving range chart of the errors",
        [*zones, Trace("", "model", x, rows["error"]), *marks],
        baseline=0,
        limits=[-chart.limit, chart.limit] if zones and not chart.running else [],
    )


def panels(result: Result[Watched], at: int) -> list[Panel]:
    found = result.series[at]
    x, rows = common.drawn_rows(result, at)
    if not len(x):
        return []

    def flagged(label: str, values: str) -> list[Trace]:
        marks = Trace(label, "alarms", x, np.where(rows[label], rows[values], np.nan))
        return [marks] if rows[label].any() else []

    limit = found.answer.monitor.signal_limit
    lines = [
        Trace("actual", "actual", x, rows["actual"]),
        Trace("forecast", "model", x, rows["forecast"]),
    ]
    if chart := found.answer.chart:
        errors = [Trace("error", "points", x, rows["error"])]
        errors += [*flagged("biased", "error"), *flagged("outlier", "error")]
        return [_control_chart(x, rows, chart, errors), Panel("actual and forecast", lines)]
    signal = [Trace("", "model", x, rows["signal"]), *flagged("biased", "signal")]
    return [
        Panel("actual and forecast", [*lines, *flagged("outlier", "actual")]),
        Panel(
            f"tracking signal ({found.answer.monitor.signal})",
            signal,
            baseline=0,
            limits=[-limit, limit],
        ),
    ]
