import pytest
from methods.fitting import forecasts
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
