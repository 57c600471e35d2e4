"""Choosing the orders by AICc, in steps from a few models, as Hyndman and Khandakar (2008) do."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from winterscli.arrays import Floats
from winterscli.engine.batch import Batch
from winterscli.methods.arima.estimation import ROUGH, estimated
from winterscli.methods.arima.models import Models, Orders

_STARTS = (Orders(2, 2, 1, 1, 1), Orders(constant=1), Orders(1, 0, 1, 0, 1), Orders(0, 1, 0, 1, 1))
_MOVES = [move for move in product((-1, 0, 1), repeat=2) if any(move)]
_LEAST_ROOT = 1.01  # a model with a root nearer to the unit circle is passed over
_MOST_ROUNDS = 8


class Bounds(NamedTuple):
    """Of one series' orders. They are equal where the user has given one."""

    low: Orders
    high: Orders

    def nearest(self, orders: Orders) -> Orders:
        return Orders(*map(min, map(max, orders, self.low), self.high))


class Candidate(NamedTuple):
    aicc: float  # infinite if it was passed over
    orders: Orders
    values: Floats


def aicc_penalty(coefficients: Floats, lengths: Floats) -> Floats:
    """The shocks' variance counts as one more."""
    count, spare = coefficients + 1, lengths - coefficients - 2
    return np.where(spare > 0, 2 * count * lengths / np.maximum(spare, 1), np.inf)


def ranked(batch: Batch, bounds: list[Bounds], largest: Orders) -> list[list[Candidate]]:
    """For each series, the models that were tried, the best first."""
    tried: list[dict[Orders, Candidate]] = [{} for _ in bounds]
    plain = np.zeros((len(bounds), sum(largest)))  # no ARMA terms, and the mean
    plain[:, -1] = batch.mean(batch.values)
    wanted = {
        (at, own.nearest(orders)): plain[at]
        for at, own in enumerate(bounds)
        for orders in (*_STARTS, Orders())
    }
    for _ in range(_MOST_ROUNDS):
        for (at, orders), candidate in zip(wanted, _fitted(wanted, batch, largest), strict=True):
            tried[at][orders] = candidate
        leaders = {at: min(tried[at].values(), key=_rank) for at, _ in wanted}
        wanted = {
            (at, orders): best.values
            for at, best in leaders.items()
            for orders in map(bounds[at].nearest, _neighbours(best.orders))
            if orders not in tried[at]
        }
        if not wanted:
            break
    return [sorted(own.values(), key=_rank) for own in tried]


def _rank(candidate: Candidate) -> tuple[float, int]:
    return candidate.aicc, sum(candidate.orders)


def _neighbours(orders: Orders) -> Iterator[Orders]:
    ar, ma, sar, sma, constant = orders
    for one, other in _MOVES:
        yield Orders(ar + one, ma + other, sar, sma, constant)
        yield Orders(ar, ma, sar + one, sma + other, constant)
    yield Orders(ar, ma, sar, sma, 1 - constant)


def _fitted(
    starts: dict[tuple[int, Orders], Floats], batch: Batch, largest: Orders
) -> list[Candidate]:
    """Each from the values of the model that led to it."""
    series, orders = (np.array(own) for own in zip(*starts, strict=True))
    models = Models(largest, batch.season, series, orders, np.stack(list(starts.values()), axis=1))
    models.values[~models.used] = 0
    models, deviance, _ = estimated(models, batch, ROUGH)
    aicc = deviance + aicc_penalty(orders.sum(axis=1), batch.lengths[series])
    sound = np.logical_and(*models.roots_beyond(_LEAST_ROOT, _LEAST_ROOT**batch.season))
    scores = np.where(sound & ~np.isnan(aicc), aicc, np.inf).tolist()
    return list(map(Candidate, scores, (own for _, own in starts), models.values.T))
