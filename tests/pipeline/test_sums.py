from dataclasses import replace

import numpy as np
import pytest
from columns import batch_of, column, history_of
from scipy import stats
from scipy.signal import lfilter

from winterscli.engine.distribution import Distribution
from winterscli.pipeline.stage import Fit
from winterscli.pipeline.sums import (
    Sum,
    Sums,
    _heavy_tailed,
    _of_independent_errors,
    _peaks,
    between_periods,
    holding_both,
    piled_up,
    variance_ratios,
)

STEPS = np.arange(1, 5)


def sums_of(errors, growth=(1, 1, 1, 1)):
    """After forecasts of 100 with these errors, and with a one-step standard error of 3."""
    ahead = replace(
        Distribution.unknown(4, 1),
        mean=column([100] * 4),
        standard_error=3 * np.sqrt(column(growth)),
        growth=7 * column(growth),
    )
    fit = Fit(column([100] * len(errors)), ahead)
    return Sums.of(history_of(np.add(100, errors), 4), fit, as_its_periods=False)


def quantile(probability, forecast=100, variance=25, periods=1, peaks=0, slow=False):
    def one(value):
        return np.array([value])

    shape = Sums(column([variance]), column([peaks]), one(slow), one(False), one(False))
    demand = Sum(
        one(forecast), one(variance), one(peaks), one(periods), shape, one(-np.inf), one(0), one(0)
    )
    return demand.quantile(one(probability)).item()


def test_errors_that_go_wholly_together_add_twice_each_product():
    assert between_periods(column([1, 2, 3]))[:, 0].tolist() == [0, 2 * 2, 2 * (2 + 3 + 6)]


def test_smoothing_piles_up_as_snyder_koehler_and_ord_give_it():
    """Lead time demand for simple exponential smoothing (1999)."""
    alpha, h = 0.3, np.arange(1, 7)
    expected = 4 * h * (1 + alpha * (h - 1) + alpha**2 * (h - 1) * (2 * h - 1) / 6)
    assert piled_up(column([2] * 6), column(1 + alpha**2 * (h - 1)))[:, 0] == pytest.approx(
        expected
    )


def test_a_carried_error_takes_the_size_of_the_period_that_it_reaches():
    # The first error counts 2 + 0.5 · 10 times in the sum of two periods, and the second 10 times.
    assert piled_up(column([2, 10]), column([1, 1.25]))[:, 0] == pytest.approx([4, 49 + 100])


def test_the_error_of_the_level_is_in_every_period():
    # A mean of 10 values has a tenth of the variance, and each pair of periods shares that.
    expected = 9 * STEPS + 9 / 10 * STEPS * (STEPS - 1)
    assert sums_of([0] * 10).variance[:, 0] == pytest.approx(expected)


def test_a_random_walks_sum_has_the_sum_of_the_squares():
    expected = 9 * np.array([1, 5, 14, 30]) + 9 / 10 * STEPS * (STEPS - 1)
    assert sums_of([0] * 10, growth=STEPS).variance[:, 0] == pytest.approx(expected)


def test_past_errors_that_go_together_widen_the_sum():
    errors = np.resize([1, 1, 1, -1, -1, -1], 60)  # 40 neighbours agree and 19 differ
    assert sums_of(errors).variance[1] == pytest.approx([(18 + 18 / 60) * (1 + 21 / 60)])


def test_past_errors_add_a_correlation_of_at_most_three_fifths():
    expected = 9 * (STEPS + 0.6 * STEPS * (STEPS - 1))
    assert sums_of([1] * 60).variance[:, 0] == pytest.approx(expected)


def test_the_variance_ratio_by_hand_up_to_a_quarter_of_the_history():
    first, second, third = 9 / 16, 2 / 16, -5 / 16
    expected = [
        1,
        1 + first,
        1 + (4 * first + 2 * second) / 3,
        1 + (3 * first + 2 * second + third) / 2,
    ]
    found = variance_ratios(batch_of(np.resize([2] * 4 + [-2] * 4, 16)), 5)
    assert found[:, 0] == pytest.approx([*expected, expected[-1]])


