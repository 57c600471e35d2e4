"""How well a fit explains its history."""

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.accuracy import Accuracy, errors_of, measure, naive_scale
from winterscli.engine.batch import Batch, mean_where
from winterscli.engine.counts import slow_movers
from winterscli.methods.base import Remark
from winterscli.notes import Note
from winterscli.pipeline.stage import Fit, History

_ZEROS = Note("mape-zeros", "MAPE leaves out the periods whose actual is zero.")


def errors(batch: Batch, fit: Fit) -> Floats:
    """The one-step errors of the real periods, and NaN for the others."""
    return np.where(batch.scored, errors_of(batch.values, fit.fitted), np.nan)


def scored(batch: Batch, fit: Fit) -> Bools:
    found = batch.scored & ~np.isnan(fit.fitted)
    return found if fit.set_aside is None else found & ~fit.set_aside


def rmse(batch: Batch, fit: Fit) -> Floats:
    return np.asarray(np.sqrt(mean_where(errors(batch, fit) ** 2, scored(batch, fit))))


def add_accuracy(history: History, fit: Fit) -> None:
    batch = history.batch
    measures = measure(batch.values, fit.fitted, scored(batch, fit), naive_scale(batch))
    rows = zip(*(column.tolist() for column in measures.values()), strict=True)
    for result, row in zip(history.results, rows, strict=True):
        result.accuracy = Accuracy._make(row)


def zeros_left_out(batch: Batch, scored: Bools) -> Remark:
    """Said only where a zero is a surprise."""
    zeros = batch.present & (batch.values == 0)
    usual = (zeros.sum(axis=0) > 1) & slow_movers(batch, np.ones_like(batch.values))
    return Remark.at_first(zeros & scored & ~usual, _ZEROS)
