"""A season shared by the catalogue: the part of the factor model's courses that comes again.

A promotion or a stock-out that many items share is a course too. So a course's noise is judged
between its laps, and not between the items.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.catalogue import factor_model
from winterscli.catalogue.cycles import WEEKS, Cycle
from winterscli.catalogue.factor_model import FactorModel, Leverage, Loadings
from winterscli.catalogue.groups import GroupPriors, Groups
from winterscli.catalogue.sales import TINY, Sales
from winterscli.engine.batch import divide
from winterscli.periods import Calendar

_LEAST_AGE = 1.15  # cycles, for an item to teach: its growth must be told from its season
_WELL_SEEN = 0.25  # the share of the items from which a period counts in full
_CLEARLY_BETTER = 0.9  # of the noise, for a year of 52 weeks to outrank the calendar's
_MOSTLY_ITS_OWN = 0.25  # a leverage at which the other items add too little
_REPEATS, _STANDARD_ERRORS = 0.2, 3  # a correlation, and by how much it must be passed
_MOST_USED = 0.8
_MOST_FREEDOM = 11  # degrees of it in a season, since neighbouring weeks or days move together
_LAPS_TO_STAND_ALONE, _CLEAR = 4, 10  # with an F statistic of this size


class Season(NamedTuple):
    logs: Floats  # [series, position]
    variance: Floats  # likewise, of their change since the latest periods
    used: Floats  # by series: the share of its history's degrees of freedom that this took
    own: Bools  # by series: its own history tells as much, so it need not borrow


class _Pattern(NamedTuple):
    logs: Floats  # by position
    variance: float  # of their errors
    noise: float  # between the laps


@dataclass(frozen=True)
class SharedSeason:
    cycle: Cycle
    positions: Ints  # of the periods that were learnt from
    model: FactorModel
    priors: GroupPriors
    leverage: Leverage
    patterns: Floats  # [position, course]
    variances: Floats  # by course: of its pattern's errors

    @classmethod
    def learn(
        cls, sales: Sales, groups: Groups, cycle: Cycle, calendar: Calendar, origin: int
    ) -> Self | None:
        old, selling = sales.age >= _LEAST_AGE * cycle.length, (sales.units > 0).sum(axis=1) >= 2
        if not (teaching := np.flatnonzero(old & selling)).size:
            return None
        sales, groups = sales.take(teaching), [groups[at] for at in teaching.tolist()]
        model, loadings = factor_model.learn(sales)
        weights = np.minimum(sales.known.mean(axis=0) / _WELL_SEEN, 1)

        def patterns_in(cycle: Cycle) -> tuple[list[_Pattern], float]:
            positions = cycle.positions(calendar, cycle.window(origin))
            found = [_repeating(course, weights, positions, cycle) for course in model.courses.T]
            return found, (loadings.mean**2).mean(axis=0) @ [one.noise for one in found]

        patterns, noise = patterns_in(cycle)
        if cycle.by_date and cycle.length == WEEKS:  # a retailer's year may not follow the dates
            others, other_noise = patterns_in(in_weeks := cycle._replace(by_date=False))
            if other_noise < _CLEARLY_BETTER * noise:
                cycle, patterns = in_weeks, others
        doubt = loadings.covariance.mean(axis=0)
        return cls(
            cycle,
            cycle.positions(calendar, cycle.window(origin)),
            model,
            GroupPriors.learn(model.prior, loadings.mean, doubt, groups),
            Leverage.among(loadings),
            np.column_stack([one.logs for one in patterns]),
            np.array([one.variance for one in patterns]),
        )

    def of(self, sales: Sales, groups: Groups, lengths: Ints) -> Season:
        """`lengths` are those of the whole histories."""
        prior, cycle = self.priors.of(groups), self.cycle
        loadings = self.model.posterior(sales, prior, self.model.posterior(sales, prior))
        found = loadings.mean[:, None]
        logs = (found @ self.patterns.T)[:, 0]
        evidence, laps = self._f_statistic(logs, loadings), lengths / cycle.length
        # An item that has had the time to show its season keeps James and Stein's share of it.
        tried = (sales.age >= 2 * cycle.length) & ~sales.has_zeros
        share = np.where(tried, 1 - 1 / np.maximum(evidence, 1), 1)
        own = (laps >= _LAPS_TO_STAND_ALONE) & (
            evidence * np.maximum(laps / cycle.laps, 1) > _CLEAR
        )
        alone = (self.leverage.of(loadings) > _MOSTLY_ITS_OWN) | self._is_unlike_others(loadings)
        own |= (laps >= 2) & alone
        latest = self.positions[-max(cycle.length // 4, 1) :]
        changes = self.patterns - self.patterns[latest].mean(axis=0)
        of_loadings = ((changes @ loadings.covariance) * changes).sum(axis=2)
        used = np.minimum(loadings.used / np.maximum(sales.known.sum(axis=1) - 1, 1), _MOST_USED)
        variance = of_loadings + (found**2 * self.variances).sum(axis=2)
        return Season(share[:, None] * logs, share[:, None] ** 2 * variance, share * used, own)

    def _is_unlike_others(self, loadings: Loadings) -> Bools:
        """What the courses leave of its sales clearly comes again from lap to lap."""
        rest = loadings.target - (loadings.mean[:, None] @ self.model.courses.T)[:, 0]
        rest *= np.sqrt(loadings.weights)
        later, earlier = rest[:, self.cycle.length :], rest[:, : -self.cycle.length]
        sizes = np.sqrt((later * later).sum(axis=1) * (earlier * earlier).sum(axis=1))
        correlation = divide((later * earlier).sum(axis=1), sizes, 0.0)
        pairs = ((later != 0) & (earlier != 0)).sum(axis=1)
        return np.asarray(correlation > _REPEATS + _STANDARD_ERRORS / np.sqrt(pairs + 1))

    def _f_statistic(self, logs: Floats, loadings: Loadings) -> Floats:
        """Of each item's season, against the noise of its own sales."""
        path, weights = logs.take(self.positions, axis=1), loadings.weights
        mean = (weights * path).sum(axis=1) / (weights.sum(axis=1) + TINY)
        squares = (weights * (path - mean[:, None]) ** 2).sum(axis=1)
        return np.asarray(squares / min(self.cycle.length - 1, _MOST_FREEDOM))


