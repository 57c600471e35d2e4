import pytest
from methods.fitting import only
from support import AIRLINE

import winterscli


def test_indices_equal_statsmodels():
    series = only(winterscli.decompose(AIRLINE, "seasonal-trend:index=ratio-to-ma,average=mean"))
    expected = [0.91023, 0.883625, 1.007366, 0.975906, 0.981378, 1.112776, 1.226556, 1.219911]
    assert series["indices"][:8] == pytest.approx(expected, abs=1e-5)


def test_medial_indices_with_their_trend_and_cycle():
    series = only(winterscli.decompose(AIRLINE, "seasonal-trend:index=ratio-to-ma,shape=linear"))
    assert series["indices"][:3] == pytest.approx([0.910641, 0.881204, 1.008106], abs=1e-5)
    assert series["trend"]["coefficients"] == pytest.approx([88.264178, 2.645327], abs=1e-4)
    assert series["trend"]["f"] == pytest.approx(6091.881609, abs=0.01)
    cycles = [row["cycle"] for row in series["rows"]]
    assert cycles[:6] == cycles[-6:] == [None] * 6
    assert (cycles[6], cycles[137]) == pytest.approx((1.187394, 1.047918), abs=1e-5)
