"""Plain lists as the arrays that the formulas take."""

import numpy as np

from winterscli.engine.batch import Batch
from winterscli.periods import Calendar
from winterscli.pipeline.stage import History
from winterscli.running.blocks import Block
from winterscli.series import OBSERVED, Regressors


def column(values):
    return np.array(values, float)[:, None]


def batch_of(*series, season=1):
    return Batch.of([np.array(values, float) for values in series], season)


def history_of(values, horizon, season=1):
    """One series whose periods are numbered from 1."""
    block = Block(
        batch_of(values, season=season),
        ids=["a"],
        sources=np.full((len(values), 1), OBSERVED),
        starts=np.ones(1, int),
        calendars=[Calendar("index")],
        plans=None,
        regressors=Regressors(),
        drivers=None,
        lifts=None,
        terms=[],
        ended=np.zeros(1, bool),
        retired=np.zeros(1, bool),
        origins=np.full(1, len(values)),
        groups=[()],
    )
    return History.of(block, horizon)
