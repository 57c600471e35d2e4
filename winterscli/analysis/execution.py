"""Running a command's work over all blocks: here, in local processes, or on a cluster."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from winterscli.analysis.blocks import Block, Part, split
from winterscli.analysis.result import Result, assemble
from winterscli.errors import require_count
from winterscli.series import Dataset

# Values times effort. A pool takes about as long to start as half of this takes to compute.
_WORTH_A_POOL = 250_000

Work = Callable[[Block], Part]


@dataclass(frozen=True)
class Execution:
    jobs: int = 1
    scheduler: str | None = None
    progress: Callable[[int, int], None] | None = None  # series done, and series in all

    def __post_init__(self) -> None:
        require_count("--jobs", self.jobs)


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
    members = split(data.series, effort, extra_rows)
    blocks = (Block.of([data.series[at] for at in some]) for some in members)
    jobs = min(execution.jobs, len(members))
    large = effort * sum(len(one.values) for one in data.series) >= _WORTH_A_POOL
    if execution.scheduler or (jobs > 1 and large):
        from winterscli.analysis import workers

        tasks = ((quietly, work, block) for block in blocks)
        if execution.scheduler:
            finished = workers.on_cluster(tasks, execution.scheduler)
        else:
            finished = workers.in_processes(tasks, jobs)
    else:
        finished = ((at, quietly(work, block)) for at, block in enumerate(blocks))

    parts: dict[int, Part] = {}
    done, count = 0, sum(map(len, members))
    try:
        for at, part in finished:
            parts[at] = part
            done += len(members[at])
            if execution.progress:
                execution.progress(done, count)
    finally:
        finished.close()
    return assemble(command, data, members, [parts[at] for at in range(len(members))])
