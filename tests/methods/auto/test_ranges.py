import numpy as np
import pytest
from columns import batch_of, column

from winterscli.methods.auto.ranges import ErrorScale, growth


def scale_of(values, fitted, relative=False, parameters=0, season=1):
    batch = batch_of(values, season=season)
    return ErrorScale.of(batch, column(fitted), np.array([relative]), np.array([parameters]))


@pytest.mark.parametrize(("parameters", "inflation"), [(1, 23 / 17), (16, 38 / 5)])
def test_the_variance_is_swollen_as_akaikes_final_prediction_error(parameters, inflation):
    scale = scale_of(np.resize([95, 105], 20), [100] * 20, parameters=parameters)
    assert scale.variance == pytest.approx([(1.2 * 5) ** 2 * inflation])
    assert scale.size_at(np.array([300.0])) == [1]


@pytest.mark.parametrize(("season", "memory"), [(1, 0.94), (4, 0.94), (16, 0.94**0.5)])
def test_recent_errors_count_for_more_and_the_first_for_nothing(season, memory):
    size = np.average([1, 2, 4], weights=[memory**2, memory, 1])
    scale = scale_of([99, 11, 8, 14], [10] * 4, season=season)
    assert scale.variance == pytest.approx([(1.2 * size) ** 2 * 6 / 2])


def test_relative_errors_are_shares_of_the_midpoint_of_actual_and_forecast():
    scale = scale_of([11, 110, 90, 189], [9, 90, 110, 231], relative=True)
    assert scale.variance == pytest.approx([(1.2 * 0.2) ** 2 * 6 / 2])
    assert scale.size_at(column([300, 1]))[:, 0] == pytest.approx([300, 0.05 * 100])


def test_the_growth_by_hand():
    found = growth(batch_of([1] * 20, season=4), column([0.5, 0.6, 0.7]))
    piled_up = np.array([1, 1.25, 1.61])
    wander, slope = 8 * np.array([0, 1, 2]) / 80, 3.5 * np.array([0.25, 1, 2.25]) / 20
    assert found[:, 0] == pytest.approx(piled_up + wander + slope)
