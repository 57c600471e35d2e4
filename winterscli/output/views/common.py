"""The pieces that the views share."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from winterscli.arrays import Floats, Ints
from winterscli.output import names
from winterscli.output.ranking import retired_line, without_retired
from winterscli.output.report import (
    Column,
    Paragraph,
    Report,
    Table,
    mixed_column,
    number,
    number_column,
    text_column,
)
from winterscli.phrases import counted, figure, printable
from winterscli.running.result import Result
from winterscli.running.series_result import SeriesResult

MOST_SERIES = 25
MOST_ROWS = 200
MOST_DRAWN = 730


def heading(result: Result[Any], at: int) -> Paragraph:
    series = result.data.series[at]
    if series.unsold and series.own is None:
        return Paragraph(f"{names.label(result, at)}: no sales yet", "heading")
    frequency, season = series.calendar.frequency, series.season_length
    periods = counted(
        len(series.values), "period" if frequency == "index" else f"{frequency} period"
    )
    span = f"{series.calendar.label(series.start)} to {series.calendar.label(series.end)}"
    return Paragraph(
        f"{names.label(result, at)}: {periods}, {span}" + f", season {season}" * (season > 1),
        "heading",
    )


def _setting(value: Any) -> str:
    if isinstance(value, list | tuple):
        return "/".join(map(_setting, value))
    return figure(value) if isinstance(value, float) else str(value)


def settings(params: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{key}={_setting(value)}" for key, value in params.items() if key != "effects"
    )


def members(params: Mapping[str, Any]) -> str:
    """Those of `auto`, the weightiest first."""
    ranked = sorted(params["members"].items(), key=lambda member: -member[1])
    return ", ".join(f"{name} {weight:.0%}" for name, weight in ranked)


def method_lines(found: SeriesResult[Any]) -> Report:
    params = found.params
    if "members" not in params:
        own = settings(params)
        return [Paragraph(f"Method: {found.method}" + f" ({own})" * bool(own))]
    return [
        Paragraph(f"Found: {params['found']}."),
        Paragraph(f"Method: auto, combining {members(params)}."),
    ]


def accuracy_line(found: SeriesResult[Any]) -> Report:
    scores = found.accuracy
    if not (scores and scores.n):
        return []
    shown = {
        "MAD": figure(scores.mad),
        "MSD": figure(scores.msd),
        "MAPE": f"{scores.mape:.2f}%",
        "MASE": f"{scores.mase:.2f}",
    }
    text = ", ".join(f"{name} {value}" for name, value in shown.items() if "nan" not in value)
    return [Paragraph(f"In-sample fit: {text}.")]


def latest_rows(
    result: Result[Any], at: int, most: int = MOST_ROWS
) -> tuple[dict[str, Floats], Report]:
    """A series' last rows, and a hint if there were more."""
    rows = result.rows(at)
    count = len(rows["period"])
    hint = f"These are the last {most} of {count:,} rows. For all, add --format csv or -o FILE."
    latest = {name: column[-most:] for name, column in rows.items()}
    return latest, [Paragraph(hint, "hint")] if count > most else []


def results_of(result: Result[Any], positions: Sequence[int]) -> list[SeriesResult[Any]]:
    return [result.series[at] for at in positions]


def id_column(result: Result[Any], positions: Sequence[int]) -> Column:
    """Ids that are numbers have the names of their columns above them."""
    ids = [result.data.series[at].id for at in positions]
    numbered = any(result.data.label(one) != one for one in ids)
    title = "/".join(filter(None, result.data.id_columns)) if numbered else "Series"
    return text_column(printable(title), ids, wraps=True)


def id_and_name(result: Result[Any], positions: Sequence[int]) -> list[Column]:
    """The names are left out if none of these series has one."""
    cells = [names.short_name(result.data.series[at]) for at in positions]
    column = Column("Name", cells, numeric=False, wraps=True, breaks_words=True)
    return [id_column(result, positions), *[column] * any(cells)]


