"""What the page's script is given: a row, a report and a chart for each series."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import filterfalse
from typing import Any

import numpy as np
import orjson

from winterscli.arrays import Floats
from winterscli.notes import VERDICT
from winterscli.output import names, views
from winterscli.output.chart import Chart
from winterscli.output.groups import groups_of
from winterscli.output.messages import label_of
from winterscli.output.ranking import by_importance, lifecycle_of, without_retired
from winterscli.output.report import Column, Paragraph, Report, Table
from winterscli.output.review import Review
from winterscli.output.views.common import id_column
from winterscli.output.views.purchases import LATE
from winterscli.periods import Calendar
from winterscli.phrases import printable
from winterscli.running.result import Result

MOST_SERIES, MOST_DETAILS = 10_000, 3000
_TREND_POINTS = 36


@dataclass(frozen=True)
class Listing:
    """The page's list of series."""

    columns: Callable[[list[int]], list[Column]]  # for these sound series
    notices: dict[int, str] = field(default_factory=dict)  # the most urgent first
    linked: Sequence[int] = ()  # the series that the tables above the list can open
    review: Review | None = None


def verdicts_apart(blocks: Report) -> tuple[Report, Report]:
    def is_verdict(block: Paragraph | Table) -> bool:
        tones = ("verdict", "command", "good", "alarm")
        return isinstance(block, Paragraph) and block.tone in tones

    return list(filter(is_verdict, blocks)), list(filterfalse(is_verdict, blocks))


def for_script(result: Result[Any], listing: Listing, chart: Chart | None) -> tuple[str, str]:
    """JSON in which no text can end a script, and a sentence if some series were left out."""
    ranked, retired = without_retired(result, by_importance(result)[0])
    notices = _notices(result, ranked)
    failed = {at: "failed" for at, one in enumerate(result.series) if one.error}
    notices = listing.notices | notices | failed | listing.notices
    every = list(dict.fromkeys([*notices, *ranked, *retired]))
    wanted = list(dict.fromkeys([*listing.linked, *every]))
    listed, detailed = set(wanted[:MOST_SERIES]), set(wanted[:MOST_DETAILS])
    shown, aside = [at for at in every if at in listed], set(retired) - notices.keys()
    sound = [at for at in shown if at not in failed]
    columns = listing.columns(sound) if sound else []
    columns = [column for column in columns if column.title != LATE]  # a notice says that
    cells = dict(zip(sound, zip(*(column.cells for column in columns), strict=True), strict=True))
    ids, periods = id_column(result, shown), dict[Calendar, set[int]]()
    groups = groups_of(result.data)
    review = listing.review if len(shown) == len(every) else None  # a sum needs all its items
    sums = _sums(review) if review else {}
    rows = [
        {
            "id": shown_id,
            "at": at,
            "name": printable(names.name_of(result.data.series[at])),
            "notice": notices.get(at, ""),
            "lifecycle": lifecycle_of(result, at),
            "aside": at in aside,
            "groups": [printable(values[at]) for values in groups.values()],
            "cells": cells.get(at, [""] * len(columns)),
            "sums": sums.get(at),
            "trend": _trend(result, at),
            # As a text, which the browser parses only when the series is opened.
            "detail": at in detailed and orjson.dumps(_detail(result, at, periods)).decode(),
        }
        for at, shown_id in zip(shown, ids.cells, strict=True)
    ]
    data = {
        "chart": chart and _chart(chart, periods),
        "title": ids.title,
        "columns": [replace(column, cells=[]) for column in columns],
        "groups": list(map(printable, groups)),
        "past": review and review.lag and review.past_title.lower(),
        "rows": rows,
        "periods": [
            {str(n): calendar.label(n) for n in sorted(own)} for calendar, own in periods.items()
        ],
    }
    text = orjson.dumps(data).decode().replace("<", "\\u003c")
    return text, _caption(len(detailed), len(shown), len(every))


def _caption(detailed: int, listed: int, count: int) -> str:
    held = [f"lists {listed:,}"] * (listed < count)
    held += [f"has charts for {detailed:,}"] * (detailed < listed)
    return (
        f"Of {count:,} series, this page {' and '.join(held)}: the exceptions, then the most "
        "important. Choose others with --only, or write a workbook."
    ) * bool(held)


def _sums(review: Review) -> dict[int, list[float]]:
    """For each item, what it adds to a selection: its plan, its past sales and its price."""
    figures = np.column_stack(
        [np.nan_to_num(review.plan), np.nan_to_num(review.past), review.prices]
    )
    return dict(zip(review.items.tolist(), figures[review.items].tolist(), strict=True))


