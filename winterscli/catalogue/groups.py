"""What the user's groups add: each one's departure from the catalogue, as far as it is clear.

This is a one-way analysis of variance with random effects, for one --group after another.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from winterscli.arrays import Floats
from winterscli.catalogue.factor_model import Prior

Groups = Sequence[tuple[str, ...]]  # by series: its value under each --group, or ""


@dataclass(frozen=True)
class GroupPriors:
    whole: Prior
    departures: list[dict[str, Floats]]  # under each --group, by value
    within: Floats  # the covariance that is left in a known group

    @classmethod
    def learn(cls, whole: Prior, values: Floats, doubt: Floats, groups: Groups) -> Self:
        """`values` are [series, course], and `doubt` the mean covariance of their errors."""
        rest, covariance, departures = values - whole.centre, whole.covariance[0], []
        for column in zip(*groups, strict=True):
            names, codes, sizes = np.unique(column, return_inverse=True, return_counts=True)
            means = np.stack([np.bincount(codes, own) for own in rest.T], axis=1) / sizes[:, None]
            inside = rest - means[codes]
            # The whole spread stands in for one more item, in case each group has only one.
            within = (inside.T @ inside + covariance) / (len(rest) - len(names) + 1) + doubt
            # Along these axes both covariances are diagonal, so each is shrunk by itself.
            root = np.linalg.cholesky(covariance)
            shares, axes = np.linalg.eigh(np.linalg.solve(root, np.linalg.solve(root, within).T))
            shares, axes = shares.clip(1e-3, 1), root @ axes
            between = 1 - shares
            kept = between / (between + shares / sizes[:, None]) * (names != "")[:, None]
            moves = (np.linalg.solve(axes, means.T).T * kept) @ axes.T
            covariance = axes * (shares + (between * (1 - kept)).mean(axis=0)) @ axes.T
            rest = rest - moves[codes]
            departures.append(dict(zip(names.tolist(), moves, strict=True)))
        return cls(whole, departures, covariance)

    def of(self, groups: Groups) -> Prior:
        if not self.departures:
            return self.whole
        centres, grouped = self.whole.centre.repeat(len(groups), 0), np.zeros(len(groups), bool)
        for at, own in enumerate(groups):
            for known, name in zip(self.departures, own, strict=False):
                if name and name in known:
                    centres[at] += known[name]
                    grouped[at] = True
        return Prior(centres, np.where(grouped[:, None, None], self.within, self.whole.covariance))
