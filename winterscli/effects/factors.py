"""From series with the same dates to the factor by which effects multiply each period."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import product
from typing import NamedTuple, Self

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.effects import dates, reports
from winterscli.effects.dates import PEAK, Span, covered
from winterscli.effects.design import HIDDEN, NAMED_KINDS, ColumnKey, Design, Effect, Group
from winterscli.effects.drivers import DriverColumns
from winterscli.effects.estimator import Estimate, estimate
from winterscli.effects.holiday_columns import of_holidays
from winterscli.effects.poisson import estimate_on_counts
from winterscli.effects.repetition import trust
from winterscli.effects.whitening import Filter
from winterscli.engine.batch import bridged, divide, mean_where, total
from winterscli.engine.exposure import laps_of
from winterscli.periods import PERIODS_IN_A_WEEK
from winterscli.running.series_result import EffectSize
from winterscli.series import Regressors

_VARIES = 0.25  # an effect's deviation as a share of it, until the history shows otherwise
_NOTICEABLE = 0.02
_FEWEST_FOR_DATES = 24
_FEWEST_PERIODS = 6
_FEW_GAPS = 0.1  # of the periods
_LARGEST_LIFT = 14.0  # on logs: a millionfold


class Borrowed(NamedTuple):
    """The catalogue's effects, as they apply to some series."""

    places: dict[ColumnKey, int]
    coefficients: Floats  # [series, column]
    variances: dict[ColumnKey, float]
    ranges: Floats  # by column: how far it usually moves in a history

    def for_design(self, design: Design) -> tuple[Floats, Floats]:
        """The coefficients and the variances, which are 0 where nothing was learnt."""
        places = np.array([self.places.get(key, -1) for key in design.keys])
        variances = np.array([self.variances.get(key, 0.0) for key in design.keys])
        return self.coefficients.take(places, axis=1) * (places >= 0), variances

    def range_of(self, kind: str, name: str) -> float:
        at = self.places.get(ColumnKey(kind, name))
        return 0.0 if at is None else float(self.ranges[at])


@dataclass(frozen=True)
class Cohort:
    span: Span
    values: Floats  # [period, series], never negative
    usable: Bools
    gaps: Bools  # the periods without a row
    shift: Floats  # what was added to make them so
    season: int
    ids: list[str]
    regressors: Regressors
    by_dates: bool
    in_counts: bool  # sales are few, or often none
    drivers: DriverColumns
    borrowed: Borrowed | None = None


@dataclass(frozen=True)
class Factors:
    """As [period, series]."""

    BY_PERIOD = ("factor", "named", "of_item", "standard_error")

    factor: Floats
    named: Floats  # the part of the factor that is due to holidays, events and drivers
    of_item: Floats  # and the part of that due to drivers, and to events that not all series have
    standard_error: Floats  # of the factor's logarithm, in the horizon
    used: Floats  # by series: the share of the degrees of freedom that the effects took
    patterned: Bools  # by series: whether the dates alone make a difference

    @classmethod
    def neutral(cls, periods: int, count: int) -> Self:
        shape = (periods, count)
        factor, named, of_item = np.ones((3, *shape))
        return cls(factor, named, of_item, np.zeros(shape), np.zeros(count), np.zeros(count, bool))

    def place(self, members: Ints, part: "Factors") -> None:
        for name in self.BY_PERIOD:
            getattr(self, name)[: len(part.factor), members] = getattr(part, name)
        self.used[members], self.patterned[members] = part.used, part.patterned


@dataclass(frozen=True)
class Effects:
    factors: Factors
    sizes: list[list[EffectSize]] = field(default_factory=list)  # by series
    marks: list[dict[str, Ints]] = field(default_factory=list)  # the periods to mark on a chart
    coefficients: Floats | None = None  # [series, column]


def design_of(cohort: Cohort, groups: list[Group], effects: list[Effect]) -> Design:
    """With the columns of the dates in front of those given."""
    span, regressors = cohort.span, cohort.regressors
    by_dates = cohort.by_dates and span.length >= _FEWEST_FOR_DATES
    design = _of_dates(span, regressors.holidays, by_dates, bool(regressors))
    if not (groups or cohort.borrowed):
        return design
    lent = cohort.borrowed.variances if cohort.borrowed else {}
    return Design(span.length, design.groups + groups, design.effects + effects, lent)


@lru_cache(maxsize=8)
def _of_dates(span: Span, holidays: str | None, by_dates: bool, asked: bool) -> Design:
    groups, effects = list[Group](), list[Effect]()
    if span.calendar.frequency not in ("index", "yearly"):
        if by_dates:
            groups, effects = dates.implied(span, holidays)
        if asked and not any(effect.name == dates.YEARLY for effect in effects):
            groups = groups + dates.yearly_stand_in(span)
        if holidays:
            more = of_holidays(span, holidays)
            groups, effects = groups + more[0], effects + more[1]
    return Design(span.length, groups, effects)


