"""The columns that the estimator takes, and the effects that they add up to."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from winterscli.arrays import Bools, Floats, Ints

NAMED_KINDS = ("holiday", "event", "driver")  # `baseline` is without these
HIDDEN = "hidden"  # the kind of columns that only keep the others honest, and stay in the series


class Group(NamedTuple):
    """Columns whose coefficients share one prior variance, which is learnt."""

    kind: str
    names: list[str]  # of each column's effect; empty where it serves every holiday
    columns: Floats  # [period, column], or [period, series, column] where series differ
    caution: float = 1.0  # how much evidence it takes to keep the group


class Effect(NamedTuple):
    """What is reported under one name: the largest of some sums of coefficients."""

    name: str
    kind: str
    per: str
    periods: Bools | None = None  # where to look for its peak; everywhere by default
    step: Floats | float | None = None  # or the change in its first column that it is for


@dataclass(frozen=True)
class Design:
    """The first `length` periods are the history."""

    length: int
    groups: list[Group]
    effects: list[Effect] = field(default_factory=list)

    @cached_property
    def ordered(self) -> list[Group]:
        """Shared groups first, and without the columns that the history never shows."""
        kept = []
        for group in self.groups:
            if group.columns.ndim == 2:
                seen = np.ptp(group.columns[: self.length], axis=0) > 1e-12
                names = [name for name, shown in zip(group.names, seen, strict=True) if shown]
                group = group._replace(names=names, columns=group.columns[:, seen])
            kept += [group] * bool(group.names)
        return sorted(kept, key=lambda group: group.columns.ndim)

    @cached_property
    def shared(self) -> Floats:
        columns = [group.columns for group in self.ordered if group.columns.ndim == 2]
        return np.hstack([np.empty((len(self.groups[0].columns), 0)), *columns])

    @cached_property
    def own(self) -> Floats | None:
        columns = [group.columns for group in self.ordered if group.columns.ndim == 3]
        return np.concatenate(columns, axis=2) if columns else None

    @cached_property
    def sizes(self) -> Ints:
        return np.array([len(group.names) for group in self.ordered], int)

    @cached_property
    def kinds(self) -> Floats:
        return np.repeat([group.kind for group in self.ordered], self.sizes)

    @cached_property
    def names(self) -> Floats:
        return np.array([name for group in self.ordered for name in group.names], object)

    def of_series(self, members: Ints) -> "Design":
        if self.own is None:
            return self
        groups = [
            g._replace(columns=g.columns[:, members]) if g.columns.ndim == 3 else g
            for g in self.groups
        ]
        return Design(self.length, groups, self.effects)

    def rows(self, columns: Sequence[int]) -> Floats:
        """As [series, period, column], with one series standing for all if nothing differs."""
        width = self.shared.shape[1]
        shared = self.shared[None, :, [at for at in columns if at < width]]
        if self.own is None or max(columns) < width:
            return np.ascontiguousarray(shared)
        own = self.own[:, :, [at - width for at in columns if at >= width]].swapaxes(0, 1)
        both = [np.broadcast_to(shared, (len(own), *shared.shape[1:])), own]
        return np.ascontiguousarray(np.concatenate(both, axis=2))
