"""`inspect`: the data as it was read."""

import numpy as np

from winterscli.running.blocks import Block, Part, by_series
from winterscli.running.execution import Execution, run
from winterscli.running.result import Result
from winterscli.series import OBSERVED, Dataset


def inspect(data: Dataset) -> Result:
    result = run("inspect", _inspect_block, data, Execution())
    result.summary = dict(data.decisions)
    return result


def _inspect_block(block: Block) -> Part:
    batch, observed = block.batch, block.sources == OBSERVED
    periods = block.periods(len(batch.values))
    facts = {
        "n": observed.sum(axis=0),
        "first": periods[0],
        "last": batch.last(periods),
        "total": batch.sum(np.where(observed, batch.values, 0.0)),
    }
    columns = {"period": periods, "value": batch.values, "filled": ~observed}
    return Part.of(by_series(facts, batch.size), batch.present, columns)
