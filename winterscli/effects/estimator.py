"""One estimator for every effect: a robust ridge regression whose priors are learnt.

Each series has its own products of small matrices, so its result never depends on the others.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.effects.design import Design
from winterscli.effects.whitening import Filter, whitened
from winterscli.engine.batch import bridged
from winterscli.engine.distribution import DEVIATION_PER_MEDIAN
from winterscli.engine.matrices import ROWS_IN_A_TILE, each_times, inverse_root, solved

_OPENING = 10.0  # the variance that each column may explain at first, over the noise's
_TIGHTEST = 1000.0  # the most by which a prior can narrow from that
# In each round, the deviations past which an error counts no more. A large effect would be clipped
# away if that began before its prior had widened.
_HUBER = (1e9, 2.0, 2.0)
_WILD = 8.0  # deviations
_DOUBTED = ("holiday", "weekdays", "year")
_PERIODS_TO_BELIEVE = 120  # in a shorter history, the noise is underrated and luck is greater
_NEGLIGIBLE = 0.1  # degrees of freedom
_ENTRIES_AT_ONCE = 600_000  # of the series' matrices; more would be paged in anew each round


@dataclass(frozen=True)
class Estimate:
    coefficients: Floats  # [series, column]
    root: Floats  # [series, column, column]: R, where their covariance is RᵀR
    used: Floats  # the share of the history's degrees of freedom that the fit took
    errors: Floats  # [series, period], filtered; zero where the period is not usable
    wild: Bools  # likewise: far off, in deviations and by a factor of e

    @classmethod
    def none(cls, periods: int, count: int, width: int) -> Self:
        errors = np.zeros((count, periods))
        root = np.zeros((count, width, width))
        return cls(np.zeros((count, width)), root, np.zeros(count), errors, errors > 0)

    def variance(self, contrasts: Floats, columns: Ints | slice = slice(None)) -> Floats:
        """Of weighted sums of some coefficients. `contrasts` are [series, sum, column]."""
        parts = contrasts @ np.ascontiguousarray(self.root[:, :, columns]).swapaxes(1, 2)
        return np.asarray((parts * parts).sum(axis=2))

    def place(self, members: Ints, part: "Estimate") -> None:
        for whole, own in zip(vars(self).values(), vars(part).values(), strict=True):
            whole[members] = own


class _Solution(NamedTuple):
    coefficients: Floats
    fitted: Floats
    root: Floats  # of the inverse of the penalised Gram matrix
    explained: Floats  # by column: its part of the sum of squares


@dataclass(frozen=True)
class _Problem:
    """A filtered regression. Series come first in each array."""

    target: Floats
    shared: Floats  # [period, column]
    own: Floats  # [series, period, column]
    gram: Floats  # of one series for all, if they have no columns of their own

    @classmethod
    def of(cls, target: Floats, shared: Floats, own: Floats) -> Self:
        gram = (shared.T @ shared)[None]
        own = np.ascontiguousarray(own.swapaxes(0, 1))
        if own.shape[2]:
            across = shared.T @ own
            gram = np.block([
                [np.broadcast_to(gram, (len(own), *gram.shape[1:])), across],
                [across.swapaxes(1, 2), own.swapaxes(1, 2) @ own],
            ])  # fmt: skip
        return cls(np.ascontiguousarray(target.T), shared, own, gram)

    def take(self, members: Ints) -> Self:
        gram = self.gram[members] if self.own.shape[2] else self.gram
        return type(self)(self.target[members], self.shared, self.own[members], gram)

    def solve(self, penalties: Floats, target: Floats) -> _Solution:
        """Ridge regression, with penalties as [series, column] or one row for all."""
        width = self.shared.shape[1]
        ridge = np.empty((len(penalties), *self.gram.shape[1:]))
        ridge[:] = self.gram
        ridge.reshape(len(ridge), -1)[:, :: ridge.shape[1] + 1] += penalties
        root, sums = inverse_root(ridge), each_times(target, self.shared)
        if self.own.shape[2]:
            sums = np.hstack([sums, (target[:, None] @ self.own)[:, 0]])
        found = solved(root, sums)
        fitted = each_times(found[:, :width], self.shared.T)
        if self.own.shape[2]:
            fitted += (found[:, None, width:] @ self.own.swapaxes(1, 2))[:, 0]
        return _Solution(found, fitted, root, found * sums)


def estimate(logs: Floats, usable: Bools, design: Design, filters: tuple[Filter, ...]) -> Estimate:
    """`logs` and `usable` are [period, series]."""
    result = _estimate(logs, usable, design, filters)
    # A slip of the pen echoes through the filters, where clipping cannot undo it.
    if (members := np.flatnonzero(result.wild.any(axis=1))).size:
        calm = usable[:, members] & ~result.wild[members].T
        again = _estimate(bridged(logs[:, members], calm), calm, design.of_series(members), filters)
        result.place(members, again)
    return result


def _estimate(logs: Floats, usable: Bools, design: Design, filters: tuple[Filter, ...]) -> Estimate:
    """Each series gets the filter that suits it."""
    count, size = logs.shape
    shared, width = design.shared[:count], int(design.sizes.sum())
    own = np.empty((count, size, 0)) if design.own is None else design.own[:count]
    usable = np.ascontiguousarray(usable.T) & (np.arange(count) > 0)
    # At first each group may explain a good deal, whatever the units of its columns.
    spreads = np.broadcast_to(
        count * shared.var(axis=0), (size if own.size else 1, shared.shape[1])
    )
    if own.size:
        spreads = np.hstack([spreads, count * own.transpose(1, 2, 0).copy().var(axis=2)])
    opening = _by_group(spreads, design) / design.sizes / _OPENING
    opening[opening < 1e-18] = 1e9  # the history never shows it
    penalties = opening.repeat(design.sizes, axis=1)

    stacked = np.hstack([logs, shared, own.reshape(count, -1)])
    at_once = max(_ENTRIES_AT_ONCE // width**2 // ROWS_IN_A_TILE, 1) * ROWS_IN_A_TILE
    problems, scores, fits = [], [], []
    for filtered, cost in whitened(stacked, filters):
        target, columns, rest = np.split(filtered, [size, size + shared.shape[1]], axis=1)
        problems.append(problem := _Problem.of(target, columns.copy(), rest.reshape(own.shape)))
        found, fitted, root, _ = problem.solve(penalties, problem.target)
        if len(filters) == 1 and size <= at_once:
            return _refined(problem, usable, design, opening, fitted)
        # By the errors' sizes and not their squares, so that a crisis does not choose the filter.
        sizes = (np.abs(problem.target - fitted) * usable).sum(axis=1) / count
        variance = np.pi / 2 * sizes**2 + (penalties * found * found).sum(axis=1) / count
        occam = np.log(np.diagonal(root, axis1=1, axis2=2)).sum(axis=1)
        scores.append(count / 2 * np.log(variance + 1e-18) + cost - occam)
        fits.append(fitted)

    result = Estimate.none(count, size, width)
    chosen = np.argmin(scores, axis=0)
    for at in np.unique(chosen).tolist():
        alike = np.flatnonzero(chosen == at)
        for members in np.split(alike, range(at_once, len(alike), at_once)):
            first = opening[members] if own.size else opening
            refined = _refined(
                problems[at].take(members), usable[members], design, first, fits[at][members]
            )
            result.place(members, refined)
    return result


def _by_group(values: Floats, design: Design) -> Floats:
    return np.add.reduceat(values, design.firsts, axis=1)


def _refined(
    problem: _Problem, usable: Bools, design: Design, opening: Floats, fitted: Floats
) -> Estimate:
    """Huber's clipping of the errors, in turn with MacKay's update of each group's prior."""
    counts, penalties = np.maximum(usable.sum(axis=1), 1), opening
    caution = np.array([group.caution for group in design.ordered])
    for deviations in _HUBER:
        errors = (problem.target - fitted) * usable
        ordered = np.sort(np.where(usable, np.abs(errors), np.inf), axis=1)
        median = np.take_along_axis(ordered, counts[:, None] // 2, axis=1)
        # Where most errors are alike, as a slow mover's are, their median says little.
        typical = np.maximum(
            median, np.abs(errors).sum(axis=1, keepdims=True) / counts[:, None] / 2
        )
        limit = deviations * DEVIATION_PER_MEDIAN * typical
        target = fitted + np.clip(errors, -limit, limit)

        spread = penalties.repeat(design.sizes, axis=1)
        found, fitted, root, explained = problem.solve(spread, target)
        left = np.maximum(spread * np.einsum("sij,sij->sj", root, root), 1e-300)
        determined = _by_group(1 - left, design)
        used = np.minimum(determined.sum(axis=1) / counts, 0.8)
        clipped = np.clip((problem.target - fitted) * usable, -limit, limit)
        inside = np.maximum(((np.abs(clipped) < limit) & usable).sum(axis=1) / counts, 0.5)
        noise = (clipped * clipped).sum(axis=1) / (counts * (1 - used) * inside**2) + 1e-12
        wanted = (
            noise[:, None] * (determined + caution) / (_by_group(found * found, design) + 1e-30)
        )
        penalties = np.clip(wanted, 1e-6 * opening, _TIGHTEST * opening)
        if design.lent:
            penalties = np.minimum(penalties, noise[:, None] / (design.least_variances + 1e-300))
    wild = usable & (
        np.abs(problem.target - fitted) > np.maximum(_WILD * DEVIATION_PER_MEDIAN * typical, 1)
    )
    # Of so many columns some fit by luck, so a kind counts only as far as it beats having none.
    gains = explained / noise[:, None] + np.log(left)
    for own in (design.kinds == kind for kind in _DOUBTED if kind in design.kinds):
        evidence = np.ascontiguousarray(gains[:, own]).sum(axis=1, keepdims=True) / 2
        found[:, own] /= 1 + np.exp(
            np.minimum(1 + _PERIODS_TO_BELIEVE / counts[:, None] - evidence, 50)
        )
    found *= (determined > _NEGLIGIBLE).repeat(design.sizes, axis=1)
    root *= np.sqrt(noise)[:, None, None]
    return Estimate(found, root, used, (problem.target - fitted) * usable, wild)
