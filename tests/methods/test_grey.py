import pytest
from methods.fitting import forecasts, only
from support import SALES, monthly

import winterscli


def test_the_grey_model_on_the_textbook_series():
    series = only(winterscli.forecast(monthly([2.874, 3.278, 3.337, 3.390, 3.679]), "gm11"))
    assert (series["params"]["a"], series["params"]["b"]) == pytest.approx(
        (-0.0372, 3.0654), abs=1e-4
    )
    assert series["rows"][0]["forecast"] == pytest.approx(3.7507, abs=1e-3)
    assert series["warnings"] == []


def test_the_grey_model_stays_exact_where_a_is_zero_and_warns_of_wild_ratios():
    assert forecasts(monthly([740] * 30), "gm11") == pytest.approx([740] * 12)
    assert "1999-02" in only(winterscli.fit(monthly(SALES, "1999-01"), "gm11"))["warnings"][0]
