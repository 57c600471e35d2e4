from dataclasses import replace

import numpy as np
import pytest
from columns import batch_of, column

from winterscli.engine.batch import Batch
from winterscli.engine.lanes import lane_scores
from winterscli.engine.smoothing import Smoothing, State
from winterscli.methods.starts import regression


def test_a_lane_that_drives_the_level_below_zero_scores_infinity():
    lopsided = regression(Batch.of([np.tile([400.0, 150, 100, 120], 4)], 4), True)
    constants = {"alpha": np.array([0.05, 0.9]), "beta": np.array([0.1]), "gamma": np.array([0.1])}
    broken, sound = lane_scores(lopsided, constants, ["mad"])["mad"][0]
    assert broken == np.inf
    assert np.isfinite(sound)


def test_the_scores_by_hand_leave_out_an_estimate():
    batch = replace(batch_of([10, 20, 99, 0]), scored=column([1, 1, 0, 1]) > 0)
    recurrence = Smoothing(batch, State(np.array([12.0])))
    scores = lane_scores(recurrence, {"alpha": np.zeros(1)}, ["mad", "msd", "mape"])
    # The errors are -2, 8 and -12, and MAPE has no use for the zero.
    expected = {"mad": 22 / 3, "msd": 212 / 3, "mape": (20 + 40) / 2}
    assert {name: score.item() for name, score in scores.items()} == pytest.approx(expected)


def test_the_periods_that_give_the_start_are_not_counted():
    recurrence = Smoothing(batch_of([10, 12, 16]), State(np.array([10.0])), start_row=1)
    assert lane_scores(recurrence, {"alpha": np.zeros(1)}, ["mad"])["mad"].item() == (2 + 6) / 2
