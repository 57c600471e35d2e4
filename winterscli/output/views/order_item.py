"""One item's order, in sentences that hold for every aim."""

import math
from typing import NamedTuple

import numpy as np

from winterscli.output.report import Paragraph, Report, Table, mixed_column, text_column
from winterscli.output.views import common, overrides
from winterscli.output.views.order_chart import arrivals, serving
from winterscli.output.views.purchases import money, terms_of, units
from winterscli.phrases import figure
from winterscli.running.result import Result
from winterscli.stock.decision import ROUNDING
from winterscli.stock.order import Stocking
from winterscli.stock.shelf import TRACE
from winterscli.terms import Terms

TITLES = {
    "order": "Order",
    "position": "Position",
    "order_up_to": "Up to",
    "demand": "Demand",
    "safety_stock": "Safety",
    "periods": "Periods",
}
WITHOUT_STOCK = "For the amounts to order, give --stock FILE, with the ids and on_hand."


class _Today(NamedTuple):
    """A series' first row."""

    order: float
    position: float
    order_up_to: float
    demand: float
    safety_stock: float
    periods: float

    @classmethod
    def of(cls, result: Result[Stocking], at: int) -> "_Today":
        return cls(*(float(result.columns[name][result.offsets[at]]) for name in cls._fields))


def aim_of(terms: Terms) -> str:
    if not math.isnan(terms.service):
        return f"a {terms.service:g}% chance of not running out"
    if not math.isnan(terms.fill_rate):
        return f"serving {terms.fill_rate:g}% of demand from the shelf"
    holding, shortage = map(figure, terms.costs)
    return f"the least cost, at {holding} for a unit held and {shortage} for a unit short"


def _verdict(result: Result[Stocking], at: int) -> str:
    row, terms = _Today.of(result, at), terms_of(result, at)
    level, position = figure(row.order_up_to), f"{figure(row.position)} on hand and on order"
    if math.isnan(row.position):
        return f"Order up to {level}, counting what is on hand and on order."
    order = f"Order {figure(row.order) if row.order else 'nothing'} now: {position}"
    if result.series[at].answer.held_down:
        return f"{order} is short of {level}, but its maximum is {figure(terms.maximum)}."
    if row.order:
        return f"{order} is short of {level}."
    return f"{order} is enough" + f" for {level}" * (row.order_up_to < row.position) + "."


def _risk(answer: Stocking, terms: Terms) -> Report:
    chance = _percent(answer.stockout_chance)
    if answer.runs_out:
        text = f"It is likely to run out before a delivery could arrive: the chance is {chance}."
        return [Paragraph(text, "alarm")]
    text = f"The chance of running out before a delivery could arrive is {chance}."
    return [Paragraph(text)] * (answer.stockout_chance >= 1 and terms.lead_time > 0)


def _reasons(result: Result[Stocking], at: int) -> Report:
    row, terms = _Today.of(result, at), terms_of(result, at)
    # Where sales are lost, the level is the position itself if that is enough.
    is_stock = terms.lost_sales and row.order_up_to == row.position
    span = f"{figure(row.periods)} period{'s' * (row.periods != 1)}"
    text = f"That {'stock' if is_stock else 'level'} covers {span} from "
    text += f"{result.rows(at)['period'][0]}: a demand of {figure(row.demand)}"
    lost = row.demand + row.safety_stock - row.order_up_to
    if terms.lost_sales and lost > ROUNDING * max(row.demand, 1):
        text += f", less {figure(lost)} lost before the delivery"
    # No more decimals than the other figures show.
    safety = figure(round(row.safety_stock, 0) if row.order_up_to >= 1000 else row.safety_stock)
    text += f", with {safety} left over." if is_stock else f", and a safety stock of {safety}."
    report: Report = [Paragraph(text), Paragraph(_outcome(result, at))]
    if later := sum(one.quantity for one in terms.deliveries if one.step >= row.periods - TRACE):
        report.append(Paragraph(f"Not counted: {units(later)} due after those periods."))
    return report


def _outcome(result: Result[Stocking], at: int) -> str:
    found, row, terms = result.series[at], _Today.of(result, at), terms_of(result, at)
    if found.lifecycle == "retired":
        return "It counts as retired, so no aim applies."
    text = f"The aim is {aim_of(terms)}"
    text += ", but the maximum stands in its way." if found.answer.held_down else "."
    if found.answer.service != terms.service:  # otherwise the answer only repeats the aim
        given = (
            "That level" if math.isnan(row.position) else "This order" if row.order else "Its stock"
        )
        chance = f"a chance of {_percent(found.answer.service)} of not running out"
        text += f" {given} gives {chance}{' after the lead time' * (terms.lead_time > 0)}."
    return text


def _percent(chance: float) -> str:
    return "over 99%" if chance > 99 else "under 1%" if chance < 1 else f"{chance:.0f}%"


def _money(result: Result[Stocking], at: int) -> Report:
    terms, order, excess = (
        terms_of(result, at),
        _Today.of(result, at).order,
        result.series[at].answer.excess,
    )
    priced, texts = not math.isnan(terms.cost), []
    if order > 0 and (priced or terms.supplier):
        parts = [f"goes to {terms.supplier}"] * bool(terms.supplier)
        parts += [f"costs {money(order * terms.cost)}"] * priced
        texts.append(f"The order {' and '.join(parts)}.")
    if excess > 0:
        worth = f", worth {money(excess * terms.cost)}" * priced
        texts.append(
            f"Excess stock: {units(excess)} of the {figure(terms.on_hand)} on hand{worth}."
        )
    return [*map(Paragraph, texts)]


def _plan(result: Result[Stocking], at: int) -> Report:
    rows, series = result.rows(at), result.data.series[at]
    if "projected" not in rows:
        return []
    due = series.end + serving(arrivals(terms_of(result, at), len(rows["order"])))
    figures = {TITLES[key]: rows[key] for key in ("order", "position", "order_up_to", "demand")}
    columns = [
        text_column("Period", rows["period"]),
        text_column("Arrives", series.calendar.labels(due)),
        *(
            mixed_column(title, values)
            for title, values in (figures | {"Projected": rows["projected"]}).items()
            if not np.isnan(values).all()
        ),
    ]
    hint = Paragraph("Projected is the stock just before that order arrives.", "hint")
    table = Table(columns, "The plan, if sales go as forecast")
    return [table, *[hint] * (columns[-1].title == "Projected")]


def detail(result: Result[Stocking], at: int) -> Report:
    found, row, heading = result.series[at], _Today.of(result, at), common.heading(result, at)
    if result.data.series[at].ended:
        return [heading, Paragraph("Order nothing: it is retired.", "verdict"), *_money(result, at)]
    if math.isnan(row.order_up_to):
        return [heading, Paragraph("No order can be worked out; the warning says why.", "verdict")]
    risk = _risk(found.answer, terms_of(result, at))
    if found.answer.too_late:
        verdict = "Order nothing: a delivery would come after its last period of sale."
        return [heading, Paragraph(verdict, "verdict"), *risk, *_money(result, at)]
    return [
        heading,
        Paragraph(_verdict(result, at), "verdict"),
        *risk,
        *_money(result, at),
        *_reasons(result, at),
        *_plan(result, at),
        *overrides.applied(result, result.data.series[at].overrides),
        *common.method_lines(found),
        *[Paragraph(WITHOUT_STOCK, "hint")] * math.isnan(row.position),
    ]
