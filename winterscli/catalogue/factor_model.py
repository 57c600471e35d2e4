"""A factor model of the catalogue: probabilistic PCA (Tipping and Bishop, 1999) with a log link.

An item's sales are its level times exp(courses @ loadings). The few courses through time are
common to all items, and the loadings are the item's own. Their spread over the catalogue is the
prior for each item's (empirical Bayes).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from winterscli.arrays import Floats
from winterscli.catalogue.sales import TINY, Sales
from winterscli.engine.batch import divide
from winterscli.engine.matrices import inverse_root

_MOST_COURSES = 8
_ROUNDS = 6  # of the EM algorithm
_HUBER = 2.5  # deviations, past which an error counts no more
_NOISE_WEIGHT = 4.0  # periods that the catalogue's noise counts for, against an item's own
_SLOPE_DEVIATION = 0.1  # on logs, in a cycle: of the growth that the level has not followed
_LEAST_NOISE = 1e-6
_NOISE_IF_UNKNOWN = (0.05, 0.5)  # on logs: of items that always sell, and of those with zeros
_LOGS = (-2.5, 5.0)  # bounds on a course, which periods without any sale would drive to -inf


class Prior(NamedTuple):
    """Of the loadings. Either array may hold one entry for all series."""

    centre: Floats  # [series, course]
    covariance: Floats  # [series, course, course]


class Loadings(NamedTuple):
    mean: Floats  # [series, course]
    covariance: Floats  # [series, course, course]
    used: Floats  # by series: the degrees of freedom that they took
    noise: Floats  # by series: the variance of the errors, on logs
    target: Floats  # [series, period]: what the courses were fitted to
    weights: Floats  # likewise: its precision


@dataclass(frozen=True)
class FactorModel:
    courses: Floats  # [period, course]
    prior: Prior
    noises: tuple[float, float]  # usual ones: of the items that always sell, and of the others

    def posterior(self, sales: Sales, prior: Prior, start: Loadings | None = None) -> Loadings:
        """One step of iteratively reweighted least squares, from `start` or the prior.

        Each series has its own small products, so its result never depends on the others.
        """
        periods, count = self.courses.shape
        precision = np.linalg.inv(prior.covariance)
        loadings = prior.centre if start is None else start.mean
        logs = (loadings[:, None] @ self.courses.T)[:, 0].clip(*_LOGS)
        errors, weights = sales.errors(logs)
        noise = usual = np.where(sales.has_zeros, self.noises[1], self.noises[0])
        if start is not None:
            freedom = (weights > 0).sum(axis=1) - start.used
            variance = _noise(errors, weights, freedom, usual)[:, None] / (weights + TINY)
            bound = _HUBER * np.sqrt(variance)
            errors = np.minimum(np.maximum(errors, -bound), bound)
            noise = _noise(errors, weights, freedom, usual)
        target, weights = logs + errors, weights / noise[:, None]

        # The level and its slope are estimated along with the loadings, and then dropped.
        time, width = np.arange(-periods, 0) / sales.cycle, count + 2
        design = np.column_stack([self.courses, np.ones(periods), time])
        squares = (design[:, :, None] * design[:, None]).reshape(periods, -1)
        information = (weights[:, None] @ squares).reshape(-1, width, width)
        information[:, :count, :count] += precision
        information[:, count:, count:] += np.diag([1e-6, _SLOPE_DEVIATION**-2])
        score = ((weights * target)[:, None] @ design)[:, 0]
        score[:, :count] += (precision @ prior.centre[:, :, None])[:, :, 0]
        root = inverse_root(information)
        covariance = np.ascontiguousarray(root.swapaxes(1, 2)) @ root
        found = (covariance @ score[:, :, None])[:, :, 0]
        target -= found[:, -2:-1] + found[:, -1:] * time
        covariance = covariance[:, :count, :count]
        used = count - (covariance * precision).sum(axis=(1, 2))
        return Loadings(found[:, :count], covariance, used, noise, target, weights)


class Leverage(NamedTuple):
    """Tells how much of an item's fitted course comes from its own sales: the hat value."""

    inverse: Floats  # of the information that all items give on a period
    usual_size: float

    @classmethod
    def among(cls, loadings: Loadings) -> "Leverage":
        usual = float(np.median(_mean_squares(loadings.target, loadings.weights)))
        weighted = cls(np.empty(0), usual)._say(loadings)[:, None] * loadings.mean
        return cls(np.linalg.pinv(weighted.T @ loadings.mean), usual)

    def of(self, loadings: Loadings) -> Floats:
        found = loadings.mean[:, None]
        return np.asarray(self._say(loadings) * (found @ self.inverse * found).sum(axis=(1, 2)))

    def _say(self, loadings: Loadings) -> Floats:
        sizes = _mean_squares(loadings.target, loadings.weights)
        return np.asarray(loadings.weights.mean(axis=1) / (sizes + self.usual_size))


