"""The view of `forecast`."""

import numpy as np

from winterscli.analysis.forecast import Outlook
from winterscli.arrays import Floats
from winterscli.output.chart import Panel, Trace
from winterscli.output.ranking import without_retired
from winterscli.output.report import (
    Column,
    Paragraph,
    Report,
    Table,
    decimals_of,
    mixed_column,
    number,
    number_column,
    period_name,
    same_unit,
    text_column,
)
from winterscli.output.views import common, effects, overrides
from winterscli.phrases import counted, figure
from winterscli.running.result import Result

_IN_A_YEAR = {"daily": 366, "business-daily": 262}


def _levels(result: Result[Outlook]) -> list[str]:
    return [name[3:] for name in result.columns if name.startswith("lo_")]


def _change(result: Result[Outlook], at: int) -> float | None:
    """The forecasts' sum against that of the latest periods in the same seasons, if any."""
    series = result.data.series[at]
    ahead = result.columns["forecast"][result.offsets[at] : result.offsets[at + 1]]
    back = -(-len(ahead) // series.season_length) * series.season_length
    if back > len(series.values) or back > max(len(ahead), series.season_length):
        return None
    before = series.values[-back:][: len(ahead)].sum()
    return float(ahead.sum() / before - 1) if before > 0 else None


def _outlook(result: Result[Outlook]) -> Report:
    shown = without_retired(result, result.sound())[0]
    items = [at for at in shown if not result.data.series[at].is_total]
    changes = np.array([_change(result, at) for at in items], float)
    if np.isnan(changes).all():
        return []
    up, down, level = (changes > 0.05).sum(), (changes < -0.05).sum(), (abs(changes) <= 0.05).sum()
    text = f"Of {up + down + level:,} series with a past season to compare, {up:,} rise by over 5%"
    return [Paragraph(f"{text}, {down:,} fall by over 5%, and {level:,} stay level.", "verdict")]


def is_overridden(rows: dict[str, Floats]) -> bool:
    return "statistical" in rows and not np.array_equal(rows["statistical"], rows["forecast"])


def _explanation(result: Result[Outlook], at: int) -> tuple[Paragraph, Table]:
    """A page always has it, and a terminal under --explain. Parts that are all 0 are left out."""
    parts, rows = result.series[at].answer.explanation, result.rows(at)
    series, is_asked = result.data.series[at], "trend" in rows
    values = {
        "Forecast": rows["forecast"],
        "Trend": parts.trend,
        "Season": parts.season,
        "Effects": parts.effects,
        "Override": parts.override,
        "Last year": parts.last_year,
    }
    forecast, trend, *others = same_unit(values)
    others = [column for column in others if any(cell.strip("0.") for cell in column.cells)]
    columns = [text_column("Period", rows["period"]), forecast, trend, *others]
    cause = parts.cause(period_name(series.calendar.frequency))
    if series.own is not None and not np.isnan(parts.last_year).all():
        cause += " Last year includes the items that it replaces."
    table = Table(columns, "The parts of the forecast", page_only=not is_asked)
    return Paragraph(cause, "plain" if is_asked else "page"), table


def detail(result: Result[Outlook], at: int) -> Report:
    found, rows, series = result.series[at], result.rows(at), result.data.series[at]
    values = {"Forecast": rows["forecast"]}
    if is_overridden(rows):
        values["Statistical"] = rows["statistical"]
    if "baseline" in rows:
        values["Baseline"] = rows["baseline"]
    for level in _levels(result):
        values |= {f"Low {level}%": rows[f"lo_{level}"], f"High {level}%": rows[f"hi_{level}"]}
    count, total = len(rows["period"]), rows["forecast"].sum()
    verdict = f"The next {counted(count, 'period')} add up to {figure(total)}"
    if count == 1:
        verdict = f"The forecast for {rows['period'][0]} is {figure(total)}"
    level = _levels(result)[0]
    low, high = (figure(found.answer.sum[f"{side}_{level}"]) for side in ("lo", "hi"))
    verdict += f" ({level}% range: {low} to {high})" * (low != high)
    if (change := _change(result, at)) is not None:
        earlier = "a season earlier" if count % series.season_length else f"the last {count}"
        verdict += f", {change:+z.1%} on {earlier}"
    cause, parts = _explanation(result, at)
    ended = f"It counts as retired: it has no value after {series.calendar.label(series.end)}."
    return [
        common.heading(result, at),
        Paragraph(f"{verdict}.", "verdict"),
        *[Paragraph(ended)] * (series.ended and found.lifecycle == "retired"),
        cause,
        Table([text_column("Period", rows["period"]), *same_unit(values)]),
        *overrides.applied(result, series.overrides),
        parts,
        *common.method_lines(found),
        *common.accuracy_line(found),
    ]


def listing(result: Result[Outlook], positions: list[int]) -> list[Column]:
    results, level = common.results_of(result, positions), _levels(result)[-1]
    each = [result.rows(at) for at in positions]
    decimals = [decimals_of(rows["forecast"][0]) for rows in each]
    titles = {
        "forecast": "Forecast",
        f"lo_{level}": f"Low {level}%",
        f"hi_{level}": f"High {level}%",
    }
    horizons = {len(rows["period"]) for rows in each}
    return [
        text_column("Next", (rows["period"][0] for rows in each)),
        *(
            Column(title, [number(rows[key][0], d) for rows, d in zip(each, decimals, strict=True)])
            for key, title in titles.items()
        ),
        mixed_column(
            f"Sum of {min(horizons)}" if len(horizons) == 1 else "Sum",
            (rows["forecast"].sum() for rows in each),
        ),
        number_column("MASE", (found.accuracy and found.accuracy.mase for found in results), 2),
    ]


def methods_line(result: Result[Outlook]) -> str:
    methods = ", ".join(dict.fromkeys(str(result.series[at].method) for at in result.sound()))
    return f"Method: {methods}."


def overview(result: Result[Outlook]) -> Report:
    return [
        *_outlook(result),
        *common.series_table(result, listing),
        *overrides.applied(result, result.overrides),
        Paragraph(f"{methods_line(result)} MASE is in-sample."),
    ]


def recent_history(result: Result[Outlook], at: int) -> Floats:
    series, count = result.data.series[at], result.offsets[at + 1] - result.offsets[at]
    if series.unsold and series.own is None:
        return np.empty(0)
    # Days show the same time of year once, or twice if the horizon is long enough to be seen.
    years = _IN_A_YEAR.get(series.calendar.frequency, 0) * (1 + (count > 14))
    return series.values[-max(5 * count, 3 * series.season_length, 60, years) :]


def panels(result: Result[Outlook], at: int) -> list[Panel]:
    rows, series, history = result.rows(at), result.data.series[at], recent_history(result, at)
    count = len(rows["period"])
    past = np.arange(series.end - len(history), series.end) + 1
    ahead = np.arange(count) + series.end + 1
    bands = [
        Trace(f"{level}% range", "band", ahead, rows[f"lo_{level}"], rows[f"hi_{level}"])
        for level in reversed(_levels(result))
        if not np.isnan(rows[f"lo_{level}"]).any()
    ]
    lines = [
        *[Trace("actual", "actual", past, history)] * bool(len(history)),
        Trace("forecast", "model", ahead, rows["forecast"]),
    ]
    if is_overridden(rows):
        lines.insert(-1, Trace("statistical", "rival", ahead, rows["statistical"]))
    if "baseline" in rows:
        lines.append(Trace("baseline", "rival", ahead, rows["baseline"]))
    lines += effects.marked(
        result, at, np.append(past, ahead), np.append(history, rows["forecast"])
    )
    return [Panel(f"forecast ({result.series[at].method})", [*bands, *lines])]
