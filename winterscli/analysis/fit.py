"""`fit`: how well a model explains the history."""

from functools import partial

from winterscli.analysis.fitting import Fits
from winterscli.methods.base import Method
from winterscli.running.blocks import Block, Part
from winterscli.running.execution import Execution, run
from winterscli.running.result import Result
from winterscli.series import Dataset


def fit(data: Dataset, method: Method, metric: str, execution: Execution) -> Result:
    return run("fit", partial(_fit_block, method, metric), data, execution, method.effort)


def _fit_block(method: Method, metric: str, block: Block) -> Part:
    batch = block.batch
    fits = Fits(method, batch, block.period, metric)
    fits.add_accuracy()
    columns = {
        "period": block.periods(len(batch.values)),
        "actual": batch.values,
        "fitted": fits.fitted,
        "error": fits.errors,
        **fits.parts,
    }
    return Part.of(fits.heads, batch.present, columns)