def own_columns(cohort: Cohort) -> tuple[list[Group], list[Effect]]:
    """Those of the events and the drivers."""
    groups, effects, span = cohort.drivers.groups[:], cohort.drivers.effects[:], cohort.span
    for name, by_id in cohort.regressors.events.items():
        if (shares := covered(span, by_id, cohort.ids)) is not None:
            groups.append(Group("event", [name], shares, 0.25))
            effects.append(Effect(name, "event", PEAK))
    return groups, effects


def _filters(cohort: Cohort) -> tuple[Filter, ...]:
    frequency, length, season = cohort.span.calendar.frequency, cohort.span.length, cohort.season
    if week := PERIODS_IN_A_WEEK.get(frequency):
        # A level quick enough to predict tomorrow would swallow every effect that lasts for weeks.
        return (Filter(0.02, 24 if week == 168 and length < 3 * week else week, 0.03, 0.3),)
    if frequency == "weekly":
        return tuple(map(Filter, (0.05, 0.15, 0.3) if cohort.regressors else (0.15,)))
    season = season if length > season else 1
    if not cohort.regressors:  # a month's weekdays show under any filter
        return (Filter(0.45, season, 0.15),)
    # A season with a free hand would take most of what a slowly moving feast does. It gets one
    # only where it dwarfs the noise.
    strengths = (1.5, 100.0) if season > 1 else (0.0,)
    return tuple(Filter(a, season, 0.15, 0.0, s) for a, s in product((0.15, 0.45, 0.8), strengths))


def _variation(errors: Floats, lifts: Floats) -> Floats:
    """An effect is not the same every time: its variance, as a share of its square."""
    squares, weights = np.minimum(errors * errors, 1), np.ascontiguousarray(lifts.T) ** 2
    excess = (weights * (squares - squares.mean(axis=1, keepdims=True))).sum(axis=1)
    prior = 3 * 0.3**4  # as much as three lifts of 30% would tell
    return np.asarray(
        np.maximum(excess + prior * _VARIES**2, 0) / ((weights**2).sum(axis=1) + prior)
    )


def _closed_on_the_day(cohort: Cohort, design: Design) -> Bools:
    """The gaps of a holiday or an event that never has a row, in a history that has few others."""
    closed = np.zeros_like(cohort.gaps)
    if not cohort.gaps.any():
        return closed
    gaps, rows = cohort.gaps[:, :, None], cohort.usable[:, :, None]
    for group in (one for one in design.ordered if one.kind in ("holiday", "event")):
        shares = (group.columns if group.windows is None else group.windows)[: design.length]
        # As [period, series, column], with one series for all if they share the columns.
        within = shares.reshape(design.length, -1, shares.shape[-1]) == 1
        never = ((within & gaps).sum(axis=0) >= 2) & ~(within & rows).any(axis=0)
        closed |= (within & gaps & never).any(axis=2)
    return np.asarray(closed & ((cohort.gaps & ~closed).mean(axis=0) < _FEW_GAPS))


def _fitted(cohort: Cohort, design: Design) -> tuple[Floats, Estimate, Floats]:
    """The logarithms of the sales, the estimate, and the columns' values where it is surest.

    Counts get a Poisson regression. Larger sales get a hurdle model: one regression on the
    logarithms where there was a sale, and one on whether there was any.
    """
    closed = _closed_on_the_day(cohort, design)
    values, usable = np.where(closed, 0.0, cohort.values), cohort.usable | closed
    sold = usable & (values > 0)
    logs = np.log(np.where(sold, values, 1.0))
    if cohort.in_counts:
        fit = Estimate.none(len(values), len(cohort.ids), len(design.kinds))
    else:
        logs = logs if sold.all() else _bridged_logs(logs, sold, cohort)
        fit = estimate(logs, sold, design, _filters(cohort))
    centre = np.zeros_like(fit.coefficients)
    members = np.flatnonzero((usable & ~sold).any(axis=0) | cohort.in_counts)
    if members.size and np.isin(design.kinds, NAMED_KINDS).any():
        counts = values if cohort.in_counts else 1.0 * sold
        week = PERIODS_IN_A_WEEK.get(cohort.span.calendar.frequency, 1)
        more = estimate_on_counts(
            counts[:, members], usable[:, members], design.of_series(members), week
        )
        fit.coefficients[members] += more.coefficients
        if cohort.in_counts:
            fit.root[members], centre[members] = more.root, more.centre
    return logs, fit, centre


