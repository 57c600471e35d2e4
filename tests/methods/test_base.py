import numpy as np
import pytest
from columns import batch_of, column

from winterscli.methods.base import Prediction, accumulated, error_spread


@pytest.mark.parametrize(("estimated", "freedom"), [(0, 3), (1, 2), (5, 1)])
def test_the_spread_of_errors_loses_a_degree_of_freedom_for_each_estimate(estimated, freedom):
    found = error_spread(batch_of([9, 11, 8, 13]), column([np.nan, 10, 10, 10]), estimated)
    assert np.ravel(found) == pytest.approx([((1 + 4 + 9) / freedom) ** 0.5, freedom])


def test_a_step_gathers_the_squared_responses_before_it():
    assert accumulated(column([2, 3, 4]))[:, 0].tolist() == [0, 4, 13]


def test_a_prediction_has_the_tables_limits():
    mean, freedom = column([100]), np.array([10])
    plain = Prediction(mean, column([3]), freedom).distribution()
    on_logs = Prediction(mean, column([0.2]), freedom, on_logs=True).distribution()
    assert plain.quantile(0.975).item() == pytest.approx(100 + 3 * 2.228139)
    assert on_logs.quantile(0.975).item() == pytest.approx(100 * np.exp(0.2 * 2.228139))


def test_the_growth_of_the_variance_leaves_out_the_season():
    prediction = Prediction(
        column([5, 20]), column([1, 6]), np.array([9]), indices=column([0.5, 2])
    )
    assert prediction.distribution().growth[:, 0] == pytest.approx([4, 9])
