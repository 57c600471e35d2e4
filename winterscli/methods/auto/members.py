"""The members of the combination: each is the smoothing kernel on some view of the series."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import Batch, total
from winterscli.engine.regression import fit_polynomial
from winterscli.engine.search import likely_constants
from winterscli.engine.seasons import normalised, season_averages
from winterscli.engine.smoothing import Smoothed, Smoothing, State, damped_steps
from winterscli.methods.auto.season import Season, level_path

_OPENING_WEIGHT = 0.5  # of the first value in the start level; later ones fade at this rate
_OPENING_PERIODS = 24
_OPENING_SEASONS = 3


@dataclass(frozen=True)
class Member:
    name: str
    prior: float
    axes: Mapping[str, tuple[float, ...]]
    slope: float  # the start trend, as a share of the least-squares slope
    on_logs: bool = False
    own_season: bool = False  # updates indices as Winters does, in place of using fixed ones


_LEVEL = {
    "alpha": (0.02, 0.06, 0.12, 0.2, 0.32, 0.46, 0.62, 0.8, 1.0),
    "beta": (0.0,),
}
_DAMPED = {
    "alpha": (0.07, 0.2, 0.45, 0.7, 1.0),
    "beta": (0.0, 0.06, 0.25),
    "phi": (0.75, 0.9, 0.98),
}
_WINTERS = {
    "alpha": (0.05, 0.12, 0.2, 0.35, 0.5, 0.7, 0.9),
    "beta": (0.0,),
    "gamma": (0.1, 0.2, 0.35, 0.6),
}

MEMBERS = (
    Member("ses", 1, _LEVEL, 0),
    Member("drift", 0.15, _LEVEL, 1),
    Member("log-theta", 0.5, _LEVEL, 0.5, on_logs=True),
    Member("log-drift", 0.7, _LEVEL, 1, on_logs=True),
    Member("damped", 1.3, _DAMPED, 1),
    Member("log-damped", 1, _DAMPED, 1, on_logs=True),
    Member("long-run", 2, {"alpha": (0.08,), "beta": (0.0,)}, 0.5, on_logs=True),
    Member("winters", 1.5, _WINTERS, 1, own_season=True),
    Member("log-winters", 1, _WINTERS, 0.5, on_logs=True, own_season=True),
)


@dataclass(frozen=True)
class View:
    """A series as some members see it: with or without its season, on logs or not."""

    original: Batch
    season: Season | None  # taken out first, if given
    logged: Bools

    @cached_property
    def _transformed(self) -> tuple[Batch, Floats]:
        """Centred, since float32 has no digits to spare for the distance from zero."""
        batch, values = self.original, self.original.values
        if self.season is not None:
            values = self.season.remove(values, batch.seasons_within(self.season.effects))
        if self.logged.any():
            values = np.where(self.logged, np.log(values), values)
        centre = batch.mean(values)
        return batch.holding(values - centre), centre

    @property
    def batch(self) -> Batch:
        return self._transformed[0]

    @cached_property
    def indices(self) -> Floats | None:
        if self.season is not None:
            return None
        opening = self.batch.head(_OPENING_SEASONS * self.batch.season)
        effects = opening.values - level_path(opening, np.zeros(opening.size, bool))
        return normalised(season_averages(effects, opening.present, opening.season), False)

    @cached_property
    def adjusted(self) -> Batch:
        batch = self.batch
        if self.indices is None:
            return batch
        return batch.holding(batch.values - batch.seasons_within(self.indices))

    @cached_property
    def slope(self) -> Floats:
        return np.asarray(fit_polynomial(self.adjusted).weights[1])

    @cached_property
    def _opening(self) -> tuple[Floats, Floats]:
        """The weighted mean of the first values, and the time that it stands for."""
        first = self.adjusted.head(_OPENING_PERIODS)
        weights = first.present * np.exp(np.log(1 - _OPENING_WEIGHT) * first.time)
        weights /= total(weights)
        return total(weights * first.values), total(weights * first.time)

    def start(self, share: float) -> State:
        (level, time), trend = self._opening, share * self.slope
        return State(level - trend * time, trend, self.indices)

    def in_units(self, values: Floats) -> Floats:
        """Still without any season that was taken out."""
        values = values + self._transformed[1]
        if self.logged.all():
            return np.exp(values, out=values)
        return np.where(self.logged, np.exp(values), values) if self.logged.any() else values

    def back(self, values: Floats, horizon: int | None = None) -> Floats:
        """To the original scale: fitted values, or the forecasts for a horizon."""
        values = self.in_units(values)
        if self.season is None:
            return values
        batch, effects = self.original, self.season.effects
        own = (
            batch.seasons_within(effects)
            if horizon is None
            else batch.seasons_ahead(effects, horizon)
        )
        return self.season.restore(values, own)


@dataclass(frozen=True)
class FittedMember:
    member: Member
    view: View
    constants: dict[str, Floats]
    smoothed: Smoothed
    fitted: Floats

    def forecast(self, horizon: int) -> tuple[Floats, Floats]:
        """With its season, and without. Growth found on logs goes on in a straight line."""
        end, line = self.smoothed.end, self.smoothed.trend_line(horizon)
        if self.view.logged.any():
            growth = np.maximum(line - end.level, 0)
            line = line - self.view.logged * (growth - np.log1p(growth))
        indices = 0 if end.indices is None else self.view.batch.seasons_ahead(end.indices, horizon)
        return self.view.back(line + indices, horizon), self.view.in_units(line)

    def responses(self, horizon: int) -> Floats:
        """How much of one error is still in the forecast, each number of periods later."""
        reach = damped_steps(self.smoothed.phi, horizon)
        return np.asarray(self.constants["alpha"] * (1 + self.constants["beta"] * reach))


def fit_members(members: Sequence[tuple[Member, View]], metric: str) -> list[FittedMember]:
    """Neighbours with the same candidate constants share their passes through time."""
    fitted = []
    for axes, run in groupby(members, lambda pair: pair[0].axes):
        alike = list(run)
        recurrence = Smoothing.interleaved(
            [Smoothing(view.batch, view.start(member.slope)) for member, view in alike]
        )
        constants = likely_constants(recurrence, axes, metric, 2.0)
        smoothed = recurrence.smooth(constants, with_parts=False)
        for at, (member, view) in enumerate(alike):
            own = np.s_[at :: len(alike)]
            path, end = smoothed.fitted[:, own].copy(), smoothed.end.take(own)
            part = Smoothed(path, {}, end, smoothed.phi[own], False, view.batch)
            chosen = {name: values[own] for name, values in constants.items()}
            fitted.append(FittedMember(member, view, chosen, part, view.back(path)))
    return fitted
