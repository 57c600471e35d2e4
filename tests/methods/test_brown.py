import numpy as np
import pytest
from methods.fitting import forecasts, model_of
from scipy.signal import lfilter
from support import SALES, monthly


def test_browns_triple_smoothing_equals_the_textbook_form():
    a, first, second, third = 0.3, *[SALES[0]] * 3
    for value in SALES:
        first = a * value + (1 - a) * first
        second = a * first + (1 - a) * second
        third = a * second + (1 - a) * third
    level = 3 * first - 3 * second + third
    slope = (
        a / (2 * (1 - a) ** 2) * ((6 - 5 * a) * first - (10 - 8 * a) * second + (4 - 3 * a) * third)
    )
    bend = (a / (1 - a)) ** 2 * (first - 2 * second + third)
    expected = [level + slope * h + bend * h * h / 2 for h in (1, 2, 3)]
    assert forecasts(monthly(SALES), "brown:order=3,alpha=0.3", horizon=3) == pytest.approx(
        expected
    )


@pytest.mark.parametrize("order", [2, 3])
def test_errors_and_ranges_are_those_of_the_equivalent_arima_model(order):
    """Smoothing k times suits (1 − B)ᵏ Y = (1 − (1 − α) B)ᵏ e."""
    differences, averages = np.poly([1] * order), np.poly([0.7] * order)
    errors = lfilter(differences, averages, np.subtract(SALES, SALES[0]))[1:]
    responses = lfilter(averages, differences, [1, 0, 0, 0])
    model = model_of(f"brown:order={order},alpha=0.3", SALES)
    assert SALES[1:] - model.fitted[1:, 0] == pytest.approx(errors)
    assert model.predict(4).deviation[:, 0] ** 2 == pytest.approx(
        np.mean(errors**2) * np.cumsum(responses**2)
    )
