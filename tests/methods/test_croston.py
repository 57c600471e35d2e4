import pytest
from methods.fitting import forecasts
from support import monthly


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
