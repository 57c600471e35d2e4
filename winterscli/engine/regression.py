"""Least-squares polynomials in time, up to a quadratic, through orthogonal terms."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from winterscli.arrays import Floats, Ints
from winterscli.engine.batch import Batch, divide, total


def _terms(time: Floats, count: Floats, degree: int) -> list[Floats]:
    centred = time - (count + 1) / 2
    terms = [np.ones_like(centred), centred]
    if degree > 1:
        terms.append(centred * centred - (count * count - 1) / 12)
    return terms[: degree + 1]


def _norms(count: Floats, degree: int) -> list[Floats]:
    """Each term's sum of squares over t = 1..count."""
    square = count * count
    return [count, count * (square - 1) / 12, count * (square - 1) * (square - 4) / 180][
        : degree + 1
    ]


def leverage(time: Floats, lengths: Ints, degree: int) -> Floats:
    """The variance of the fitted curve at these times, in units of the error variance."""
    count = lengths.astype(float)
    pairs = zip(_terms(time, count, degree), _norms(count, degree), strict=True)
    return total(np.stack([divide(term * term, norm, 0.0) for term, norm in pairs]))


@dataclass(frozen=True)
class Polynomial:
    weights: Floats  # [term, series]
    count: Floats

    @property
    def degree(self) -> int:
        return len(self.weights) - 1

    def at(self, time: Floats) -> Floats:
        terms = _terms(time, self.count, self.degree)
        return total(np.stack([w * term for w, term in zip(self.weights, terms, strict=True)]))

    def coefficients(self) -> Floats:
        """Those of 1, t and t², as [power, series]."""
        return total(self._expansion() * self.weights[:, None])

    def coefficient_variances(self) -> Floats:
        """In units of the error variance."""
        norms = np.stack(_norms(self.count, self.degree))
        return total(divide(self._expansion() ** 2, norms[:, None]))

    def _expansion(self) -> Floats:
        """Each term in powers of t, as [term, power, series]."""
        middle = (self.count + 1) / 2
        zero, one = np.zeros_like(middle), np.ones_like(middle)
        constant = middle * middle - (self.count * self.count - 1) / 12
        terms = np.array([[one, zero, zero], [-middle, one, zero], [constant, -2 * middle, one]])
        return terms[: self.degree + 1, : self.degree + 1]


def fit_polynomial(batch: Batch, degree: int = 1) -> Polynomial:
    count = batch.lengths.astype(float)
    mean = batch.mean(batch.values)
    centred = batch.values - mean
    pairs = list(zip(_terms(batch.time, count, degree), _norms(count, degree), strict=True))
    slopes = [divide(batch.sum(centred * term), norm, 0.0) for term, norm in pairs[1:]]
    return Polynomial(np.stack([mean, *slopes]), count)


def analysis_of_variance(
    slopes: int, count: int, residual: float, whole: float
) -> list[dict[str, Any]]:
    """One regression's table, from its residual and its total sum of squares."""
    sources = (
        ("regression", slopes, float(max(whole - residual, 0))),
        ("error", count - slopes - 1, float(residual)),
        ("total", count - 1, float(whole)),
    )
    return [
        {"source": source, "df": df, "ss": ss, "ms": ss / df if df else None}
        for source, df, ss in sources
    ]
