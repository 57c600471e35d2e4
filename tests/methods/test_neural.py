import numpy as np
from methods.fitting import forecasts
from support import monthly

import winterscli


def test_the_network_learns_a_wave_and_obeys_its_seed():
    wave = monthly(100 + 30 * np.sin(np.arange(140) * 0.676))
    scores = winterscli.compare(wave, ["bpnn", "grey-bpnn"], holdout=10, season_length=1).to_frame()
    assert scores["mad"].max() < 4
    assert forecasts(wave, "bpnn:seed=1") != forecasts(wave, "bpnn:seed=2")
