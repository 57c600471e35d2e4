"""The chart of one item's order: its stock ahead, with what is delivered."""

import math

import numpy as np

from winterscli.arrays import Floats, Ints
from winterscli.output.chart import Panel, Trace
from winterscli.output.views.purchases import terms_of
from winterscli.running.result import Result
from winterscli.stock.order import CHART_RANGE, Stocking
from winterscli.stock.shelf import TRACE, Shelf
from winterscli.terms import Terms


def arrivals(terms: Terms, count: int) -> Floats:
    """Of today's order and the planned ones, in periods from now."""
    return terms.lead_time + np.arange(count) * (terms.periods - terms.lead_time)


def serving(times: Floats) -> Ints:
    """The periods that deliveries at these times serve, counted from the history's last."""
    return np.asarray(np.floor(times + TRACE) + 1, int)


def panels(result: Result[Stocking], at: int) -> list[Panel]:
    rows, terms, answer = result.rows(at), terms_of(result, at), result.series[at].answer
    if np.isnan(rows["order_up_to"][0]) or result.data.series[at].ended:
        return []
    orders, now = rows["order"], result.data.series[at].end
    times = arrivals(terms, len(orders))
    # The answer's arrays reach as far as those of any item in its block.
    covered = math.ceil(terms.periods - TRACE) + 1
    count = math.ceil(times[-1] - terms.lead_time + terms.periods - TRACE) + 1
    low, expected, high = answer.demand[:, :covered]
    if np.isnan(rows["position"][0]):
        title, level = "starting from the order-up-to level", rows["order_up_to"][0]
        shelf = Shelf(np.array([level]), *np.zeros((2, 0, 1)))
        stock, bars = _stock(shelf, expected, terms), []
    else:
        title, shelf, stock = "if sales go as forecast", Shelf.of([terms]), answer.stock[:count]
        ordered = "planned orders" if len(orders) > 1 else "today's order"
        bars = [
            *_bars("open deliveries", shelf.due[:, 0], shelf.quantities[:, 0], now, count),
            *_bars(ordered, times, orders, now, count),
        ]
        for time, order in zip(times, orders, strict=True):
            shelf = shelf.with_order(np.array([time]), np.array([order]))
    x, traces = now + np.arange(len(stock)), []
    # Later orders will answer to the sales, so the range is only that of today's.
    if not np.isnan(high[-1]):
        least, most = (_stock(shelf, demand, terms) for demand in (high, low))
        # Once a sale may have been lost, the stock no longer follows from the summed demand.
        lost = np.flatnonzero(terms.lost_sales & (least <= 0) & (high > 0))
        known = slice(lost[0] + 1 if len(lost) else covered)
        label = f"{CHART_RANGE}% range"
        traces.append(Trace(label, "band", x[known], least[known], most[known]))
    traces += [*bars, Trace("stock", "model", x, stock)]
    return [Panel(f"stock left at each period's end, {title}", traces, baseline=0, y_title="units")]


def _stock(shelf: Shelf, demand: Floats, terms: Terms) -> Floats:
    """At each period's end, if the demand up to it is this."""
    ends = np.arange(len(demand), dtype=float)[None, :, None]
    return shelf.stock(demand[None, :, None], ends, terms.lost_sales)[0, :, 0]


def _bars(label: str, times: Floats, quantities: Floats, now: int, count: int) -> list[Trace]:
    shown = (serving(times) < count) & (quantities > 0)
    steps, places = np.unique(serving(times[shown]), return_inverse=True)
    sums = np.bincount(places, quantities[shown]).astype(float)
    return [Trace(label, "bars", now + steps, sums)] if len(steps) else []
