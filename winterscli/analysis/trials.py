"""One method's trial in `compare`: refitted on each training part, and scored on what follows."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from winterscli.analysis.folds import Folds
from winterscli.arrays import Floats, Texts
from winterscli.engine.accuracy import errors_of, measure, naive_scale
from winterscli.methods.naive import Naive, SeasonalNaive
from winterscli.pipeline import scoring
from winterscli.pipeline.recipe import Recipe
from winterscli.pipeline.stage import History
from winterscli.pipeline.stages.method import TOO_SHORT
from winterscli.running.blocks import Block, by_series
from winterscli.series import Regressors

SCORES = ("mad", "msd", "mape", "smape", "mase")  # always shown; another only if it ranks


class Baseline(NamedTuple):
    """The naive method that every other should beat."""

    method: str
    mad: float
    msd: float
    mape: float
    smape: float
    mase: float
    rmse: float
    wape: float


@dataclass(frozen=True)
class Trial:
    """One method's scores by series, NaN where `errors` says why it could not run."""

    scores: dict[str, Floats]
    errors: Texts
    sizes: Floats  # of the errors, as [fold and step, series]; NaN where there is none
    forecasts: Floats | None  # laid out like `sizes`; this and the next two only if `in_full`
    params: Texts  # by series: of the fit to the longest training part, or None
    train: Texts  # that fit's accuracy


def try_method(
    recipe: Recipe, folds: Folds, count: int, with_effects: bool = False, in_full: bool = False
) -> Trial:
    block = folds.training if with_effects else replace(folds.training, regressors=Regressors())
    history, name = History.of(block, len(folds.actual)), recipe.method.name
    fit = recipe.fit(history)
    errors = np.full(count, None, object)
    for owner, result in zip(folds.owners.tolist(), history.results, strict=True):
        if result.error and result.error.kind == TOO_SHORT:
            errors[owner] = result.error.replace(", and has", " to train on, and has")
        elif result.error:
            errors[owner] = result.error
        elif result.method != name:  # a stand-in must not score under this name
            errors[owner] = f"{name} needs a season. Give --season-length if there is one."
    scale = np.broadcast_to(naive_scale(block.batch), folds.actual.shape)
    arrays = (folds.actual, np.maximum(fit.ahead.mean, fit.ahead.floor), folds.scored, scale)
    actual, forecast, scored, scale = (folds.by_series(array, count) for array in arrays)
    scores = measure(actual, forecast, scored & ~errors.astype(bool), scale)
    sizes = np.where(scored, np.abs(errors_of(actual, forecast)), np.nan)
    params, train = np.full((2, count), None, object)
    if not in_full:
        return Trial(scores, errors, sizes, None, params, train)
    scoring.add_accuracy(history, fit)
    for at in np.flatnonzero(folds.numbers == 0).tolist():
        owner, result = folds.owners[at], history.results[at]
        if result.accuracy and not errors[owner]:
            params[owner], train[owner] = result.params, result.accuracy._asdict()
    return Trial(
        scores, errors, sizes, np.where(errors.astype(bool), np.nan, forecast), params, train
    )


def try_baselines(folds: Folds, count: int) -> tuple[list[Baseline], Floats]:
    plain, seasonal = (
        try_method(Recipe(method), folds, count) for method in (Naive(), SeasonalNaive())
    )
    failed = seasonal.errors.astype(bool)
    columns = [np.where(failed, "naive", "snaive")]
    columns += [
        np.where(failed, plain.scores[name], seasonal.scores[name]) for name in Baseline._fields[1:]
    ]
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return list(map(Baseline._make, rows)), np.where(failed, plain.sizes, seasonal.sizes)


class HeldOut(NamedTuple):
    """One series' held-out periods, of all folds and in order of time."""

    periods: Texts
    actual: Floats  # NaN where it is an estimate, and so not scored
    methods: Texts  # the best first
    forecasts: Floats  # [method, period]

    @classmethod
    def of(cls, block: Block, member: int, methods: Texts, forecasts: Floats) -> Self:
        batch = block.batch
        rows = np.arange(batch.lengths[member] - forecasts.shape[1], batch.lengths[member])
        periods = block.calendars[member].labels(block.starts[member] + rows)
        actual = np.where(batch.scored[rows, member], batch.values[rows, member], np.nan)
        return cls(periods, actual, methods, forecasts)

    def rows(self) -> list[dict[str, Any]]:
        columns = {"period": self.periods, "actual": self.actual}
        columns |= zip(self.methods, self.forecasts, strict=True)
        return by_series(columns, len(self.periods))
