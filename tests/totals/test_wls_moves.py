import numpy as np
import pytest
from columns import column
from scipy.sparse import csr_array

from winterscli.totals.reconciliation import wls_moves


def test_a_gap_is_shared_in_proportion_to_the_errors():
    # The total has an error of 2 in 6, so it gives way by 4 of the 12 itself.
    moves = wls_moves(column([12]), np.array([1.0, 3]), np.array([2.0]), csr_array([[1.0, 1]]))
    assert moves[:, 0] == pytest.approx([2, 6])


def test_crossed_totals_equal_the_formula_of_hyndman_lee_and_wang():
    """S (S′ΛS)⁻¹ S′Λ ŷ, with one over each error on the diagonal of Λ."""
    members = np.array([[1.0, 1, 1, 1], [1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0]])
    random, summing = np.random.default_rng(0), np.vstack([members, np.eye(4)])
    forecasts, errors = random.uniform(10, 50, (8, 3)), random.uniform(1, 9, 8)
    weighted = summing.T / errors
    expected = np.linalg.solve(weighted @ summing, weighted @ forecasts)
    totals, items = forecasts[:4], forecasts[4:]
    moves = wls_moves(totals - members @ items, errors[4:], errors[:4], csr_array(members))
    assert items + moves == pytest.approx(expected)


@pytest.mark.parametrize(
    ("of_items", "of_total", "expected"),
    [([0, 3], 1, [0, 9]), ([1, 3], 0, [3, 9]), ([0, 0], 0, [0, 0])],
)
def test_a_series_without_error_does_not_move(of_items, of_total, expected):
    errors = np.array(of_items, float), np.array([of_total], float)
    assert wls_moves(column([12]), *errors, csr_array([[1.0, 1]]))[:, 0] == pytest.approx(expected)
