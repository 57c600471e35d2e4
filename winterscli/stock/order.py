"""`order`: how much to order now, so that the stock lasts until the delivery after this one."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from winterscli import limits
from winterscli.analysis.planning import items_of, plan
from winterscli.arrays import Floats
from winterscli.notes import Note
from winterscli.periods import DAY, now
from winterscli.phrases import quoted
from winterscli.pipeline.forecast import Forecast, Forecasting
from winterscli.pipeline.recipe import Recipe
from winterscli.running.blocks import Block
from winterscli.running.execution import Execution
from winterscli.running.result import Part, Result
from winterscli.series import Dataset, Series
from winterscli.stock.decision import ROUNDING, Decision, periods_beyond
from winterscli.stock.demand import seen_later
from winterscli.stock.purchases import add_purchases
from winterscli.stock.shelf import TRACE, Shelf
from winterscli.stock.supply import Supply

if TYPE_CHECKING:
    from winterscli.totals.hierarchy import Hierarchy

_NO_LEVEL = Note(
    "no-range", "It has too little history for a safety stock, so it gets no order. Set it by hand."
)
CHART_RANGE = 90  # percent
_EXCESS_AFTER = 0.5  # years of demand, beyond the periods that an order covers


@dataclass(slots=True)
class Stocking:
    lead_time: float
    service: float
    runs_out: bool
    stockout_chance: float
    excess: float  # the units on hand that it will not sell for a long time
    too_late: bool
    held_down: bool
    # For charts, from now to each period's end, if sales go as forecast:
    demand: Floats  # summed up: low, expected and high
    stock: Floats  # with the deliveries and the planned orders; NaN if the stock is not known

    def written(self) -> dict[str, Any]:
        keys = ("lead_time", "service", "runs_out", "stockout_chance", "excess")
        return {key: getattr(self, key) for key in keys}


@dataclass(frozen=True)
class Ordering:
    """Turns a block's forecast into its orders."""

    review: float
    lost_sales: bool
    plan: int | None = None  # how many orders are shown, if the user has said

    def __call__(self, forecast: Forecast, block: Block) -> Part:
        forecast = forecast.without(forecast.lifecycle.ended)
        supply = Supply.of(block, self.review, self.lost_sales)
        decisions = [today := Decision(forecast, supply, Shelf.of(block.terms))]
        for number in range(1, self.plan or 1):
            decisions.append(self._next(decisions[-1], today, number * self.review))
        rows = [self._row(one) for one in decisions]
        columns = {name: np.stack([row[name] for row in rows]) + 0.0 for name in rows[0]}
        steps = np.floor(np.arange(len(rows)) * self.review + TRACE).astype(int)
        periods = block.periods(steps[-1] + 1, after=block.batch.lengths)[steps]
        self._add_answers(today, columns["order"], block)
        _add_warnings(today, block, math.ceil(np.nanmax(supply.periods, initial=0) + steps[-1]))
        return Part.of(
            forecast.results, np.ones(periods.shape, bool), {"period": periods, **columns}
        )

    def _next(self, last: Decision, today: Decision, time: float) -> Decision:
        """The order after the last, if sales go as forecast."""
        shelf = last.whole_shelf.with_order(last.supply.lead_time, last.order)
        return Decision(
            seen_later(today.forecast, time, today.supply.periods),
            replace(today.supply, selling_time=today.supply.selling_time - time),
            shelf.after(last.demand.expected(), self.review, self.lost_sales),
        )

    def _row(self, decision: Decision) -> dict[str, Floats]:
        level, demand, supply = decision.level, decision.covered.forecast, decision.supply
        served = demand - decision.lost_meanwhile
        is_bare = np.isclose(level, served, ROUNDING, 0) | supply.too_late
        row = {
            "periods": supply.periods,
            "demand": demand,
            "safety_stock": np.where(is_bare, 0.0, level - served),
            "order_up_to": level,
            "position": decision.position,
            "order": decision.order,
        }
        if self.plan is not None:
            arrival = np.nan_to_num(supply.lead_time)[:, None, None]
            stock = decision.shelf.stock(decision.demand.expected(), arrival, self.lost_sales)
            row["projected"] = np.round(stock[:, 0, 0], 9) + 0 * decision.position
        return row

    def _add_answers(self, today: Decision, orders: Floats, block: Block) -> None:
        forecast, supply, shelf = today.forecast, today.supply, today.whole_shelf
        stockout_chance, service = today.chances()
        gone = forecast.lifecycle.ended | forecast.lifecycle.withdrawn
        for number, order in enumerate(orders):
            shelf = shelf.with_order(np.nan_to_num(supply.lead_time) + number * self.review, order)
        shown = np.nanmax(supply.periods, initial=1) + (len(orders) - 1) * self.review
        ends = np.arange(math.ceil(shown - TRACE) + 1.0) + np.zeros((len(service), 1))
        stock = shelf.stock(today.demand.expected(), ends[:, :, None], self.lost_sales)[:, :, 0]
        so_far, share = forecast.sum(ends.T), np.full(len(service), 0.5 + CHART_RANGE / 200)
        demand = np.stack([so_far.quantile(1 - share), so_far.forecast, so_far.quantile(share)])
        facts = zip(
            supply.lead_time.tolist(),
            service.tolist(),
            (today.runs_out() & ~gone).tolist(),
            np.where(gone, 0 * stockout_chance, stockout_chance).tolist(),
            _excess(today, block).tolist(),
            supply.too_late.tolist(),
            today.held_down.tolist(),
            demand.transpose(2, 0, 1),
            stock + 0 * today.position[:, None],
            strict=True,
        )
        for result, fact in zip(forecast.results, facts, strict=True):
            result.answer = Stocking(*fact)


