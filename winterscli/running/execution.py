"""Running a command's work over all blocks: here, in local processes, or on a cluster."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from winterscli.running.blocks import Block, Part, split
from winterscli.running.processes import Workers
from winterscli.running.result import Result, assemble
from winterscli.series import Dataset

# Values times effort. Below this, starting a pool can cost more than it saves.
_WORTH_A_POOL = 250_000

Work = Callable[[Block], Part]


@dataclass(frozen=True)
class Execution:
    workers: Workers = field(default_factory=Workers)
    scheduler: str | None = None
    progress: Callable[[int, int, str], None] | None = None

    def tell_progress(self, done: int, count: int, unit: str) -> None:
        if self.progress:
            self.progress(done, count, unit)


def quietly(work: Work, block: Block) -> Part:
    """Overflow and 0/0 are expected in losing lanes and padding; results are checked instead."""
    with np.errstate(all="ignore"):
        return work(block)


def run(
    command: str,
    work: Work,
    data: Dataset,
    execution: Execution,
    effort: float = 0.0,
    extra_rows: int = 0,
) -> Result:
    """`effort` is the time per value relative to `auto`; `extra_rows` the rows added to each."""
    effort += bool(effort and data.known)
    members = split(data.series, effort, extra_rows)
    blocks = (Block.of([data.series[at] for at in some], data.known) for some in members)
    large = effort * sum(len(one.values) for one in data.series) >= _WORTH_A_POOL
    tasks = ((quietly, work, block) for block in blocks)
    if execution.scheduler:
        from winterscli.running.cluster import on_cluster

        finished = on_cluster(tasks, execution.scheduler)
    else:
        finished = execution.workers.run(tasks, len(members) if large else 1)

    parts: dict[int, Part] = {}
    done, count = 0, sum(map(len, members))
    try:
        for at, part in finished:
            parts[at] = part
            done += len(members[at])
            execution.tell_progress(done, count, "series")
    finally:
        finished.close()
    return assemble(command, data, members, [parts.pop(at) for at in range(len(members))])
