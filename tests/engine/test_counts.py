import numpy as np
import pytest
from columns import batch_of, column
from scipy import stats

from winterscli.engine.counts import at_most, intermittent, quantiles, slow_movers, so_far, strata

PROBABILITIES = [0.025, 0.1, 0.5, 0.9, 0.975]


@pytest.mark.parametrize(("mean", "variance"), [(0.3, 0.9), (2, 6), (7, 10), (40, 400)])
def test_the_negative_binomial_equals_scipys(mean, variance):
    truth = stats.nbinom(mean**2 / (variance - mean), mean / variance)
    found = quantiles(PROBABILITIES, np.array([mean]), np.array([variance]))
    assert found[:, 0].tolist() == truth.ppf(PROBABILITIES).tolist()
    units = np.arange(-1.0, 60)
    assert at_most(units, mean, variance / mean) == pytest.approx(truth.cdf(units))


@pytest.mark.parametrize(("trials", "share"), [(8, 0.75), (3, 1.0), (150, 0.999), (40, 0.1)])
def test_a_variance_below_the_mean_gives_the_binomial(trials, share):
    truth = stats.binom(trials, share)
    found = quantiles(PROBABILITIES, np.array([truth.mean()]), np.array([truth.var()]))
    assert found[:, 0].tolist() == truth.ppf(PROBABILITIES).tolist()


def test_alarms_take_a_variance_below_the_mean_for_poissons():
    assert at_most(np.zeros(1), 2, 0.5) == pytest.approx([np.exp(-2)], rel=1e-5)


def test_a_sum_so_far_leaves_out_its_own_period():
    assert so_far(np.array([3.0, 1, 4])).tolist() == [0, 3, 4]


def test_demand_is_intermittent_while_over_a_tenth_of_the_earlier_periods_are_empty():
    actual = column([4, 0, *[4] * 10])
    found = intermittent(actual, np.ones_like(actual), actual >= 0)
    assert found[:, 0].tolist() == [False] * 2 + [True] * 8 + [False] * 2


def test_slow_movers_sell_few_whole_units_or_often_none():
    batch = batch_of([4, 5, 5, 5], [5, 5, 5, 5], [30, 0, 0, 30], [1.5, 0, 1, 1], [1, -1, 1, 1])
    assert slow_movers(batch, np.ones((4, 5))).tolist() == [True, False, True, False, False]


def test_strata_are_the_negative_binomials_quantiles():
    mean, variance, middles = np.array([0.3, 4.0]), np.array([0.9, 6.0]), (np.arange(64) + 0.5) / 64
    expected = stats.nbinom.ppf(
        middles, (mean**2 / (variance - mean))[:, None], (mean / variance)[:, None]
    )
    assert (strata(64, mean, variance) == expected).all()