def learn(sales: Sales) -> tuple[FactorModel, Loadings]:
    """From items that have all been on sale for over a cycle."""
    courses, loadings = _opening(sales)
    model = _model(courses, loadings, sales)
    for _ in range(_ROUNDS):
        loadings = model.posterior(sales, model.prior, loadings)
        model = _model(_best_courses(loadings), loadings, sales)
    return model, model.posterior(sales, model.prior, loadings)


def _noise(errors: Floats, weights: Floats, freedom: Floats, usual: Floats) -> Floats:
    squares = (weights * errors * errors).sum(axis=1) + _NOISE_WEIGHT * usual
    return np.asarray(squares / (np.maximum(freedom - 1, 0) + _NOISE_WEIGHT))


def _mean_squares(values: Floats, weights: Floats) -> Floats:
    seen = np.maximum((weights > 0).sum(axis=1), 1)
    return np.asarray((weights * values * values).sum(axis=1) / seen + _LEAST_NOISE)


def _tempered(values: Floats, weights: Floats) -> Floats:
    """The weights, so that a wild item has little more say than a usual one."""
    sizes = _mean_squares(values, weights)
    return np.asarray(weights / (sizes + np.median(sizes))[:, None])


def _opening(sales: Sales) -> tuple[Floats, Loadings]:
    """The mean course, which even noisy items show together, and then principal components."""
    errors, weights = sales.errors(np.zeros((1, 1)))
    say, (count, periods) = _tempered(errors, weights), errors.shape
    mean = divide((say * errors).sum(axis=0), say.sum(axis=0), 0.0)
    width = min(_MOST_COURSES, 1 + count // 2, sales.cycle)
    rest = np.sqrt(say) * (errors - mean)
    if count > periods:
        components = np.linalg.eigh(rest.T @ rest)[1][:, :-width:-1]
    else:  # the same directions, from the smaller matrix
        components = rest.T @ np.linalg.eigh(rest @ rest.T)[1][:, :-width:-1]
        components = divide(components, np.linalg.norm(components, axis=0), 0.0)
    courses = np.column_stack([mean, components])
    found = errors @ np.linalg.pinv(courses, 1e-9).T
    # Least squares has fitted some of the noise, so a little of the whole spread is added.
    noise = _mean_squares(errors - found @ courses.T, weights) + _mean_squares(errors, weights) / 20
    covariance, used = np.zeros((count, width, width)), np.full(count, float(width))
    return courses, Loadings(found, covariance, used, noise, errors, weights)


def _best_courses(loadings: Loadings) -> Floats:
    """The M step: in each period, a regression of the items' errors on their loadings."""
    found, count = loadings.mean, loadings.mean.shape[1]
    weights = _tempered(loadings.target, loadings.weights)
    moments = found[:, :, None] * found[:, None] + loadings.covariance
    information = (weights.T @ moments.reshape(len(found), -1)).reshape(-1, count, count)
    information += (1e-3 * information.mean(axis=0) + 1e-12) * np.eye(count)  # for empty periods
    score = (weights * loadings.target).T @ found
    return np.asarray(np.linalg.solve(information, score[:, :, None])[:, :, 0])


def _model(courses: Floats, loadings: Loadings, sales: Sales) -> FactorModel:
    # One more item, with no season, stands for the chance that a new one is like none of them.
    found = np.vstack([loadings.mean, 0 * loadings.mean[0]])
    covariance = np.atleast_2d(np.cov(found.T)) + loadings.covariance.mean(axis=0)
    covariance += np.diag(1e-6 * np.diag(covariance) + 1e-12)
    always, sometimes = (
        max(float(np.median(loadings.noise[own])), _LEAST_NOISE) if own.any() else otherwise
        for own, otherwise in zip(
            (~sales.has_zeros, sales.has_zeros), _NOISE_IF_UNKNOWN, strict=True
        )
    )
    prior = Prior(found.mean(axis=0)[None], covariance[None])
    return FactorModel(courses, prior, (always, sometimes))
