"""Sales as counts: which series are, and the negative binomial distribution."""

from collections.abc import Iterator

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.engine.batch import Batch, divide, lagged, mean_where, running_totals
from winterscli.engine.seasons import by_season

DEATHS = 1 / 12  # the hazard, in a year, that a slow mover never sells again
_POISSON = 1 + 1e-6  # the least dispersion
FEW = 5  # units a period, below which chance rules the sales
LARGEST_COUNT = 200  # a forecast past this is far from zero, however it came about
_OFTEN_NONE = 0.1  # the share of periods without a sale that makes demand intermittent
SMALL = 20  # units: smoothing on logs needs more
_FEW_SMALL, _MANY_SMALL = 0.1, 0.25  # shares of the periods
_SMOOTHER = 0.2  # of Poisson's variance
_RETURNS = 0.05  # of the sales, and of the periods


def in_whole_units(batch: Batch) -> Bools:
    return np.asarray(
        (~batch.scored | ((batch.values >= 0) & (np.floor(batch.values) == batch.values))).all(
            axis=0
        )
    )


def has_returns(batch: Batch) -> Bools:
    """Whether negative values are rare and small, unlike those of a profit or a temperature."""
    negative = batch.values < 0
    if not negative.any():
        return np.zeros(batch.size, bool)
    rare = negative.sum(axis=0) <= np.maximum(_RETURNS * batch.lengths, 1)
    small = -batch.sum(batch.values * negative) <= _RETURNS * batch.sum(batch.values.clip(0))
    return np.asarray(negative.any(axis=0) & rare & small)


def always_empty(batch: Batch) -> Bools:
    """The seasons without a sale in two laps or more, as [season, series]."""
    empty = by_season(1.0 * (batch.values == 0), batch.present, batch.season)
    closed = ((empty == 1).sum(axis=0) >= 2) & ~(empty == 0).any(axis=0)
    return np.asarray(closed & ~closed.all(axis=0))


def weight_of_counts(batch: Batch, by_weekday: bool) -> Floats:
    """From 0 to 1, as more of the open periods have no sale or only a few whole units."""
    weight = np.zeros(batch.size)
    lowest = batch.lowest()
    if (members := np.flatnonzero((lowest >= 0) & (lowest < SMALL))).size:
        part = batch.take(members)
        counted = part.scored
        if by_weekday:
            counted = counted & ~part.seasons_within(always_empty(part))
        whole = (~counted | (np.abs(part.values - part.values.round()) < 1e-9)).all(axis=0)
        by_chance = whole & _as_rough_as_counts(part)
        small = counted & ((part.values == 0) | (by_chance & (part.values < SMALL - 0.5)))
        share = divide(small.sum(axis=0), counted.sum(axis=0), 1.0)
        weight[members] = np.clip((share - _FEW_SMALL) / (_MANY_SMALL - _FEW_SMALL), 0, 1)
    return weight


def _as_rough_as_counts(batch: Batch) -> Bools:
    """A line, or a season that repeats exactly, varies far less than Poisson's counts would."""
    changes = batch.values - lagged(batch.values, 1)
    variances = [
        mean_where(
            (changes - lagged(changes, lag)) ** 2, batch.present & (batch.time > lag + 1), np.inf
        )
        / terms
        for lag, terms in {batch.season: 4, 1: 6}.items()
    ]
    return np.asarray(np.min(variances, axis=0) > _SMOOTHER * batch.mean(batch.values))


def so_far(values: Floats) -> Floats:
    """Sums up to the period before, so that no value judges itself or changes an old verdict."""
    return running_totals(values)[:-1]


def intermittent(actual: Floats, forecast: Floats, real: Bools) -> Bools:
    """The periods before which sales were whole units, and often none though some were expected."""
    counted = real & ~((actual == 0) & (forecast == 0) & (so_far(actual) > 0))
    whole = np.logical_and.accumulate(~real | ((actual >= 0) & (actual % 1 == 0)), axis=0)
    return np.asarray(whole & (so_far(counted & (actual == 0)) > _OFTEN_NONE * so_far(counted)))


