"""What the zeros in a history mean: not launched yet, closed, stopped, or just few sales."""

from dataclasses import dataclass

import numpy as np

from winterscli.arrays import Bools, Ints
from winterscli.engine.batch import Batch, carried_forward, divide, mean_where, total
from winterscli.engine.seasons import by_season

_BY_CHANCE = 0.01  # a run of zeros less likely than this has a cause
_FEWEST_IN_A_RUN = 3
_PERIODS_THAT_PROVE_A_LAUNCH = 8
_STRAY_ZEROS = 0.1
_INTERMITTENT = 0.2
_WEEKS = 52


@dataclass(frozen=True)
class Zeros:
    before_launch: Ints  # how many periods
    closed: Bools  # [season, series]
    stopped: Bools
    frequent: Bools

    def closed_since_launch(self, members: Ints) -> Bools:
        """`closed` for some series, with their seasons counted from the launch."""
        seasons = self.before_launch[members] + np.arange(len(self.closed))[:, None]
        return np.asarray(self.closed[seasons % len(self.closed), members])


def read_zeros(batch: Batch) -> Zeros:
    sold = batch.values > 0
    empty = batch.present & (batch.values == 0) & (batch.lowest() >= 0)
    leading = np.where(empty[0], sold.argmax(axis=0), 0)
    last_sale = len(sold) - sold[::-1].argmax(axis=0)
    selling = (batch.time > leading) & (batch.time <= last_sale) & batch.present

    # A season is closed if it was empty every time, at least twice, while the others sell.
    on_sale = batch.present & (batch.time > leading - batch.season)
    folded = by_season(empty.astype(float), on_sale, batch.season)
    closed = ((folded == 1).sum(axis=0) >= 2) & ~(folded == 0).any(axis=0)
    open_ = ~batch.seasons_within(closed)
    regular = mean_where(empty, selling & open_, 1.0) <= _STRAY_ZEROS
    closed &= (
        regular
        & ((sold & open_).sum(axis=0) >= 2 * (~closed).sum(axis=0))
        & (sold.sum(axis=0) >= 3)
    )
    open_ = batch.present & ~batch.seasons_within(closed)

    counted = selling & open_
    count, misses = counted.sum(axis=0), (empty & counted).sum(axis=0)
    dense = misses < _INTERMITTENT * count
    waited = (open_ & (batch.time <= leading)).sum(axis=0)
    proven = (count >= _PERIODS_THAT_PROVE_A_LAUNCH) | _sells_in_volume(batch, counted)
    launched = (waited > 0) & dense & proven
    before_launch = np.where(launched, leading, 0)
    # The chance of the closing run of zeros, by Laplace's rule of succession.
    run = (empty & open_ & (batch.time > last_sale)).sum(axis=0)
    chances = np.log((misses + batch.time) / (count + 1 + batch.time))
    # Slow movers sell in bursts, so long pauses are far likelier for them than that rule says.
    unlikely = np.log(_BY_CHANCE) * np.where(dense, 1, 2)
    stopped = (run >= _FEWEST_IN_A_RUN) & (total(chances * (batch.time <= run)) < unlikely)
    active = open_ & (batch.time > before_launch)
    share = divide((empty & active).sum(axis=0), active.sum(axis=0), 1.0)
    return Zeros(before_launch, closed, stopped, share >= _INTERMITTENT)


def _sells_in_volume(batch: Batch, selling: Bools) -> Bools:
    """Whether sales come in many sizes or in close ones, unlike a spare part's ones and twos."""
    sizes = np.sort(np.where(selling, batch.values, np.nan), axis=0)
    steps = np.diff(sizes, axis=0)
    varied = ((steps > 0).sum(axis=0) >= 4) | ((steps > 0) & (steps < sizes[0] / 5)).any(axis=0)
    return np.asarray(varied & (sizes[0] > 0))


def bridged(batch: Batch, closed: Bools) -> Batch:
    """With each period of a `closed` season holding the nearest open value, and not scored."""
    shut = batch.seasons_within(closed)
    if batch.season == _WEEKS:  # they slip against the year, so closing time moves by a few
        near = np.any([np.roll(closed, shift, axis=0) for shift in range(-2, 3)], axis=0)
        shut = shut | (batch.seasons_within(near) & (batch.values == 0))
    open_ = batch.present & ~shut
    filled = batch.holding(carried_forward(batch.values, open_))
    return Batch(filled.values, batch.scored & open_, batch.lengths, batch.season)
