"""The view of `diagnose`."""

import math

import numpy as np

from winterscli.analysis.diagnose import Diagnosis, Errors
from winterscli.analysis.hypotheses import SIGNIFICANCE, Test, p_value
from winterscli.arrays import Floats
from winterscli.engine.diagnostics import normal_scores
from winterscli.output.chart import Panel, Trace
from winterscli.output.report import (
    Column,
    Paragraph,
    Report,
    Table,
    mixed_column,
    number_column,
    text_column,
)
from winterscli.output.views import common
from winterscli.running.result import Result

_TITLES = ("N", "Mean", "SD", "Min", "Median", "Max")


def _p_cell(test: Test) -> str:
    return "" if test.rejected is None else "".join(p_value(test.outcome)).lstrip("=")


def _correlations(rows: dict[str, Floats]) -> Report:
    if np.isnan(rows["acf"]).all():
        return []
    limit, count = rows["limit"][0], len(rows["lag"])
    shown = {name: column[: common.MOST_ROWS] for name, column in rows.items()}
    beyond = [
        ", ".join(name for name, value in (("ACF", acf), ("PACF", pacf)) if abs(value) > limit)
        for acf, pacf in zip(shown["acf"], shown["pacf"], strict=True)
    ]
    columns = [
        number_column("Lag", shown["lag"], 0),
        number_column("ACF", shown["acf"], 3),
        number_column("PACF", shown["pacf"], 3),
        text_column("Beyond the limits", beyond),
    ]
    hint = f"These are the first {len(beyond)} of {count:,} lags. For all, add --format csv."
    return [
        Table(columns, f"Autocorrelations, with 95% limits of ±{limit:.3f}"),
        *[Paragraph(hint, "hint")] * (count > len(beyond)),
    ]


def detail(result: Result[Diagnosis], at: int) -> Report:
    found = result.series[at]
    answer, tests = found.answer, found.answer.tests
    statistics = [
        mixed_column(title, [value])
        for title, value in zip(_TITLES, answer.statistics, strict=True)
    ]
    outcomes = [
        text_column("Test", (test.title for test in tests)),
        number_column("Statistic", (test.outcome.statistic for test in tests), 4),
        number_column("Lags", (test.outcome.lags for test in tests), 0),
        number_column("DF", (test.outcome.df for test in tests), 0),
        Column("p", list(map(_p_cell, tests))),
    ]
    return [
        common.heading(result, at),
        *(common.method_lines(found) if answer.errors else []),
        Paragraph(f"Examined: {answer.examined}."),
        Table(statistics),
        *_correlations(result.rows(at)),
        *[Table(outcomes)] * any(outcomes[1].cells),
        *(Paragraph(test.verdict) for test in tests),
        Paragraph(answer.conclusion, "verdict"),
    ]


def listing(result: Result[Diagnosis], positions: list[int]) -> list[Column]:
    answers = [result.series[at].answer for at in positions]
    return [
        number_column("N", (answer.statistics.n for answer in answers), 0),
        mixed_column("Mean", (answer.statistics.mean for answer in answers)),
        mixed_column("SD", (answer.statistics.sd for answer in answers)),
        *(
            Column(tests[0].title, list(map(_p_cell, tests)))
            for tests in zip(*(answer.tests for answer in answers), strict=True)
        ),
    ]


def overview(result: Result[Diagnosis]) -> Report:
    answers = [result.series[at].answer for at in result.sound()]
    examined = {answer.examined for answer in answers}
    if len(examined) > 1:
        examined = {"each series' errors" if answers[0].errors else "each series' differences"}
    by_test = list(zip(*(answer.tests for answer in answers), strict=True))
    counts = [
        text_column("Test", (tests[0].title for tests in by_test)),
        text_column("Null hypothesis", ("unit root", "stationary", "white noise", "normal")),
        *(
            number_column(title, (sum(t.rejected is state for t in tests) for tests in by_test), 0)
            for title, state in (("Rejected", True), ("Not rejected", False), ("No verdict", None))
        ),
    ]
    return [
        Paragraph(f"Examined: {examined.pop()}. Under each test is its p-value."),
        *common.series_table(result, listing),
        Table(counts, f"Series by verdict, at {SIGNIFICANCE:.0%}"),
    ]


def subject(result: Result[Diagnosis], at: int) -> str:
    return result.series[at].answer.examined


def panels(result: Result[Diagnosis], at: int) -> list[Panel]:
    rows, answer = result.rows(at), result.series[at].answer
    if np.isnan(rows["acf"]).all():
        return []
    limit = float(rows["limit"][0])
    correlograms = [
        Panel(
            f"{title}, with 95% limits",
            [Trace("", "bars", rows["lag"], rows[name])],
            baseline=0,
            limits=[-limit, limit],
            x_title="lag",
            y_title=name.upper(),
            small=True,
        )
        for name, title in (("acf", "autocorrelations"), ("pacf", "partial autocorrelations"))
    ]
    if answer.errors is None:
        return correlograms
    on_logs = result.series[at].params.get("transform") == "log"
    name, start = "error" + " (log scale)" * on_logs, result.data.series[at].start
    ordered = np.sort(answer.errors.values)[: answer.statistics.n]
    return [
        *correlograms,
        _normal_plot(ordered, name),
        _histogram(ordered, name),
        *_by_fit_and_period(answer.errors, start, name),
    ]


def _normal_plot(ordered: Floats, name: str) -> Panel:
    """With the line of the normal distribution that has the errors' mean and deviation."""
    scores = normal_scores(len(ordered))
    # Of many errors, those at evenly spaced scores are drawn, which keeps the tails.
    spaced = np.searchsorted(scores, np.linspace(scores[0], scores[-1], common.MOST_DRAWN))
    drawn = np.unique(spaced) if len(ordered) > common.MOST_DRAWN else slice(None)
    ends = scores[[0, -1]].round(3)
    traces = [
        Trace("", "model", ends, ordered.mean() + ordered.std(ddof=1) * ends),
        Trace("", "points", scores[drawn].round(3), ordered[drawn]),
    ]
    return Panel("normal plot", traces, x_title="normal score", y_title=name, small=True)


def _histogram(ordered: Floats, name: str) -> Panel:
    sturges = math.ceil(math.log2(len(ordered))) + 1
    counts, edges = np.histogram(ordered, sturges)
    middles, width = (edges[1:] + edges[:-1]) / 2, float(edges[1] - edges[0])
    bars = Trace("", "bars", middles, counts.astype(float), width=0.96 * width)
    return Panel("histogram", [bars], baseline=0, x_title=name, y_title="frequency", small=True)


def _by_fit_and_period(errors: Errors, start: int, name: str) -> list[Panel]:
    known = np.flatnonzero(~np.isnan(errors.values))
    drawn = known[-common.MOST_DRAWN :]
    last = f" (the last {len(drawn)})" * (len(drawn) < len(known))
    rows = np.arange(drawn[0], drawn[-1] + 1)
    by_fit = Trace("", "points", errors.fitted[drawn], errors.values[drawn])
    by_period = Trace("", "model", start + rows, errors.values[rows])
    return [
        Panel(
            f"errors against fits{last}",
            [by_fit],
            baseline=0,
            x_title="fitted value",
            y_title=name,
            small=True,
        ),
        Panel(f"errors in order{last}", [by_period], baseline=0, y_title=name, small=True),
    ]
