import numpy as np
import pytest
from columns import batch_of, column
from hypothesis import given, settings
from hypothesis import strategies as st
from support import seasonal

from winterscli.engine.batch import Batch
from winterscli.engine.lanes import lane_scores
from winterscli.engine.smoothing import Smoothing, State

CONSTANT = st.floats(0, 1)


def plain_winters(values, level, trend, indices, alpha, beta, gamma, phi, multiplicative):
    """The textbook equations, one period at a time."""
    indices, fitted = list(indices), []
    for period, actual in enumerate(values):
        base, index = level + phi * trend, indices[period % len(indices)]
        fitted.append(base * index if multiplicative else base + index)
        new = alpha * (actual / index if multiplicative else actual - index) + (1 - alpha) * base
        trend = beta * (new - level) + (1 - beta) * phi * trend
        level = new
        seen = actual / level if multiplicative else actual - level
        indices[period % len(indices)] = gamma * seen + (1 - gamma) * index
    return np.array(fitted)


@settings(max_examples=60)
@given(st.integers(0, 999), CONSTANT, CONSTANT, CONSTANT, st.floats(0.5, 1), st.booleans())
def test_the_kernel_equals_a_plain_loop(seed, alpha, beta, gamma, phi, multiplicative):
    series = [seasonal(count, seed + count) for count in (17, 11, 11, 6)]
    indices = np.array([0.9, 1.0, 1.2, 0.9]) if multiplicative else np.array([-9.0, 0, 20, -11])
    start = State(np.full(4, 200.0), np.full(4, 1.5), np.tile(indices[:, None], 4))
    recurrence = Smoothing(Batch.of(series, 4), start, multiplicative)
    constants = {"alpha": alpha, "beta": beta, "gamma": gamma, "phi": phi}
    fitted = recurrence.smooth({name: np.full(4, c) for name, c in constants.items()}).fitted
    scores = lane_scores(
        recurrence, {n: np.array([c]) for n, c in constants.items()}, ["msd", "mape"]
    )
    for at, values in enumerate(series):
        expected = plain_winters(values, 200, 1.5, indices, *constants.values(), multiplicative)
        assert fitted[: len(values), at] == pytest.approx(expected)
        assert scores["msd"][at, 0] == pytest.approx(np.mean((values - expected) ** 2))
        assert scores["mape"][at, 0] == pytest.approx(100 * np.mean(abs(1 - expected / values)))


@pytest.mark.parametrize(
    ("multiplicative", "indices", "expected"),
    [(True, [2, 0.5], [53, 214, 53.75]), (False, [5, -5], [101, 112, 102.5])],
)
def test_the_damped_forecast_by_hand(multiplicative, indices, expected):
    # One period leaves a level of 104 and a trend of 4, so the line is 106, 107, 107.5.
    start = State(np.array([100.0]), np.array([8.0]), column(indices))
    constants = {"alpha": 0.0, "beta": 0.0, "gamma": 0.0, "phi": 0.5}
    recurrence = Smoothing(batch_of([150], season=2), start, multiplicative)
    smoothed = recurrence.smooth({name: np.array([value]) for name, value in constants.items()})
    assert smoothed.forecast(3)[:, 0] == pytest.approx(expected)
