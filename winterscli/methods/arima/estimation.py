"""Maximum likelihood by Levenberg and Marquardt's method, and the standard errors.

A lane is a model with one of its values nudged, so one pass gives the errors and their derivatives.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.engine.batch import Batch, total
from winterscli.methods.arima.likelihood import conditional_errors, deviance, innovations
from winterscli.methods.arima.models import Models

_NUDGE, _WIDE_NUDGE = 1e-6, 1e-4  # for first and for second derivatives
_FIRST_DAMPING, _MOST_DAMPING = 1e-2, 1e7
_LARGEST_STEP = 1.0
_TILE = 24_000  # lags times lanes, so that the recursion's arrays stay in the cache
_MOST_VALUES = 2_000_000  # periods times lanes


class Effort(NamedTuple):
    steps: int
    tolerance: float  # the gain in deviance below which a step is the last


ROUGH, FINE = Effort(25, 0.02), Effort(300, 1e-7)


class Estimates(NamedTuple):
    models: Models
    deviance: Floats
    converged: Bools


Errors = Callable[[Models, Batch], Floats]


def exact(lanes: Models, batch: Batch) -> Floats:
    return innovations(lanes.arma(), batch).for_least_squares(batch)


def conditional(lanes: Models, batch: Batch) -> Floats:
    skipped = lanes.orders[:, 0] + lanes.season * lanes.orders[:, 2]
    return conditional_errors(lanes.arma(), batch, skipped)


def estimated(models: Models, batch: Batch, effort: Effort, errors: Errors = exact) -> Estimates:
    """From the models' values. No step makes a model worse, so each ends with a finite fit."""
    width, count = models.values.shape
    values, trial, best = models.values.copy(), models.values.copy(), np.full(count, np.inf)
    gradients, curvatures = np.zeros((width, count)), np.zeros((width, width, count))
    damping, active = np.full(count, _FIRST_DAMPING), np.arange(count)
    for _ in range(effort.steps):
        found, gradient, curvature = _derivatives(
            replace(models, values=trial).take(active), batch, errors
        )
        gain = best[active] - found
        better = (gain > 0) & np.isfinite(curvature).all(axis=(0, 1))
        moved = active[better]
        values[:, moved], best[moved] = trial[:, moved], found[better]
        gradients[:, moved], curvatures[..., moved] = gradient[:, better], curvature[..., better]
        settled = (np.abs(gain) < effort.tolerance) & (better | (gain <= 0))
        damping[active] *= np.where(better, 1 / 4, 8)
        going = ~settled & (damping[active] < _MOST_DAMPING) & models.used[:, active].any(axis=0)
        if not (active := active[going]).size:
            break
        step = _solved(curvatures[..., active], gradients[:, active], damping[active])
        step /= np.maximum(np.abs(step).max(axis=0) / _LARGEST_STEP, 1)
        trial[:, active] = values[:, active] - step
    converged = ~np.isin(np.arange(count), active)
    return Estimates(replace(models, values=values).invertible(), best, converged)


