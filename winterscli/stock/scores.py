"""How each policy of a replay did, and the sentence that sums it up."""

import math
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import divide, mean_where
from winterscli.phrases import figure
from winterscli.running.result import Result
from winterscli.stock.shelf import TRACE
from winterscli.terms import Terms

COVER = "cover "  # how the name of a rule of thumb begins
_RULE_WON = "The rule won"
_SIMPLE_RULES = (
    "These rules give all items one cover of their recent mean sales, and know no season, trend "
    "or promotion. Against a buyer who allows for those, expect to gain less."
)
_SAME = 0.005  # a smaller share is no difference


@dataclass(frozen=True)
class Played:
    """One policy's past, as [period, series]."""

    name: str
    demand: Floats
    received: Floats
    short: Floats  # of the period's demand, what the shelf could not serve
    stock: Floats  # at the period's end; below 0, demand is waiting
    order: Floats  # placed at the period's start
    starts: Floats  # by series: the period in which it joined
    opening: Floats  # and its stock then

    @classmethod
    def empty(cls, name: str, demand: Floats) -> Self:
        received, short, stock, order = np.zeros((4, *demand.shape))
        starts, opening = np.full((2, demand.shape[1]), np.inf)
        return cls(name, demand, received, short, stock, order, starts, opening)

    def columns(self) -> dict[str, Floats]:
        names = ("demand", "received", "short", "stock", "order")
        return {name: getattr(self, name) + 0.0 for name in names}


@dataclass(slots=True)
class Replayed:
    """One item under the first policy."""

    fill_rate: float
    service: float
    stock: float
    short: float
    opening_stock: float
    warm_up: int  # its first rows, which are not scored

    def written(self) -> dict[str, Any]:
        return asdict(self)


class Score(NamedTuple):
    policy: str
    fill_rate: float
    service: float
    stock: float
    short: float
    stock_value: float  # NaN unless every item has a cost
    cost: float  # NaN unless every item has the costs of holding and of shortage


def scored(played: Played, lead_times: Floats) -> Bools:
    """The periods from that in which an item's first order could arrive."""
    steps = np.arange(len(played.demand))[:, None]
    return np.asarray(steps >= played.starts + np.ceil(lead_times - TRACE))


def _cycles(played: Played, counted: Bools, review: int) -> tuple[Floats, Floats]:
    """By series: the cycles without a shortage, and all its cycles."""
    rows, series = np.nonzero(counted)
    cycles = (rows - counted.argmax(axis=0)[series]) // review
    seen, failed = np.zeros((2, *counted.shape), bool)
    seen[cycles, series] = True
    short = played.short[rows, series] > 0
    failed[cycles[short], series[short]] = True
    return (seen & ~failed).sum(axis=0), seen.sum(axis=0)


def by_item(played: Played, counted: Bools, review: int) -> list[Replayed]:
    short, demand = ((own * counted).sum(axis=0) for own in (played.short, played.demand))
    columns = [
        np.where(counted.any(axis=0), 100 - 100 * divide(short, demand, 0.0), np.nan),
        100 * divide(*_cycles(played, counted, review)),
        mean_where(np.maximum(played.stock, 0), counted),
        short,
        np.where(np.isfinite(played.opening), played.opening, np.nan),
        ((np.arange(len(counted))[:, None] >= played.starts) & ~counted).sum(axis=0),
    ]
    return [Replayed(*row) for row in zip(*(own.tolist() for own in columns), strict=True)]


def _score(played: Played, counted: Bools, terms: list[Terms], review: int, lost: bool) -> Score:
    kept = counted.any(axis=0)
    cost, holding, shortage = np.array([(one.cost, *one.costs) for one in terms])[kept].T
    short, demand, held, waiting = (
        np.where(counted, np.maximum(own, 0), 0.0).sum(axis=0)[kept]
        for own in (played.short, played.demand, played.stock, -played.stock)
    )
    stock, (served, cycles) = held / counted.sum(axis=0)[kept], _cycles(played, counted, review)
    return Score(
        played.name,
        100 - 100 * float(divide(short.sum(), demand.sum(), 0.0)),
        100 * float(served.sum() / cycles.sum()),
        float(stock.sum()),
        float(short.sum()),
        float((stock * cost).sum()),
        float((holding * held + shortage * (short if lost else waiting)).sum()),
    )


def add_summary(
    result: Result[Replayed],
    played: list[Played],
    counted: Bools,
    terms: list[Terms],
    review: int,
    lost_sales: bool,
) -> None:
    scores = [_score(one, counted, terms, review, lost_sales) for one in played]
    unknown = [key for key in ("stock_value", "cost") if math.isnan(getattr(scores[0], key))]
    result.summary = {
        "verdict": verdict(scores),
        "periods": len(counted),
        "policies": [
            {key: value for key, value in score._asdict().items() if key not in unknown}
            for score in scores
        ],
    }


def short_of_all(share: float) -> float:
    """So that only a share without any shortage is rounded to 100.0."""
    return min(share, 99.9) if share < 100 else share


def verdict(scores: list[Score]) -> str:
    """A gain is over simple rules, so it never goes without saying what those are."""
    outcome = _outcome(scores)
    return outcome if outcome.startswith(_RULE_WON) else f"{outcome} {_SIMPLE_RULES}"


def _outcome(scores: list[Score]) -> str:
    """The first policy against the best rule of cover: by cost, or at the same fill rate."""
    ours, rules = scores[0], [one for one in scores if one.policy.startswith(COVER)]
    if not math.isnan(ours.cost):
        best = min(rules, key=lambda one: one.cost)
        costs = f"({best.policy}): {figure(ours.cost)} against {figure(best.cost)}."
        return _against(ours.cost, best.cost, "cost", "", f"the best rule of cover {costs}")
    served = f"served {short_of_all(ours.fill_rate):.1f}% of demand"
    in_money = not math.isnan(ours.stock_value)
    points = [(one.fill_rate, one.stock_value if in_money else one.stock) for one in rules]
    stock = ours.stock_value if in_money else ours.stock
    if (needed := _least_stock(points, ours.fill_rate)) is None:
        most = max(rules, key=lambda one: (one.fill_rate, -one.stock))
        return (
            f"These orders {served}, which no rule of cover did: {most.policy} served "
            f"{short_of_all(most.fill_rate):.1f}%, with a stock of {figure(most.stock)} against "
            f"{figure(ours.stock)}."
        )
    what = " stock, by value," if in_money else " stock"
    rule = "the best rule of cover at the same fill rate."
    return _against(stock, needed, f"{served} with", what, rule)


def _against(ours: float, theirs: float, verb: str, what: str, rule: str) -> str:
    if abs(ours - theirs) <= _SAME * theirs + 1e-9:
        return f"These orders {verb} as much{what} as {rule}"
    if ours < theirs:
        return f"These orders {verb} {1 - ours / theirs:.0%} less{what} than {rule}"
    more = f"{ours / theirs - 1:.0%} more" if theirs else "more"
    return f"{_RULE_WON}: these orders {verb} {more}{what} than {rule}"


def _least_stock(points: list[tuple[float, float]], fill_rate: float) -> float | None:
    """That reaches the fill rate, by one rule or on the line between two. No stock serves none."""
    enough = [point for point in points if point[0] >= fill_rate - 1e-9]
    lower = [(0.0, 0.0), *(point for point in points if point[0] < fill_rate - 1e-9)]
    between = [
        low + (high - low) * (fill_rate - below) / (above - below)
        for below, low in lower
        for above, high in enough
        if above > below
    ]
    return min([*(stock for _, stock in enough), *between], default=None)
