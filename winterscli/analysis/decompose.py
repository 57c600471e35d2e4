"""`decompose`: the trend, cycle, season and irregular part of each period."""

from functools import partial

import numpy as np

from winterscli.analysis.fitting import Fits, Recipe
from winterscli.arrays import Floats
from winterscli.engine.batch import divide
from winterscli.engine.seasons import centred_average
from winterscli.errors import UsageError
from winterscli.running.blocks import Block, Part
from winterscli.running.execution import Execution, run
from winterscli.running.result import Result
from winterscli.series import Dataset

DEFAULT_METHOD = "seasonal-trend:index=ratio-to-ma,shape=best"


def decompose(data: Dataset, recipe: Recipe, execution: Execution) -> Result:
    method = recipe.method
    if method.name != "seasonal-trend":
        raise UsageError(
            f"decompose shows the parts of seasonal-trend. For those of {method.name}, use fit."
        )
    return run("decompose", partial(_decompose_block, recipe), data, execution, method.effort)


def _decompose_block(recipe: Recipe, block: Block) -> Part:
    fits = Fits(recipe, block)
    batch = fits.adjustment.batch if block.known else block.batch
    additive = np.array(
        [head.get("params", {}).get("seasonal") == "additive" for head in fits.heads]
    )

    def without(values: Floats, part: Floats) -> Floats:
        return np.where(additive, values - part, divide(values, part))

    trend = fits.parts.get("trend", fits.fitted)
    seasonal = fits.parts.get("seasonal", np.ones_like(trend))
    adjusted = without(batch.values, seasonal)
    if batch.season > 1:
        average = centred_average(batch)
        cycle, irregular = without(average, trend), without(adjusted, average)
    else:  # no moving average sets a cycle apart from the noise
        cycle, irregular = np.full_like(trend, np.nan), without(adjusted, trend)
        for head in fits.heads:
            head["indices"] = [1.0]
    columns = {
        "period": block.periods(len(batch.values)),
        "actual": block.batch.values,
        "trend": trend,
        "cycle": cycle,
        "seasonal": seasonal,
        "irregular": irregular,
        "adjusted": adjusted,
    }
    if block.known:
        actual = block.batch.values
        columns["effects"] = np.where(
            actual == batch.values, ~additive, without(actual, batch.values)
        )
    return Part.of(fits.heads, batch.present, columns)
