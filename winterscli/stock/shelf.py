"""Each item's stock and its dated deliveries. Times are in periods from now."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from winterscli.arrays import Floats, Ints
from winterscli.engine.batch import side_by_side, total
from winterscli.stock.demand import until
from winterscli.terms import Terms

TRACE = 1e-9  # of a period: closer times are the same


@dataclass(frozen=True)
class Shelf:
    on_hand: Floats  # with what is on order without a date; NaN if it is not known
    due: Floats  # [delivery, series]
    quantities: Floats  # likewise; 0 where a series has fewer deliveries

    @classmethod
    def of(cls, terms: Sequence[Terms]) -> Self:
        due, quantities = (
            side_by_side([np.array([own[at] for own in one.deliveries], float) for one in terms])
            for at in range(2)
        )
        return cls(np.array([one.on_hand + one.on_order for one in terms]), due, quantities)

    def take(self, members: Ints) -> Self:
        quantities = self.quantities[:, members]
        used = quantities.any(axis=1)
        return type(self)(self.on_hand[members], self.due[:, members][used], quantities[used])

    def before(self, times: Floats) -> Self:
        """Without the deliveries that are due at each series' time, or later."""
        return replace(self, quantities=self.quantities * (self.due < times - TRACE))

    def position(self) -> Floats:
        return np.asarray(self.on_hand + total(self.quantities))

    def supplied(self, times: Floats) -> Floats:
        """All that was on the shelf before each time. Both are [series, time, path]."""
        found: Floats = np.nan_to_num(self.on_hand)[:, None, None] + np.zeros(times.shape)
        for due, quantity in zip(self.due, self.quantities, strict=True):
            found += quantity[:, None, None] * (due[:, None, None] < times - TRACE)
        return found

    def worst_shortage(self, so_far: Floats, times: Floats) -> Floats:
        """The most by which demand has passed supply until each time; negative if it never has.

        The shelf is emptiest just before a delivery. Where sales are lost, this is all that has
        been lost (Skorokhod's reflection).
        """
        worst = until(so_far, times) - self.supplied(times)
        for due, quantity in zip(self.due, self.quantities, strict=True):
            then = np.minimum(np.where(quantity > 0, due, np.inf)[:, None, None], times)
            short = until(so_far, then) - self.supplied(then)
            # A delivery that is due at once serves the waiting orders too.
            worst = np.where(then > 0, np.maximum(worst, short), worst)
        return worst

    def stock(self, so_far: Floats, times: Floats, lost_sales: bool) -> Floats:
        """At each time, before what is due then. Below 0, demand is waiting."""
        stock: Floats = self.supplied(times) - until(so_far, times)
        if not lost_sales:
            return stock
        lost = np.maximum(self.worst_shortage(so_far, times), 0)
        return stock + np.where(np.isnan(self.on_hand)[:, None, None], 0.0, lost)

    def with_order(self, due: Floats, quantity: Floats) -> Self:
        return replace(
            self,
            due=np.vstack([self.due, due]),
            quantities=np.vstack([self.quantities, np.nan_to_num(quantity)]),
        )

    def after(self, so_far: Floats, time: float, lost_sales: bool) -> Self:
        """As it stands at that time, on the one path of `so_far`."""
        stock = self.stock(so_far, np.full((len(so_far), 1, 1), time), lost_sales)[:, 0, 0]
        coming = self.quantities * (self.due >= time - TRACE)
        kept = coming.any(axis=1)
        on_hand = np.where(np.isnan(self.on_hand), np.nan, _tidied(stock))
        return type(self)(on_hand, self.due[kept] - time, coming[kept])


def _tidied(stock: Floats) -> Floats:
    """Without the traces that sums of forecasts leave beside a whole number."""
    whole = np.round(stock)
    return np.where(np.abs(stock - whole) < TRACE, whole, stock)
