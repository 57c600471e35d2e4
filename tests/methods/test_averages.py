import numpy as np
import pandas as pd
import pytest
from methods.fitting import model_of, only
from support import SALES, monthly

import winterscli
from winterscli.engine.batch import Batch
from winterscli.methods.registry import parse_method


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


def test_the_double_average_is_that_of_rolling_means():
    once = pd.Series(SALES, dtype=float).rolling(4).mean()
    twice = once.rolling(4).mean()
    a, b = 2 * once - twice, 2 / 3 * (once - twice)
    model = model_of("dma:window=4", SALES)
    assert model.fitted[:, 0] == pytest.approx((a + b).shift().to_numpy(), nan_ok=True)
    assert model.predict(3).mean[:, 0] == pytest.approx([a[23] + b[23] * h for h in (1, 2, 3)])


def test_every_double_window_is_scored_on_the_same_periods():
    values = pd.Series(SALES, dtype=float)
    rows = winterscli.grid(monthly(SALES), "dma", top=0).to_frame().set_index("window")
    assert sorted(rows.index) == [2, 3, 4, 5, 6]
    for window in rows.index:
        once = values.rolling(window).mean()
        fitted = (once + (once - once.rolling(window).mean()) * (window + 1) / (window - 1)).shift()
        assert rows["msd"][window] == pytest.approx(((values - fitted)[11:] ** 2).mean())
    assert only(winterscli.fit(monthly(SALES), "dma"))["params"]["window"] == rows.index[0]


def test_a_double_average_needs_a_window_of_two():
    with pytest.raises(winterscli.WintersError, match="from 2 to"):
        winterscli.fit(monthly(SALES), "dma:window=1")


@pytest.mark.parametrize(("walk", "noise"), [(0, 1), (1, 0), (1, 2)])
def test_the_double_average_knows_its_errors_far_ahead(walk, noise):
    shocks = np.random.default_rng(1).normal(size=(2, 412, 1500))
    values = 0.5 * np.arange(412)[:, None] + walk * shocks[0].cumsum(axis=0) + noise * shocks[1]
    batch = Batch.of(list(values[:400].T), 1)
    ahead = parse_method("dma:window=5").fit(batch, "msd").predict(12)
    observed = np.sqrt(((values[400:] - ahead.mean) ** 2).mean(axis=1))
    # Without a walk, the noise's share can only be underestimated, which widens the range.
    assert ahead.deviation.mean(axis=1) == pytest.approx(observed, rel=0.08 if walk else 0.15)
