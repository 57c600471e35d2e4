"""What the zeros in a history mean: not launched yet, closed, or just few sales."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from winterscli.arrays import Bools, Ints
from winterscli.engine.batch import Batch, carried_forward, divide, mean_where
from winterscli.engine.seasons import by_season
from winterscli.methods.auto import season
from winterscli.pipeline.stage import Fit, Forecaster, History, Subset, in_subsets
from winterscli.pipeline.stages.intermittent import smooth_demand

_RELIABLE_SEASON = 0.7
_FEWEST_SALES = 12
_PERIODS_THAT_PROVE_A_LAUNCH = 8
_STRAY_ZEROS = 0.1
_INTERMITTENT = 0.2
_WEEKS = 52


@dataclass(frozen=True)
class Zeros:
    before_launch: Ints  # how many periods
    closed: Bools  # [season, series]
    frequent: Bools


def sorted_out(history: History, rest: Forecaster) -> Fit:
    batch = history.batch
    if not (batch.lowest() == 0).any():
        return rest(history)
    zeros = read_zeros(batch)
    sparse = history.lifecycle.stopped | (zeros.frequent & ~_follows_season(batch, zeros.frequent))
    seasons = (zeros.before_launch + np.arange(batch.season)[:, None]) % batch.season
    closed = dict(
        zip(map(id, history.results), np.take_along_axis(zeros.closed, seasons, 0).T, strict=True)
    )
    regular = Subset(~sparse, partial(_while_open, closed, rest), zeros.before_launch)
    return in_subsets(history, [Subset(sparse, smooth_demand), regular])


def _while_open(seasons: dict[int, Bools], rest: Forecaster, history: History) -> Fit:
    batch, closed = history.batch, np.stack([seasons[id(one)] for one in history.results], axis=1)
    inner = bridged(batch, closed)
    fit = rest(history.holding(inner))
    for at in np.flatnonzero(closed.any(axis=0)).tolist():
        if params := history.results[at].params:
            params["found"] += ", periods that are always closed"
    ahead = fit.ahead.times(~batch.seasons_ahead(closed, history.horizon))
    ahead = replace(ahead, skewed=inner.lowest() > 0)
    return Fit(fit.fitted * ~batch.seasons_within(closed), ahead)


def _follows_season(batch: Batch, asked: Bools) -> Bools:
    """Whether a season, and not chance, explains a series with many zeros."""
    answer = np.zeros(batch.size, bool)
    members = np.flatnonzero(asked & (batch.lengths >= 2 * batch.season) & (batch.season > 1))
    if members.size:
        part = batch.take(members)
        reliability = season.estimate(part, answer[members]).reliability
        # A few sales can fall in the same months by luck.
        sales = (part.values > 0).sum(axis=0)
        plenty = sales >= max(_FEWEST_SALES, part.season)
        answer[members] = plenty & (reliability > _RELIABLE_SEASON)
    return answer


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
    active = open_ & (batch.time > before_launch)
    share = divide((empty & active).sum(axis=0), active.sum(axis=0), 1.0)
    return Zeros(before_launch, closed, share >= _INTERMITTENT)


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
