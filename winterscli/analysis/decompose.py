"""`decompose`: the trend, cycle, season and irregular part of each period."""

from functools import partial

import numpy as np

from winterscli.arrays import Floats
from winterscli.engine.batch import divide
from winterscli.engine.seasons import centred_average
from winterscli.errors import UsageError
from winterscli.pipeline.recipe import NAMED_METHOD, Recipe
from winterscli.pipeline.stage import Fit, History, through
from winterscli.pipeline.stages.method import fit_method
from winterscli.running.blocks import Block
from winterscli.running.execution import Execution, run
from winterscli.running.result import Part, Result
from winterscli.series import Dataset

DEFAULT_METHOD = "seasonal-trend:index=ratio-to-ma,shape=best"


def decompose(data: Dataset, recipe: Recipe, execution: Execution) -> Result[None]:
    method = recipe.method
    if method.name != "seasonal-trend":
        raise UsageError(
            f"decompose shows the parts of seasonal-trend. For those of {method.name}, use fit."
        )
    return run("decompose", partial(_decompose_block, recipe), data, execution, method.effort)


def _decompose_block(recipe: Recipe, block: Block) -> Part:
    history, seen = History.of(block), []

    def innermost(prepared: History) -> Fit:
        seen.append(prepared.batch)
        return fit_method(recipe.method, recipe.metric, prepared)

    fit = through(NAMED_METHOD, innermost)(history)
    batch = seen[0] if block.regressors else block.batch
    additive = np.array([one.params.get("seasonal") == "additive" for one in history.results])

    def without(values: Floats, part: Floats) -> Floats:
        return np.where(additive, values - part, divide(values, part))

    trend = fit.parts.get("trend", fit.fitted)
    seasonal = fit.parts.get("seasonal", np.ones_like(trend))
    adjusted = without(batch.values, seasonal)
    if batch.season > 1:
        average = centred_average(batch)
        cycle, irregular = without(average, trend), without(adjusted, average)
    else:  # no moving average sets a cycle apart from the noise
        cycle, irregular = np.full_like(trend, np.nan), without(adjusted, trend)
        for result in history.results:
            result.details["indices"] = [1.0]
    columns = {
        "period": block.periods(len(batch.values)),
        "actual": block.batch.values,
        "trend": trend,
        "cycle": cycle,
        "seasonal": seasonal,
        "irregular": irregular,
        "adjusted": adjusted,
    }
    if block.regressors:
        actual = block.batch.values
        columns["effects"] = np.where(
            actual == batch.values, ~additive, without(actual, batch.values)
        )
    return Part.of(history.results, batch.present, columns)
