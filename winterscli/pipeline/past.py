"""Histories cut back to what was known at an earlier period."""

import numpy as np

from winterscli.arrays import Ints
from winterscli.reading.series.estimates import estimated
from winterscli.running.blocks import Block


def cut_back(block: Block, members: Ints, lengths: Ints) -> Block:
    """The first periods of some series, which may repeat. The longest must come first."""
    past = block.window(members, 0, lengths)
    batch = past.batch
    # The reader's estimates drew on later values, which must not be seen.
    stale = (batch.scored != batch.present).any(axis=0) & (lengths < block.batch.lengths[members])
    for at in np.flatnonzero(stale).tolist():
        values, sources = (own[: lengths[at], at] for own in (batch.values, past.sources))
        values[:] = estimated(values, sources, batch.season) if batch.scored[:, at].any() else 0
    return past


def as_known(block: Block, origin: int) -> Block:
    """All series, up to the period with this number. Each must have begun by then."""
    lengths = np.minimum(block.batch.lengths, origin + 1 - block.starts)
    order = np.argsort(-lengths, kind="stable")
    return cut_back(block, order, lengths[order])
