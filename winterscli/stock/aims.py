"""What must be ordered for a service or a fill rate, on the simulated shelf."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from winterscli.arrays import Floats
from winterscli.stock.demand import delays, until
from winterscli.stock.shelf import TRACE, Shelf
from winterscli.stock.supply import Supply

LONGEST_DELAY = 4  # standard deviations of the lead time
_HALVINGS = 30


@dataclass(frozen=True)
class Cycle:
    """From the delivery of today's order to that of the next. Arrays are [series, time, path]."""

    so_far: Floats  # the demand
    shelf: Shelf
    supply: Supply

    @cached_property
    def arrival(self) -> Floats:
        lead_time, deviation = self.supply.lead_time, self.supply.lead_time_sd
        if not deviation.any():
            return lead_time[:, None, None]
        times = lead_time[:, None] + deviation[:, None] * delays(self.so_far.shape[2])
        return np.asarray(np.maximum(times, 0)[:, None])

    @cached_property
    def ends(self) -> Floats:
        """Of the cycle's periods, from its start."""
        count = math.ceil(self.supply.review - TRACE)
        return self.supply.review * np.arange(1, count + 1)[None, :, None] / count

    def demand(self, cycles_later: int = 0) -> Floats:
        """Within this cycle or a later one, up to each of its ends."""
        start = self.arrival + cycles_later * self.supply.review
        return until(self.so_far, start + self.ends) - until(self.so_far, start)

    @cached_property
    def lacking(self) -> Floats:
        """At each end, if nothing were ordered and the cycle's demand all waited."""
        opening = self.shelf.stock(self.so_far, self.arrival, self.supply.lost_sales)
        # Those that count in the position count here, even if today's order overtakes them.
        ends = np.maximum(self.arrival, self.supply.lead_time[:, None, None]) + self.ends
        delivered = self.shelf.supplied(ends) - self.shelf.supplied(self.arrival)
        return np.asarray(self.demand() - delivered - opening)

    @cached_property
    def needed(self) -> Floats:
        """To get through the cycle, as [series, path]."""
        return np.asarray(self.lacking.max(axis=1))

    def for_service(self, share: Floats) -> Floats:
        return quantiles(self.needed, share[:, None])[:, 0]

    def for_fill_rate(self, share: Floats) -> Floats:
        """The least that leaves no more of the cycle's demand unserved, by bisection."""
        demand = self.demand()[:, -1]
        allowed = (1 - share) * demand.sum(axis=1)
        low, high = (self.needed - demand).min(axis=1), self.needed.max(axis=1)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            short = np.minimum(np.maximum(self.needed - middle[:, None], 0), demand)
            enough = short.sum(axis=1) <= allowed
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return np.asarray(low)


def quantiles(values: Floats, shares: Floats) -> Floats:
    """Over the paths, which are the last axis: the least value that is enough on such a share."""
    count = values.shape[-1]
    places = np.clip(np.ceil(shares * count - TRACE).astype(int) - 1, 0, count - 1)
    return np.take_along_axis(np.sort(values, axis=-1), places, axis=-1)
