"""`forecast`: what comes next, and within what range."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from winterscli import limits
from winterscli.analysis.fitting import Fits, Recipe
from winterscli.analysis.limits import limit_chances
from winterscli.analysis.sums import Demand
from winterscli.arrays import Floats
from winterscli.errors import require_between, require_count
from winterscli.running.blocks import Block, Part, by_series
from winterscli.running.execution import Execution, run
from winterscli.running.result import Result
from winterscli.series import Dataset

DEFAULT_LEVELS = (80.0, 95.0)
_WIDEST = 100 - 1e-12  # beyond it, the upper limit's probability rounds to 1


def default_horizon(season: int) -> int:
    return season if season > 1 else 6


@dataclass(frozen=True)
class Forecasting:
    recipe: Recipe
    horizon: int | None
    levels: Sequence[float]
    rows_only: bool = False  # no other keys will be shown, and they are most of the memory

    def __post_init__(self) -> None:
        require_count("--horizon", self.horizon)
        limits.enforce(self.horizon or 0, limits.HORIZON, "--horizon", "Ask for fewer periods.")
        for level in self.levels:
            require_between("--level, in percent,", level, 1, 100)

    def __call__(self, block: Block) -> Part:
        batch = block.batch
        horizon = self.horizon or default_horizon(batch.season)
        by_name = {f"{one:g}": min(one, _WIDEST) for one in self.levels or DEFAULT_LEVELS}
        levels = sorted(by_name.values())
        fits = Fits(self.recipe, block, horizon, levels)
        fits.add_accuracy()
        sums = {} if self.rows_only else _sums(fits, levels)
        for at, (head, own) in enumerate(zip(fits.heads, by_series(sums, batch.size), strict=True)):
            if "error" in head:
                continue
            if self.rows_only:
                kept = {key: head[key] for key in head.keys() & {"warnings", "urgent"}}
                fits.heads[at] = {**kept, "accuracy": {"rmse": head["accuracy"]["rmse"]}}
            else:
                head["sum"] = own
        columns = {"period": block.periods(horizon, after=batch.lengths), **fits.ahead}
        return Part.of(
            fits.heads, np.ones((horizon, batch.size), bool), columns, fits.adjustment.marks
        )


def _sums(fits: Fits, levels: Sequence[float]) -> dict[str, Floats]:
    horizon, count = fits.spread.shape
    if horizon == 1:
        return {name: rows[0] for name, rows in fits.ahead.items() if name != "baseline"}
    demand = Demand.of(fits).over(np.full(count, horizon))
    sums = {"forecast": demand.forecast}
    for name, chance in limit_chances(levels).items():
        sums[name] = demand.quantile(np.full(count, chance))
    return sums


def longest_horizon(data: Dataset, request: Forecasting) -> int:
    season = max(one.season_length for one in data.series)
    return request.horizon or data.planned or default_horizon(season)


def forecast(data: Dataset, request: Forecasting, execution: Execution) -> Result:
    request = replace(request, horizon=request.horizon or data.planned or None)
    longest = longest_horizon(data, request)
    cure = "Shorten --horizon, or choose series with --only."
    limits.enforce(longest * len(data.series), limits.ROWS, "Rows of forecasts", cure)
    return run("forecast", request, data, execution, request.recipe.method.effort, longest // 4)
