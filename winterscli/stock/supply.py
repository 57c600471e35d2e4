"""How some items are bought, as arrays by series."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.engine.batch import divide
from winterscli.engine.counts import in_whole_units
from winterscli.running.blocks import Block
from winterscli.stock.shelf import TRACE


@dataclass(frozen=True)
class Supply:
    review: float
    lost_sales: bool
    year: float  # in periods
    lead_time: Floats
    lead_time_sd: Floats
    service: Floats  # the aim is one of these three, and the others are NaN
    fill_rate: Floats
    holding_cost: Floats
    shortage_cost: Floats
    pack: Floats
    minimum: Floats
    maximum: Floats
    whole: Bools  # it sells in whole units
    selling_time: Floats  # the periods for which it stays on sale

    @classmethod
    def of(cls, block: Block, review: float, lost_sales: bool) -> Self:
        batch, terms = block.batch, block.terms
        whole, selling_time = in_whole_units(batch), np.full(batch.size, np.inf)
        if plans := block.item_plans:
            borrows = [
                plan.like is not None or plan.own_from > start
                for plan, start in zip(plans, block.starts, strict=True)
            ]
            whole = np.where(borrows, [plan.in_units for plan in plans], whole)
            selling_time = [plan.selling.last + 1 for plan in plans] - block.starts - batch.lengths
        named = ("lead_time", "lead_time_sd", "service", "fill_rate", "pack", "minimum", "maximum")
        columns = {name: np.array([getattr(one, name) for one in terms], float) for name in named}
        columns["holding_cost"], columns["shortage_cost"] = np.array([one.costs for one in terms]).T
        return cls(
            review, lost_sales, block.year, **columns, whole=whole, selling_time=selling_time
        )

    def take(self, members: Ints) -> Self:
        arrays = {k: v[members] for k, v in vars(self).items() if isinstance(v, np.ndarray)}
        return replace(self, **arrays)  # type: ignore[arg-type]

    @property
    def periods(self) -> Floats:
        """That an order covers."""
        return self.lead_time + self.review

    @property
    def too_late(self) -> Bools:
        """A delivery would come after the item's last period of sale."""
        return np.asarray(np.floor(self.lead_time + TRACE) >= self.selling_time)

    def amounts(self, lacking: Floats, position: Floats) -> Floats:
        """What is lacking, raised to the minimum and to whole packs, and within the maximum."""
        packs = np.where(self.pack > 0, self.pack, self.whole)  # 0 means any amount

        def in_packs(amounts: Floats, rounded: np.ufunc) -> Floats:
            return np.where(
                packs > 0, rounded(np.round(divide(amounts, packs), 9)) * packs, amounts
            )

        wanted = in_packs(np.maximum(lacking, self.minimum), np.ceil) * (lacking > 0)
        room = in_packs(np.maximum(self.maximum - position, 0), np.floor)
        return np.asarray(np.minimum(wanted, room))  # NaN stays NaN
