import numpy as np
import pytest
from methods.fitting import forecasts, model_of
from support import AIRLINE


def test_theta_is_close_to_thetaf_in_r():
    ahead = forecasts(AIRLINE, "theta")
    assert [ahead[0], ahead[6], ahead[11]] == pytest.approx([440.078, 602.752, 447.645], rel=0.002)


def test_without_a_season_it_is_smoothing_with_half_the_slope_as_drift():
    """Hyndman and Billah (2003)."""
    values, alpha, steps = np.array([3.0, 5, 4, 8, 9, 8]), 0.4, np.arange(1, 4)
    drift, level, errors = np.polyfit(np.arange(6), values, 1)[0] / 2, values[0], []
    for value in values[1:]:
        errors.append(value - level - drift)
        level += drift + alpha * errors[-1]
    ahead = model_of(f"theta:alpha={alpha}", values).predict(3)
    assert ahead.mean[:, 0] == pytest.approx(level + drift * steps)
    # Errors pile up in the level, and the drift is an estimate from six periods.
    growth = 1 + alpha**2 * (steps - 1) + (alpha * steps) ** 2 / 6
    assert ahead.deviation[:, 0] ** 2 == pytest.approx(np.sum(np.square(errors)) / 3 * growth)


@pytest.mark.parametrize(("count", "kind"), [(10, "none"), (12, "multiplicative")])
def test_the_season_must_pass_bartletts_limit(count, kind):
    # r₁ = −(n−1)/n and r₂ = (n−2)/n, against 1.645 √((1 + 2 r₁²) / n):
    # 0.800 < 0.842 for ten values, and 0.833 > 0.777 for twelve.
    model = model_of("theta", np.resize([10, 20], count), season=2)
    assert model.params["seasonal"] == [kind]


@pytest.mark.parametrize("pattern", [[10, 20, 60], [-10, 0, 40]])
def test_a_pure_season_comes_back(pattern):
    ahead = model_of("theta", np.resize(pattern, 31), season=3).predict(3)
    assert ahead.mean[:, 0] == pytest.approx(np.roll(pattern, -1), abs=1e-9)


def test_a_multiplicative_season_scales_the_range():
    noise = np.random.default_rng(0).normal(1, 0.01, 40)
    ahead = model_of("theta:alpha=0", np.resize([50, 150], 40) * noise, season=2).predict(2)
    assert ahead.deviation[1] / ahead.deviation[0] == pytest.approx([3], rel=0.02)
