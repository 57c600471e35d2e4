import pytest
from methods.fitting import forecasts
from support import AIRLINE


def test_theta_is_close_to_thetaf_in_r():
    ahead = forecasts(AIRLINE, "theta")
    assert [ahead[0], ahead[6], ahead[11]] == pytest.approx([440.078, 602.752, 447.645], rel=0.002)
