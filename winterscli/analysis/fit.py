"""`fit`: how well a model explains the history."""

from functools import partial

from winterscli.pipeline import scoring
from winterscli.pipeline.recipe import Recipe
from winterscli.pipeline.stage import History
from winterscli.running.blocks import Block
from winterscli.running.execution import Execution, run
from winterscli.running.result import Part, Result
from winterscli.series import Dataset


def fit(data: Dataset, recipe: Recipe, execution: Execution) -> Result[None]:
    work = partial(_fit_block, recipe.taught(data))
    return run("fit", work, data, execution, recipe.method.effort)


def _fit_block(recipe: Recipe, block: Block) -> Part:
    history, batch = History.of(block), block.batch
    fit = recipe.fit(history)
    history.warn(scoring.zeros_left_out(batch, scoring.scored(batch, fit)))
    scoring.add_accuracy(history, fit)
    columns = {
        "period": block.periods(len(batch.values)),
        "actual": batch.values,
        "fitted": fit.fitted,
        "error": scoring.errors(batch, fit),
        **fit.parts,
    }
    return Part.of(history.results, batch.present, columns)
