import numpy as np
import pytest
from columns import batch_of

from winterscli.methods.starts import STARTERS

# The means of the three whole seasons are 20, 26 and 35.
VALUES = np.array([10.0, 20, 30, 13, 26, 39, 20, 35, 50, 24])
TIMES = np.arange(1, 11)


def start(name, multiplicative):
    recurrence = STARTERS[name](batch_of(VALUES, season=3), multiplicative)
    state = recurrence.start
    return [recurrence.first, state.level.item(), state.trend.item(), *state.indices[:, 0]]


def season_means(values):
    return np.array([values[at::3].mean() for at in range(3)])


def test_starts_from_the_first_season():
    assert start("first-season", True) == pytest.approx([3, 20, 2, 0.5, 1, 1.5])
    assert start("first-season", False) == pytest.approx([3, 20, 2, -10, 0, 10])
    assert start("next-point", True) == pytest.approx([4, 13, 2, 0.5, 1, 1.5])


def test_the_start_from_the_seasons_means():
    # The trend is 15 in six periods, and the level lies half a season before the first mean.
    ratios = season_means((VALUES / (16.25 + 2.5 * TIMES))[:9])
    assert start("season-means", True) == pytest.approx([0, 16.25, 2.5, *ratios / ratios.mean()])


def test_the_start_by_regression():
    line = np.polyval(np.polyfit(TIMES, VALUES, 1), TIMES)
    ratios = season_means(VALUES / (line + 2 * 40 + 2 * 26.7))
    assert start("regression", True) == pytest.approx([0, 0, 10, *ratios / ratios.mean()])
    assert start("regression", False) == pytest.approx([0, 0, 10, *season_means(VALUES - line)])
