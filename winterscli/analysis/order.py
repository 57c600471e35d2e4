"""`order`: how much to order now, so that the stock lasts until the delivery after this one."""

from dataclasses import dataclass

import numpy as np

from winterscli import limits
from winterscli.analysis.fitting import Fits, Recipe
from winterscli.analysis.sums import Demand
from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import divide
from winterscli.engine.counts import FEW, in_whole_units
from winterscli.methods.base import Remark
from winterscli.notes import Note
from winterscli.periods import DAY, DAYS_IN, now
from winterscli.running.blocks import Block, Part, by_series
from winterscli.running.execution import Execution, run
from winterscli.running.result import Result
from winterscli.series import Dataset

_DAYS_UNTIL_DEAD = 730
_STEADY = 0.8  # the share of periods with a sale
_ROUNDING = 1e-6  # of a forecast: a trace past a whole unit is not one more
_RETIRED = Note(
    "retired",
    "It has no value after {period}, so it counts as retired and is not reordered. If no row "
    "means no sale, give --missing zero.",
)
_NO_LEVEL = Note(
    "no-range", "It has too little history for a safety stock, so it gets no order. Set it by hand."
)


@dataclass(frozen=True)
class Ordering:
    recipe: Recipe
    file_end: int

    def __call__(self, block: Block) -> Part:
        batch, everyone = block.batch, np.arange(block.batch.size)
        lead_time, periods, service, position, pack, minimum = np.array(block.terms).T
        fits = Fits(self.recipe, block, block.terms[0].horizon)
        sums = Demand.of(fits)
        demand, retired = sums.over(periods), block.starts + batch.lengths <= self.file_end
        selling = ~retired & ~((demand.forecast == 0) & _surely_over(block))
        level = np.where(selling, demand.quantile(service / 100), 0.0)
        # Demand stays within a whole number if it is less than half a unit past it.
        slack = np.maximum(
            np.minimum(np.sqrt(demand.variance), 0.5), np.minimum(_ROUNDING * level, 0.5)
        )
        whole = in_whole_units(batch)
        level = np.where(whole & selling, np.ceil(level - slack), level)
        lacking = level - position
        lacking *= np.abs(lacking) > _ROUNDING * np.abs(level) * ~whole
        order = _in_packs(np.maximum(lacking, minimum), np.where(pack > 0, pack, whole))
        forecast = np.where(retired, 0.0, demand.forecast)
        columns = {
            "periods": periods,
            "demand": forecast,
            "safety_stock": (level - forecast) * ~np.isclose(level, forecast, _ROUNDING, 0),
            "order_up_to": level,
            "position": position,
            "order": order * ((lacking > 0) & ~retired),
        }

        fits.warn(everyone, Remark(retired, _RETIRED, batch.lengths - 1, urgent=True))
        fits.warn(everyone, Remark(np.isnan(level) & ~np.isnan(periods), _NO_LEVEL, urgent=True))
        before_delivery = sums.over(lead_time).forecast * (1 - _ROUNDING)
        facts = {
            "lead_time": lead_time,
            "service": service,
            "runs_out": (before_delivery > position) & ~retired,
        }
        for head, own in zip(fits.heads, by_series(facts, batch.size), strict=True):
            if "error" not in head:
                head.update(own)
        rows = {name: values[None] + 0.0 for name, values in columns.items()}
        paths = [sums.quantile(1 - service / 100), sums.forecast, sums.quantile(service / 100)]
        return Part.of(
            fits.heads,
            np.ones((1, batch.size), bool),
            {"period": block.periods(1, after=batch.lengths), **rows},
            list((np.stack(paths) * ~retired).transpose(2, 0, 1)),
        )


def _surely_over(block: Block) -> Bools:
    """Whether a forecast of zero needs no safety stock. A slow mover may yet sell again."""
    batch, sold = block.batch, block.batch.values != 0
    last_sale = (sold * batch.time).max(axis=0)
    idle_days = (batch.lengths - last_sale) * DAYS_IN.get(block.calendars[0].frequency, 31)
    steady = sold.sum(axis=0) >= _STEADY * (last_sale - sold.argmax(axis=0))
    in_volume = batch.sum(batch.values) >= FEW * sold.sum(axis=0)
    return np.asarray((idle_days >= _DAYS_UNTIL_DEAD) | (steady & in_volume))


def _in_packs(amounts: Floats, packs: Floats) -> Floats:
    """A pack of 0 means any amount."""
    return np.where(packs > 0, np.ceil(np.round(divide(amounts, packs), 9)) * packs, amounts)


def order(data: Dataset, recipe: Recipe, execution: Execution) -> Result:
    """The series carry their terms. `extras` has the demand so far: low, expected and high."""
    longest = max(one.horizon for one in data.series)
    limits.enforce(longest, limits.HORIZON, "Periods to cover", "Give the lead time in periods.")
    result = run("order", Ordering(recipe, data.end), data, execution, recipe.method.effort)
    calendar = data.series[0].calendar
    # The period after the last may be under way, or just over and not yet exported.
    if calendar.frequency != "index" and now() > calendar.starts(np.array(data.end + 3)) + 2 * DAY:
        result.note(
            "old-history",
            f"The history ends in {calendar.label(data.end)}, long before today, and the order "
            "covers the periods right after it. To order now, add the newer sales.",
        )
    return result