def _notices(result: Result[Any], ranked: list[int]) -> dict[int, str]:
    """Why a sound series needs a look. A warning that all of them have singles out none."""
    found, series = {}, result.data.series
    everywhere = set.intersection(*({*series[at].warnings} for at in result.sound()))
    has_orders = result.command == "order" and not np.isnan(result.columns["order"]).all()
    for at in ranked:
        if result.command == "track" and result.series[at].answer.verdict.alarm:
            found[at] = "alarm"
        elif result.command == "order" and result.series[at].answer.runs_out:
            found[at] = "runs out"
        elif has_orders and np.isnan(result.rows(at)["order"][0]):
            found[at] = "no order"
        elif result.command not in ("order", "track") and (
            result.series[at].urgent or {*series[at].warnings} - everywhere
        ):
            found[at] = "check data"
    return found


def _trend(result: Result[Any], at: int) -> list[list[int]]:
    """The recent history and any forecast, as heights from 0 to 99."""
    series = result.data.series[at]
    if series.error is not None:
        return []
    has_forecast = result.command == "forecast"
    ahead = result.rows(at)["forecast"][:_TREND_POINTS] if has_forecast else np.empty(0)
    past = series.values[-max(_TREND_POINTS, 2 * len(ahead)) :]
    low, high = min(0, *past, *ahead), max(0, *past, *ahead)
    return [
        np.round(99 * (own - low) / (high - low or 1)).astype(int).tolist() for own in (past, ahead)
    ]


def _detail(result: Result[Any], at: int, periods: dict[Calendar, set[int]]) -> dict[str, Any]:
    one = result.series[at]
    warnings = [
        Paragraph(text, "hint" if label_of(text) == "Note" else "warning")
        for text in result.warnings(at)
        if text.kind != VERDICT
    ]
    if one.error:
        report: Report = [
            Paragraph(names.label(result, at)),
            Paragraph(one.error, "alarm"),
        ]
    else:
        report = views.detail(result, at)
    heading, *blocks = report + warnings
    verdicts, others = verdicts_apart(blocks)
    chart = None if one.error else views.chart(result, at)
    return {
        "heading": _block(heading).text,
        "verdicts": list(map(_block, verdicts)),
        "chart": chart and _chart(chart, periods),
        "blocks": list(map(_block, others)),
    }


def _block(block: Paragraph | Table) -> Any:
    if isinstance(block, Paragraph):
        return Paragraph(printable(block.text), block.tone)
    # Without the keys that are off, which thousands of series would repeat.
    columns = [{key: own for key, own in vars(one).items() if own} for one in block.columns]
    return {"title": block.title, "columns": columns}


def _chart(chart: Chart, periods: dict[Calendar, set[int]]) -> list[dict[str, Any]]:
    return [_figure(part, periods) for part in chart.parts()]


def _figure(chart: Chart, periods: dict[Calendar, set[int]]) -> dict[str, Any]:
    """Of panels that share their x axis. Periods count from the first, which is shorter."""
    first, last = (0, 0) if chart.x_title else chart.period_range()
    panels = [
        {
            "title": panel.title,
            "range": panel.value_range(),
            "baseline": panel.baseline,
            "limits": panel.limits,
            "traces": [
                {
                    "label": trace.label,
                    "style": trace.style,
                    "x": (trace.x - first).tolist(),
                    **({"names": trace.names} if trace.names else {}),
                    **({"bar": panel.bar_places(trace)} if trace.style == "bars" else {}),
                    "y": _rounded(trace.y),
                    "top": None if trace.top is None else _rounded(trace.top),
                }
                for trace in panel.traces
            ],
        }
        for panel in chart.panels
    ]
    figure: dict[str, Any] = {"range": [edge - first for edge in chart.x_range()], "panels": panels}
    if chart.x_title:
        return figure | {"title": chart.x_title}
    periods.setdefault(chart.calendar, set()).update(range(first, last + 1))
    return figure | {"first": first, "calendar": list(periods).index(chart.calendar)}


def _rounded(values: Floats) -> list[float]:
    """To whole numbers or five digits, whichever keeps more."""
    size = np.abs(values[np.isfinite(values)]).max(initial=0)
    decimals = int(np.clip(4 - np.floor(np.log10(size or 1)), 0, 20))
    rounded: list[float] = np.round(values.astype(float), decimals).tolist()
    return rounded
