import numpy as np
import pandas as pd
import pytest
from methods.fitting import model_of, only
from support import SALES, monthly

import winterscli


def test_every_window_is_scored_on_the_same_periods():
    values = pd.Series(SALES, dtype=float)
    rows = winterscli.grid(monthly(SALES), "ma", top=0).to_frame().set_index("window")
    for window in range(1, 13):
        errors = (values - values.rolling(window).mean().shift())[12:]
        assert rows["msd"][window] == pytest.approx((errors**2).mean())
    assert only(winterscli.fit(monthly(SALES), "ma"))["params"]["window"] == rows.index[0]


@pytest.mark.parametrize(
    ("spec", "mean", "error", "responses"),
    [
        ("ma:window=2", [7, 7.5, 7.25], 3, [1, 1 / 2, 3 / 4]),
        ("wma:weights=1/3", [7.5, 7.625, 7.59375], 2.5, [1, 3 / 4, 13 / 16]),
        ("wma:window=2", [22 / 3, 68 / 9, 202 / 27], 8 / 3, [1, 2 / 3, 7 / 9]),
    ],
)
def test_ranges_are_those_of_an_autoregression_with_the_same_weights(spec, mean, error, responses):
    ahead = model_of(spec, [2, 4, 6, 8]).predict(3)
    assert ahead.mean[:, 0] == pytest.approx(mean)
    assert ahead.deviation[:, 0] == pytest.approx(error * np.cumsum(np.square(responses)) ** 0.5)
    assert ahead.freedom == [2]
