"""The method at the heart of `auto`: smoothers combined by the evidence in each series.

The stages that prepare a history for it are listed in `pipeline/recipe.py`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import Batch, divide, steps_ahead, total
from winterscli.engine.distribution import HEAVY_TAILED, t_deviation
from winterscli.methods.auto import ranges, season
from winterscli.methods.auto.members import MEMBERS, FittedMember, View, fit_members
from winterscli.methods.base import Method, Model, Prediction, everyone
from winterscli.notes import Note

_EVIDENCE = 6.0  # a member with 12% larger errors gets half the weight
_EVIDENCE_FADES = 12  # steps after which one-step errors count half as much
_MOST_FOR_WINTERS, _LEAST_FOR_WINTERS = 0.85, 0.05  # bounds on those members' prior weight
_FEWEST_FOR_A_TREND = 4  # periods
_HALF_TRUST_IN_A_SLOPE = 14  # periods
_PERIODS_TO_SHOW_A_TREND = 100  # after which one that is still unclear loses half its prior
_PERIODS_TO_REVERT = 430  # at which the slow level's prior has doubled
_NEGLIGIBLE = 0.005  # a weight
_DISAGREEMENT = 2.0  # the members share their data, so their spread understates the variance
TOO_SHORT_FOR_A_SEASON = "too short to show a season"
_MAD_FOR_MAPE = Note(
    "metric",
    "auto minimises MAD in place of MAPE, since on logarithms an error is a share already.",
)


@dataclass(frozen=True)
class Auto(Method):
    name = "auto"
    effort = 1.0

    def minimum(self, season: int) -> int:
        return 1

    def fit(self, batch: Batch, metric: str) -> Model:
        """A season is used only if every series has two of them."""
        seasonal = 1 < batch.season <= batch.lengths.min() / 2
        if metric != "mape":
            return _combine(batch, metric, seasonal)
        return replace(_combine(batch, "mad", seasonal), warnings=(everyone(batch, _MAD_FOR_MAPE),))


def _combine(batch: Batch, metric: str, seasonal: bool) -> Model:
    positive = batch.lowest() > 0
    effects = season.estimate(batch, positive) if seasonal else season.no_season(positive)
    views = {
        (own_season, on_logs): View(batch, None if own_season else effects, positive & on_logs)
        for own_season in (False, True)
        for on_logs in (False, True)
    }
    suited = [member for member in MEMBERS if seasonal or not member.own_season]
    members = fit_members([(one, views[one.own_season, one.on_logs]) for one in suited], metric)
    t_of_slope = _slope_t_statistic(batch, next(m for m in members if m.member.name == "log-drift"))
    priors = _priors(batch, members, _winters_share(batch, effects), t_of_slope)
    evidence = _evidence(batch, members, positive)
    weights = _weights(priors, evidence)
    fitted = _weighted(weights, [member.fitted for member in members])
    parameters = effects.reliability * (batch.season - 1)
    scale = ranges.ErrorScale.of(batch, fitted, positive, parameters)

    def predict(horizon: int) -> Prediction:
        forecasts, trends = zip(*(member.forecast(horizon) for member in members), strict=True)
        # A member that lags behind a clear trend does not catch up, so that evidence stays.
        fading = 1 + (steps_ahead(horizon) - 1) / _EVIDENCE_FADES / (1 + (t_of_slope / 2) ** 2)
        by_step = _weights(priors[:, None], evidence[:, None] / fading)
        mean = _weighted(by_step, forecasts)
        responses = _weighted(weights, [member.responses(horizon) for member in members])
        size = scale.size_at(mean)
        variance = scale.variance * size**2 * ranges.growth(batch, responses)
        # Trends end. Only a line without any noise is taken at its word.
        change = ranges.TREND_ERROR * (mean - forecasts[0])
        variance += np.minimum(change * change, 4 * variance)
        variance += _DISAGREEMENT * _weighted(by_step, [(one - mean) ** 2 for one in forecasts])
        freedom = np.full(batch.size, HEAVY_TAILED)
        deviation, trend = np.sqrt(variance) / t_deviation(freedom), _weighted(by_step, trends)
        return Prediction(mean, deviation, freedom, indices=size, trend=trend)

    unseen = TOO_SHORT_FOR_A_SEASON if batch.season > 1 and not seasonal else "no season"
    found = partial(_describe, effects.reliability, t_of_slope, unseen)
    shares = partial(_shares, members, weights, positive)
    return Model(fitted, predict, {"members": shares, "found": found})


def _winters_share(batch: Batch, effects: season.Season) -> Floats:
    """Winters' updates suit a strong season that changes.

    They add only noise to a steady one, and over few seasons they count again what the start
    values already hold.
    """
    enough = np.clip((batch.lengths / batch.season - 2) / 3, 0, 1)
    useful = np.maximum(np.minimum(2 * effects.changing, 1) * enough, _LEAST_FOR_WINTERS)
    return np.asarray(_MOST_FOR_WINTERS * effects.reliability**3 * useful)


def _priors(
    batch: Batch, members: list[FittedMember], winters_share: Floats, t_of_slope: Floats
) -> Floats:
    """Each member's weight before its errors are seen."""
    base = np.array([[one.member.prior] for one in members])
    own = np.array([[one.member.own_season] for one in members])
    shares = np.where(own, winters_share, 1 - winters_share)
    priors: Floats = shares * base / np.where(own, (base * own).sum(), (base * ~own).sum())
    # Every member but the first has a slope, which a short history shows mostly by chance.
    count = batch.lengths.astype(float)
    priors[1:] *= (count >= _FEWEST_FOR_A_TREND) / (1 + (_HALF_TRUST_IN_A_SLOPE / count) ** 4)
    # In a long history, a trend that is not clear is probably not there.
    length = count / _PERIODS_TO_SHOW_A_TREND
    priors[[one.member.slope == 1 for one in members]] *= 1 - 0.9 * length / (
        t_of_slope**2 + length
    )
    # Hundreds of periods are short ones, whose swings pass within the horizon.
    reverting = (count / _PERIODS_TO_REVERT) ** 2
    priors[[one.member.name == "long-run" for one in members]] *= 1 + reverting
    return priors


