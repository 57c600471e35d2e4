import numpy as np
import pytest
from columns import batch_of, column

from winterscli.engine.batch import (
    bridged,
    carried_forward,
    coming,
    lagged,
    mean_where,
    median_where,
    running_totals,
    total,
)


def test_a_sum_rounds_alike_alone_and_beside_others():
    values = np.random.default_rng(0).normal(size=(500, 3))
    assert total(values[:, :1])[0] == total(values)[0] == pytest.approx(values[:, 0].sum())


def test_the_mean_and_the_median_of_the_chosen_values():
    values = np.tile(column([9, 1, 4, 2, 100]), 2)
    chosen = np.arange(5)[:, None] < [3, 4]
    assert mean_where(values, chosen) == pytest.approx([14 / 3, 4])
    assert median_where(values, chosen).tolist() == [4, 3]


def test_lags_and_leads():
    values = np.array([1.0, 2, 3, 4])
    assert lagged(values, 1, 0).tolist() == [0, 1, 2, 3]
    assert coming(values, 2, 0).tolist() == [3, 4, 0, 0]
    assert lagged(values, 5, 0).tolist() == [0, 0, 0, 0]


def test_each_series_ends_at_its_own_length():
    batch = batch_of([1, 2, 3, 4, 5], [7, 9, 8])
    assert batch.mean(batch.values).tolist() == [3, 8]
    assert batch.last(batch.values).tolist() == [5, 8]
    assert (batch.lowest().tolist(), batch.highest().tolist()) == ([1, 7], [5, 9])
    assert batch.running == [2, 2, 2, 1, 1]
    assert batch.head(2).values.T.tolist() == [[1, 2], [7, 9]]
    assert batch.tail(2).values.T.tolist() == [[4, 5], [9, 8]]


def test_the_season_goes_on_from_where_the_series_ends():
    batch, indices = batch_of([1, 2, 3, 4], season=3), column([10, 20, 30])
    assert batch.seasons_within(indices)[:, 0].tolist() == [10, 20, 30, 10]
    assert batch.seasons_ahead(indices, 4)[:, 0].tolist() == [20, 30, 10, 20]
    values, laps = batch.repeated(3, 4)
    assert (values[:, 0].tolist(), laps[:, 0].tolist()) == ([2, 3, 4, 2], [1, 1, 1, 2])


def test_unknown_values_are_carried_or_bridged():
    values = column([0, 2, 0, 0, 8, 0])
    assert carried_forward(values, values > 0)[:, 0].tolist() == [2, 2, 2, 2, 8, 8]
    assert bridged(values, values > 0)[:, 0] == pytest.approx([2, 2, 4, 6, 8, 8])
    values = column([1, 10, 0, 0, 5, 30, 7])
    assert bridged(values, values > 0, 2)[:, 0] == pytest.approx([1, 10, 3, 20, 5, 30, 7])


@pytest.mark.parametrize("columns", [1, 300])
def test_running_totals_start_at_zero_however_wide_the_batch_is(columns):
    found = running_totals(np.tile([[2.0], [3.0], [-1.0]], columns))
    assert found.T.tolist() == [[0, 2, 5, 4]] * columns
