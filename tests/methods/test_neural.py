import numpy as np
import pytest
from methods.fitting import forecasts, model_of
from scipy.signal import lfilter
from support import monthly

import winterscli


def test_the_network_learns_a_wave_and_obeys_its_seed():
    wave = monthly(100 + 30 * np.sin(np.arange(140) * 0.676))
    scores = winterscli.compare(wave, ["bpnn", "grey-bpnn"], holdout=10, season_length=1).to_frame()
    assert scores["mad"].max() < 4
    assert forecasts(wave, "bpnn:seed=1") != forecasts(wave, "bpnn:seed=2")


def test_the_forecast_and_range_of_a_known_autoregression():
    values = 100 + lfilter([1], [1, -0.7], np.random.default_rng(0).normal(0, 5, 1000))
    values[-1] = 105
    ahead = model_of("bpnn:lags=1", values).predict(3)
    assert ahead.mean[:, 0] == pytest.approx(100 + 5 * 0.7 ** np.arange(1, 4), abs=1)
    assert ahead.deviation[:, 0] == pytest.approx(5 * np.sqrt([1, 1.49, 1.7301]), rel=0.07)


def test_the_range_is_no_narrower_than_the_errors_of_the_held_out_fifth():
    values = np.random.default_rng(0).normal(100, [1] * 41 + [10] * 10)
    model = model_of("bpnn:lags=1", values)
    errors = (values - model.fitted[:, 0])[-10:]
    assert model.predict(1).deviation.item() == pytest.approx(np.mean(errors**2) ** 0.5)
