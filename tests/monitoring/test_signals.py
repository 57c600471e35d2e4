import numpy as np
import pytest
from support import DATA

from winterscli.monitoring.signals import SIGMA_PER_MAD, Monitor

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
