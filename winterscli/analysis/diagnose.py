"""`diagnose`: the statistics, autocorrelations and tests of a history, or of a method's errors."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np

from winterscli.analysis.hypotheses import Tests, on_errors, on_stationarity
from winterscli.arrays import Floats
from winterscli.engine import diagnostics
from winterscli.engine.batch import Batch
from winterscli.errors import UsageError, require_count
from winterscli.methods.arima.differences import MOST_DIFFERENCES, seasonal_differences
from winterscli.methods.base import Remark, everyone, not_above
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
_TIMES = ("", "once", "twice", "three times")
_ROUNDING = 1e-12  # of the size of the values that a difference or an error was made from
_FEW = 25  # the smallest sample in the Dickey-Fuller table
_MOST_ESTIMATED = 1 / 3  # past this share, the tests would mostly judge the interpolation
_OVERDIFFERENCED = -0.5  # the first autocorrelation of differenced white noise

_NOT_POSITIVE = Note(
    "not-positive", "--log needs values above 0, and {period} is not. Leave out --log."
)
_NO_SEASON = Note(
    "no-season", "--seasonal-difference needs a season. Give --season-length, or leave it out."
)
_ALL_TAKEN = Note("too-short", "The differences leave no value. Take fewer, or add history.")
_NO_ERRORS = Note(
    "too-short", "The method has no one-step error here. Add history, or use another method."
)


@dataclass(frozen=True)
class Examination:
    recipe: Recipe | None  # whose errors are examined; None for the history itself
    lags: int | None = None
    log: bool = False
    difference: int = 0
    seasonal_difference: int = 0

    def __post_init__(self) -> None:
        require_count("--lags", self.lags)
        counts = {
            "--difference": self.difference,
            "--seasonal-difference": self.seasonal_difference,
        }
        for flag, count in counts.items():
            require_count(flag, count, least=0)
            if count >= len(_TIMES):
                raise UsageError(f"{flag} is how often, from 0 to {len(_TIMES) - 1}, not {count}.")
        if self.recipe and (given := [k for k, v in {"--log": self.log, **counts}.items() if v]):
            raise UsageError(
                f"A method's errors are examined as they are, so leave out {listed(given)}, or the "
                "method. A model can take its own, as in -m arima:order=0/1/1,transform=log."
            )

    def history_in_words(self, season: int) -> str:
        steps = [
            f"{_TIMES[count]} at lag {lag}"
            for count, lag in ((self.difference, 1), (self.seasonal_difference, season))
            if count
        ]
        start = "the logarithms of the history" if self.log else "the history"
        return f"{start}, differenced {listed(steps)}" if steps else start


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
        _refuse_unfit(request, history)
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


def _refuse_unfit(request: Examination, history: History) -> None:
    batch = history.batch
    if request.log:
        history.refuse(not_above(batch, 0, _NOT_POSITIVE))
    if request.seasonal_difference and batch.season == 1:
        history.refuse(everyone(batch, _NO_SEASON))
    taken = request.difference + batch.season * request.seasonal_difference
    history.refuse(Remark(batch.lengths <= taken, _ALL_TAKEN))


def _of_history(request: Examination, history: History, at: int) -> Floats:
    """Give a series its answer, and return its autocorrelations."""
    batch, found = history.batch, history.results[at]
    rows = np.s_[: batch.lengths[at], at]
    original = batch.values[rows].copy()
    values = np.log(original) if request.log else original
    size = np.abs(values).max() if request.difference or request.seasonal_difference else 0.0
    for lag in [1] * request.difference + [batch.season] * request.seasonal_difference:
        values = values[lag:] - values[:-lag]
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
    conclusion = on_stationarity(tests)
    if tests.kpss.rejected is not None:
        conclusion += _next_step(request, original, values, batch.season, tests, acf)
    examined = request.history_in_words(batch.season)
    found.answer = Diagnosis(examined, Statistics.of(values), tests, conclusion)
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
    they = "the errors" if request.recipe else "the values"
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


def _next_step(
    request: Examination, original: Floats, values: Floats, season: int, tests: Tests, acf: Floats
) -> str:
    """In Box and Jenkins' order: steady the spread, then the season, then the level."""
    log, plain, seasonal = request.log, request.difference, request.seasonal_difference
    text = ""
    if not (log or plain or seasonal) and diagnostics.spread_grows_with_level(original, season):
        log, text = True, " The spread grows with the level."
    if not seasonal and seasonal_differences(Batch.of([values], season))[0]:
        seasonal, text = 1, f"{text} The season is strong, which neither test looks for."
    elif tests.kpss.rejected and plain < MOST_DIFFERENCES:
        plain += 1
    elif plain and acf[0] < _OVERDIFFERENCED:
        text += " The ACF at lag 1 is below -0.5, which can mean one difference too many."
    if (log, plain, seasonal) == (request.log, request.difference, request.seasonal_difference):
        return text
    flags = {
        "--log": log,
        f"--difference {plain}": plain,
        f"--seasonal-difference {seasonal}": seasonal,
    }
    return f"{text} Next, try {' '.join(flag for flag, wanted in flags.items() if wanted)}."
