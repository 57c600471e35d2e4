import numpy as np
import pytest
from columns import batch_of, column

from winterscli.methods.auto.season import _chance_of_change, estimate, level_path

TIMES = np.arange(24)
PATTERN = np.array([-0.3, -0.1, 0.2, 0.4, 0.1, -0.3])
NO, YES = np.array([False]), np.array([True])


def test_the_level_runs_on_to_both_ends():
    line = 50 + 2 * TIMES
    batch = batch_of(line + 20 * np.resize(PATTERN, 24), season=6)
    assert level_path(batch, NO)[:, 0] == pytest.approx(line)
    # The mean of three values that double is 7/6 of the middle one.
    assert level_path(batch_of(2.0**TIMES, season=3), YES)[:, 0] == pytest.approx(
        7 / 6 * 2.0**TIMES
    )


@pytest.mark.parametrize(("relative", "unit"), [(YES, 1), (NO, 200)])
def test_a_season_without_noise_is_found_whole(relative, unit):
    batch = batch_of(200 * (1 + np.resize(PATTERN, 24)), season=6)
    with np.errstate(divide="ignore"):
        season = estimate(batch, relative)
    assert season.effects[:, 0] == pytest.approx(unit * PATTERN)
    assert season.remove(batch.values[:6], season.effects)[:, 0] == pytest.approx([200] * 6)
    assert season.restore(200, season.effects) == pytest.approx(batch.values[:6])


def test_effects_are_shrunk_as_james_and_stein_would_but_further():
    values = 100 + 20 * np.resize(PATTERN, 24) + np.random.default_rng(0).normal(0, 4, 24)
    batch = batch_of(values, season=6)
    season = estimate(batch, NO)
    effects = (values - level_path(batch, NO)[:, 0]).reshape(4, 6)
    weights = 0.7 ** (season.changing * (23 - TIMES) / 6) * ([0.3] * 3 + [1] * 18 + [0.3] * 3)
    weights = weights.reshape(4, 6) / weights.reshape(4, 6).sum(axis=0)
    means, shares = (weights * effects).sum(axis=0), (weights**2).sum(axis=0)
    variances = [np.cov(effects[:, at], aweights=weights[:, at]) for at in range(6)]
    of_a_mean = np.average(variances, weights=1 - shares) * shares.mean()
    # Their factor for k means is 1 − (k − 3) σ² / Σ(x − x̄)². Taking out the level has cost the
    # ratios a kth of their variance.
    kept = 1 - 1.6 * (6 - 3) * (of_a_mean * 6 / 5) / (6 * means.var())
    assert 0.5 < kept < 0.95
    assert season.effects[:, 0] == pytest.approx(kept * (means - means.mean()))


def test_noise_is_seldom_taken_for_a_season():
    noise = np.random.default_rng(0).normal(100, 5, (300, 48))
    season = estimate(batch_of(*noise, season=12), np.zeros(300, bool))
    assert np.median(season.reliability) == 0
    assert season.reliability.mean() < 0.15


def test_the_odds_of_change_are_a_ratio_of_likelihoods():
    # After 1 and 2, the plain mean expects 1.5 and the fading one 2.7 / 1.7. Then comes 4.
    odds = ((1 + 2.5**2) / (1 + (4 - 2.7 / 1.7) ** 2)) ** (3 / 2)
    assert _chance_of_change(column([1, 2, 4])[:, None]) == pytest.approx([odds / (1 + odds)])
