"""The stages that each method runs in, from the outermost to the one next to the method."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from winterscli.methods.base import Method
from winterscli.pipeline.stage import Fit, Forecaster, History, Stage
from winterscli.pipeline.stages import (
    closing,
    counts,
    disruptions,
    effects,
    hours,
    leap_weeks,
    lifts,
    like,
    limits,
    on_sale,
    recent,
    returns,
    shocks,
    short_history,
    stockouts,
)
from winterscli.pipeline.stages.method import fit_method

OF_THE_ITEMS_FILE: Sequence[Stage] = (like.borrowed, on_sale.as_planned)  # around any method's
AUTO: Sequence[Stage] = (
    limits.for_real_sales,
    stockouts.as_lower_bounds,
    returns.as_no_sale,
    lifts.of_items,
    disruptions.repaired,
    effects.with_dates,
    closing.as_zeros,
    hours.by_days,
    counts.while_on_sale,
    leap_weeks.left_out,
    counts.where_few,
    recent.only,
    closing.when_always_empty,
    shocks.calmed,
    short_history.allowed_for,
)
NAMED_METHOD: Sequence[Stage] = (
    limits.of_the_textbook,
    stockouts.as_lower_bounds,
    lifts.of_items,
    effects.as_named,
    closing.bridged_over,
)


@dataclass(frozen=True)
class Recipe:
    method: Method
    metric: str = "msd"  # what its free constants minimise
    allow_negative: bool = False
    for_totals: bool = False  # keep what the totals take over from their items

    @property
    def is_auto(self) -> bool:
        return self.method.name == "auto"

    def fit(self, history: History) -> Fit:
        stages = AUTO if self.is_auto else NAMED_METHOD
        fit = through((*OF_THE_ITEMS_FILE, *stages), partial(fit_method, self.method, self.metric))(
            history
        )
        for result in () if self.for_totals else history.results:
            result.item_factors = None
        if self.allow_negative:
            return fit
        return replace(fit, ahead=replace(fit.ahead, floor=limits.floor_of(history.batch)))


def through(stages: Sequence[Stage], innermost: Forecaster) -> Forecaster:
    if not stages:
        return innermost
    return lambda history: stages[0](history, through(stages[1:], innermost))
