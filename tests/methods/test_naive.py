import numpy as np
import pytest
from methods.fitting import model_of


@pytest.mark.parametrize(
    ("spec", "mean", "variance", "freedom"),
    [
        ("naive", [7] * 3, np.array([1, 2, 3]) * (16 + 4 + 25 + 1) / 4, 4),
        ("snaive", [8, 7, 8], np.array([1, 1, 2]) * (4 + 9 + 16) / 3, 3),
    ],
)
def test_ranges_are_those_of_hyndman_and_athanasopoulos(spec, mean, variance, freedom):
    """Forecasting: Principles and Practice, third edition, section 5.5."""
    ahead = model_of(spec, [1, 5, 3, 8, 7], season=2).predict(3)
    assert ahead.mean[:, 0].tolist() == mean
    assert ahead.deviation[:, 0] ** 2 == pytest.approx(variance)
    assert ahead.freedom == [freedom]
