"""`forecast`: what comes next, and within what range."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from winterscli import limits
from winterscli.analysis.explanation import COLUMNS, Explanation, explained, last_year
from winterscli.analysis.planning import items_of, plan
from winterscli.arrays import Floats
from winterscli.errors import require_between, require_count
from winterscli.notes import Note
from winterscli.pipeline.forecast import Forecast, Forecasting, default_horizon
from winterscli.pipeline.recipe import Recipe
from winterscli.pipeline.stages.limits import FEWEST_FOR_A_RANGE
from winterscli.pipeline.stages.method import BREAKS_DOWN
from winterscli.running.blocks import Block, by_series
from winterscli.running.execution import Execution
from winterscli.running.result import Part, Result
from winterscli.series import Dataset, Regressors, Series

if TYPE_CHECKING:
    from winterscli.totals.hierarchy import Hierarchy

DEFAULT_LEVELS = (80.0, 95.0)
_WIDEST = 100 - 1e-12  # beyond it, the upper limit's probability rounds to 1
_TOO_FEW = Note("no-range", "With fewer than three values there is no range: its limits are empty.")
_NO_ERRORS = Note(
    "no-errors", "There are no past errors to build a range from: its limits are empty."
)


@dataclass(slots=True)
class Outlook:
    sum: dict[str, float]  # of the whole horizon, under the names of the rows' columns
    parts: Floats  # those of the explanation

    @property
    def explanation(self) -> Explanation:
        return Explanation(*self.parts)

    def written(self) -> dict[str, Any]:
        return {"sum": self.sum}


@dataclass(frozen=True)
class Ranges:
    """Turns a block's forecast into rows."""

    levels: Sequence[float]
    rows_only: bool = False  # no other keys will be shown, and they are most of the memory
    with_statistical: bool = False
    with_explanation: bool = False

    def __post_init__(self) -> None:
        for level in self.levels:
            require_between("--level, in percent,", level, 1, 100)

    def probabilities(self) -> dict[str, float]:
        """By each limit's name, that of a value below it: a level's low one, then its high."""
        levels = {f"{one:g}": min(one, _WIDEST) for one in sorted(self.levels or DEFAULT_LEVELS)}
        return {
            f"{side}_{name}": 0.5 + sign * level / 200
            for name, level in levels.items()
            for side, sign in (("lo", -1), ("hi", 1))
        }

    def __call__(self, forecast: Forecast, block: Block) -> Part:
        results, (horizon, count) = forecast.results, forecast.mean.shape
        columns = {"forecast": forecast.mean + 0.0}
        columns |= {name: forecast.quantile(p) for name, p in self.probabilities().items()}
        for at in np.flatnonzero(np.isinf([*columns.values()]).any(axis=(0, 1))).tolist():
            results[at].error = results[at].error or BREAKS_DOWN
        few = block.batch.scored.sum(axis=0) < FEWEST_FOR_A_RANGE
        for at in np.flatnonzero(np.isnan(forecast.distribution.standard_error[0])).tolist():
            if not results[at].error:
                results[at].warn(_TOO_FEW if few[at] else _NO_ERRORS)
        parts = explained(forecast, block) if self.with_explanation or not self.rows_only else None
        if self.rows_only or parts is None:
            nothing: dict[str, Any] = {}
            for result in results:
                result.params = result.details = nothing
                result.effects = result.marks = None
        else:
            sums = by_series(self._sums(forecast, columns), count)
            for result, of_sum, own in zip(results, sums, parts, strict=True):
                result.answer = Outlook(of_sum, own)
        if forecast.baseline is not None:
            columns["baseline"] = forecast.baseline
        if self.with_statistical:
            before = forecast.statistical
            columns["statistical"] = (forecast.mean if before is None else before) + 0.0
        if self.with_explanation and parts is not None:
            columns |= {name: parts[:, at].T for at, name in enumerate(COLUMNS)}
        periods = block.periods(horizon, after=block.batch.lengths)
        return Part.of(results, np.ones((horizon, count), bool), {"period": periods, **columns})

    def _sums(self, forecast: Forecast, columns: dict[str, Floats]) -> dict[str, Floats]:
        horizon, count = forecast.mean.shape
        if horizon == 1:
            return {name: rows[0] for name, rows in columns.items()}
        whole = forecast.sum(np.full(count, horizon))
        ends = {name: whole.quantile(np.full(count, p)) for name, p in self.probabilities().items()}
        return {"forecast": whole.forecast, **ends}


def require_horizon(horizon: int | None) -> None:
    require_count("--horizon", horizon)
    limits.enforce(horizon or 0, limits.HORIZON, "--horizon", "Ask for fewer periods.")


def forecast(
    source: "Dataset | Hierarchy",
    recipe: Recipe,
    horizon: int | None,
    ranges: Ranges,
    execution: Execution,
) -> Result[Outlook]:
    data = items_of(source)
    horizon = horizon or data.planned or None
    horizon_of = horizons(data, horizon)
    longest = max(map(horizon_of, data.series))
    cure = "Shorten --horizon, or choose series with --only."
    limits.enforce(longest * len(data.series), limits.ROWS, "Rows of forecasts", cure)
    in_full = not ranges.rows_only
    request = Forecasting(recipe, horizon if source is data else longest, in_full, in_full, in_full)
    if (sink := execution.sink) and source is data:
        last = max((one.end + horizon_of(one) for one in data.series if not one.error), default=0)
        if encode := sink.encoder(data, last):
            finish = partial(_encoded, ranges, encode)
            return plan("forecast", finish, request, data, execution, on_arrival=sink.take)
    result = plan("forecast", ranges, request, source, execution)
    if in_full or ranges.with_explanation:
        _show_plain_sums(result, len(data.series), longest, in_full)
    return result


def _encoded(
    ranges: Ranges, encode: Callable[[Part, Block], Part], forecast: Forecast, block: Block
) -> Part:
    return encode(ranges(forecast, block), block)


def horizons(data: Dataset, horizon: int | None) -> Callable[[Series], int]:
    return lambda one: horizon or data.planned or default_horizon(one.season_length)


def _show_plain_sums(result: Result[Outlook], items: int, horizon: int, in_full: bool) -> None:
    """A total was forecast from its settled items, but last year it sold all of them."""
    for at in (at for at in range(items, len(result.series)) if not result.series[at].error):
        block = Block.of([result.data.series[at]], Regressors())
        sales = last_year(block, horizon)[:, 0]
        if in_full:
            result.series[at].answer.explanation.last_year[:] = sales
        if "last_year" in result.columns:
            result.rows(at)["last_year"][:] = sales
