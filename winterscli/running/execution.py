"""Running a command's work over all blocks: here, in local processes, or on a cluster."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

import numpy as np

from winterscli.running.blocks import Block, split
from winterscli.running.processes import Workers
from winterscli.running.result import Part, Result, assemble
from winterscli.series import Dataset

# Values times effort. Below this, starting a pool can cost more than it saves.
_WORTH_A_POOL = 250_000

_Output = TypeVar("_Output")


class RowSink(Protocol):
    """Takes a forecast's rows block by block, so that they are never all held."""

    def encoder(self, data: Dataset, last_period: int) -> Callable[[Part, Block], Part] | None:
        """What turns a block's columns into its text, where it was made. None if nothing can."""

    def take(self, members: list[int], part: Part) -> None: ...


@dataclass(frozen=True)
class Execution:
    workers: Workers = field(default_factory=Workers)
    scheduler: str | None = None
    progress: Callable[[int, int, str], None] | None = None
    sink: RowSink | None = None

    def tell_progress(self, done: int, count: int, unit: str) -> None:
        if self.progress:
            self.progress(done, count, unit)


def quietly(work: Callable[[Block], _Output], block: Block) -> _Output:
    """Overflow and 0/0 are expected in losing lanes and padding; results are checked instead."""
    with np.errstate(all="ignore"):
        return work(block)


def run(
    command: str,
    work: Callable[[Block], Part],
    data: Dataset,
    execution: Execution,
    effort: float = 0.0,
    extra_rows: int = 0,
) -> Result[Any]:
    return assemble(command, data, each_block(work, data, execution, effort, extra_rows))


def block_of(data: Dataset, members: list[int]) -> Block:
    return Block.of([data.series[at] for at in members], data.regressors)


def each_block(
    work: Callable[[Block], _Output],
    data: Dataset,
    execution: Execution,
    effort: float = 0.0,
    extra_rows: int = 0,
    on_arrival: Callable[[list[int], _Output], None] | None = None,
) -> list[tuple[list[int], _Output]]:
    """Each block's series, by their positions, and what the work made of them.

    `effort` is the time per value relative to `auto`; `extra_rows` the rows added to each series.
    """
    effort += bool(effort and data.regressors)
    members = split(data.series, effort, extra_rows)
    blocks = (block_of(data, some) for some in members)
    large = effort * sum(len(one.values) for one in data.series) >= _WORTH_A_POOL
    if execution.scheduler:
        from winterscli.running.cluster import on_cluster

        finished = on_cluster(quietly, work, blocks, execution.scheduler)
    else:
        tasks = ((quietly, work, block) for block in blocks)
        finished = execution.workers.run(tasks, len(members) if large else 1)

    parts: dict[int, _Output] = {}
    done, count = 0, sum(map(len, members))
    try:
        for at, part in finished:
            parts[at] = part
            if on_arrival:
                on_arrival(members[at], part)
            done += len(members[at])
            execution.tell_progress(done, count, "series")
    finally:
        finished.close()
    return [(some, parts[at]) for at, some in enumerate(members)]