def _from_the_prior(
    cohort: Cohort, design: Design, borrowed: Borrowed
) -> tuple[Floats, Estimate, Floats]:
    """As `_fitted`. The catalogue's effects are an offset, and the ridge shrinks towards them."""
    prior, variances = borrowed.for_design(design)
    offset = design.path(prior)[: design.length]
    if design.length < _FEWEST_PERIODS:
        logs, fit, centre = 0 * offset, Estimate.none(design.length, *prior.shape), 0 * prior
    else:
        logs, fit, centre = _fitted(replace(cohort, values=cohort.values / _factor(offset)), design)
    fit.coefficients[:] += prior
    # What the history never shows is as doubtful as it differs between items.
    unseen = (design.ranges < 1e-9) | (design.length < _FEWEST_PERIODS)
    series, columns = np.nonzero(np.broadcast_to(unseen, prior.shape))
    fit.root[series, columns, columns] = np.sqrt(variances[columns])
    return logs + offset, fit, centre


def _bridged_logs(logs: Floats, known: Bools, cohort: Cohort) -> Floats:
    """From the same weekday where it has any sale, or else from the neighbours."""
    if week := PERIODS_IN_A_WEEK.get(cohort.span.calendar.frequency):
        logs = bridged(logs, known, week)
        known = (total(laps_of(known, week)) > 0)[np.arange(len(logs)) % week]
    return bridged(logs, known)


def _factor(lift: Floats) -> Floats:
    return np.asarray(np.exp(np.clip(lift, -_LARGEST_LIFT, _LARGEST_LIFT)))


def estimated(cohort: Cohort, design: Design, with_sizes: bool = True) -> Effects | None:
    span, length = cohort.span, cohort.span.length
    if (length < _FEWEST_PERIODS and not cohort.borrowed) or not set(design.kinds) - {HIDDEN}:
        return None
    borrowed = cohort.borrowed
    logs, fit, centre = (
        _from_the_prior(cohort, design, borrowed) if borrowed else _fitted(cohort, design)
    )
    shown = design.kinds != HIDDEN

    def path(columns: Bools) -> Floats:
        return design.path(fit.coefficients * columns)

    if (yearly := design.names == dates.YEARLY).any():
        rest = logs - path(shown & ~yearly)[:length]
        fit.coefficients[:, yearly] *= trust(rest, path(yearly)[:length], span.year)[:, None]
    named = np.isin(design.kinds, NAMED_KINDS)
    lifts = path(shown)
    named_lifts = path(named) if named.any() else np.zeros((len(lifts), 1))
    of_item = (design.kinds == "driver") | np.isin(design.names, cohort.regressors.own_events)
    others = lifts - path(of_item) if of_item.any() else None
    if cohort.drivers.groups:  # several modest plans must not multiply into an absurd one
        seen = named_lifts[:length].max(axis=0)
        if borrowed:
            seen = np.maximum(seen, (np.abs(borrowed.coefficients) * borrowed.ranges).max(axis=1))
        excess = named_lifts - np.minimum(named_lifts, seen + 1)
        lifts, named_lifts = lifts - excess, named_lifts - excess
    ahead = design.rows(range(len(shown)), np.s_[length:]) * shown
    if centre.any():
        ahead = ahead - centre[:, None]
    standard_error = np.zeros_like(lifts)
    variance = fit.variance(ahead).T
    if (unplanned := cohort.drivers.unplanned) is not None and unplanned.any():
        usual = np.ascontiguousarray(path(design.kinds == "driver")[:length].T).var(axis=1)
        variance = (
            variance + usual * unplanned[np.arange(span.horizon) * len(unplanned) // span.horizon]
        )
    from_centre = named_lifts[length:] - (centre * fit.coefficients).sum(axis=1)
    variance = variance + _variation(fit.errors, named_lifts[:length]) * from_centre**2
    standard_error[length:] = np.sqrt(variance)
    factor = _factor(lifts)
    standard_error = np.minimum(standard_error, 1.0)
    standard_error *= fit.coefficients.any(axis=1) | bool(cohort.regressors)
    patterned = np.abs(lifts - named_lifts).max(axis=0) > _NOTICEABLE
    by_item = np.ones_like(factor) if others is None else factor / _factor(others)
    by_named = factor / _factor(lifts - named_lifts)
    factors = Factors(factor, by_named, by_item, standard_error, fit.used, patterned)
    if not (cohort.regressors and with_sizes):
        return Effects(factors, coefficients=fit.coefficients)
    size = mean_where(np.abs(cohort.values - cohort.shift), cohort.usable, 1.0)
    gain = np.where(
        cohort.shift > 0, divide(mean_where(cohort.values, cohort.usable, 0.0), size, 0.0), 1.0
    )
    return Effects(factors, *reports.described(span, design, fit, gain), fit.coefficients)