def series_table(
    result: Result[Any],
    listing: Callable[[Result[Any], list[int]], list[Column]],
    ranked: list[int] | None = None,
) -> Report:
    """A row for each of the first series, by default the largest, and a line for the retired."""
    smaller, ranked = ranked is None, result.by_size if ranked is None else ranked
    ranked, retired = without_retired(result, ranked)
    shown, more = ranked[:MOST_SERIES], len(ranked) - MOST_SERIES
    hint = Paragraph(f"... and {more:,} {'smaller' if smaller else 'more'}.", "terminal")
    figures = [column for column in listing(result, shown) if not column.page_only]
    columns = [*id_and_name(result, shown), *figures]
    last = Paragraph(retired_line(result, retired), "terminal")
    return [Table(columns, lists_series=True), *[hint] * (more > 0), *[last] * bool(retired)]


def accuracy_columns(results: Sequence[SeriesResult[Any]]) -> list[Column]:
    return [
        mixed_column("MAD", (found.accuracy and found.accuracy.mad for found in results)),
        number_column("MAPE %", (found.accuracy and found.accuracy.mape for found in results), 1),
        number_column("MASE", (found.accuracy and found.accuracy.mase for found in results), 2),
    ]


def equation(trend: Mapping[str, Any]) -> str:
    a, *rest = trend["coefficients"]
    if trend["shape"] == "exponential":
        return f"{figure(a)} * {rest[0]:.6g}^t"
    if trend["shape"] == "s-curve":
        return f"10^{trend['exponent']:.0f} / ({a:.6g} + {rest[0]:.6g} * {rest[1]:.6g}^t)"
    terms = zip(rest, ("t", "t^2"), strict=False)
    return figure(a) + "".join(f" {'-' if b < 0 else '+'} {figure(abs(b))} {t}" for b, t in terms)


def _p_value(p: float | None) -> str:
    return "<0.001" if p is not None and p < 0.001 else number(p, 3)


def _asymptote(trend: Mapping[str, Any]) -> Paragraph:
    level, low, high = (figure(trend[f"asymptote{end}"]) for end in ("", "_lo", "_hi"))
    falls = " The curve falls from there towards 0." * (trend["coefficients"][2] > 1)
    return Paragraph(
        f"Asymptote: {level} (95% limits {low} to {high}).{falls} Intercept: "
        f"{figure(trend['intercept'])}. Steepest at t = {trend['inflection']:.1f}."
    )


def trend_report(trend: Mapping[str, Any]) -> Report:
    """The equation, its t tests and its analysis of variance."""
    fit = f", R² {trend['r2']:.3f}" if np.isfinite(trend["r2"]) else ""
    logs = " (tests on logarithms)" * (trend["shape"] == "exponential")
    anova, blank = trend["anova"], ["", ""]
    is_logistic = trend["shape"] == "s-curve"
    tests = [
        text_column("Term", ("b0", "b1", "b2") if is_logistic else "abc"[: len(trend["t"])]),
        mixed_column("Coefficient", trend["coefficients"]),
        number_column("t", trend["t"], 2),
        Column("p", [_p_value(p) for p in trend["t_p"]]),
    ]
    variance = [
        text_column("Source", (row["source"] for row in anova)),
        number_column("DF", (row["df"] for row in anova)),
        mixed_column("SS", (row["ss"] for row in anova)),
        mixed_column("MS", (row["ms"] for row in anova)),
        Column("F", [number(trend["f"], 2), *blank]),
        Column("p", [_p_value(trend["f_p"]), *blank]),
    ]
    return [
        Paragraph(f"Trend ({trend['shape']}): {equation(trend)}{fit}{logs}"),
        *([_asymptote(trend)] if is_logistic else []),
        Table(tests),
        Table(variance, "Analysis of variance"),
    ]


def drawn_rows(result: Result[Any], at: int) -> tuple[Ints, dict[str, Floats]]:
    """The period numbers and values of a series' last rows."""
    series = result.data.series[at]
    rows, _ = latest_rows(result, at, MOST_DRAWN)
    numbers = np.arange(series.start, series.end + 1)
    return numbers[np.isin(series.periods().astype(str), rows["period"].astype(str))], rows
