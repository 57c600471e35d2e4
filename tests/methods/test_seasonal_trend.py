import numpy as np
import pytest
from methods.fitting import model_of, only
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


@pytest.mark.parametrize(
    ("index", "base"), [("average", 6), ("ratio-to-trend", [2.4, 4.8, 7.2, 9.6])]
)
def test_indices_by_hand(index, base):
    values = np.array([2.0, 6, 6, 10])
    ratios = (values / base).reshape(2, 2).mean(axis=0)
    model = model_of(f"seasonal-trend:index={index}", values, season=2)
    assert model.details["indices"][0] == pytest.approx(ratios / ratios.mean())


@pytest.mark.parametrize(
    ("kind", "squares", "factors"),
    [("additive", 2 * 1**2 + 2 * 3**2, [1, 1]), ("multiplicative", 4 * 2**2, [0.5, 1.5])],
)
def test_the_range_pays_for_the_indices(kind, squares, factors):
    # On a flat trend, an index is a mean of two values, which adds a half to the variance.
    ahead = model_of(f"seasonal-trend:shape=flat,seasonal={kind}", [9, 27, 11, 33], 2).predict(2)
    assert ahead.mean[:, 0] == pytest.approx([10, 30])
    assert ahead.deviation[:, 0] == pytest.approx(np.multiply(factors, (squares / 2 * 1.5) ** 0.5))


def test_an_exponential_trends_range_is_a_share_of_the_forecast():
    values = np.array([9.0, 27, 12, 30, 15, 51])  # the indices are 0.5 and 1.5
    logs, times = np.log(values / np.resize([0.5, 1.5], 6)), np.array([7, 8])
    line, (squares,), *_ = np.polyfit(np.arange(1, 7), logs, 1, full=True)
    mean = np.exp(np.polyval(line, times)) * [0.5, 1.5]
    share = np.sqrt(squares / 3 * (1 + 2 / 6 + (times - 3.5) ** 2 / 17.5))
    ahead = model_of("seasonal-trend:shape=exponential", values, season=2).predict(2)
    assert ahead.mean[:, 0] == pytest.approx(mean)
    assert ahead.deviation[:, 0] == pytest.approx(mean * share)
