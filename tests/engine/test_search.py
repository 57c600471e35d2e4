import itertools

import numpy as np
import pytest
from columns import batch_of
from support import seasonal

from winterscli.engine.accuracy import measure, naive_scale
from winterscli.engine.batch import Batch
from winterscli.engine.search import Search, likely_constants, optimise
from winterscli.engine.smoothing import Smoothing, State
from winterscli.methods.winters import Winters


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


def test_the_optimum_is_found_between_the_points_of_the_grid():
    # From a level of 0 the errors are 100 and 37 − 100α.
    recurrence = Smoothing(batch_of([100, 37]), State(np.zeros(1)))
    best, loss = optimise(recurrence, Search({"alpha": (0.0, 0.5, 1.0)}), "msd")
    assert best["alpha"] == pytest.approx([0.37], abs=0.002)
    assert loss == pytest.approx([100**2 / 2 / 68.5**2], rel=1e-4)


@pytest.mark.parametrize("sharpness", [1, 2])
@pytest.mark.parametrize(
    ("metric", "odds"),
    # The errors are 4, 3, 5 for α = 0, and 4, -1, 2 for α = 1. The normal likelihood goes with
    # MSD^(−n/2), and Laplace's with MAD^(−n).
    [("msd", (50 / 21) ** 1.5), ("mad", (12 / 7) ** 3)],
)
def test_constants_are_weighted_by_their_likelihood(metric, odds, sharpness):
    recurrence = Smoothing(batch_of([4, 3, 5]), State(np.zeros(1)))
    found = likely_constants(recurrence, {"alpha": (0.0, 1.0)}, metric, sharpness)
    assert found["alpha"] == pytest.approx([1 / (1 + odds**-sharpness)], rel=1e-5)
