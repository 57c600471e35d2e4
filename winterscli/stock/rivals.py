"""The policies that a replay plays: the aim asked for, other levels of it, and rules of cover."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from winterscli.arrays import Floats
from winterscli.pipeline.forecast import Forecast
from winterscli.reading.side.policy import AIM_KEYS, Policy
from winterscli.running.blocks import Block
from winterscli.stock.decision import Decision
from winterscli.stock.scores import COVER
from winterscli.stock.shelf import Shelf
from winterscli.stock.supply import Supply

_LEVELS = {"service": (70, 80, 90, 95, 98), "fill_rate": (80, 90, 95, 98)}
_SHORTAGE_COSTS = (1 / 3, 3, 10)  # as multiples of that given
_COVERS = (0.67, 1, 1.33, 1.67, 2, 2.5, 3, 4, 6)  # as multiples of the periods that an order covers
_RECENT = {"hourly": 168, "daily": 28, "business-daily": 20, "weekly": 8}  # periods; otherwise 6


class Outlook(NamedTuple):
    """What the policies need to know of a block at one period."""

    forecast: Forecast
    supply: Supply
    recent: Floats  # mean sales

    @classmethod
    def of(cls, policy: Policy, forecast: Forecast, block: Block) -> "Outlook":
        recent = block.batch.tail(recent_periods(block.frequency))
        return cls(
            forecast.without(forecast.lifecycle.ended),
            Supply.of(block, policy.review, policy.lost_sales),
            np.maximum(recent.mean(recent.values), 0),
        )


@dataclass(frozen=True)
class ByForecast:
    """`order`'s own decision, for each item's own aim or for one that all share."""

    name: str
    aim: dict[str, float] | None = None

    def decide(self, outlook: Outlook, shelf: Shelf) -> tuple[Floats, Floats]:
        """The level and the order."""
        supply = outlook.supply
        if self.aim is not None:
            count = len(outlook.recent)
            aims = {key: np.full(count, self.aim.get(key, np.nan)) for key in AIM_KEYS}
            supply = replace(supply, **aims)  # type: ignore[arg-type]
        decision = Decision(outlook.forecast, supply, shelf, rough=self.aim is not None)
        return decision.level, decision.order


@dataclass(frozen=True)
class ByCover:
    """Order up to so many periods of recent mean sales."""

    periods: int

    @property
    def name(self) -> str:
        return f"{COVER}{self.periods}"

    def decide(self, outlook: Outlook, shelf: Shelf) -> tuple[Floats, Floats]:
        supply, position = outlook.supply, shelf.position()
        level = self.periods * outlook.recent
        level = np.where(supply.whole, np.round(level), level)
        level[supply.too_late | outlook.forecast.lifecycle.ended] = 0
        return level, supply.amounts(np.round(level - position, 9), position)


Rival = ByForecast | ByCover


def recent_periods(frequency: str) -> int:
    return _RECENT.get(frequency, 6)


def rivals(policy: Policy, own_aims: bool, covered: Floats) -> list[Rival]:
    """`covered` are the periods that each item's order covers."""
    asked = policy.aim
    if "shortage_cost" in asked:
        others = [asked | {"shortage_cost": asked["shortage_cost"] * x} for x in _SHORTAGE_COSTS]
    else:
        others = [{key: float(level)} for key in asked for level in _LEVELS[key]]
    first = ByForecast("own aims" if own_aims else _name(asked))
    levels = [ByForecast(_name(aim), aim) for aim in others if own_aims or aim != asked]
    covers = {max(round(covered.mean() * x), 1) for x in _COVERS} | {math.ceil(covered.max())}
    return [first, *levels, *map(ByCover, sorted(covers))]


def _name(aim: dict[str, float]) -> str:
    if "shortage_cost" in aim:
        return f"shortage cost {aim['shortage_cost']:.3g}"
    return " ".join(f"{key.replace('_', ' ')} {value:g}" for key, value in aim.items())