def _repeating(course: Floats, weights: Floats, positions: Ints, cycle: Cycle) -> _Pattern:
    """A course's mean by position. Each band of it is shrunk by how much its laps differ."""

    def sums(values: Floats) -> Floats:
        return np.bincount(positions, values, cycle.size)

    seen = sums(weights) > 0
    discounted = weights * cycle.memory ** (np.arange(len(course))[::-1] / cycle.length)
    shares = divide(discounted, sums(discounted)[positions], 0.0)
    of_mean = sums(shares**2)  # the variance of a position's mean, over that of one lap
    freedom = float((seen - of_mean).sum())
    pattern, variance, whole_noise = np.zeros(cycle.size), 0.0, 0.0
    if freedom < 1e-9:  # no position was seen twice
        return _Pattern(pattern, variance, whole_noise)
    for width in (*cycle.smoothings, 1):
        near = [np.convolve(own, np.ones(width), "same") for own in (course * weights, weights)]
        band = divide(near[0], near[1], 0.0)
        course, means = course - band, sums(shares * band)
        squares = sums(shares * (band - means[positions]) ** 2)
        noise = squares.sum() / freedom
        # Noise that is judged from few differences is taken a standard error higher.
        caution = 1 + max(2 * freedom / width - 1, 1e-9) ** -0.5
        errors = caution * noise * of_mean
        means -= means[seen].mean()
        signal = max((means**2 - errors)[seen].mean(), 0.0)
        # Where the laps differ more than elsewhere, as a moving feast makes them, less is kept.
        errors = np.maximum(errors, divide(squares * of_mean, 1 - of_mean, 0.0))
        kept = divide(signal, signal + errors, 0.0) * seen
        shrunk = kept * means
        if width > 1:
            everywhere = np.arange(cycle.size)
            shrunk = np.interp(everywhere, everywhere[seen], shrunk[seen], period=cycle.size)
        pattern += shrunk
        variance, whole_noise = variance + float((kept * errors).mean()), whole_noise + noise
    return _Pattern(pattern, variance, whole_noise)
