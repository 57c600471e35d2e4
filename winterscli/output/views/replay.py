"""The view of `replay`."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from winterscli.arrays import Floats
from winterscli.output.chart import Panel, Trace
from winterscli.output.ranking import most_short_first
from winterscli.output.report import (
    Column,
    Paragraph,
    Report,
    Table,
    decimals_for,
    mixed_column,
    number_column,
    text_column,
)
from winterscli.output.views import common
from winterscli.phrases import counted, figure
from winterscli.running.result import Result
from winterscli.stock.scores import COVER, Replayed, short_of_all

_Policy = dict[str, Any]  # a row of the summary
_SHARES = {"fill_rate": "Fill rate %", "service": "Service %"}
_AMOUNTS = {"stock": "Stock", "short": "Short", "stock_value": "Stock value", "cost": "Cost"}
_MOST_ITEMS = 10
_WIDEST = 4  # the chart's stock, in multiples of the most that an aim held
_KEY = (
    "The first policy is the one asked for, and cover N orders up to N periods of recent mean "
    "sales. Fill rate is the share of demand served from the shelf, service that of cycles "
    "without a shortage, and stock the mean at a period's end."
)


def _share_column(title: str, shares: Iterable[float]) -> Column:
    return number_column(title, map(short_of_all, shares), 1)


def _policies(result: Result[Replayed]) -> Report:
    policies = result.summary["policies"]
    columns = [
        text_column("Policy", (one["policy"] for one in policies)),
        *(_share_column(title, (one[key] for one in policies)) for key, title in _SHARES.items()),
        *(
            number_column(title, values, decimals_for(values, digits=3))
            for key, title in _AMOUNTS.items()
            if (values := [one[key] for one in policies if key in one])
        ),
    ]
    return [
        Paragraph(result.summary["verdict"], "verdict"),
        Table(columns, f"Policies over the last {counted(result.summary['periods'], 'period')}"),
        Paragraph(_KEY, "hint"),
    ]


def detail(result: Result[Replayed], at: int) -> Report:
    answer, (rows, hint) = result.series[at].answer, common.latest_rows(result, at)
    if np.isnan(answer.fill_rate):
        return [common.heading(result, at), Paragraph("It is too new to be played.", "verdict")]
    periods, asked = rows.pop("period"), result.summary["policies"][0]["policy"]
    hidden = len(result.rows(at)["period"]) - len(periods)
    marks = ["warm-up" * (hidden + row < answer.warm_up) for row in range(len(periods))]
    columns = [
        text_column("Period", periods),
        *(mixed_column(name.title(), values) for name, values in rows.items()),
        *[text_column("", marks)] * any(marks),
    ]
    title = f"Under {asked}, from a stock of {figure(answer.opening_stock)}"
    own = (
        f"It served {short_of_all(answer.fill_rate):.1f}% of demand with a mean stock of "
        f"{figure(answer.stock)}, and was short by {figure(answer.short)}."
    )
    opening = _policies(result) if len(result.series) == 1 else [Paragraph(own, "verdict")]
    return [common.heading(result, at), *opening, Table(columns, title), *hint]


def listing(result: Result[Replayed], positions: list[int]) -> list[Column]:
    answers = [result.series[at].answer for at in positions]
    return [
        mixed_column("Short", (answer.short for answer in answers)),
        _share_column(_SHARES["fill_rate"], (answer.fill_rate for answer in answers)),
        _share_column(_SHARES["service"], (answer.service for answer in answers)),
        mixed_column("Stock", (answer.stock for answer in answers)),
    ]


def overview(result: Result[Replayed]) -> Report:
    short = [at for at in most_short_first(result) if result.series[at].answer.short > 0]
    if not short:
        return [*_policies(result), Paragraph("Under the first policy, no item was ever short.")]
    shown, more = short[:_MOST_ITEMS], len(short) - _MOST_ITEMS
    title = (
        f"Short under the first policy: {len(short):,} of {counted(len(result.sound()), 'item')}"
    )
    columns = [*common.id_and_name(result, shown), *listing(result, shown)]
    hint = Paragraph(f"... and {more:,} more.", "terminal")
    return [*_policies(result), Table(columns, title, lists_series=True), *[hint] * (more > 0)]


def overall_panels(result: Result[Replayed]) -> list[Panel]:
    """Fill rate against stock: by value where the verdict is."""
    asked, *others = result.summary["policies"]
    key = "stock_value" if "stock_value" in asked else "stock"
    rules = [one for one in others if one["policy"].startswith(COVER)]
    aims = [one for one in others if one not in rules]
    if _kind(asked) == _kind(aims[0]):  # and not the items' own aims
        aims = sorted([asked, *aims], key=_level)
    # A larger cover is left out once it lies far to the right, or a smaller one has served all.
    widest = _WIDEST * max(one[key] for one in (asked, *aims))
    enough = next((at for at, one in enumerate(rules, 1) if not one["short"]), len(rules))
    near = rules[: max(min(sum(one[key] <= widest for one in rules), enough), 2)]

    def place(policies: list[_Policy]) -> tuple[Floats, Floats]:
        x, y = np.array([(one[key], one["fill_rate"]) for one in policies], float).T
        return x, y

    width, height = map(np.ptp, place([*aims, *near]))

    def curve(policies: list[_Policy], style: str) -> Trace:
        x, y = place(policies)
        crowded = (abs(np.diff(x)) <= width / 30) & (abs(np.diff(y)) <= height / 25)
        names = [f"{_level(one):g}" for one in policies]
        names = [name * (not hidden) for name, hidden in zip(names, [False, *crowded], strict=True)]
        return Trace(_span(policies), style, x, y, names=names)

    traces = [curve(aims, "model"), curve(near, "rival")]
    traces.append(Trace(f"asked for: {asked['policy']}", "marks", *place([asked])))
    x_title = "mean stock, " + ("by value" if key == "stock_value" else "in units")
    if far := rules[len(near) :]:
        x_title += f" (off the chart: {_span(far)})"
    return [Panel("fill rate (%) against stock", traces, x_title=x_title, y_title="fill rate (%)")]


def _kind(policy: _Policy) -> str:
    return str(policy["policy"].rpartition(" ")[0])


def _level(policy: _Policy) -> float:
    return float(policy["policy"].rpartition(" ")[2])


def _span(policies: list[_Policy]) -> str:
    """For example "cover 2 to 6"."""
    return f"{policies[0]['policy']}" + f" to {_level(policies[-1]):g}" * (len(policies) > 1)


def panels(result: Result[Replayed], at: int) -> list[Panel]:
    rows, _ = common.latest_rows(result, at, common.MOST_DRAWN)
    x = result.data.end + 1 + np.arange(-len(rows["period"]), 0)
    traces = [
        *[Trace("short", "bars", x, rows["short"])] * bool(rows["short"].any()),
        Trace("demand", "actual", x, rows["demand"]),
        Trace("stock left", "model", x, rows["stock"]),
    ]
    periods = Panel(
        "demand, and the stock at each period's end", traces, baseline=0, y_title="units"
    )
    return [*overall_panels(result), periods] if len(result.series) == 1 else [periods]
