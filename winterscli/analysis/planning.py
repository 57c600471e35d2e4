"""Forecasting a whole file, for the commands that act on the forecasts."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from winterscli.pipeline.forecast import Forecast, Forecasting
from winterscli.running.blocks import Block
from winterscli.running.execution import Execution, block_of, quietly, run
from winterscli.running.result import Part, Result, assemble
from winterscli.series import Dataset

if TYPE_CHECKING:
    from winterscli.totals.hierarchy import Hierarchy

Finish = Callable[[Forecast, Block], Part]


def plan(
    command: str,
    finish: Finish,
    request: Forecasting,
    source: "Dataset | Hierarchy",
    execution: Execution,
    show_totals: bool = True,
) -> Result[Any]:
    """A block is finished where it was forecast, unless totals must first bring all together."""
    data = source if isinstance(source, Dataset) else source.items
    request = replace(request, recipe=request.recipe.taught(data))
    effort, extra_rows = request.recipe.method.effort, (request.horizon or 0) // 4
    if isinstance(source, Dataset):
        return run(command, partial(_both, request, finish), source, execution, effort, extra_rows)
    from winterscli.totals.reconciliation import reconciled

    coherent = reconciled(source, request, execution)
    parts = [
        (members, quietly(partial(finish, forecast), block_of(coherent.modelled, members)))
        for members, forecast in coherent.blocks
        if show_totals or members[0] < len(source.items.series)
    ]
    return assemble(command, coherent.shown if show_totals else source.items, parts)


def _both(request: Forecasting, finish: Finish, block: Block) -> Part:
    return finish(request(block), block)
