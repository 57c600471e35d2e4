"""The ratios of sums, against hand calculations."""

import numpy as np
import pytest
from columns import column

from winterscli.engine import exposure


def test_a_window_moves_inward_at_both_ends():
    sums = exposure.window_sums(column([1, 2, 4, 8, 16, 0]), np.array([5]), 3)
    assert sums[:5, 0].tolist() == [7, 7, 14, 28, 28]


def test_a_closed_period_adds_nothing_to_the_level():
    level = exposure.local_level(column([10, 0, 5]), column([1, 0, 0.5]), np.array([3]), 3)
    assert level[:, 0].tolist() == [10, 10, 10]


def test_growth_is_blind_to_a_season_and_to_a_gap():
    known = column([1, 1, 1, 0, 1, 1])
    sales = column([10, 50, 20, 100, 40, 200]) * known
    assert exposure.growth_rate(sales, known, 2) == pytest.approx(np.log(2) / 2)


def test_the_level_is_discounted_sales_over_discounted_exposure():
    one = np.ones((1, 1))
    levels = exposure.discounted_levels(column([9, 0, 1]), column([1, 0, 2]), 4 * one, one / 2, one)
    # The start counts as 12 sales in 3 periods: (8 + 9) / (2 + 1), then (8.5 + 1) / (1.5 + 2).
    assert levels.ravel() == pytest.approx([4, 17 / 3, 17 / 3, 9.5 / 3.5])


def test_a_season_is_shrunk_as_its_prior_says():
    random = np.random.default_rng(0)
    truth = random.gamma(4, 0.25, (12, 400))
    sales = random.poisson(np.tile(truth, (4, 1))).astype(float)
    found = exposure.season_of(sales, np.ones_like(sales), np.ones_like(sales), 12, (0,))
    # Four laps at a level of 1, under a gamma prior that is worth 4 sales, keep a half.
    assert found.reliability.mean() == pytest.approx(0.4, abs=0.15)
    raw = sales.reshape(4, 12, -1).mean(axis=0)
    assert ((found.indices - truth) ** 2).mean() < 0.8 * min(((raw - truth) ** 2).mean(), 0.25)
