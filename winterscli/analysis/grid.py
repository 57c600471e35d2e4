"""`grid`: every combination of constants, scored and ranked in bounded memory."""

import math
from dataclasses import dataclass

import numpy as np

from winterscli import limits
from winterscli.analysis.fitting import Outcomes
from winterscli.arrays import Floats, Ints
from winterscli.effects.adjustment import Adjustment
from winterscli.engine.batch import Batch
from winterscli.errors import UsageError, require_between, require_count
from winterscli.methods.base import Method, Remark, Tunable
from winterscli.methods.registry import METHODS, method_class
from winterscli.notes import Note
from winterscli.running.blocks import Block, Part, by_series
from winterscli.running.execution import Execution, run
from winterscli.running.result import Result
from winterscli.series import Dataset

_LANES_AT_ONCE = 1 << 17
_SCORES = ("mad", "msd", "mape")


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
        adjustment = Adjustment(block, by_dates=False, horizon=0)
        outcomes = Outcomes(adjustment.batch, block.period)
        for members, remark in adjustment.remarks:
            outcomes.warn(members, remark)
        groups = [
            (members, self._search(method, members, batch, outcomes))
            for method, members, batch in outcomes.admitted(self.method)
        ]
        depth = max((len(table["msd"]) for _, table in groups), default=0)
        columns: dict[str, Floats] = {"msd": np.zeros((0, block.batch.size))} if not groups else {}
        for members, table in groups:
            for name, values in table.items():
                blank = np.full(
                    (depth, block.batch.size), np.nan if values.dtype.kind == "f" else 0
                )
                columns.setdefault(name, blank)[: len(values), members] = values
        if block.known:
            outcomes.add_effects(adjustment)
        return Part.of(outcomes.heads, np.isfinite(columns["msd"]), columns)

    def _search(
        self, method: Method, members: Ints, batch: Batch, outcomes: Outcomes
    ) -> dict[str, Floats]:
        """The best rows of a group, as [rank, series]."""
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
        outcomes.refuse(members, Remark(~np.isfinite(table["msd"][0]), broke_down))
        for remark in method.grid_warnings(batch, winners):
            outcomes.warn(members, remark)
        firsts = by_series({name: values[0] for name, values in table.items()}, batch.size)
        params = by_series({**method.grid_settings(), **winners}, batch.size)
        for at, member in enumerate(members.tolist()):
            if "error" not in (head := outcomes.heads[member]):
                head.update(method=method.name, params=params[at], metric=self.metric)
                head.update(evaluated=int(evaluated[at]), best=firsts[at])
        return table

    def _best(self, pieces: list[dict[str, Floats]]) -> dict[str, Floats]:
        joined = {name: np.hstack([piece[name] for piece in pieces]) for name in pieces[0]}
        ranked = np.where(np.isnan(joined[self.metric]), joined["mad"], joined[self.metric])
        order = np.argsort(ranked, axis=1, kind="stable")[:, : self.top or None]
        return {name: np.take_along_axis(values, order, axis=1) for name, values in joined.items()}


def grid(data: Dataset, request: GridSearch, execution: Execution) -> Result:
    longest = max(data.series, key=lambda one: len(one.values))
    example = Batch.of(
        [longest.values if len(longest.values) else np.ones(2)], longest.season_length
    )
    size = math.prod(map(len, request.axes(request.method, example).values()))
    rows = min(request.top or size, size)
    limits.enforce(rows * len(data.series), limits.ROWS, "Rows of the grid", "Lower --top.")
    return run("grid", request, data, execution, size / 700, rows)