def slow_movers(batch: Batch, fitted: Floats) -> Bools:
    """Whole units that are few, or intermittent."""
    slow = np.zeros(batch.size, bool)
    few = batch.mean(batch.values) < FEW
    if (members := np.flatnonzero(few | (batch.lowest() == 0))).size:
        part, fitted = batch.take(members), fitted[: batch.lengths[members[0]], members]
        often_none = intermittent(
            part.values, np.maximum(fitted, 0), part.scored & ~np.isnan(fitted)
        )
        slow[members] = in_whole_units(part) & (few[members] | part.last(often_none))
    return slow


def quantiles(probabilities: list[float] | Floats, mean: Floats, variance: Floats) -> Floats:
    """For each probability, the fewest units that are enough so often. The means must be small.

    A probability may also be a row with an entry for each mean.
    """
    wanted = np.reshape(probabilities, (len(probabilities), -1))
    wanted = np.broadcast_to(wanted, (len(wanted), mean.size))
    found = np.zeros(wanted.shape)
    for cells, reached in _cumulative(mean.ravel(), variance.ravel(), wanted.max(axis=0)):
        found[:, cells] += reached < wanted[:, cells]
    return found.reshape(len(wanted), *mean.shape)


def strata(count: int, mean: Floats, variance: Floats) -> Floats:
    """The quantiles at the middles of so many equally likely strata, on a new last axis."""
    rises = np.zeros((mean.size, count + 1), np.int32)
    enough = np.full(mean.size, 1 - 0.5 / count)
    for cells, reached in _cumulative(mean.ravel(), variance.ravel(), enough):
        rises[cells, (reached * count + 0.5).astype(int)] += 1
    return rises[:, :count].cumsum(axis=1, dtype=float).reshape(*mean.shape, count)


def _cumulative(mean: Floats, variance: Floats, enough: Floats) -> Iterator[tuple[Ints, Floats]]:
    """For 0 units, 1 and so on: the cells in which so few are not yet `enough`, and how likely.

    Katz's recursion gives the negative binomial or, where the variance is below the mean, the
    binomial.
    """
    mean = np.maximum(np.nan_to_num(mean), 1e-12)
    dispersion = np.clip(np.nan_to_num(variance) / mean, 1e-9, 1e4)
    trials = np.ceil(mean / np.maximum(1 - dispersion, 1e-6) - 1e-6).clip(1)
    dispersion = np.where(
        dispersion < 1, (1 - mean / trials).clip(1e-9), np.maximum(dispersion, _POISSON)
    )
    size, odds = np.where(dispersion < 1, -trials, mean / (dispersion - 1)), 1 - 1 / dispersion
    log_mass = -size * np.log(dispersion)
    reached, cells, count = np.exp(log_mass), np.arange(len(mean)), 0
    while len(cells):
        ratio = odds * (size + count) / (count + 1)
        short = (reached < enough[cells]) & (ratio > 0)
        yield cells[short], reached[short]
        going = short & ((ratio > 1) | (log_mass > -60))
        cells, size, odds, reached = (own[going] for own in (cells, size, odds, reached))
        log_mass = log_mass[going] + np.log(ratio[going])
        reached, count = reached + np.exp(log_mass), count + 1


def at_most(counts: Floats, mean: Floats, dispersion: Floats) -> Floats:
    """The probability of so many units or fewer. Between whole numbers it runs on smoothly."""
    from scipy.special import betainc

    dispersion = np.maximum(dispersion, _POISSON)
    size = np.maximum(mean, 1e-12) / (dispersion - 1)
    return np.where(counts > -1, betainc(size, np.maximum(counts + 1, 1e-12), 1 / dispersion), 0.0)
