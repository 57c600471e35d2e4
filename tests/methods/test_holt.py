import numpy as np
import pytest
from methods.fitting import model_of


def test_single_smoothing_and_its_range_by_hand():
    model = model_of("ses:alpha=0.5,init=first", [2, 4, 6, 8])
    assert model.fitted[:, 0].tolist() == [2, 2, 3, 4.5]
    ahead, variance = model.predict(3), (2**2 + 3**2 + 3.5**2) / 3
    assert ahead.mean[:, 0].tolist() == [6.25] * 3
    assert ahead.deviation[:, 0] ** 2 == pytest.approx(variance * np.array([1, 1.25, 1.5]))


def test_single_smoothing_starts_from_the_mean_of_six_values():
    assert model_of("ses:alpha=0.5", [1, 2, 3, 4, 5, 9, 50]).fitted[0] == [4]


@pytest.mark.parametrize(("name", "phi"), [("holt", 1), ("damped", 0.8)])
def test_a_trend_follows_the_textbook_equations(name, phi):
    values, fitted = np.array([3.0, 5, 4, 8, 9, 8]), []
    trend, level = np.polyfit(np.arange(1, 7), values, 1)
    for value in values:
        fitted.append(level + phi * trend)
        new = 0.5 * value + 0.5 * fitted[-1]
        level, trend = new, 0.2 * (new - level) + 0.8 * phi * trend
    model = model_of(f"{name}:alpha=0.5,beta=0.2,phi={phi}", values)
    assert model.fitted[:, 0] == pytest.approx(fitted)
    ahead = model.predict(2)
    assert ahead.mean[:, 0] == pytest.approx([level + phi * trend, level + (phi + phi**2) * trend])
    assert ahead.freedom == [6 - 2]
