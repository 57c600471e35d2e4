"""The effects that a catalogue's items share: the prior from which each item's own depart."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from winterscli.arrays import Floats, Ints
from winterscli.effects.design import NAMED_KINDS, ColumnKey
from winterscli.effects.factors import Borrowed, Cohort, design_of, estimated, own_columns
from winterscli.engine.batch import divide
from winterscli.running.blocks import Block

_SPREAD_IF_UNKNOWN = 0.5  # of a coefficient between items, as a share of their mean


class _Estimates(NamedTuple):
    """Of the sample's items, as [series, column]."""

    coefficients: Floats
    weights: Floats  # the length of the history, or 0 where it never shows the column
    ranges: Floats  # of the column's values


@dataclass(frozen=True)
class SharedEffects:
    keys: list[ColumnKey]
    mean: Floats  # by column
    variance: Floats  # of an item's coefficient around its group's
    ranges: Floats  # the usual one of each column
    departures: list[dict[str, Floats]]  # under each --group, by value

    @classmethod
    def of(
        cls, keys: list[ColumnKey], items: _Estimates, groups: Sequence[tuple[str, ...]]
    ) -> Self:
        seen = items.weights > 0
        # The median is the bound, so that no wild item can carry the mean.
        known = np.where(seen, items.coefficients, np.nan)
        middle = np.nanmedian(known, axis=0)
        reach = 5 * np.nanquantile(np.abs(known - middle), 0.75, axis=0, method="lower")
        rest = np.clip(items.coefficients, middle - reach, middle + reach)
        moves, variance = _shrunk_means(rest, items.weights, np.zeros(len(rest), int))
        mean, departures = moves[0], []
        rest = rest - mean
        for column in zip(*groups, strict=True):
            names, codes = np.unique(column, return_inverse=True)
            moves, variance = _shrunk_means(rest, items.weights, codes)
            rest = rest - moves[codes]
            departures.append({n: m for n, m in zip(names.tolist(), moves, strict=True) if n})
        ranges = np.nanmedian(np.where(seen, items.ranges, np.nan), axis=0)
        return cls(keys, mean, variance, ranges, departures)

    def for_items(self, groups: Sequence[tuple[str, ...]]) -> Borrowed:
        means = np.tile(self.mean, (len(groups), 1))
        for at, own in enumerate(groups if self.departures else ()):
            for known, name in zip(self.departures, own, strict=False):
                means[at] += known.get(name, 0.0)
        places = {key: at for at, key in enumerate(self.keys)}
        variances = dict(zip(self.keys, self.variance.tolist(), strict=True))
        return Borrowed(places, means, variances, self.ranges)


def _shrunk_means(values: Floats, weights: Floats, codes: Ints) -> tuple[Floats, Floats]:
    """Each group's mean, shrunk to 0 by its standard error, and the variance that is left."""
    member = 1.0 * (np.arange(codes.max() + 1)[:, None] == codes)
    sums = member @ weights
    means = divide(member @ (weights * values), sums, 0.0)
    sizes = divide(sums**2, member @ weights**2, 0.0)  # Kish's effective numbers of items
    size, groups = sizes.sum(axis=0), (sums > 0).sum(axis=0)
    squares = size * (weights * (values - means[codes]) ** 2).sum(axis=0) / weights.sum(axis=0)
    usual = (sizes * means**2).sum(axis=0) / size
    # One more item keeps the variance above 0 where no group has two.
    guess = usual * (_SPREAD_IF_UNKNOWN**2 if len(member) == 1 else 1.0)
    within = (squares + guess) / (np.maximum(size - groups, 0) + 1)
    between = np.maximum(usual - within * groups / size, 0)
    kept = divide(sizes * between, sizes * between + within, 0.0)
    return kept * means, within + (sizes * between * (1 - kept)).sum(axis=0) / size


def learn_effects(
    cohorts: Iterable[tuple[Ints, Cohort]], block: Block
) -> tuple[SharedEffects | None, Floats]:
    """Also the factors of each series' own holidays, events and drivers."""
    factors, count = np.ones(block.batch.values.shape), block.batch.size
    columns: dict[ColumnKey, Floats] = {}  # the three estimates of each, by series
    for members, cohort in cohorts:
        design = design_of(cohort, *own_columns(cohort))
        effects = estimated(cohort, design, with_sizes=False)
        if effects is None or effects.coefficients is None:
            continue
        factors[: design.length, members] = effects.factors.named
        ranges = np.broadcast_to(design.ranges, effects.coefficients.shape)
        for at, key in enumerate(design.keys):
            found = np.stack([effects.coefficients[:, at], ranges[:, at] > 1e-9, ranges[:, at]])
            if key.kind in NAMED_KINDS and found[1].any():
                found[1] *= design.length
                columns.setdefault(key, np.zeros((3, count)))[:, members] = np.nan_to_num(found)
    if not columns:
        return None, factors
    estimates = _Estimates(*np.stack(list(columns.values()), axis=2))
    return SharedEffects.of(list(columns), estimates, block.groups), factors
