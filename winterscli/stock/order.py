"""`order`: how much to order now, so that the stock lasts until the delivery after this one."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from winterscli import limits
from winterscli.analysis.planning import plan
from winterscli.arrays import Floats
from winterscli.engine.batch import divide
from winterscli.engine.counts import in_whole_units
from winterscli.notes import Note
from winterscli.periods import DAY, now
from winterscli.phrases import quoted
from winterscli.pipeline.forecast import Forecast, Forecasting
from winterscli.pipeline.recipe import Recipe
from winterscli.running.blocks import Block
from winterscli.running.execution import Execution
from winterscli.running.result import Part, Result
from winterscli.series import Dataset

if TYPE_CHECKING:
    from winterscli.totals.hierarchy import Hierarchy

_ROUNDING = 1e-6  # of a forecast: a trace past a whole unit is not one more
_NO_LEVEL = Note(
    "no-range", "It has too little history for a safety stock, so it gets no order. Set it by hand."
)


@dataclass(slots=True)
class Stocking:
    lead_time: float
    service: float
    runs_out: bool
    demand: Floats  # summed up to each period from none: low, expected and high

    def written(self) -> dict[str, Any]:
        return {"lead_time": self.lead_time, "service": self.service, "runs_out": self.runs_out}


def _order(forecast: Forecast, block: Block) -> Part:
    batch, retired = block.batch, forecast.lifecycle.retired
    lead_time, periods, service, position, pack, minimum = np.array(
        [
            (t.lead_time, t.periods, t.service, t.on_hand + t.on_order, t.pack, t.minimum)
            for t in block.terms
        ]
    ).T
    forecast = forecast.without(forecast.lifecycle.ended)
    demand = forecast.sum(periods)
    level = np.where(retired, demand.forecast, demand.quantile(service / 100))
    # Demand stays within a whole number if it is less than half a unit past it.
    slack = np.minimum(np.maximum(np.sqrt(demand.variance), _ROUNDING * level), 0.5)
    whole, too_late = in_whole_units(batch), np.zeros(batch.size, bool)
    if plans := block.item_plans:
        borrows = [
            plan.like is not None or plan.own_from > start
            for plan, start in zip(plans, block.starts, strict=True)
        ]
        whole = np.where(borrows, [plan.in_units for plan in plans], whole)
        served = block.starts + batch.lengths + np.floor(lead_time + 1e-9)
        too_late = served > [plan.selling.last for plan in plans]
    level = np.where(whole, np.where(retired, np.round(level), np.ceil(level - slack)), level)
    level[too_late] = 0
    lacking = level - position
    lacking[~whole & (np.abs(lacking) <= _ROUNDING * np.abs(level))] = 0
    amounts = _in_packs(np.maximum(lacking, minimum), np.where(pack > 0, pack, whole))
    is_bare = np.isclose(level, demand.forecast, _ROUNDING, 0) | too_late
    is_bought = ~(forecast.lifecycle.ended | too_late)
    columns = {
        "periods": periods,
        "demand": demand.forecast,
        "safety_stock": np.where(is_bare, 0.0, level - demand.forecast),
        "order_up_to": level,
        "position": position,
        "order": amounts * ((lacking > 0) & is_bought),  # NaN stays NaN
    }
    runs_out = (forecast.sum(lead_time).forecast * (1 - _ROUNDING) > position) & ~(
        forecast.lifecycle.ended | forecast.lifecycle.withdrawn
    )
    so_far = forecast.sum(np.arange(block.terms[0].horizon + 1.0)[:, None] + 0 * periods)
    paths = np.stack(
        [so_far.quantile(1 - service / 100), so_far.forecast, so_far.quantile(service / 100)]
    )
    facts = zip(
        lead_time.tolist(),
        service.tolist(),
        runs_out.tolist(),
        paths.transpose(2, 0, 1),
        strict=True,
    )
    for at, (result, fact) in enumerate(zip(forecast.results, facts, strict=True)):
        result.answer = Stocking(*fact)
        if forecast.lifecycle.ended[at]:
            result.warn(_retirement(block.period(at, batch.lengths[at] - 1)), urgent=True)
        elif too_late[at]:
            result.warn(_sold_until(block, at))
        elif np.isnan(level[at]) and not (np.isnan(periods[at]) or result.error):
            result.warn(_NO_LEVEL, urgent=True)
    rows = {name: values[None] + 0.0 for name, values in columns.items()}
    first = block.periods(1, after=batch.lengths)
    return Part.of(forecast.results, np.ones((1, batch.size), bool), {"period": first, **rows})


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


def _in_packs(amounts: Floats, packs: Floats) -> Floats:
    """A pack of 0 means any amount."""
    return np.where(packs > 0, np.ceil(np.round(divide(amounts, packs), 9)) * packs, amounts)


def order(source: "Dataset | Hierarchy", recipe: Recipe, execution: Execution) -> Result[Stocking]:
    """The items carry their terms."""
    data = source if isinstance(source, Dataset) else source.items
    longest = max(one.horizon for one in data.series)
    limits.enforce(longest, limits.HORIZON, "Periods to cover", "Give the lead time in periods.")
    request = Forecasting(recipe, None if source is data else longest, with_accuracy=False)
    result = plan("order", _order, request, source, execution, show_totals=False)
    calendar = data.series[0].calendar
    # The period after the last may be under way, or just over and not yet exported.
    if calendar.frequency != "index" and now() > calendar.starts(np.array(data.end + 3)) + 2 * DAY:
        result.note(
            "old-history",
            f"The history ends in {calendar.label(data.end)}, long before today, and the order "
            "covers the periods right after it. To order now, add the newer sales.",
        )
    return result
