"""Moving averages: plain, weighted and double."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from winterscli import limits
from winterscli.arrays import Floats, Ints
from winterscli.choices import METRICS
from winterscli.engine.accuracy import measure
from winterscli.engine.batch import Batch, divide, lagged, steps_ahead, total
from winterscli.engine.lanes import Constants
from winterscli.errors import UsageError
from winterscli.methods import keys
from winterscli.methods.base import Model, Prediction, Tunable, accumulated, error_spread


@dataclass(frozen=True)
class MovingAverage(Tunable):
    name = "ma"
    effort = 0.5
    shortest: ClassVar[int] = 1

    window: int | None = keys.whole(None, 1, limits.HORIZON)

    def minimum(self, season: int) -> int:
        return self.given_window() + 1 if self.given_window() else 4

    def span(self, windows: Ints) -> Ints:
        """How many values a forecast rests on."""
        return windows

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
        return {
            "window": np.arange(self.given_window() or self.shortest, self.longest(batch).max() + 1)
        }

    def grid_scores(self, batch: Batch, candidates: Constants) -> dict[str, Floats]:
        longest = self.longest(batch)
        scored = batch.scored & (batch.time > self.span(longest))
        scores = []
        for window in candidates["window"].tolist():
            fitted = _averaged(batch.values, self.shares(np.array([window])))
            tried = scored & (window <= longest)
            scores.append(measure(batch.values, fitted, tried, np.ones(batch.size)))
        return {name: np.stack([score[name] for score in scores], axis=1) for name in METRICS}

    def best_windows(self, batch: Batch, metric: str) -> Ints:
        if self.given_window():
            return self.longest(batch)
        candidates = self.grid_axes(np.empty(0), batch)
        scores = self.grid_scores(batch, candidates)[metric]
        return np.asarray(candidates["window"][np.nan_to_num(scores, nan=np.inf).argmin(axis=1)])

    def fit(self, batch: Batch, metric: str) -> Model:
        windows = self.best_windows(batch, metric)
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


@dataclass(frozen=True)
class DoubleAverage(MovingAverage):
    """With M the mean of n values and M' that of n Ms: a = 2M − M' and b = 2 (M − M') / (n − 1)."""

    name = "dma"
    shortest = 2

    window: int | None = keys.whole(None, 2, limits.HORIZON)

    def minimum(self, season: int) -> int:
        return 2 * self.given_window() or 6

    def span(self, windows: Ints) -> Ints:
        return np.asarray(2 * windows - 1)

    def longest(self, batch: Batch) -> Ints:
        longest = super().longest(batch)
        if self.given_window():
            return longest
        return np.asarray(np.minimum(longest, (batch.lengths + 2) // 4))

    def line_shares(self, windows: Ints) -> tuple[Floats, Floats]:
        """The weights of a and of b, as [lag, series]."""
        lags = np.arange(self.span(windows).max())[:, None]
        once = (lags < windows) / windows
        twice = np.maximum(windows - np.abs(lags + 1 - windows), 0) / windows**2
        return 2 * once - twice, 2 * (once - twice) / (windows - 1)

    def shares(self, windows: Ints) -> Floats:
        return np.asarray(np.add(*self.line_shares(windows)))

    def fit(self, batch: Batch, metric: str) -> Model:
        windows = self.best_windows(batch, metric)
        spans, shares = self.span(windows), self.line_shares(windows)
        level, trend = (
            np.where(batch.time >= spans, _averaged(batch.values, part, 0), np.nan)
            for part in shares
        )
        fitted = lagged(level + trend, 1)
        deviation, freedom = error_spread(batch, fitted, 0)

        def predict(horizon: int) -> Prediction:
            steps = steps_ahead(horizon)
            variance = _variance_of_a_line(batch, *shares, spans, steps)
            mean = batch.last(level) + steps * batch.last(trend)
            return Prediction(mean, deviation * np.sqrt(variance / variance[0]), freedom)

        return Model(fitted, predict, self.settings(windows), {"level": level, "trend": trend})


def _variance_of_a_line(
    batch: Batch, of_level: Floats, of_trend: Floats, spans: Ints, steps: Floats
) -> Floats:
    """Of the error of a + b·h, up to a factor, for a random walk with drift that is seen in noise.

    The noise's share comes from the changes' first autocorrelation, which is −½ for noise alone
    and 0 for a walk alone (the local level model; Harvey, 1989).
    """

    def squares(constant: Floats, slope: Floats) -> Floats:
        """Σ (constant + slope·h)² over the lags."""
        constant, slope = (np.where(lags < spans, part, 0.0) for part in (constant, slope))
        linear = 2 * total(constant * slope) + steps * total(slope * slope)
        return np.asarray(total(constant * constant) + steps * linear)

    lags = np.arange(len(of_level))[:, None]
    changes = batch.values - lagged(batch.values, 1)
    drift = (batch.last(batch.values) - batch.values[0]) / (batch.lengths - 1)
    changes = np.where(batch.present & (batch.time > 1), changes - drift, 0.0)
    correlation = divide(total(changes * lagged(changes, 1, 0.0)), total(changes * changes), 0.0)
    noise = np.clip(-correlation, 0, 0.5)
    of_noise = 1 + squares(of_level, of_trend)
    of_walk = steps + squares(1 - of_level.cumsum(axis=0), -of_trend.cumsum(axis=0))
    return np.asarray(noise * of_noise + (1 - 2 * noise) * of_walk)


def _averaged(values: Floats, shares: Floats, first_lag: int = 1) -> Floats:
    fitted = np.zeros_like(values)
    for lag, share in enumerate(shares, first_lag):
        fitted += share * lagged(values, lag, 0.0)
    return fitted


def _fed_back(newest_first: Floats, shares: Floats, horizon: int) -> Floats:
    path = np.concatenate([np.empty((horizon, shares.shape[1])), newest_first])
    for row in reversed(range(horizon)):
        path[row] = total(shares * path[row + 1 : row + 1 + len(shares)])
    return path[:horizon][::-1]
