import numpy as np

from winterscli.engine.batch import Batch
from winterscli.engine.lanes import lane_scores
from winterscli.methods.starts import regression


def test_a_lane_that_drives_the_level_below_zero_scores_infinity():
    lopsided = regression(Batch.of([np.tile([400.0, 150, 100, 120], 4)], 4), True)
    constants = {"alpha": np.array([0.05, 0.9]), "beta": np.array([0.1]), "gamma": np.array([0.1])}
    broken, sound = lane_scores(lopsided, constants, ["mad"])["mad"][0]
    assert broken == np.inf
    assert np.isfinite(sound)
