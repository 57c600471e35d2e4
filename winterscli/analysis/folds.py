"""Cutting each series into training parts and the periods held out after them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.pipeline.forecast import default_horizon
from winterscli.reading.series.estimates import estimated
from winterscli.running.blocks import Block

_MOST_FOLDS = 3


def fold_sizes(
    lengths: Ints, season: int, holdout: int | None, folds: int | None
) -> tuple[Ints, Ints]:
    """Each series' holdout and number of folds. Defaults leave two seasons and half to train on."""
    spare = lengths - np.maximum(2 * season, (lengths + 1) // 2)
    if holdout is not None:
        return np.full_like(lengths, holdout), np.full_like(lengths, folds or 1)
    usable = np.where(spare >= 2, spare, lengths // 4)
    holdouts = np.clip(usable // (folds or 1), 1, default_horizon(season))
    counts = np.clip(spare // holdouts, 1, _MOST_FOLDS)
    return holdouts, counts if folds is None else np.full_like(lengths, folds)


@dataclass(frozen=True)
class Folds:
    """Every fold of every series as a column of one batch."""

    training: Block
    owners: Ints
    numbers: Ints  # 0 for the fold that ends at the last period
    actual: Floats  # [step, fold]
    scored: Bools

    @classmethod
    def cut(cls, block: Block, members: Ints, holdouts: Ints, counts: Ints) -> Self:
        batch = block.batch
        owners = np.repeat(members, counts[members])
        numbers = np.concatenate([np.arange(count) for count in counts[members]])
        lengths = batch.lengths[owners] - (numbers + 1) * holdouts[owners]
        order = np.argsort(-lengths, kind="stable")
        owners, numbers, lengths = owners[order], numbers[order], lengths[order]

        training = block.window(owners, 0, lengths)
        # The reader's estimates drew on later values, which a fold must not see.
        for at in np.flatnonzero((training.batch.scored != training.batch.present).any(axis=0)):
            values, sources = (
                a[: lengths[at], at] for a in (training.batch.values, training.sources)
            )
            values[:] = estimated(values, sources, batch.season)

        steps = np.arange(holdouts[members].max())[:, None]
        rows = np.minimum(lengths + steps, len(batch.values) - 1)
        scored = batch.scored[rows, owners] & (steps < holdouts[owners])
        return cls(training, owners, numbers, batch.values[rows, owners], scored)

    def by_series(self, values: Floats, count: int) -> Floats:
        """From [step, fold] to [fold and step, series], padded with zeros."""
        gathered = np.zeros((self.numbers.max() + 1, len(values), count), values.dtype)
        gathered[self.numbers, :, self.owners] = values.T
        return gathered.reshape(-1, count)
