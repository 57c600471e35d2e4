import numpy as np
import pytest
from columns import column

from winterscli.effects.whitening import Filter, _gains, whitened

VALUES = column([3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5])


def by_cholesky(values, covariance):
    """Generalised least squares' own filter, and half the covariance's log-determinant."""
    root = np.linalg.cholesky(covariance)
    return np.linalg.solve(root, values), np.log(np.diag(root)).sum()


def test_the_gains_settle_at_the_smoothing_constant():
    assert _gains(60, 0.3, 1e12)[-1] == pytest.approx(0.3)
    assert _gains(4, 0.0, 1e12) == pytest.approx([1, 1 / 2, 1 / 3, 1 / 4])  # a running mean


def test_a_wandering_level_is_whitened_as_its_covariance_says():
    # Muth (1960): smoothing by α suits a random walk with α² / (1 − α) of the noise's variance.
    found = whitened(VALUES, (Filter(0.5), Filter(0.2)))
    for (filtered, cost), wander in zip(found, (0.5, 0.05), strict=True):
        of_changes = (2 + wander) * np.eye(10) - np.eye(10, k=1) - np.eye(10, k=-1)
        expected, half_log_determinant = by_cholesky(np.diff(VALUES, axis=0), of_changes)
        assert filtered[0] == [0]
        assert filtered[1:] == pytest.approx(expected)
        assert cost == pytest.approx(half_log_determinant)


def test_a_wandering_season_is_whitened_out_of_what_the_level_leaves():
    (rest, level_cost), (filtered, cost) = whitened(
        VALUES, (Filter(0.2), Filter(0.2, 3, gamma=0.5, strength=4))
    )
    laps, places = np.divmod(np.arange(11), 3)
    of_the_season = (places == places[:, None]) * (4 + 0.5 * np.minimum.outer(laps, laps))
    expected, season_cost = by_cholesky(rest, np.eye(11) + of_the_season)
    assert filtered == pytest.approx(expected)
    assert cost == pytest.approx(level_cost + season_cost)


def test_a_carried_error_is_taken_off_the_next():
    (rest, _), (filtered, _) = whitened(VALUES, (Filter(0.2), Filter(0.2, carry=0.4)))
    assert filtered[1:] == pytest.approx(rest[1:] - 0.4 * rest[:-1])
