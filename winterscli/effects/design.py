"""The columns that the estimator takes, and the effects that they add up to."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.engine.matrices import each_times

NAMED_KINDS = ("holiday", "event", "driver")  # `baseline` is without these
HIDDEN = "hidden"  # the kind of columns that only keep the others honest, and stay in the series


class Group(NamedTuple):
    """Columns whose coefficients share one prior variance, which is learnt."""

    kind: str
    names: list[str]  # of each column's effect; empty where it serves every holiday
    columns: Floats  # [period, column], or [period, series, column] where series differ
    caution: float = 1.0  # how much evidence it takes to keep the group
    windows: Floats | None = None  # the periods that it is about, where its columns mix those


class ColumnKey(NamedTuple):
    """What a column means, whatever the span of the history."""

    kind: str
    name: str
    number: int = 0  # among those of that name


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
    # The columns whose effect other series have shown, with its variance among those.
    lent: Mapping[ColumnKey, float] = field(default_factory=dict)

    @cached_property
    def _kept(self) -> list[tuple[Group, list[ColumnKey]]]:
        kept, counts = [], Counter[tuple[str, str]]()
        for group in self.groups:
            keys = []
            for name in group.names:
                keys.append(ColumnKey(group.kind, name, counts[group.kind, name]))
                counts[group.kind, name] += 1
            if group.columns.ndim == 2:
                columns = np.ascontiguousarray(group.columns.T)  # quicker to reduce
                seen = np.ptp(columns[:, : self.length], axis=1) > 1e-12
                if self.lent:
                    seen |= columns.any(axis=1) & np.array([key in self.lent for key in keys])
                keys = [key for key, shown in zip(keys, seen, strict=True) if shown]
                names = [key.name for key in keys]
                group = group._replace(names=names, columns=group.columns[:, seen])
            kept += [(group, keys)] * bool(keys)
        return sorted(kept, key=lambda entry: entry[0].columns.ndim)

    @cached_property
    def ordered(self) -> list[Group]:
        """Shared groups first, and without the columns that nothing is known of."""
        return [group for group, _ in self._kept]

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
    def firsts(self) -> Ints:
        """Each group's first column."""
        return np.asarray(np.cumsum(self.sizes) - self.sizes)

    @cached_property
    def kinds(self) -> Floats:
        return np.repeat([group.kind for group in self.ordered], self.sizes)

    @cached_property
    def names(self) -> Floats:
        return np.array([name for group in self.ordered for name in group.names], object)

    @property
    def keys(self) -> list[ColumnKey]:
        return [key for _, keys in self._kept for key in keys]

    @cached_property
    def least_variances(self) -> Floats:
        """By group: no prior is narrower than the catalogue's own spread."""
        return np.array(
            [sum(self.lent.get(key, 0.0) for key in keys) / len(keys) for _, keys in self._kept]
        )

    @cached_property
    def ranges(self) -> Floats:
        """Of each column in the history, as [series, column]."""
        return np.asarray(np.ptp(self.rows(range(len(self.kinds)), np.s_[: self.length]), axis=1))

    def path(self, coefficients: Floats) -> Floats:
        """The sum of the columns, each times its coefficient, as [period, series]."""
        width = self.shared.shape[1]
        path = each_times(coefficients[:, :width], self.shared.T).T
        if self.own is not None:
            for column, coefficient in zip(
                self.own.transpose(2, 0, 1), coefficients.T[width:], strict=True
            ):
                path = path + column * coefficient
        return path

    def of_series(self, members: Ints) -> "Design":
        if self.own is None:
            return self
        groups = [
            g._replace(columns=g.columns[:, members]) if g.columns.ndim == 3 else g
            for g in self.groups
        ]
        return replace(self, groups=groups)

    def rows(self, columns: Sequence[int], periods: slice = slice(None)) -> Floats:
        """As [series, period, column], with one series standing for all if nothing differs."""
        width = self.shared.shape[1]
        shared = self.shared[None, periods, [at for at in columns if at < width]]
        if self.own is None or max(columns) < width:
            return np.ascontiguousarray(shared)
        own = self.own[periods, :, [at - width for at in columns if at >= width]].swapaxes(0, 1)
        both = [np.broadcast_to(shared, (len(own), *shared.shape[1:])), own]
        return np.ascontiguousarray(np.concatenate(both, axis=2))