def test_the_variance_ratio_of_a_known_autoregression():
    errors = lfilter([1], [1, -0.5], np.random.default_rng(0).normal(size=20_000))
    truth = [(0.5 ** np.abs(np.arange(h) - np.arange(h)[:, None])).sum() / h for h in STEPS]
    assert variance_ratios(batch_of(errors), 4)[:, 0] == pytest.approx(truth, rel=0.02)


def test_that_errors_cancel_is_believed_only_in_part():
    # The ratio for two periods is 1/24. Over long spans q, its standard error is √(4q / 3n).
    found = variance_ratios(batch_of(np.resize([1, -1], 24)), 2)
    assert found[1] == pytest.approx([(1 + 2 / 3) / 24])


def test_heavy_tails_are_told_by_the_root_mean_square_over_the_mean_size():
    assert _heavy_tailed(batch_of([3, -3, 3])) == [0]
    assert _heavy_tailed(batch_of([0, 5])) == pytest.approx([2 * (1.98**0.5 - 1.25)])
    assert _heavy_tailed(batch_of([0, 0, 0, 5])) == [1]


def test_a_shortfall_is_shrunk_by_its_noise():
    weights = np.array([0.98, 1]) / 1.98
    bias, square = weights @ [0.1, 0.3], weights @ [0.01, 0.09]
    expected = [bias * bias**2 / (bias**2 + square * weights @ weights), square**0.5]
    assert _peaks(batch_of([10, 30]), batch_of([100, 100]))[:, 0] == pytest.approx(expected)


def test_the_errors_of_peaks_are_independent_of_each_other():
    errors = np.resize([0] * 7 + [100], 40)
    square = np.average(errors**2, weights=0.98 ** np.arange(40)[::-1])
    share = 1 / (1 + (100 / 3) ** 4 / square**2)
    assert 0.3 < share < 0.7
    expected = share * square * STEPS + (1 - share) * 9 * STEPS * (1 + (STEPS - 1) / 40)
    assert sums_of(errors).variance[:, 0] == pytest.approx(expected)


def test_a_sums_shoulders_broaden_to_the_normals_and_its_tails_stay_heavy():
    heavy = stats.t(5, 100, 5 * 0.6**0.5).ppf
    assert quantile(0.8) == pytest.approx(heavy(0.8))
    assert quantile(0.8, periods=4) == pytest.approx(
        heavy(0.8) / 4 + stats.norm(100, 5).ppf(0.8) * 3 / 4
    )
    assert quantile(0.01, periods=4) == pytest.approx(heavy(0.01))


def test_peaks_raise_only_the_upper_limit():
    assert quantile(0.9, peaks=0.2) - quantile(0.9) == pytest.approx(20)
    assert quantile(0.1, peaks=0.2) == quantile(0.1)


def test_a_lumpy_sum_has_the_negative_binomials_tail():
    # The geometric law: P(X > k) = (2/3)^(k+1), which falls below 1% at 11.
    assert quantile(0.99, forecast=2, variance=6, slow=True) == 11


def test_a_moved_forecasts_range_holds_both_its_places():
    moves, floor = np.array([3.0, -3]), np.zeros(2)
    assert holding_both(np.full(2, 20.0), moves, 1, floor).tolist() == [23, 20]
    assert holding_both(np.full(2, 10.0), moves, -1, floor).tolist() == [10, 7]


def test_a_wild_error_counts_as_four_times_the_mean_size():
    found = variance_ratios(batch_of([1] * 7 + [25]), 2)
    assert found[1] == pytest.approx([1 + (6 + 16) / (7 + 16**2)])


def test_a_shortfall_without_heavy_tails_is_no_sign_of_peaks():
    assert not sums_of([50] * 20).peaks.any()


def test_independent_errors_go_with_the_effects():
    history = history_of([103, 194], 2)
    fit = Fit(column([100, 200]), Distribution.unknown(2, 1), factors=column([1, 2, 1, 4]))
    found = _of_independent_errors(history, fit, column([3, -6]))
    assert found[:, 0] == pytest.approx([3**2, 3**2 + 12**2])
