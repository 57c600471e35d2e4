"""`grid`: every combination of constants, scored and ranked in bounded memory."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from winterscli import limits
from winterscli.arrays import Floats, Ints
from winterscli.engine.batch import Batch
from winterscli.errors import UsageError, require_between, require_count
from winterscli.methods.base import Method, Remark, Tunable
from winterscli.methods.registry import METHODS, method_class
from winterscli.notes import Note
from winterscli.pipeline.recipe import NAMED_METHOD
from winterscli.pipeline.stage import Fit, History, through
from winterscli.pipeline.stages.method import where_admitted
from winterscli.running.blocks import Block, by_series
from winterscli.running.execution import Execution, run
from winterscli.running.result import Part, Result
from winterscli.series import Dataset

_LANES_AT_ONCE = 1 << 17
_SCORES = ("mad", "msd", "mape")


@dataclass(slots=True)
class Ranked:
    metric: str
    evaluated: int
    best: dict[str, float]  # the first row
    table: dict[str, Floats] | None  # until it has joined the block's rows

    def written(self) -> dict[str, Any]:
        return {"metric": self.metric, "evaluated": self.evaluated, "best": self.best}


@dataclass(frozen=True)
class GridSearch:
    method: Method
    metric: str
    step: float
    top: int

    def __post_init__(self) -> None:
        require_between("--step", self.step, 0, 0.5, reach=True)
        require_count("--top", self.top, 0)
        if not isinstance(self.method, Tunable):
            names = [name for name in METHODS if issubclass(method_class(name), Tunable)]
            raise UsageError(
                f"{self.method.name} has no constants to try. grid works for: {', '.join(names)}."
            )
        self._enforce_size(int(min(1 / self.step, 1e18)) - 1)

    def _enforce_size(self, size: int) -> None:
        cure = "Use a larger --step, or fix a constant."
        limits.enforce(size, limits.GRID_SIZE, "Combinations in the grid", cure)

    def axes(self, method: Method, batch: Batch) -> dict[str, Floats]:
        assert isinstance(method, Tunable)
        steps = np.round(np.arange(1, int(1 / self.step + 1e-9)) * self.step, 12)
        axes = method.grid_axes(steps, batch)
        self._enforce_size(math.prod(map(len, axes.values())))
        return axes

    def __call__(self, block: Block) -> Part:
        history = History.of(block)
        through(NAMED_METHOD, partial(where_admitted, self._search, self.method))(history)
        tables = {}
        for at, result in enumerate(history.results):
            result.item_factors = None
            if not result.error:
                tables[at], result.answer.table = result.answer.table, None
        shape = (max((len(table["msd"]) for table in tables.values()), default=0), block.batch.size)
        columns: dict[str, Floats] = {} if tables else {"msd": np.zeros(shape)}
        for at, table in tables.items():
            for name, values in table.items():
                if name not in columns:
                    columns[name] = np.full(shape, np.nan if values.dtype.kind == "f" else 0)
                columns[name][: len(values), at] = values
        return Part.of(history.results, np.isfinite(columns["msd"]), columns)

    def _search(self, method: Method, history: History) -> Fit:
        """Gives each series its best rows. Nothing is fitted."""
        batch = history.batch
        assert isinstance(method, Tunable)
        axes = self.axes(method, batch)
        shape = tuple(map(len, axes.values()))
        size = math.prod(shape)

        def constants(numbers: Ints) -> dict[str, Floats]:
            places = np.unravel_index(numbers, shape)
            return {name: axis[at] for (name, axis), at in zip(axes.items(), places, strict=True)}

        evaluated = np.zeros(batch.size, int)
        kept: list[dict[str, Floats]] = []
        width = max(400, _LANES_AT_ONCE // batch.size)
        for start in range(0, size, width):
            numbers = np.arange(start, min(start + width, size))
            scores = method.grid_scores(batch, constants(numbers))
            evaluated += (~np.isnan(scores["mad"])).sum(axis=1)
            kept.append({**scores, "number": np.broadcast_to(numbers, scores["mad"].shape)})
            if self.top:
                kept = [self._best(kept)]
        best = {name: values.T for name, values in self._best(kept).items()}
        table = {**constants(best["number"]), **{name: best[name] for name in _SCORES}}

        winners = {name: table[name][0] for name in axes}
        broke_down = Note("breaks-down", method.all_broke_down)
        history.refuse(Remark(~np.isfinite(table["msd"][0]), broke_down))
        for remark in method.grid_warnings(batch, winners):
            history.warn(remark)
        firsts = by_series({name: values[0] for name, values in table.items()}, batch.size)
        params = by_series({**method.grid_settings(), **winners}, batch.size)
        for at, result in enumerate(history.results):
            rows = {name: values[:, at] for name, values in table.items()}
            result.method, result.params = method.name, params[at]
            result.answer = Ranked(self.metric, int(evaluated[at]), firsts[at], rows)
        return Fit.unknown(history)

    def _best(self, pieces: list[dict[str, Floats]]) -> dict[str, Floats]:
        joined = {name: np.hstack([piece[name] for piece in pieces]) for name in pieces[0]}
        ranked = np.where(np.isnan(joined[self.metric]), joined["mad"], joined[self.metric])
        order = np.argsort(ranked, axis=1, kind="stable")[:, : self.top or None]
        return {name: np.take_along_axis(values, order, axis=1) for name, values in joined.items()}


def grid(data: Dataset, request: GridSearch, execution: Execution) -> Result[Ranked]:
    longest = max(data.series, key=lambda one: len(one.values))
    example = Batch.of(
        [longest.values if len(longest.values) else np.ones(2)], longest.season_length
    )
    size = math.prod(map(len, request.axes(request.method, example).values()))
    rows = min(request.top or size, size)
    limits.enforce(rows * len(data.series), limits.ROWS, "Rows of the grid", "Lower --top.")
    return run("grid", request, data, execution, size / 700, rows)
