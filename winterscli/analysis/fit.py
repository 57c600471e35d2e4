"""`fit`: how well a model explains the history."""

from functools import partial
from typing import Any

from winterscli.analysis.working.answer import FitAnswer, StartValues
from winterscli.errors import UsageError, require_count
from winterscli.methods.base import Method, Model, Start
from winterscli.pipeline import scoring
from winterscli.pipeline.recipe import Recipe
from winterscli.pipeline.stage import History
from winterscli.running.blocks import Block, by_series
from winterscli.running.execution import Execution, run
from winterscli.running.result import Part, Result
from winterscli.series import Dataset


def fit(
    data: Dataset, recipe: Recipe, execution: Execution, steps: int | None = None
) -> Result[Any]:
    if steps is not None:
        require_count("--steps", steps)
        _require_equations(recipe.method)
    work = partial(_fit_block, recipe.taught(data))
    result = run("fit", work, data, execution, recipe.method.effort)
    if steps:
        from winterscli.analysis.working.steps import add_steps

        add_steps(result, steps)
    return result


def _require_equations(method: Method) -> None:
    from winterscli.analysis.working.equations import COVERED, has_equations

    if not has_equations(method.name, vars(method)):
        name = "this shape of trend" if method.name == "trend" else method.name
        raise UsageError(
            f"--steps writes out {COVERED}, but not {name}. "
            "Choose one of those with -m, or leave --steps out."
        )


def _fit_block(recipe: Recipe, block: Block) -> Part:
    history, batch = History.of(block), block.batch
    fit = recipe.fit(history, None if recipe.is_auto else _keep_inputs)
    history.warn(scoring.zeros_left_out(batch, scoring.scored(batch, fit)))
    scoring.add_accuracy(history, fit)
    counted = batch.scored if fit.set_aside is None else batch.scored & ~fit.set_aside
    for at, result in enumerate(history.results):
        if recipe.is_auto or result.error:
            result.answer = None
        else:
            result.answer.score_only(counted[: batch.lengths[at], at])
    columns = {
        "period": block.periods(len(batch.values)),
        "actual": batch.values,
        "fitted": fit.fitted,
        "error": scoring.errors(batch, fit),
        **fit.parts,
    }
    return Part.of(history.results, batch.present, columns)


def _keep_inputs(method: Method, history: History, model: Model) -> None:
    batch, firsts = history.batch, history.block.starts.tolist()
    starts = _start_values(model.start, batch.size) if model.start else [None] * batch.size
    for at, (result, length) in enumerate(zip(history.results, batch.lengths, strict=True)):
        values, scored = batch.values[:length, at], batch.scored[:length, at]
        result.answer = FitAnswer(method, values, scored, firsts[at], starts[at])


def _start_values(start: Start, count: int) -> list[StartValues]:
    parts = {name: None if part is None else part.T for name, part in vars(start.state).items()}
    return [StartValues(**one, t=start.t) for one in by_series(parts, count)]
