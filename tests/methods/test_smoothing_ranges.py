import numpy as np
import pandas as pd
import pytest
from columns import batch_of, column
from support import SOFT_DRINK, monthly

import winterscli
from winterscli.engine.smoothing import Smoothed, State
from winterscli.methods.smoothing_ranges import predict


def simulate(multiplicative, count, runs=400, alpha=0.3, beta=0.1, gamma=0.1):
    random = np.random.default_rng(1)
    level, trend = np.full(runs, 1000.0), np.full(runs, 4.0)
    wave = np.tile(0.25 * np.sin(np.arange(12) * np.pi / 6 + 1)[:, None], runs)
    indices, values = 1 + wave if multiplicative else 1000 * wave, []
    for period in range(count):
        base, index, noise = level + trend, indices[period % 12].copy(), random.normal(size=runs)
        actual = base * index * (1 + 0.02 * noise) if multiplicative else base + index + 20 * noise
        new = alpha * (actual / index if multiplicative else actual - index) + (1 - alpha) * base
        level, trend = new, beta * (new - level) + (1 - beta) * trend
        seen = actual / level if multiplicative else actual - level
        indices[period % 12] = gamma * seen + (1 - gamma) * index
        values.append(actual)
    return np.array(values)


@pytest.mark.parametrize("kind", ["additive", "multiplicative"])
@pytest.mark.parametrize("constants", [{}, {"alpha": 0.3, "beta": 0.1, "gamma": 0.1}])
def test_ranges_hold_on_data_from_the_model(kind, constants):
    values = simulate(kind == "multiplicative", 120)
    values = values[:, values.min(axis=0) > 0]
    frame = pd.DataFrame(values[:108], index=monthly(values[:108, 0])["month"]).add_prefix("s")
    rows = winterscli.forecast(frame, seasonal=kind, **constants).to_frame()
    actual = values[108:].T.ravel()
    for level, slack in ((80, 5), (95, 3.5)):
        held = 100 * np.mean((rows[f"lo_{level}"] <= actual) & (actual <= rows[f"hi_{level}"]))
        assert held == pytest.approx(level, abs=slack)


def test_ranges_widen_with_the_horizon():
    rows = winterscli.forecast(
        SOFT_DRINK, seasonal="additive", alpha=0.4, horizon=30, allow_negative=True
    ).to_frame()
    assert (np.diff(rows["hi_95"] - rows["lo_95"]) > 0).all()


STEPS = np.arange(1, 10)


def variances(count, end, free=(), multiplicative=False, phi=1.0, **constants):
    """Ahead of one-step forecasts of 100 that all missed by 1, with a season of 4."""
    batch = batch_of(np.resize([99, 101], count), season=4)
    fitted = np.full((count, 1), 100.0)
    smoothed = Smoothed(fitted, {}, end, np.array([phi]), multiplicative, batch)
    constants = {name: np.array([value], float) for name, value in constants.items()}
    return predict(smoothed, constants, free, 0, 0, len(STEPS)).deviation[:, 0] ** 2


def test_a_long_history_has_the_variance_of_hyndman_koehler_ord_and_snyder():
    """Their closed form for ETS(A,A,A), whose β is αβ here, and whose γ is γ(1 − α)."""
    alpha, beta, gamma, h, k = 0.4, 0.4 * 0.25, 0.6 * 0.5, STEPS, (STEPS - 1) // 4
    expected = 1 + (h - 1) * (alpha**2 + alpha * beta * h + beta**2 * h * (2 * h - 1) / 6)
    expected += gamma * k * (2 * alpha + gamma + beta * 4 * (k + 1))
    end = State(np.array([100.0]), np.ones(1), np.zeros((4, 1)))
    assert variances(100_000, end, alpha=0.4, beta=0.25, gamma=0.5) == pytest.approx(
        expected, rel=1e-4
    )


def test_a_slope_that_is_never_updated_has_the_variance_of_a_lines():
    end = State(np.array([100.0]), np.ones(1))
    assert variances(20, end, alpha=0, beta=0) == pytest.approx(1 + STEPS**2 * 12 / 20**3)


def test_a_damped_slope_reaches_less_far():
    end, reach = State(np.array([100.0]), np.ones(1)), 1 - 0.5**STEPS
    responses = np.append(1, 0.6 * (1 + 0.5 * reach[:-1]))
    expected = np.cumsum(responses**2) + reach**2 * (0.6**2 / 20 + 12 / 20**3)
    assert variances(20, end, phi=0.5, alpha=0.6, beta=0.5) == pytest.approx(expected)


@pytest.mark.parametrize(("count", "added"), [(60, 3 / 60), (10, 0.15)])
def test_an_optimised_beta_is_taken_for_too_low(count, added):
    end = State(np.array([100.0]), np.ones(1))
    expected = variances(count, end, alpha=0.5, beta=0.1 + added) * count / (count - 1)
    assert variances(count, end, ["beta"], alpha=0.5, beta=0.1) == pytest.approx(expected)


def test_an_index_from_five_seasons_adds_a_fifth():
    end = State(np.array([100.0]), None, np.zeros((4, 1)))
    assert variances(20, end, alpha=0, gamma=0) == pytest.approx([1.2] * 9)


def test_multiplicative_errors_go_with_the_level_and_the_index():
    indices = [0.5, 1, 1.5, 1]
    end = State(np.array([200.0]), None, column(indices))
    expected = (2 * np.resize(indices, 9)) ** 2 * (1 + 0.25 * (STEPS - 1) + 1 / 5)
    assert variances(20, end, multiplicative=True, alpha=0.5, gamma=0) == pytest.approx(expected)


def test_smoothing_takes_the_place_of_an_indexs_start():
    end = State(np.array([100.0]), None, np.zeros((4, 1)))
    assert variances(20, end, alpha=0.25, gamma=0.2)[0] == pytest.approx(1 + 1 / 5 - 0.2 * 0.75)


def test_under_a_rising_level_earlier_errors_were_smaller():
    # To first order, each earlier error adds α² times the square of its own period's forecast.
    squares = (1 + STEPS / 10) ** 2
    expected = squares + 0.25 * (np.cumsum(squares) - squares)
    end = State(np.array([100.0]), np.array([10.0]), np.ones((4, 1)))
    found = variances(100_000, end, multiplicative=True, alpha=0.5, beta=0, gamma=0)
    assert found == pytest.approx(expected, rel=0.05)
