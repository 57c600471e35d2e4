import numpy as np
import pytest
from columns import column
from scipy import stats
from support import DATA

from winterscli.monitoring.signals import SIGMA_PER_MAD, Monitor, Sales, opening_mad

DRIFT = (DATA / "drifting_plan.csv", "--forecast-col", "plan")


def test_cusum_and_rsfe_by_hand():
    errors, start = np.array([[2.0], [-1], [3]]), np.ones(1)
    assert Monitor("rsfe").watch(errors, start)["signal"][:, 0] == pytest.approx([1, 1 / 1.5, 2])
    scaled = errors[:, 0] / (SIGMA_PER_MAD * np.array([1, 1.05, 1.0475]))
    expected = [scaled[0] - 0.5, scaled[1] + 0.5, scaled[2] - 0.5]  # the low sum leads once
    assert Monitor("cusum").watch(errors, start)["signal"][:, 0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("signal", "bias", "periods"),
    [
        ("trigg", 0, 138),
        ("trigg", 1, 9.4),
        ("trigg", 2, 5.4),
        ("cusum", 0, 138),
        ("cusum", 1, 8.0),
        ("cusum", 2, 3.1),
    ],
)
def test_mean_periods_to_an_alarm(signal, bias, periods):
    errors = np.random.default_rng(0).standard_normal((150 if bias else 1300, 1500))
    errors[50:] += bias
    biased = Monitor(signal).watch(errors, np.full(1500, 1 / SIGMA_PER_MAD))["biased"][50:]
    assert np.mean(biased.argmax(axis=0) + 1) == pytest.approx(periods, rel=0.07)


def test_rsfe_says_how_often_it_cries_wolf(cli):
    assert "about half" in cli("track", *DRIFT, "--signal", "rsfe").err
    assert Monitor("rsfe").chance_of_alarm(24) == pytest.approx(0.5, abs=0.05)


def test_the_opening_mad_is_that_of_normal_errors():
    # Ten errors with two degrees of freedom spent, and a standard deviation of 3.
    assert opening_mad(np.array([72.0]), np.array([10])) == pytest.approx(
        [stats.halfnorm(scale=3).mean()]
    )


def test_triggs_signal_by_hand_passes_over_a_missing_error():
    found = Monitor(alpha=0.25).watch(column([8, np.nan, -4]), np.array([4.0]))
    expected = {
        "smoothed_error": [2, np.nan, 0.5],
        "smoothed_mad": [5, np.nan, 4.75],
        "signal": [0.4, np.nan, 0.5 / 4.75],
        "outlier_ratio": [1.6, np.nan, 4 / 4.75],
    }
    for name, values in expected.items():
        assert found[name][:, 0] == pytest.approx(values, nan_ok=True)


def test_the_limits_are_normal_deviates_in_mads():
    mad = stats.halfnorm.mean()
    smoothed = np.linalg.norm(0.2 * 0.8 ** np.arange(200))  # the deviation of smoothed noise
    monitor = Monitor(alpha=0.2, significance=0.01, outlier_k=2)
    assert monitor.signal_limit == pytest.approx(2.575829 * smoothed / mad)
    assert monitor.outlier_limit == pytest.approx(2 / mad)


@pytest.mark.parametrize("run", [1, 2, 3])
def test_a_bias_must_last_for_its_run(run):
    biased = Monitor(run=run).watch(column([20] * 4), np.ones(1))["biased"]
    assert biased[:, 0].tolist() == [period >= run for period in range(1, 5)]


@pytest.mark.parametrize(("share", "outlier"), [(0.99, False), (1.01, True)])
def test_a_wild_error_among_few_must_pass_students_t(share, outlier):
    wild = share * stats.t(3).isf(stats.norm.sf(3))
    found = Monitor().watch(column([1, -1, 1, wild]))
    assert found["outlier"][-1] == [outlier]
    if outlier:  # the other three give the start, which fades towards their size of 1
        mad = 0.9 * (1 + 0.9**3 * (stats.halfnorm.mean() - 1)) + 0.1 * wild
        assert found["outlier_ratio"][-1] == pytest.approx([wild / mad])


def test_a_slow_movers_signal_has_the_spread_that_its_limit_assumes():
    sold = np.random.default_rng(0).poisson(1.0, (80, 2000)).astype(float)
    sales = Sales(sold, np.ones_like(sold), sold >= 0)
    signal = Monitor().watch(sold - 1, None, sales)["signal"][-1]
    assert signal.std() == pytest.approx((0.1 / 1.9 * np.pi / 2) ** 0.5, rel=0.1)
    assert signal.mean() == pytest.approx(0, abs=0.03)


def test_a_slow_movers_outlier_ratio_is_its_z_score_in_mads():
    # An opening deviation of 2 and these errors make a dispersion of (16 + 2) / (1.5 + 3).
    sold, mad = column([0, 1, 0, 9]), stats.halfnorm.mean()
    sales = Sales(sold, np.ones_like(sold), sold >= 0)
    ratio = Monitor().watch(sold - 1, np.array([2 * mad]), sales)["outlier_ratio"][-1]
    assert ratio == pytest.approx([stats.norm.isf(stats.nbinom(1 / 3, 1 / 4).sf(8)) / mad])


def test_the_chance_of_an_alarm_is_simulated_with_the_given_mean_and_variance():
    drawn = []

    class Spy(Monitor):
        def watch(self, errors, start=None, sales=None):
            drawn.append(sales.actual)
            return super().watch(errors, start, sales)

    Spy().chance_of_alarm(20, np.array([[2.0, 6.0]]), runs=2000)
    assert (np.mean(drawn), np.var(drawn)) == pytest.approx((2, 6), rel=0.05)
