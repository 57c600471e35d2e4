"""The stages that each method runs in, from the outermost to the one next to the method."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Self

from winterscli.methods.base import Method
from winterscli.pipeline.stage import Fit, History, Stage, through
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
    shared_season,
    shocks,
    short_history,
    stockouts,
)
from winterscli.pipeline.stages.method import Observer, fit_method
from winterscli.series import Dataset

if TYPE_CHECKING:
    from winterscli.catalogue.lessons import Lessons

OF_THE_ITEMS_FILE: Sequence[Stage] = (like.borrowed, on_sale.as_planned)  # around any method's
AUTO: Sequence[Stage] = (
    limits.for_real_sales,
    stockouts.as_lower_bounds,
    returns.as_no_sale,
    lifts.of_items,
    disruptions.repaired,
    shared_season.borrowed,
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
    lessons: "Sequence[Lessons]" = ()  # of the catalogue, the earliest first

    @property
    def is_auto(self) -> bool:
        return self.method.name == "auto"

    def learns_from(self, data: Dataset) -> bool:
        return self.is_auto and len(data.neighbours) > 1

    def taught(self, data: Dataset, origins: Iterable[int] | None = None) -> Self:
        """With what the catalogue had shown by these periods, or by its last."""
        if not self.learns_from(data):
            return self
        from winterscli.pipeline.learning import lessons_of

        return replace(self, lessons=lessons_of(data, [data.end] if origins is None else origins))

    def fit(self, history: History, observer: Observer | None = None) -> Fit:
        stages = AUTO if self.is_auto else NAMED_METHOD
        innermost = partial(fit_method, self.method, self.metric, observer=observer)
        forecaster = through((*OF_THE_ITEMS_FILE, *stages), innermost)
        fit = forecaster(replace(history, lessons=self.lessons))
        for result in () if self.for_totals else history.results:
            result.item_factors = None
        if self.allow_negative:
            return fit
        return replace(fit, ahead=replace(fit.ahead, floor=limits.floor_of(history.batch)))
