"""Moving averages, plain and weighted."""

from dataclasses import dataclass

import numpy as np

from winterscli import limits
from winterscli.arrays import Floats, Ints
from winterscli.choices import METRICS
from winterscli.engine.accuracy import measure
from winterscli.engine.batch import Batch, lagged, total
from winterscli.engine.lanes import Constants
from winterscli.errors import UsageError
from winterscli.methods import keys
from winterscli.methods.base import Model, Prediction, Tunable, accumulated, error_spread


@dataclass(frozen=True)
class MovingAverage(Tunable):
    name = "ma"
    effort = 0.5

    window: int | None = keys.whole(None, 1, limits.HORIZON)

    def minimum(self, season: int) -> int:
        return self.given_window() + 1 if self.given_window() else 4

    def given_window(self) -> int:
        return self.window or 0

    def shares(self, windows: Ints) -> Floats:
        """The weights as [lag, series], the newest value first."""
        return np.asarray((np.arange(windows.max())[:, None] < windows) / windows)

    def settings(self, windows: Ints) -> dict[str, object]:
        return {"window": windows}

    def longest(self, batch: Batch) -> Ints:
        """The longest window tried: half the history is left to score all windows on."""
        if self.given_window():
            return np.full(batch.size, self.given_window())
        return np.asarray(np.minimum(batch.lengths // 2, min(max(2 * batch.season, 24), 366)))

    def grid_axes(self, steps: Floats, batch: Batch) -> dict[str, Floats]:
        return {"window": np.arange(self.given_window() or 1, self.longest(batch).max() + 1)}

    def grid_scores(self, batch: Batch, candidates: Constants) -> dict[str, Floats]:
        longest = self.longest(batch)
        scored = batch.scored & (batch.time > longest)
        scores = []
        for window in candidates["window"].tolist():
            fitted = _averaged(batch.values, self.shares(np.array([window])))
            tried = scored & (window <= longest)
            scores.append(measure(batch.values, fitted, tried, np.ones(batch.size)))
        return {name: np.stack([score[name] for score in scores], axis=1) for name in METRICS}

    def fit(self, batch: Batch, metric: str) -> Model:
        windows = self.longest(batch)
        if not self.given_window():
            candidates = self.grid_axes(np.empty(0), batch)
            scores = self.grid_scores(batch, candidates)[metric]
            windows = candidates["window"][np.nan_to_num(scores, nan=np.inf).argmin(axis=1)]
        shares = self.shares(windows)
        fitted = np.where(batch.time > windows, _averaged(batch.values, shares), np.nan)
        deviation, freedom = error_spread(batch, fitted, 0)

        def predict(horizon: int) -> Prediction:
            rows = np.maximum(batch.lengths - 1 - np.arange(len(shares))[:, None], 0)
            mean = _fed_back(np.take_along_axis(batch.values, rows, axis=0), shares, horizon)
            shock = np.zeros_like(shares)
            shock[0] = 1
            responses = _fed_back(shock, shares, horizon)
            return Prediction(mean, deviation * np.sqrt(1 + accumulated(responses)), freedom)

        return Model(fitted, predict, self.settings(windows))


@dataclass(frozen=True)
class WeightedAverage(MovingAverage):
    name = "wma"

    weights: tuple[float, ...] | None = keys.weight_list()

    def __post_init__(self) -> None:
        if self.weights and self.window not in (None, len(self.weights)):
            raise UsageError(
                f"wma has {len(self.weights)} weights for a window of {self.window}. "
                "Give the weights alone."
            )

    def given_window(self) -> int:
        return len(self.weights) if self.weights else super().given_window()

    def shares(self, windows: Ints) -> Floats:
        if self.weights:
            weights = np.tile(np.array(self.weights)[::-1, None], len(windows))
        else:
            weights = np.maximum(windows - np.arange(windows.max())[:, None], 0.0)
        return np.asarray(weights / total(weights))

    def settings(self, windows: Ints) -> dict[str, object]:
        pairs = zip(self.shares(windows).T, windows, strict=True)
        return {"window": windows, "weights": [row[:size][::-1].tolist() for row, size in pairs]}


def _averaged(values: Floats, shares: Floats) -> Floats:
    fitted = np.zeros_like(values)
    for lag, share in enumerate(shares, 1):
        fitted += share * lagged(values, lag, 0.0)
    return fitted


def _fed_back(newest_first: Floats, shares: Floats, horizon: int) -> Floats:
    path = np.concatenate([np.empty((horizon, shares.shape[1])), newest_first])
    for row in reversed(range(horizon)):
        path[row] = total(shares * path[row + 1 : row + 1 + len(shares)])
    return path[:horizon][::-1]
