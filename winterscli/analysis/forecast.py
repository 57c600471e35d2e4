"""`forecast`: what comes next, and within what range."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from winterscli import limits
from winterscli.analysis.planning import plan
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
from winterscli.series import Dataset

if TYPE_CHECKING:
    from winterscli.totals.hierarchy import Hierarchy

DEFAULT_LEVELS = (80.0, 95.0)
_WIDEST = 100 - 1e-12  # beyond it, the upper limit's probability rounds to 1
_TOO_FEW = Note("no-range", "With fewer than three values there is no range: its limits are null.")
_NO_ERRORS = Note(
    "no-errors", "There are no past errors to build a range from: its limits are null."
)


@dataclass(slots=True)
class Outlook:
    sum: dict[str, float]  # of the whole horizon, under the names of the rows' columns

    def written(self) -> dict[str, Any]:
        return {"sum": self.sum}


@dataclass(frozen=True)
class Ranges:
    """Turns a block's forecast into rows."""

    levels: Sequence[float]
    rows_only: bool = False  # no other keys will be shown, and they are most of the memory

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
        if self.rows_only:
            nothing: dict[str, Any] = {}
            for result in results:
                result.params = result.details = nothing
                result.effects = result.marks = None
        else:
            for result, of_sum in zip(
                results, by_series(self._sums(forecast, columns), count), strict=True
            ):
                result.answer = Outlook(of_sum)
        if forecast.baseline is not None:
            columns["baseline"] = forecast.baseline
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
    data = source if isinstance(source, Dataset) else source.items
    horizon = horizon or data.planned or None
    longest = horizon or default_horizon(max(one.season_length for one in data.series))
    cure = "Shorten --horizon, or choose series with --only."
    limits.enforce(longest * len(data.series), limits.ROWS, "Rows of forecasts", cure)
    in_full = not ranges.rows_only
    request = Forecasting(recipe, horizon if source is data else longest, in_full, in_full)
    return plan("forecast", ranges, request, source, execution)
