import numpy as np
import pytest
from methods.fitting import forecasts, model_of, only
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


VALUES = np.array([20.0, 23, 25, 30, 32, 39])


def dengs_curve(values, count):
    """The textbook's steps: least squares, the time response, and its differences."""
    sums = np.cumsum(values)
    a, b = np.polyfit(-(sums[1:] + sums[:-1]) / 2, values[1:], 1)
    return np.diff((values[0] - b / a) * np.exp(-a * np.arange(count)) + b / a)


@pytest.mark.parametrize(
    ("transform", "seen", "back"),
    [
        ("none", VALUES, np.array),
        ("sqrt", np.sqrt(VALUES), np.square),
        ("log", np.log(VALUES), np.exp),
        ("weakening", np.array([VALUES[at:].mean() for at in range(6)]), np.array),
    ],
)
def test_each_transform_and_its_range(transform, seen, back):
    model, curve = model_of(f"gm11:transform={transform}", VALUES), back(dengs_curve(seen, 8))
    ahead = model.predict(2)
    assert [*model.fitted[1:, 0], *ahead.mean[:, 0]] == pytest.approx(curve)
    variance = np.sum((VALUES[1:] - curve[:5]) ** 2) / (5 - 2)
    of_a_line = 1 + 1 / 6 + (np.array([7, 8]) - 3.5) ** 2 / 17.5
    assert ahead.deviation[:, 0] ** 2 == pytest.approx(variance * of_a_line)


@pytest.mark.parametrize(("ratio", "warned"), [(1.49, False), (1.5, True), (1 / 1.5, True)])
def test_four_values_may_have_ratios_up_to_e_to_the_two_fifths(ratio, warned):
    assert model_of("gm11", [10, 10, 10, 10 * ratio]).warnings[0].about == [warned]
