import numpy as np
import pytest
from columns import batch_of
from methods.fitting import forecasts, model_of
from support import monthly

from winterscli.methods.croston import Croston


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ("croston:alpha=0.1", 0.9429645879),  # croston in R's forecast
        ("croston:alpha=0.1,variant=sba", 0.95 * 0.9429645879),
        # Sizes 3, 2, 4, 3 smooth to 3.125; the chance starts at 1/3 and halves without a sale.
        (
            "croston:variant=tsb,alpha=0.5,beta=0.5",
            3.125 * (((1 / 48 + 0.5) / 4 + 0.5) / 32 + 0.5) / 4,
        ),
    ],
)
def test_croston(spec, expected):
    demand = monthly([0, 0, 3, 0, 0, 0, 2, 0, 4, 0, 0, 0, 0, 3, 0, 0])
    assert forecasts(demand, spec, horizon=2) == pytest.approx([expected] * 2)


def test_the_rates_and_their_range_by_hand():
    # The sizes smooth to 4 and 3, and the intervals to 2 and 2.5.
    model = model_of("croston:alpha=0.5", [0, 4, 0, 0, 2, 0])
    assert model.fitted[1:, 0] == pytest.approx([0, 2, 2, 2, 1.2])
    variance = (4**2 + 2**2 + 2**2 + 0 + 1.2**2) / 5
    assert model.predict(3).deviation[:, 0] ** 2 == pytest.approx(
        variance * np.array([1, 1.25, 1.5])
    )


@pytest.mark.parametrize(("spec", "freedom"), [("croston", 4), ("croston:variant=tsb", 3)])
def test_each_free_constant_costs_a_degree_of_freedom(spec, freedom):
    assert model_of(spec, [0, 4, 0, 0, 2, 0]).predict(1).freedom == [freedom]


def test_the_search_scores_the_same_errors():
    scores = Croston().grid_scores(batch_of([0, 4, 0, 0, 2, 0]), {"alpha": np.array([0.5])})
    assert scores["mad"].item() == pytest.approx((4 + 2 + 2 + 0 + 1.2) / 5)
