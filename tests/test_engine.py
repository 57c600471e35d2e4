import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import seasonal

from winterscli.engine.accuracy import measure, naive_scale
from winterscli.engine.batch import Batch
from winterscli.engine.lanes import lane_scores
from winterscli.engine.network import Architecture
from winterscli.engine.search import Search, optimise
from winterscli.engine.smoothing import Smoothing, State
from winterscli.methods.starts import regression
from winterscli.methods.winters import Winters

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


def test_a_lane_that_drives_the_level_below_zero_scores_infinity():
    lopsided = regression(Batch.of([np.tile([400.0, 150, 100, 120], 4)], 4), True)
    constants = {"alpha": np.array([0.05, 0.9]), "beta": np.array([0.1]), "gamma": np.array([0.1])}
    broken, sound = lane_scores(lopsided, constants, ["mad"])["mad"][0]
    assert broken == np.inf
    assert np.isfinite(sound)


@pytest.mark.parametrize("metric", ["msd", "mad", "mape"])
def test_the_optimiser_is_no_worse_than_the_grid(metric):
    random = np.random.default_rng(1)
    series = [
        seasonal(count, count, 0.08) * np.exp(np.cumsum(random.normal(0, 0.04, count)))
        for count in range(130, 30, -1)
    ]
    batch = Batch.of(series, 12)
    tenths = np.array(list(itertools.product(np.arange(1, 10) / 10, repeat=3))).T
    grid = Winters().grid_scores(batch, dict(zip(("alpha", "beta", "gamma"), tenths, strict=True)))
    with np.errstate(all="ignore"):
        fitted = Winters().fit(batch, metric).fitted
    found = measure(batch.values, fitted, batch.scored, naive_scale(batch))[metric]
    assert (found <= grid[metric].min(axis=1)).mean() >= 0.99


def test_a_tiny_variation_on_a_huge_level_is_still_optimised():
    walk = np.cumsum(np.random.default_rng(0).normal(0, 1, 200))
    batch = Batch.of([1e12 + walk], 1)
    search = Search({"alpha": (0.0, 0.3, 0.6, 1.0)})
    best, _ = optimise(Smoothing(batch, State(batch.values[0])), search, "msd")
    assert best["alpha"][0] > 0.85  # a random walk is best followed at once


def test_the_measures_by_hand():
    batch = Batch.of([np.array([10.0, 0, 20, 30])], 1)
    forecast = np.array([[np.nan], [2], [16], [36]])
    scores = measure(batch.values, forecast, batch.scored, naive_scale(batch))
    expected = {
        "n": 3,
        "mad": 4,
        "msd": 56 / 3,
        "rmse": (56 / 3) ** 0.5,
        "mape": 20,
        "smape": (200 + 800 / 36 + 1200 / 66) / 3,
        "mase": 4 / (40 / 3),
        "bias": -4 / 3,
    }
    assert {name: value[0] for name, value in scores.items()} == pytest.approx(expected)


@pytest.mark.parametrize("activation", ["tanh", "sigmoid"])
def test_back_propagation_equals_finite_differences(activation):
    random, net = np.random.default_rng(0), Architecture(3, 4, activation)
    inputs, targets = random.normal(size=(2, 1, 9, 3)), random.normal(size=(2, 1, 9))
    weights = random.normal(size=(2, *net.random_weights(3, 0).shape))

    def loss(changed):
        return ((net.outputs(changed, inputs) - targets) ** 2).mean(axis=-1) / 2

    nudges = 1e-6 * np.eye(weights.shape[-1])
    slopes = np.stack([(loss(weights + n) - loss(weights - n)) / 2e-6 for n in nudges], axis=-1)
    assert net.gradient(weights, inputs, targets) == pytest.approx(slopes, abs=1e-7)
