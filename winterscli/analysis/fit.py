"""`fit`: how well a model explains the history."""

from functools import partial

from winterscli.analysis.fitting import Fits, Recipe
from winterscli.running.blocks import Block, Part
from winterscli.running.execution import Execution, run
from winterscli.running.result import Result
from winterscli.series import Dataset


def fit(data: Dataset, recipe: Recipe, execution: Execution) -> Result:
    return run("fit", partial(_fit_block, recipe), data, execution, recipe.method.effort)


def _fit_block(recipe: Recipe, block: Block) -> Part:
    batch = block.batch
    fits = Fits(recipe, block)
    fits.add_accuracy()
    columns = {
        "period": block.periods(len(batch.values)),
        "actual": batch.values,
        "fitted": fits.fitted,
        "error": fits.errors,
        **fits.parts,
    }
    return Part.of(fits.heads, batch.present, columns, fits.adjustment.marks)