def _evidence(batch: Batch, members: list[FittedMember], positive: Bools) -> Floats:
    """The logarithm of the factor by which its one-step errors move each member's weight."""
    size, counted = batch.mean_size, batch.scored & (batch.time > 1)

    def relative_errors(fitted: Floats) -> Floats:
        level = batch.values + np.abs(fitted)
        level[:, ~positive] = np.where(size > 0, size, np.inf)[~positive]
        errors = np.abs(batch.values - fitted) / level
        errors[~counted] = 0
        return total(errors)

    sums = np.stack([relative_errors(one.fitted) for one in members])
    logs = np.log(divide(sums, counted.sum(axis=0), 0.0) + 1e-9)
    return np.asarray(_EVIDENCE * (logs.min(axis=0) - logs))


def _weights(priors: Floats, evidence: Floats) -> Floats:
    weights = priors * np.exp(evidence)
    weights *= weights >= _NEGLIGIBLE * total(weights)
    return np.asarray(weights / total(weights))


def _weighted(weights: Floats, values: Sequence[Floats]) -> Floats:
    found = weights[0] * values[0]
    for weight, value in zip(weights[1:], values[1:], strict=True):
        found += weight * value
    return np.asarray(found)


def _shares(
    members: list[FittedMember], weights: Floats, positive: Bools
) -> list[dict[str, float]]:
    """Each series' members that have any weight. Those on logs need positive values to be so."""
    named: dict[str, Floats] = {}
    for one, weight in zip(members, weights, strict=True):
        name = one.member.name
        for label, chosen in ((name, positive), (name.removeprefix("log-"), ~positive)):
            named[label] = named.get(label, 0.0) + weight * chosen
    rows = np.stack(list(named.values()), axis=1).tolist()
    return [{name: share for name, share in zip(named, row, strict=True) if share} for row in rows]


def _slope_t_statistic(batch: Batch, drift: FittedMember) -> Floats:
    """The slope over its standard error, allowing for a level that wanders."""
    adjusted, count = drift.view.batch, batch.lengths.astype(float)
    variance = batch.mean((adjusted.values - drift.smoothed.fitted) ** 2)
    variance *= (drift.constants["alpha"] ** 2 + 12 / (count * count)) / np.maximum(count - 2, 1)
    rounding = 1e-12 * np.where(drift.view.logged, 1.0, batch.mean_size)
    t_of_slope = divide(drift.view.slope, np.sqrt(variance) + rounding, 0.0)
    return np.asarray(t_of_slope * (count >= _FEWEST_FOR_A_TREND))


def _describe(reliability: Floats, t_of_slope: Floats, unseen: str) -> list[str]:
    seasons = np.select(
        [reliability > 0.9, reliability > 0.6, reliability > 0.2],
        ["a strong season", "a season", "a weak season"],
        unseen,
    )
    trends = np.select(
        [t_of_slope > 2, t_of_slope < -2, t_of_slope > 1, t_of_slope < -1],
        ["a rising trend", "a falling trend", "a weak rise", "a weak fall"],
        "no clear trend",
    )
    return [f"{one}, {other}" for one, other in zip(seasons.tolist(), trends.tolist(), strict=True)]
