import numpy as np
import pytest
from columns import batch_of, column

from winterscli.engine.seasons import beyond_one_way, centred_average, normalised, season_averages


@pytest.mark.parametrize(
    ("season", "expected"),
    [(3, [np.nan, 7, 14, 28, 56, np.nan]), (4, [np.nan, np.nan, 16.875, 33.75, np.nan, np.nan])],
)
def test_the_centred_average_by_hand(season, expected):
    found = centred_average(batch_of([1] * 9, [3, 6, 12, 24, 48, 96], season=season))
    assert found[:6, 1] == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("average", "expected"), [("mean", [22, 6]), ("median", [3, 6]), ("medial", [4, 6])]
)
def test_the_averages_of_each_season(average, expected):
    values = column([1, 5, 97, 7, 2, 0, 7, 0, 3])  # the second season has too few to trim
    assert season_averages(values, values > 0, 2, average)[:, 0] == pytest.approx(expected)


def test_indices_average_one_or_zero():
    assert normalised(column([1, 2, 9]), True)[:, 0] == pytest.approx([0.25, 0.5, 2.25])
    assert normalised(column([1, 2, 9]), False)[:, 0] == pytest.approx([-3, -2, 5])


def test_only_a_turn_leaves_squares_beyond_a_one_way_path():
    values = np.array([[1.0, 2, 5, 9], [9, 5, 2, 1], [1, 6, 2, 9]]).T
    assert beyond_one_way(values).tolist() == [0, 0, 2**2 + 2**2]  # from 1, 4, 4, 9
