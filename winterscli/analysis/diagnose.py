"""`diagnose`: the statistics, autocorrelations and tests of a history, or of a method's errors."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np

from winterscli.analysis.hypotheses import Tests, on_errors, on_stationarity
from winterscli.analysis.transformation import Transformation
from winterscli.arrays import Floats
from winterscli.engine import diagnostics
from winterscli.errors import UsageError, require_count
from winterscli.methods.base import Remark
from winterscli.notes import Note
from winterscli.phrases import counted, listed
from winterscli.pipeline import scoring
from winterscli.pipeline.recipe import Recipe
from winterscli.pipeline.stage import Fit, History
from winterscli.running.blocks import Block
from winterscli.running.execution import Execution, run
from winterscli.running.result import Part, Result
from winterscli.running.series_result import SeriesResult
from winterscli.series import CLOSED, Dataset

_EFFORT = 2.0
_LAGS_WITHOUT_A_SEASON = 10
_ROUNDING = 1e-12  # of the size of the values that a difference or an error was made from
_FEW = 25  # the smallest sample in the Dickey-Fuller table
_MOST_ESTIMATED = 1 / 3  # past this share, the tests would mostly judge the interpolation

_NO_ERRORS = Note(
    "too-short", "The method has no one-step error here. Add history, or use another method."
)


@dataclass(frozen=True)
class Examination:
    recipe: Recipe | None  # whose errors are examined; None for the history itself
    lags: int | None
    transformation: Transformation

    def __post_init__(self) -> None:
        require_count("--lags", self.lags)
        if self.recipe and (flags := self.transformation.flags):
            raise UsageError(
                f"A method's errors are examined as they are, so leave out {listed(flags)}, or the "
                "method. A model can take its own, as in -m arima:order=0/1/1,transform=log."
            )


class Statistics(NamedTuple):
    n: int
    mean: float
    sd: float
    min: float
    median: float
    max: float

    @classmethod
    def of(cls, values: Floats) -> Self:
        sd = values.std(ddof=1) if len(values) > 1 else math.nan
        figures = (values.mean(), sd, values.min(), np.median(values), values.max())
        return cls(len(values), *map(float, figures))


class Errors(NamedTuple):
    """For the charts, in each period of the history. An error that was left out is NaN."""

    values: Floats
    fitted: Floats


@dataclass(frozen=True)
class Diagnosis:
    examined: str
    statistics: Statistics
    tests: Tests
    conclusion: str
    errors: Errors | None = None

    def written(self) -> dict[str, Any]:
        return {
            "examined": self.examined,
            "statistics": self.statistics._asdict(),
            "tests": {name: test.written() for name, test in self.tests._asdict().items()},
            "conclusion": self.conclusion,
        }


def diagnose(data: Dataset, request: Examination, execution: Execution) -> Result[Diagnosis]:
    recipe = request.recipe and request.recipe.taught(data)
    effort = _EFFORT + (recipe.method.effort if recipe else 0)
    result = run("diagnose", partial(_diagnose_block, request, recipe), data, execution, effort)
    if data.regressors and not recipe:
        text = "Holidays, events and drivers played no part. They apply to a method, given by -m."
        result.caution("no-effects", text)
    return result


def _diagnose_block(request: Examination, recipe: Recipe | None, block: Block) -> Part:
    history = History.of(block)
    if recipe:
        examine = partial(_of_errors, request, history, *_errors(history, recipe.fit(history)))
    else:
        request.transformation.refuse_unfit(history)
        examine = partial(_of_history, request, history)
    acfs = [np.empty(0) if one.error else examine(at) for at, one in enumerate(history.results)]
    counts = np.array([len(acf) for acf in acfs])
    limits = [
        math.nan if one.error else diagnostics.white_noise_limit(one.answer.statistics.n)
        for one in history.results
    ]
    columns = {
        "lag": np.concatenate([np.arange(1, count + 1) for count in counts]),
        "acf": np.concatenate(acfs),
        "pacf": np.concatenate(list(map(diagnostics.partial_autocorrelations, acfs))),
        "limit": np.repeat(limits, counts),
    }
    return Part(history.results, columns, counts)


def _of_history(request: Examination, history: History, at: int) -> Floats:
    """Give a series its answer, and return its autocorrelations."""
    batch, found, transformation = history.batch, history.results[at], request.transformation
    rows = np.s_[: batch.lengths[at], at]
    original = batch.values[rows].copy()
    values, size = transformation.applied(original, batch.season)
    values, obstacle = _without_rounding(values, size), ""
    is_open = history.block.sources[rows] != CLOSED
    if estimated := int((is_open & ~batch.scored[rows]).sum()):
        text = (
            f"The values include estimates for {counted(estimated, 'period')}, which are smoother"
        )
        found.warn(Note("estimates-included", f"{text} than real ones."), urgent=True)
        if estimated > _MOST_ESTIMATED * is_open.sum():
            obstacle = f"{estimated:,} of {is_open.sum():,} periods are estimates"
    if not is_open.all():
        found.warn(Note("closed-included", "The values include closing times, as 0."))
    acf, tests = _tested(request, found, values, len(original), batch.season, obstacle)
    sentences = [on_stationarity(tests, transformation.values_in_words)]
    if tests.kpss.rejected is not None:
        sentences += transformation.next_step(
            original, values, batch.season, acf, tests.kpss.rejected
        )
    examined = transformation.history_in_words(batch.season)
    found.answer = Diagnosis(examined, Statistics.of(values), tests, " ".join(sentences))
    return acf


def _errors(history: History, fit: Fit) -> tuple[Floats, Floats]:
    """Those that count towards the accuracy, and the fitted values. ARIMA has its own."""
    batch = history.batch
    errors = fit.parts.get("residual", scoring.errors(batch, fit))
    errors = np.where(scoring.scored(batch, fit), errors, np.nan)
    history.refuse(Remark(np.isfinite(errors).sum(axis=0) == 0, _NO_ERRORS))
    return errors, fit.fitted


def _of_errors(
    request: Examination, history: History, errors: Floats, fitted: Floats, at: int
) -> Floats:
    batch, found = history.batch, history.results[at]
    rows = np.s_[: batch.lengths[at], at]
    own, on_logs = errors[rows].copy(), found.params.get("transform") == "log"
    known = np.flatnonzero(~np.isnan(own))
    size = 1.0 if on_logs else np.abs(batch.values[rows]).max()
    own[known] = values = _without_rounding(own[known], size)
    if gaps := int(known[-1] - known[0] + 1 - len(known)):
        text = (
            f"The errors skip {counted(gaps, 'period')} (estimated, closed or set aside), so a "
            "lag counts errors and not periods."
        )
        found.warn(Note("errors-skipped", text), urgent=True)
    acf, tests = _tested(request, found, values, len(own), batch.season)
    kind = "residuals" if found.method == "arima" else "one-step errors"
    found.answer = Diagnosis(
        f"the {kind} of {found.details.get('model', found.method)}"
        + ", on the log scale" * on_logs,
        Statistics.of(values),
        tests,
        on_errors(tests, acf, values),
        Errors(own, fitted[rows].copy()),
    )
    return acf


def _without_rounding(values: Floats, size: float) -> Floats:
    """Values that differ only by the rounding of numbers of this size are made equal."""
    return np.full_like(values, np.median(values)) if np.ptp(values) <= _ROUNDING * size else values


def _tested(
    request: Examination,
    found: SeriesResult[Any],
    values: Floats,
    periods: int,
    season: int,
    obstacle: str = "",
) -> tuple[Floats, Tests]:
    they = "the errors" if request.recipe else request.transformation.values_in_words
    usual = 2 * season if season > 1 else _LAGS_WITHOUT_A_SEASON
    lags = min(request.lags or usual, periods // 4, len(values) - 1)
    if request.lags and lags < request.lags:
        text = (
            f"--lags {request.lags} was cut to {lags}. It can be at most a quarter of the history, "
            "and less than the number of values."
        )
        found.warn(Note("fewer-lags", text), urgent=True)
    if not np.ptp(values):
        obstacle = f"{they} do not vary"
    if len(values) < _FEW and not obstacle:
        text = f"With under {_FEW} values, the tests miss much and their p-values are rough."
        found.warn(Note("few-values", text))
    acf = np.full(lags, np.nan) if obstacle else diagnostics.autocorrelations(values, lags)
    names = [one["name"] for one in found.details.get("coefficients", ())]
    coefficients = sum(name not in ("mean", "drift") for name in names)
    return acf, Tests.of(values, acf, coefficients, they, obstacle)