def _excess(today: Decision, block: Block) -> Floats:
    """The last year's rate counts where it is higher, since an item may be out of season."""
    supply, covered, last_year = today.supply, today.covered, block.batch.tail(round(block.year))
    before = np.where(today.forecast.lifecycle.retired, 0.0, last_year.mean(last_year.values))
    rate = np.maximum(covered.forecast / supply.periods, before)
    beyond = np.clip(supply.selling_time - supply.periods, 0, _EXCESS_AFTER * block.year)
    wanted = covered.quantile(np.full(len(rate), 0.95)) + rate * beyond
    excess = np.maximum([one.on_hand for one in block.terms] - wanted, 0)
    return np.asarray(np.where(supply.whole, np.floor(excess + ROUNDING), excess))


def _add_warnings(today: Decision, block: Block, needed: int) -> None:
    """`needed` are the coming periods that the orders cover."""
    lengths, too_late = block.batch.lengths, today.supply.too_late
    for at, result in enumerate(today.forecast.results):
        if today.forecast.lifecycle.ended[at]:
            result.warn(_retirement(block.period(at, lengths[at] - 1)), urgent=True)
        elif too_late[at]:
            result.warn(_sold_until(block, at))
        elif np.isnan(today.level[at]) and not (np.isnan(today.supply.periods[at]) or result.error):
            result.warn(_NO_LEVEL, urgent=True)
        # A decision looks past the periods that it covers, but needs no plan for those.
        if block.drivers is not None and block.terms[at].beyond:
            drivers = block.drivers[lengths[at] : lengths[at] + needed, at]
            if len(drivers) == needed and not np.isnan(drivers).any():
                result.withdraw("unplanned")


def _retirement(last: str) -> Note:
    return Note(
        "retired",
        f"It has no value after {last}, so it counts as retired and is not reordered. If no row "
        "means no sale, give --missing zero.",
    )


def _sold_until(block: Block, at: int) -> Note:
    _, last, heir = block.item_plans[at].selling
    successor = f", when {quoted(heir)} takes over" if heir else ""
    return Note(
        "ends",
        f"It is sold only until the end of {block.calendars[at].label(int(last))}{successor}. A "
        "delivery would come after that, so it is not reordered.",
    )


def looking_ahead(data: Dataset, request: Ordering) -> Dataset:
    """With terms whose horizons reach as far as the orders need."""
    planned = ((request.plan or 1) - 1) * request.review

    def lengthened(one: Series) -> Series:
        if one.terms is None:
            return one
        year = one.calendar.year(one.season_length)
        beyond = planned + periods_beyond(one.terms, request.review, year)
        return replace(one, terms=one.terms._replace(beyond=beyond)) if beyond else one

    data = replace(data, series=list(map(lengthened, data.series)))
    cure = "Give the lead time in periods" + (", or lower --plan." if planned else ".")
    limits.enforce(
        max(one.horizon for one in data.series), limits.HORIZON, "Periods to cover", cure
    )
    return data


def forecasting_for(source: "Dataset | Hierarchy", recipe: Recipe) -> Forecasting:
    """Totals need one horizon for all their items."""
    longest = None if isinstance(source, Dataset) else max(s.horizon for s in source.items.series)
    return Forecasting(recipe, longest, with_accuracy=False)


def order(
    source: "Dataset | Hierarchy", recipe: Recipe, request: Ordering, execution: Execution
) -> Result[Stocking]:
    """The items carry their terms, as `looking_ahead` leaves them."""
    data = items_of(source)
    forecasting = forecasting_for(source, recipe)
    result = plan("order", request, forecasting, source, execution, show_totals=False)
    add_purchases(result)
    calendar = data.series[0].calendar
    # The period after the last may be under way, or just over and not yet exported.
    if calendar.frequency != "index" and now() > calendar.starts(np.array(data.end + 3)) + 2 * DAY:
        result.note(
            "old-history",
            f"The history ends in {calendar.label(data.end)}, long before today, and the order "
            "covers the periods right after it. To order now, add the newer sales.",
        )
    return result
