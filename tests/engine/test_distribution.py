from dataclasses import replace

import numpy as np
import pytest
from columns import column
from scipy import stats

from winterscli.engine.distribution import (
    Distribution,
    heavy_tailed_quantile,
    skewed_limit,
    t_deviation,
    t_quantiles,
)

T_5 = 2.570582 / (5 / 3) ** 0.5  # the tables' 97.5% point, in standard deviations


def limits(mean, standard_error, probabilities=(0.025, 0.975), **kind):
    distribution = replace(
        Distribution.unknown(1, 1),
        mean=column([mean]),
        standard_error=column([standard_error]),
        **{name: np.array([value]) for name, value in kind.items()},
    )
    return [distribution.quantile(probability).item() for probability in probabilities]


@pytest.mark.parametrize("probability", [0.001, 0.1, 0.5, 0.8, 0.975])
def test_the_heavy_tailed_quantile_equals_scipys(probability):
    truth = stats.t(5)
    assert heavy_tailed_quantile(probability) == pytest.approx(
        truth.ppf(probability) / truth.std(), abs=1e-9
    )


def test_students_t_equals_the_tables():
    freedom = np.array([10.0, 1, 5, 3, 30])
    deviations = np.sqrt([10 / 8, 3, 5 / 3, 3, 30 / 28])
    assert t_deviation(freedom) == pytest.approx(deviations)
    assert t_quantiles(0.975, freedom) * deviations == pytest.approx(
        [2.228, 12.706, 2.571, 3.182, 2.042], abs=5e-4
    )


def test_limits_on_the_plain_scale_and_on_logs():
    assert limits(100, 10) == pytest.approx([100 - 10 * T_5, 100 + 10 * T_5])
    assert limits(100, 10, on_logs=True) == pytest.approx(100 * np.exp([-T_5 / 10, T_5 / 10]))
    assert limits(10, 10, floor=0) == pytest.approx([0, 10 + 10 * T_5])


def test_both_skewed_limits_move_up_by_more_the_wider_they_are():
    # 0.3 of the half-width, times its share of the mean up to 1.
    found = skewed_limit(np.full(3, 100.0), np.array([-20.0, 20, 200]), np.True_)
    assert found == pytest.approx([80 + 1.2, 120 + 1.2, 300 + 60])


def test_limits_in_counts_take_the_square_of_the_standard_error():
    # A mean of 2 and a variance of 6 make the geometric law, with P(X > k) = (2/3)^(k+1).
    assert limits(2, 6**0.5, (0.1, 0.9, 0.975), in_counts=True) == [0, 5, 9]


def test_limits_of_a_rare_sale_hold_its_mean():
    assert limits(0.01, 0.1, (0.1, 0.9, 0.95), in_counts=True) == [0, 0.01, 1]


def test_a_factor_scales_the_mean_and_the_standard_error_alike():
    plain = replace(Distribution.unknown(1, 1), mean=column([5]), standard_error=column([2]))
    assert plain.times(3).quantile(0.975).item() == pytest.approx(15 + 6 * T_5)


def test_a_lower_limit_in_counts_may_equal_the_mean():
    assert limits(1, 1, [0.4], in_counts=True) == [1]  # Poisson's chance of none is 0.37
