"""The combination for a series that sells in most periods."""

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import Batch, divide, mean_where, steps_ahead, total
from winterscli.methods.auto import ranges, season
from winterscli.methods.auto.blend import Blend
from winterscli.methods.auto.members import MEMBERS, FittedMember, View, fit_member

_EVIDENCE = 6.0  # a member with 12% larger errors gets half the weight
_EVIDENCE_FADES = 12  # steps after which one-step errors count half as much
_MOST_FOR_WINTERS, _LEAST_FOR_WINTERS = 0.85, 0.05
_FEWEST_FOR_A_TREND = 4
_HALF_TRUST_IN_A_SLOPE = 14  # periods
_PERIODS_TO_SHOW_A_TREND = 100
_PERIODS_TO_REVERT = 430
_NEGLIGIBLE = 0.005
_DISAGREEMENT = 2.0  # the members share their data, so their spread understates the doubt
_TREND_DOUBT = 0.5  # the deviation of a projected change, as a share of that change


def combine(batch: Batch, metric: str, seasonal: bool) -> Blend:
    """A season needs two of them in every series."""
    positive = batch.lowest() > 0
    effects = season.estimate(batch, positive) if seasonal else season.no_season(positive)
    views = {
        (own_season, on_logs): View(batch, None if own_season else effects, positive & on_logs)
        for own_season in (False, True)
        for on_logs in (False, True)
    }
    members = [
        fit_member(member, views[member.own_season, member.on_logs], metric)
        for member in MEMBERS
        if seasonal or not member.own_season
    ]
    clearness = _trend_clearness(batch, next(m for m in members if m.member.name == "log-drift"))
    priors = _priors(batch, members, _winters_share(batch, effects), clearness)
    evidence = _evidence(batch, members, positive)
    weights = _weights(priors, evidence)
    fitted = _weighted(weights, [member.fitted for member in members])
    parameters = effects.reliability * (batch.season - 1)
    scale = ranges.ErrorScale.of(batch, fitted, positive, parameters)

    def predict(horizon: int) -> ranges.HeavyTailed:
        forecasts = [member.forecast(horizon) for member in members]
        # A member that lags behind a clear trend does not catch up, so that evidence stays.
        fading = 1 + (steps_ahead(horizon) - 1) / _EVIDENCE_FADES / (1 + (clearness / 2) ** 2)
        by_step = _weights(priors[:, None], evidence[:, None] / fading)
        mean = _weighted(by_step, forecasts)
        responses = _weighted(weights, [member.responses(horizon) for member in members])
        one_step = scale.variance_at(mean)
        variance = one_step * ranges.growth(batch, responses)
        # Trends end. Only a line without any noise is taken at its word.
        change = _TREND_DOUBT * (mean - forecasts[0])
        variance += np.minimum(change * change, 4 * variance)
        variance += _DISAGREEMENT * _weighted(by_step, [(one - mean) ** 2 for one in forecasts])
        return ranges.HeavyTailed(mean, np.sqrt(variance), divide(variance, one_step), positive)

    unseen = "too short to show a season" if batch.season > 1 and not seasonal else "no season"
    found = _describe(effects.reliability, clearness, unseen)
    return Blend(fitted, predict, _named(members, weights, positive), found)


def _winters_share(batch: Batch, effects: season.Season) -> Floats:
    """Winters' updates suit a strong season that changes.

    They add only noise to a steady one, and over few seasons they count again what the start
    values already hold.
    """
    enough = np.clip((batch.lengths / batch.season - 2) / 3, 0, 1)
    useful = np.maximum(np.minimum(2 * effects.changing, 1) * enough, _LEAST_FOR_WINTERS)
    return np.asarray(_MOST_FOR_WINTERS * effects.reliability**3 * useful)


def _priors(
    batch: Batch, members: list[FittedMember], winters_share: Floats, clearness: Floats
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
    doubt = count / _PERIODS_TO_SHOW_A_TREND
    priors[[one.member.slope == 1 for one in members]] *= 1 - 0.9 * doubt / (clearness**2 + doubt)
    # Hundreds of periods are short ones, whose swings pass within the horizon.
    reverting = (count / _PERIODS_TO_REVERT) ** 2
    priors[[one.member.name == "long-run" for one in members]] *= 1 + reverting
    return priors


def _evidence(batch: Batch, members: list[FittedMember], positive: Bools) -> Floats:
    """The logarithm of the factor by which its one-step errors move each member's weight."""
    size, counted = batch.mean(np.abs(batch.values)), batch.scored & (batch.time > 1)

    def relative_error(fitted: Floats) -> Floats:
        level = np.where(positive, batch.values + np.abs(fitted), size)
        return mean_where(divide(np.abs(batch.values - fitted), level, 0.0), counted, 0.0)

    logs = np.log(np.stack([relative_error(one.fitted) for one in members]) + 1e-9)
    return np.asarray(_EVIDENCE * (logs.min(axis=0) - logs))


def _weights(priors: Floats, evidence: Floats) -> Floats:
    weights = priors * np.exp(evidence)
    weights *= weights >= _NEGLIGIBLE * total(weights)
    return np.asarray(weights / total(weights))


def _weighted(weights: Floats, values: list[Floats]) -> Floats:
    return total(np.stack([w * value for w, value in zip(weights, values, strict=True)]))


def _named(members: list[FittedMember], weights: Floats, positive: Bools) -> dict[str, Floats]:
    """A member on logs ran on the plain values where those are not all positive."""
    named: dict[str, Floats] = {}
    for one, weight in zip(members, weights, strict=True):
        name = one.member.name
        for label, chosen in ((name, positive), (name.removeprefix("log-"), ~positive)):
            named[label] = named.get(label, 0.0) + weight * chosen
    return named


def _trend_clearness(batch: Batch, drift: FittedMember) -> Floats:
    """The slope over its standard error, allowing for a level that wanders."""
    adjusted, count = drift.view.batch, batch.lengths.astype(float)
    variance = batch.mean((adjusted.values - drift.smoothed.fitted) ** 2)
    variance *= (drift.constants["alpha"] ** 2 + 12 / (count * count)) / np.maximum(count - 2, 1)
    rounding = 1e-12 * np.where(drift.view.logged, 1.0, batch.mean(np.abs(batch.values)))
    clearness = divide(drift.view.slope, np.sqrt(variance) + rounding, 0.0)
    return np.asarray(clearness * (count >= _FEWEST_FOR_A_TREND))


def _describe(reliability: Floats, clearness: Floats, unseen: str) -> list[str]:
    seasons = np.select(
        [reliability > 0.9, reliability > 0.6, reliability > 0.2],
        ["a strong season", "a season", "a weak season"],
        unseen,
    )
    trends = np.select(
        [clearness > 2, clearness < -2, clearness > 1, clearness < -1],
        ["a rising trend", "a falling trend", "a weak rise", "a weak fall"],
        "no clear trend",
    )
    return [f"{one}, {other}" for one, other in zip(seasons.tolist(), trends.tolist(), strict=True)]
