"""One order for each item, from its forecast, its shelf and its aim."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.pipeline.forecast import Forecast
from winterscli.pipeline.sums import Sum
from winterscli.stock.aims import LONGEST_DELAY, Cycle
from winterscli.stock.demand import Demand
from winterscli.stock.least_cost import for_least_cost, later_cycles, stockout_odds
from winterscli.stock.shelf import TRACE, Shelf
from winterscli.stock.supply import Supply
from winterscli.terms import Terms

ROUNDING = 1e-6  # of a forecast: a trace past a whole unit is not one more
_PATHS = np.array([256, 1024, 4096, 16384])
_PATHS_IN_THE_TAIL = 20  # at least, beyond the quantile that is aimed at
_VALUES_AT_ONCE = 300_000


def periods_beyond(terms: Terms, review: float, year: float) -> float:
    """How far past the periods that an order covers its decision looks."""
    by_cost = not np.isnan(terms.costs[0])
    return LONGEST_DELAY * terms.lead_time_sd + (review * later_cycles(review, year) * by_cost)


@dataclass(frozen=True)
class Decision:
    forecast: Forecast
    supply: Supply
    whole_shelf: Shelf
    rough: bool = False  # with the fewest paths, whatever the aim

    @cached_property
    def shelf(self) -> Shelf:
        """A delivery that is due after the covered periods does not count."""
        return self.whole_shelf.before(self.supply.periods)

    @cached_property
    def position(self) -> Floats:
        return self.shelf.position()

    @cached_property
    def demand(self) -> Demand:
        return Demand.of(self.forecast, self.supply.periods, self.supply.whole)

    @cached_property
    def covered(self) -> Sum:
        return self.forecast.sum(self.supply.periods)

    @cached_property
    def level(self) -> Floats:
        """The position to order up to. It is NaN for an item without a range."""
        supply, covered, retired = self.supply, self.covered, self.forecast.lifecycle.retired
        plain = covered.quantile(np.nan_to_num(supply.service, nan=50) / 100)
        # Demand stays within a whole number if it is less than half a unit past it.
        slack = np.minimum(np.maximum(np.sqrt(covered.variance), ROUNDING * plain), 0.5)
        level = np.where(supply.whole, np.ceil(plain - slack), plain)
        # Only a service, with demand that waits and a sure delivery, needs no simulation.
        uncertain, late = supply.lead_time_sd > 0, self._has_late_deliveries
        loses = supply.lost_sales & ~np.isnan(self.position)
        simulated = np.isnan(supply.service) | uncertain | late | loses
        found = self._simulated(simulated & ~retired & ~np.isnan(plain))
        # The two distributions differ a little in shape. That must not turn a reason around.
        for_service = ~np.isnan(supply.service)
        found = np.where(for_service & ~(uncertain | late), np.minimum(found, level), found)
        found = np.where(for_service & ~loses, np.maximum(found, level), found)
        level = np.where(simulated, found, level)
        last = np.where(supply.whole, np.round(covered.forecast), covered.forecast)
        level = np.where(retired, last - self.lost_meanwhile, level)
        level = np.where(loses, np.maximum(level, self.position), level)
        return np.where(supply.too_late, 0.0, level)

    @cached_property
    def order(self) -> Floats:
        lacking = self.level - self.position
        trace = ROUNDING * np.where(self.supply.whole, 1, np.abs(self.level))
        lacking[np.abs(lacking) <= trace] = 0
        is_bought = ~(self.forecast.lifecycle.ended | self.supply.too_late)
        return np.asarray(self.supply.amounts(lacking, self.position) * is_bought)

    @cached_property
    def held_down(self) -> Bools:
        """By its maximum, below the level that its aim needs."""
        lacks = self.position + self.order < self.level * (1 - ROUNDING) - ROUNDING
        return np.asarray(lacks & (self.supply.maximum < np.inf) & ~self.supply.too_late)

    def runs_out(self) -> Bools:
        """Whether sales as forecast empty the shelf before a delivery could arrive."""
        times, expected = self.supply.lead_time[:, None, None], self.demand.expected()
        worst = self.shelf.worst_shortage(expected * (1 - ROUNDING), np.nan_to_num(times))
        return np.asarray((worst[:, 0, 0] > 0) & ~np.isnan(self.position))

    def chances(self) -> tuple[Floats, Floats]:
        """In percent: of a stock-out before the delivery, and of none in the cycle after it."""
        stockout = np.full(len(self.level), np.nan)
        service = np.where(self.held_down, np.nan, self.supply.service)
        wanted = ~np.isnan(self.level) & (np.isnan(service) | ~np.isnan(self.position))
        ordered = np.where(np.isnan(self.position), self.level, self.order)
        for members, cycle in self._cycles(wanted, looking_ahead=False):
            trace = ROUNDING * self.covered.forecast[members, None]
            worst = cycle.shelf.worst_shortage(cycle.so_far, cycle.arrival)[:, 0]
            stockout[members] = 100 * (worst > trace).mean(axis=1)
            served = 100 * (cycle.needed <= ordered[members, None] + trace).mean(axis=1)
            service[members] = np.where(np.isnan(service[members]), served, service[members])
        return np.where(np.isnan(self.position), np.nan, stockout), service

    @cached_property
    def _has_late_deliveries(self) -> Bools:
        """They come after today's order, so the shelf may empty while it waits for them."""
        late = (self.shelf.due > self.supply.lead_time + TRACE) & (self.shelf.quantities > 0)
        return np.asarray(late.any(axis=0))

    @cached_property
    def lost_meanwhile(self) -> Floats:
        """Before the delivery, if sales go as forecast."""
        times = np.nan_to_num(self.supply.lead_time)[:, None, None]
        expected = self.demand.expected()
        with_losses, without = (
            self.shelf.stock(expected, times, lost) for lost in (self.supply.lost_sales, False)
        )
        lost = (with_losses - without)[:, 0, 0]
        return np.asarray(np.where(self.supply.whole, np.round(lost), lost))

    def _simulated(self, chosen: Bools) -> Floats:
        lacking = np.full(len(chosen), np.nan)
        for members, cycle in self._cycles(chosen, looking_ahead=True):
            supply = cycle.supply
            if not np.isnan(supply.service[0]):
                lacking[members] = cycle.for_service(supply.service / 100)
            elif not np.isnan(supply.fill_rate[0]):
                lacking[members] = cycle.for_fill_rate(supply.fill_rate / 100)
            else:
                lacking[members] = for_least_cost(cycle, self.demand.in_counts[members])
        level = np.nan_to_num(self.position) + lacking
        return np.asarray(np.where(self.supply.whole, np.ceil(level - ROUNDING), level).clip(0))

    def _cycles(self, chosen: Bools, looking_ahead: bool) -> Iterator[tuple[Ints, Cycle]]:
        """A few series at a time, which share their kind of aim and their number of paths."""
        supply = self.supply
        odds = stockout_odds(supply, supply.holding_cost)
        tails = np.stack([1 - supply.service / 100, 1 - supply.fill_rate / 100, odds / (1 + odds)])
        aims = (~np.isnan(tails)).argmax(axis=0)
        enough = np.searchsorted(_PATHS, _PATHS_IN_THE_TAIL / np.fmin.reduce(tails) - TRACE)
        paths = _PATHS[np.minimum(enough, 0 if self.rough else len(_PATHS) - 1)]
        reach = supply.periods + LONGEST_DELAY * supply.lead_time_sd
        if looking_ahead:
            reach += supply.review * later_cycles(supply.review, supply.year) * (aims == 2)
        kinds = np.stack([aims, paths, np.ceil(np.nan_to_num(reach) - TRACE)], axis=1).astype(int)
        for kind in np.unique(kinds[chosen], axis=0):
            every, (_, count, periods) = np.flatnonzero(chosen & (kinds == kind).all(axis=1)), kind
            size = max(_VALUES_AT_ONCE // (count * max(periods, 1)), 1)
            for members in np.split(every, np.arange(size, len(every), size)):
                so_far = self.demand.take(members, max(periods, 1)).paths(int(count))
                yield members, Cycle(so_far, self.shelf.take(members), supply.take(members))
