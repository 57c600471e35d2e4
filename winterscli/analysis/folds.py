"""Cutting each series into training parts and the periods held out after them."""

import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np

from winterscli import limits
from winterscli.arrays import Bools, Floats, Ints
from winterscli.errors import UsageError, require_count
from winterscli.phrases import quoted
from winterscli.pipeline.forecast import default_horizon
from winterscli.pipeline.past import cut_back
from winterscli.running.blocks import Block
from winterscli.series import Series

_MOST_FOLDS = 3


@dataclass(frozen=True)
class Share:
    """A holdout as a percentage of each series."""

    percent: float

    def of(self, lengths: Ints) -> Ints:
        """To the nearest period, with a half rounded up, and at least one."""
        nearest = np.floor(lengths * self.percent / 100 + 0.5 + 1e-9)
        return np.asarray(np.maximum(nearest, 1), int)


Holdout: TypeAlias = int | Share | None


def parse_holdout(given: int | str | None) -> Holdout:
    if isinstance(given, str):
        found = re.fullmatch(r"\s*([0-9]*\.?[0-9]+)\s*%\s*", given)
        if found and 0 < float(found[1]) < 100:
            return Share(float(found[1]))
        with suppress(ValueError):
            return parse_holdout(int(given))
        raise UsageError(
            "--holdout takes a whole number such as 12, or a share above 0% and below 100% such "
            f"as 20%, not {quoted(given)}."
        )
    require_count("--holdout", given)
    limits.enforce(given or 0, limits.HORIZON, "--holdout", "Hold out fewer periods.")
    return given


def fold_sizes(
    lengths: Ints, season: int, holdout: Holdout, folds: int | None
) -> tuple[Ints, Ints]:
    """Each series' holdout and number of folds. Defaults leave two seasons and half to train on."""
    spare = lengths - np.maximum(2 * season, (lengths + 1) // 2)
    if holdout is not None:
        sizes = (
            holdout.of(lengths) if isinstance(holdout, Share) else np.full_like(lengths, holdout)
        )
        return sizes, np.full_like(lengths, folds or 1)
    usable = np.where(spare >= 2, spare, lengths // 4)
    holdouts = np.clip(usable // (folds or 1), 1, default_horizon(season))
    counts = np.clip(spare // holdouts, 1, _MOST_FOLDS)
    return holdouts, counts if folds is None else np.full_like(lengths, folds)


def origins_of(series: list[Series], holdout: Holdout, folds: int | None) -> list[int]:
    """The last period of each training part of these series."""
    origins = []
    for one in series:
        size, count = fold_sizes(np.array([len(one.values)]), one.season_length, holdout, folds)
        origins += (one.end - size * np.arange(1, count[0] + 1)).tolist()
    return origins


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

        training = cut_back(block, owners, lengths)
        steps = np.arange(holdouts[members].max())[:, None]
        rows = np.minimum(lengths + steps, len(batch.values) - 1)
        scored = batch.scored[rows, owners] & (steps < holdouts[owners])
        return cls(training, owners, numbers, batch.values[rows, owners], scored)

    def in_time(self, holdout: int, count: int) -> Ints:
        """The rows of `by_series` that a series with so many folds has, the earliest first."""
        return (len(self.actual) * np.arange(count)[::-1, None] + np.arange(holdout)).ravel()

    def by_series(self, values: Floats, count: int) -> Floats:
        """From [step, fold] to [fold and step, series], padded with zeros."""
        gathered = np.zeros((self.numbers.max() + 1, len(values), count), values.dtype)
        gathered[self.numbers, :, self.owners] = values.T
        return gathered.reshape(-1, count)
