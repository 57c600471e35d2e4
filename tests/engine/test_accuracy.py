import numpy as np
import pytest
from columns import batch_of

from winterscli.engine.accuracy import measure, naive_scale
from winterscli.engine.batch import Batch


def test_the_measures_by_hand():
    batch = Batch.of([np.array([10.0, 0, 20, 30])], 1)
    forecast = np.array([[np.nan], [2], [16], [36]])
    scores = measure(batch.values, forecast, batch.scored, naive_scale(batch))
    expected = {
        "n": 3,
        "mad": 4,
        "msd": 56 / 3,
        "rmse": (56 / 3) ** 0.5,
        "mape": 20,
        "smape": (200 + 800 / 36 + 1200 / 66) / 3,
        "mase": 4 / (40 / 3),
        "bias": -4 / 3,
        "wape": 100 * (2 + 4 + 6) / (0 + 20 + 30),
    }
    assert {name: value[0] for name, value in scores.items()} == pytest.approx(expected)


@pytest.mark.parametrize(("season", "expected"), [(2, (1 + 3) / 2), (4, (4 + 3 + 6) / 3)])
def test_the_naive_scale_is_seasonal_only_with_a_second_season(season, expected):
    assert naive_scale(batch_of([1, 5, 2, 8], season=season)) == pytest.approx([expected])
