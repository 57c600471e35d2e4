"""The view of `order`."""

import math

import numpy as np

from winterscli.output.chart import Panel, Trace
from winterscli.output.ranking import most_urgent_first
from winterscli.output.report import Column, Paragraph, Report, mixed_column, text_column
from winterscli.output.views import common
from winterscli.phrases import counted, figure
from winterscli.running.result import Result
from winterscli.stock.order import Stocking

_TITLES = {
    "order": "Order",
    "position": "Position",
    "order_up_to": "Up to",
    "demand": "Demand",
    "safety_stock": "Safety",
    "periods": "Periods",
}
LATE = "Late"
_WITHOUT_STOCK = "For the amounts to order, give --stock FILE, with the ids and on_hand."


def _row(result: Result[Stocking], at: int) -> dict[str, float]:
    return {name: float(result.columns[name][result.offsets[at]]) for name in _TITLES}


def detail(result: Result[Stocking], at: int) -> Report:
    found, row = result.series[at], _row(result, at)
    if row["order_up_to"] >= 1000:  # no more decimals than the other figures show
        row["safety_stock"] = round(row["safety_stock"], 0)
    order, position, level, demand, safety, periods = map(figure, row.values())
    report: Report = [common.heading(result, at)]
    if result.data.series[at].ended:
        return [*report, Paragraph("Order nothing: it is retired.", "verdict")]
    if math.isnan(row["order_up_to"]):
        return [*report, Paragraph("No order can be worked out; the warning says why.", "verdict")]
    span = f"{periods} period{'s' * (row['periods'] != 1)} from {result.rows(at)['period'][0]}"
    verdict = f"Order up to {level}, counting what is on hand and on order."
    if row["order"] > 0:
        verdict = f"Order {order} now: {position} on hand and on order is short of {level}."
    elif row["order"] == 0:
        verdict = f"Order nothing now: {position} on hand and on order is enough for {level}."
    late = "It is likely to run out before a delivery could arrive."
    return [
        *report,
        Paragraph(verdict, "verdict"),
        *[Paragraph(late, "alarm")] * found.answer.runs_out,
        Paragraph(
            f"That covers {span}: a demand of {demand}, and a safety stock of {safety} for a "
            f"{found.answer.service:g}% chance of not running out."
        ),
        *common.method_lines(found),
        *[Paragraph(_WITHOUT_STOCK, "hint")] * math.isnan(row["position"]),
    ]


def listing(result: Result[Stocking], positions: list[int]) -> list[Column]:
    marks = ["!" * result.series[at].answer.runs_out for at in positions]
    rows, keys = [_row(result, at) for at in positions], list(_TITLES)[2 * _lacks_stock(result) :]
    return [
        *[text_column(LATE, marks)] * any(marks),
        *(mixed_column(_TITLES[key], (row[key] for row in rows)) for key in keys),
    ]


def _lacks_stock(result: Result[Stocking]) -> bool:
    return bool(np.isnan(result.columns["position"]).all())


def overview(result: Result[Stocking]) -> Report:
    orders, ranked = result.columns["order"], most_urgent_first(result)
    if _lacks_stock(result):
        return [*common.series_table(result, listing, ranked), Paragraph(_WITHOUT_STOCK, "hint")]
    late, unknown = sum(result.series[at].answer.runs_out for at in ranked), np.isnan(orders).sum()
    text = f"Order {(orders > 0).sum():,} of {counted(len(ranked), 'item')}"
    text += f"; {late:,} (!) will likely run out before a delivery could arrive" * bool(late)
    text += f"; for {unknown:,} it cannot be told" * bool(unknown)
    ranked = [at for at in ranked if orders[result.offsets[at]] > 0]
    table = common.series_table(result, listing, ranked) if ranked else []
    return [Paragraph(f"{text}.", "alarm" if late else "verdict"), *table]


def panels(result: Result[Stocking], at: int) -> list[Panel]:
    """The stock as it would run down if nothing more were ordered."""
    row, (low, expected, high) = _row(result, at), result.series[at].answer.demand
    start = row["order_up_to"] if np.isnan(row["position"]) else row["position"]
    if np.isnan(start):
        return []
    x = result.data.series[at].end + np.arange(len(expected))
    share = f"{2 * result.series[at].answer.service - 100:g}% range"
    band = [Trace(share, "band", x, start - high, start - low)] * (not np.isnan(high[-1]))
    traces = [*band, Trace("expected", "model", x, start - expected)]
    return [Panel("stock left at each period's end, without a new order", traces, baseline=0)]
