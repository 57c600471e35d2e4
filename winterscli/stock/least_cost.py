"""The order with the least expected cost of holding and of shortage.

The newsvendor's quantile judges one cycle, and orders too much for three reasons. So lower ones are
tried too, each with what it costs in the later cycles:

- Where sales are lost, the next orders are placed before this cycle's sales are known. A unit sold
  now is then missing later. Those orders are planned without feedback (open-loop control).
- A unit stays for many periods if demand falls so far that the later orders would be below zero.
- A slow mover may never sell again.
"""

import math

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.counts import DEATHS
from winterscli.pipeline.lifecycle import YEARS_UNTIL_DEAD
from winterscli.stock.aims import Cycle, quantiles
from winterscli.stock.demand import until
from winterscli.stock.shelf import TRACE
from winterscli.stock.supply import Supply

# The odds of a stock-out that are tried, as multiples of the newsvendor's.
_ODDS = np.array([1, 0.7, 1.2, 1.45, 1.75, 2.1, 2.7, 3.5, 5, 8, 14])
_MOST_BLIND_ORDERS = 2
_ODDS_BETWEEN = 1.5  # of a blind order that has another after it
_FEWEST_CYCLES, _MOST_CYCLES = 4, 12  # that are looked ahead: half a year, within these bounds
_LATER_PATHS = 4  # every fourth path is enough for the small cost of the last cycles


def later_cycles(review: float, year: float) -> int:
    return min(max(math.ceil(year / 2 / review), _FEWEST_CYCLES), _MOST_CYCLES)


def stockout_odds(supply: Supply, holding: Floats) -> Floats:
    """The newsvendor's. A unit is held through the cycle, and would be missed at its end."""
    chance = np.minimum(holding * supply.review / (holding + supply.shortage_cost), 0.9)
    return np.asarray(chance / (1 - chance))


def for_least_cost(cycle: Cycle, slow: Bools) -> Floats:
    supply = cycle.supply
    # A death is learnt of at the rate at which it happens, and the unit is then held in vain.
    holding = supply.holding_cost * np.where(slow, 1 + DEATHS * YEARS_UNTIL_DEAD, 1)
    odds = stockout_odds(supply, holding)[:, None]
    orders = quantiles(cycle.needed, 1 / (1 + odds * _ODDS))
    if supply.lost_sales:
        orders = np.where(np.isnan(cycle.shelf.on_hand)[:, None], orders, np.maximum(orders, 0))
    # In units of the holding cost. From here on, arrays are [series, order tried, path].
    price = _Price(supply, (supply.shortage_cost / holding)[:, None].astype(np.float32))
    costs, left = price(orders[:, :, None], cycle.lacking)

    blind = np.minimum(np.ceil(supply.lead_time / supply.review - TRACE), _MOST_BLIND_ORDERS)
    blind, stock = blind[:, None] * supply.lost_sales, left
    for later in range(1, int(blind.max()) + 1):
        demand = cycle.demand(later).astype(np.float32)
        share = 1 / (1 + odds * np.where(later < blind, _ODDS_BETWEEN, 1))
        order = np.maximum(quantiles(demand[:, -1:] - stock, share[:, :, None]), 0)
        more, stock = price(stock + order, demand)
        costs += np.where(later <= blind, more, 0)
    costs += _of_surplus(cycle, price, left, 1 / (1 + odds), blind)
    return np.asarray(np.take_along_axis(orders, costs.argmin(axis=1)[:, None], axis=1)[:, 0])


class _Price:
    """Of one cycle. Single precision is enough to choose between orders, and twice as quick."""

    def __init__(self, supply: Supply, shortage: Floats) -> None:
        self.supply, self.shortage = supply, shortage

    def __call__(self, stock: Floats, demand: Floats) -> tuple[Floats, Floats]:
        """The mean cost of the cycle from this opening stock, and the stock at its end."""
        stock, demand = stock.astype(np.float32, copy=False), demand.astype(np.float32, copy=False)
        held = waited = lost = np.zeros((1, 1, 1), np.float32)
        for end in range(demand.shape[1]):
            left = stock - demand[:, end, None]
            if self.supply.lost_sales:
                lost = np.maximum(lost, -left)
                left += lost
            else:
                waited = waited + np.maximum(-left, 0)
            held = held + np.maximum(left, 0)
        periods = self.supply.review / demand.shape[1]
        short = lost.mean(axis=2) + periods * waited.mean(axis=2)
        return periods * held.mean(axis=2) + self.shortage * short, left


def _of_surplus(cycle: Cycle, price: _Price, left: Floats, share: Floats, blind: Floats) -> Floats:
    """The cost of what is left beyond the stock that each later order would aim at."""
    supply, so_far = cycle.supply, np.ascontiguousarray(cycle.so_far[:, :, ::_LATER_PATHS])
    lead_time, left = supply.lead_time[:, None, None], left[:, :, ::_LATER_PATHS]
    costs = np.zeros(left.shape[:2], np.float32)
    for later in range(1, later_cycles(supply.review, supply.year) + 1):
        placed = later * supply.review + 0 * lead_time
        arrived = until(so_far, placed + lead_time)
        demand = until(so_far, placed + lead_time + cycle.ends) - arrived
        meanwhile = arrived - until(so_far, placed)
        wanted = quantiles(meanwhile + demand[:, -1:], share[:, :, None]) - meanwhile
        wanted = (np.maximum(wanted, 0) if supply.lost_sales else wanted).astype(np.float32)
        if (left > wanted).any():
            surplus = price(np.maximum(left, wanted), demand)[0] - price(wanted, demand)[0]
            costs += np.where(later > blind, surplus, 0)
        left = left - demand[:, -1:].astype(np.float32)
    return costs
