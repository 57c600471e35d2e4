"""Forecasting a whole file, for the commands that act on the forecasts."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from winterscli.pipeline.forecast import Forecast, Forecasting
from winterscli.pipeline.overrides import overridden
from winterscli.pipeline.sums import Calibration
from winterscli.running.blocks import Block
from winterscli.running.execution import Execution, block_of, each_block, quietly
from winterscli.running.result import Part, Result, assemble
from winterscli.series import Dataset

if TYPE_CHECKING:
    from winterscli.totals.hierarchy import Hierarchy

Finish = Callable[[Forecast, Block], Part]
_Output = TypeVar("_Output")
_WORTH_A_NOTE = 0.02


def items_of(source: "Dataset | Hierarchy") -> Dataset:
    return source if isinstance(source, Dataset) else source.items


def plan(
    command: str,
    finish: Finish,
    request: Forecasting,
    source: "Dataset | Hierarchy",
    execution: Execution,
    show_totals: bool = True,
    on_arrival: Callable[[list[int], Part], None] | None = None,
) -> Result[Any]:
    request = request.taught(items_of(source))
    parts, shown = finished(finish, request, source, execution, show_totals, on_arrival)
    result = assemble(command, shown, parts)
    _tell(request.calibration, result)
    return result


def finished(
    finish: Callable[[Forecast, Block], _Output],
    request: Forecasting,
    source: "Dataset | Hierarchy",
    execution: Execution,
    show_totals: bool,
    on_arrival: Callable[[list[int], _Output], None] | None = None,
) -> tuple[list[tuple[list[int], _Output]], Dataset]:
    """What `finish` made of each block, and the series that the blocks' positions refer to.

    A block is finished where it was forecast, unless totals must first bring all together.
    """
    if isinstance(source, Dataset):
        effort, extra_rows = request.recipe.method.effort, (request.horizon or 0) // 4
        work = partial(_both, request, finish)
        return each_block(work, source, execution, effort, extra_rows, on_arrival), source
    from winterscli.totals.overrides import with_overrides
    from winterscli.totals.reconciliation import reconciled

    coherent = with_overrides(reconciled(source, request, execution), source)
    parts = [
        (members, quietly(partial(finish, forecast), block_of(coherent.modelled, members)))
        for members, forecast in coherent.blocks
        if show_totals or members[0] < len(source.items.series)
    ]
    return parts, coherent.shown if show_totals else source.items


def _tell(calibration: Calibration, result: Result[Any]) -> None:
    below, above, errors, periods = calibration
    if errors:
        result.summary["calibration"] = calibration._asdict()
    if max(abs(below - 1), abs(above - 1)) >= _WORTH_A_NOTE:
        result.note(
            "calibrated",
            f"The ranges are calibrated on {errors:,} errors of recent back-tests. In the next "
            f"{periods} periods, they have {below:.0%} of their usual width below the forecast, "
            f"and {above:.0%} above it.",
        )


def _both(
    request: Forecasting, finish: Callable[[Forecast, Block], _Output], block: Block
) -> _Output:
    return finish(overridden(request(block), block), block)