def _tiles(models: Models, batch: Batch, lanes: Ints) -> Iterator[Ints]:
    """Models of like size, so that little of a tile is padding. `lanes` are those of each."""
    reaches, lengths = models.reaches + 2, batch.lengths[models.series]
    classes = -(-reaches // max(models.season, 7))
    order = np.lexsort((-lengths, -classes))
    loads = lanes * np.maximum(reaches / _TILE, lengths / _MOST_VALUES)
    yield from np.split(order, np.flatnonzero(np.diff(loads[order].cumsum().astype(int))) + 1)


def _derivatives(models: Models, batch: Batch, errors: Errors) -> tuple[Floats, Floats, Floats]:
    """The deviance, and Gauss and Newton's gradient and curvature of the mean square."""
    width, count = models.values.shape
    found, gradient = np.empty(count), np.zeros((width, count))
    curvature = np.zeros((width, width, count))
    for members in _tiles(models, batch, 1 + models.used.sum(axis=0)):
        owners, slots = np.nonzero(models.used[:, members].T)
        lanes, size = models.take(np.append(members, members[owners])), len(members)
        lanes.values[slots, size + np.arange(len(slots))] += _NUDGE
        part = batch.take(lanes.series)
        plain, nudged = np.split(errors(lanes, part), [size], axis=1)
        found[members], lengths = deviance(plain, part.lengths[:size]), part.lengths[size:]
        slopes = (nudged - plain[:, owners]) / _NUDGE
        gradient[slots, members[owners]] = total(slopes * plain[:, owners]) / lengths
        for apart in range(np.bincount(owners, minlength=1).max()):
            first = np.flatnonzero(owners[apart:] == owners[: len(owners) - apart])
            sums = total(slopes[:, apart:] * slopes[:, : len(owners) - apart]) / lengths[apart:]
            one, other, own = slots[first], slots[first + apart], members[owners[first]]
            curvature[one, other, own] = curvature[other, one, own] = sums[first]
    return found, gradient, curvature


def _solved(curvature: Floats, gradient: Floats, damping: Floats) -> Floats:
    """By Gauss and Jordan's elimination on lanes, so that no model's step depends on the others."""
    system = np.concatenate([curvature, gradient[:, None]], axis=1)
    rows = np.arange(len(gradient))
    scale = system[rows, rows].max(axis=0) + 1e-300
    system[rows, rows] += damping * (system[rows, rows] + 1e-2 * scale) + 1e-12 * scale
    for row in np.flatnonzero(curvature[rows, rows].any(axis=1)).tolist():
        pivot = system[row] / system[row, row]
        system -= system[:, row, None] * pivot
        system[row] = pivot
    return np.asarray(system[:, -1])


def standard_errors(models: Models, batch: Batch) -> Floats:
    """As [slot, model], from the curvature of the likelihood. NaN where it has no clear peak."""
    coefficients, sizes = models.coefficients(), models.used.sum(axis=0)
    found = np.full(coefficients.shape, np.nan)
    for size in np.unique(sizes[sizes > 0]).tolist():
        every, (one, other) = np.flatnonzero(sizes == size), np.triu_indices(size)
        unit, signs = np.eye(size), np.array([[1, 1], [-1, -1], [1, -1], [-1, 1]])
        moves = np.vstack([_WIDE_NUDGE * (a * unit[one] + b * unit[other]) for a, b in signs])
        for part in _tiles(models.take(every), batch, np.full(len(every), len(moves))):
            members = every[part]
            slots = np.nonzero(models.used[:, members].T)[1].reshape(-1, size)
            values = np.repeat(coefficients[:, members].T[:, None], len(moves), axis=1)
            lanes = np.arange(len(members))[:, None, None], np.arange(len(moves))[:, None]
            values[(*lanes, slots[:, None])] += moves
            arma = models.arma(np.ascontiguousarray(values.reshape(-1, len(coefficients)).T))
            own = batch.take(models.series[members].repeat(len(moves)))
            halves = deviance(innovations(arma, own).for_least_squares(own), own.lengths) / 2
            up, down, across, back = halves.reshape(len(members), 4, -1).swapaxes(0, 1)
            hessian = np.empty((len(members), size, size))
            second = (up + down - across - back) / (2 * _WIDE_NUDGE) ** 2
            hessian[:, one, other] = hessian[:, other, one] = second
            roots, axes = np.linalg.eigh(np.where(np.isfinite(hessian), hessian, 0.0))
            variances = (axes**2 / roots[:, None]).sum(axis=2)
            peaked: Bools = np.asarray((roots > 0).all(axis=1) & np.isfinite(second).all(axis=1))
            found[slots, members[:, None]] = np.sqrt(np.where(peaked[:, None], variances, np.nan))
    return found
