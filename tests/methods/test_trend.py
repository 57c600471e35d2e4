import numpy as np
import pytest
from columns import batch_of
from methods.fitting import model_of, only
from scipy import stats
from support import BABY_MILK, monthly

import winterscli
from winterscli.methods.trend import Curve


def test_a_quadratic_trend_equals_r():
    series = only(winterscli.forecast(BABY_MILK, "trend:shape=quadratic", horizon=6))
    trend = series["trend"]
    assert trend["coefficients"] == pytest.approx([337.60598437, -0.37200913949, 0.04818471278])
    assert trend["t"] == pytest.approx([5.34486475469, -0.07148499008, 0.53490253604])
    assert trend["t_p"] == pytest.approx([2.038467872e-06, 0.9432860045, 0.5949973147])
    assert (trend["f"], trend["r2"]) == pytest.approx((1.798775916, 0.06470701881))
    assert [row["df"] for row in trend["anova"]] == [2, 52, 54]
    assert [row["ss"] for row in trend["anova"][:2]] == pytest.approx([81489.00, 1177864.34])
    last = series["rows"][-1]
    assert (last["lo_95"], last["hi_95"]) == pytest.approx((143.6039409, 844.8135454))


def test_an_exponential_trend_equals_r():
    series = only(winterscli.forecast(BABY_MILK, "trend:shape=exponential", horizon=1))
    assert series["trend"]["coefficients"] == pytest.approx([283.407844683, 1.006813323])
    assert series["trend"]["t"] == pytest.approx([45.148630341, 1.747427003])
    row = series["rows"][0]
    assert (row["lo_95"], row["hi_95"]) == pytest.approx((160.114242, 1073.189996))


@pytest.mark.parametrize(
    ("shape", "values"),
    [
        ("linear", 5 + 2 * np.arange(20)),
        ("quadratic", 50 + (np.arange(20) - 6) ** 2),
        ("exponential", 5 * 1.2 ** np.arange(20)),
        ("flat", np.resize([9, 11, 11, 9], 20)),
        ("flat", np.full(20, 0.1)),
    ],
)
def test_the_best_shape_is_found(shape, values):
    assert only(winterscli.fit(monthly(values), "trend:shape=best"))["params"]["shape"] == shape


def test_a_line_with_its_tests_and_its_range_by_hand():
    # The line is 2.2 + 0.6t. Of the 6 squares it leaves 2.4, and Σ(t − 3)² is 10.
    values = [2, 4, 5, 4, 5]
    model = model_of("trend", values)
    (report,), ahead = model.details["trend"], model.predict(2)
    assert report["coefficients"] == pytest.approx([2.2, 0.6])
    assert (report["r2"], report["f"]) == pytest.approx((0.6, 4.5))
    assert report["f_p"] == pytest.approx(stats.linregress(range(5), values).pvalue)
    assert Curve(batch_of(values), "linear").adjusted_r2() == pytest.approx([1 - 0.8 / 1.5])
    assert ahead.mean[:, 0] == pytest.approx([5.8, 6.4])
    assert ahead.deviation[:, 0] ** 2 == pytest.approx([0.8 * (1.2 + 0.9), 0.8 * (1.2 + 1.6)])
