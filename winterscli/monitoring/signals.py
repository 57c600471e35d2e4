"""Tracking signals and the outlier test, over errors given as [period, series]."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.choices import SIGNALS
from winterscli.engine.batch import divide, total
from winterscli.errors import require_between, require_choice, require_count
from winterscli.notes import Note

SIGMA_PER_MAD = math.sqrt(math.pi / 2)
FEWEST_ERRORS = 3
_CUSUM_ALPHA, _CUSUM_SLACK = 0.05, 0.5
_SUM_LIMIT = 4.0


def opening_mad(squares: Floats, count: Ints) -> Floats:
    """Δ(0), from the sum of squares of `count` errors. NaN if they are too few."""
    return np.sqrt(divide(squares, np.maximum(count - 2, 0))) / SIGMA_PER_MAD


@dataclass(frozen=True)
class Monitor:
    signal: str = "trigg"
    alpha: float = 0.1
    significance: float = 0.05
    run: int = 2
    outlier_k: float = 3.0

    def __post_init__(self) -> None:
        require_choice("--signal", self.signal, SIGNALS)
        require_between("--track-alpha", self.alpha, 0, 1, reach=True)
        require_between("--significance", self.significance, 1e-15, 1)
        require_count("--run", self.run)
        require_between("--outlier-k", self.outlier_k, 0, math.inf)

    @property
    def signal_limit(self) -> float:
        if self.signal != "trigg":
            return _SUM_LIMIT
        z = NormalDist().inv_cdf(1 - self.significance / 2)
        return z * math.sqrt(self.alpha * math.pi / (2 * (2 - self.alpha)))

    @property
    def outlier_limit(self) -> float:
        return self.outlier_k * SIGMA_PER_MAD

    def cautions(self) -> list[Note]:
        found = []
        if self.signal == "trigg" and self.signal_limit >= 1:
            found.append(
                f"The bias test can never fire: its limit is {self.signal_limit:.2f}, and the "
                "signal cannot pass 1. Lower --track-alpha."
            )
        if self.outlier_limit >= 1 / self.alpha:
            found.append(
                f"The outlier test can never fire: its limit is {self.outlier_limit:.2f}, and the "
                f"ratio cannot pass {1 / self.alpha:.2f}. Lower --track-alpha or --outlier-k."
            )
        return [Note("cannot-fire", text) for text in found]

    def watch(self, errors: Floats, start: Floats | None = None) -> dict[str, Floats]:
        """A NaN error leaves every sum as it was. `start` is Δ(0); by default the errors' own."""
        known = ~np.isnan(errors)
        errors = np.where(known, errors, 0.0)
        if start is None:
            start = opening_mad(total(errors * errors), known.sum(axis=0))
        mean = _smoothed(errors, known, self.alpha, np.zeros_like(start))
        mad = _smoothed(np.abs(errors), known, self.alpha, start)
        if self.signal == "trigg":
            signal = divide(mean, mad, 0.0)
        elif self.signal == "cusum":
            signal = _cusum(errors, known, start)
        else:
            running_mad = divide(np.cumsum(np.abs(errors), axis=0), np.cumsum(known, axis=0))
            signal = divide(np.cumsum(errors, axis=0), running_mad, 0.0)
        ratio = divide(np.abs(errors), mad, 0.0)
        judged = known & ~np.isnan(start)
        beyond = judged & (np.abs(signal) > self.signal_limit)
        seen = np.cumsum(known, axis=0)
        streak = seen - np.maximum.accumulate(np.where(known & ~beyond, seen, 0), axis=0)
        numbers = {
            "smoothed_error": mean,
            "smoothed_mad": mad,
            "signal": signal,
            "outlier_ratio": ratio,
        }
        columns = {name: np.where(judged, values, np.nan) for name, values in numbers.items()}
        columns["biased"] = beyond & (streak >= (self.run if self.signal == "trigg" else 1))
        columns["outlier"] = judged & (ratio > self.outlier_limit)
        return columns

    def chance_of_alarm(self, periods: int, runs: int = 5000) -> float:
        """How often unbiased normal errors are flagged in the last of so many, by simulation."""
        periods = min(max(periods, FEWEST_ERRORS), 100)
        errors = np.random.default_rng(0).standard_normal((periods, runs))
        columns = self.watch(errors, np.full(runs, 1 / SIGMA_PER_MAD))
        return float((columns["biased"][-1] | columns["outlier"][-1]).mean())


def _smoothed(values: Floats, known: Bools, alpha: float, start: Floats) -> Floats:
    gains, path, state = alpha * known, np.empty_like(values), start
    for row, (value, gain) in enumerate(zip(values, gains, strict=True)):
        state = path[row] = state + gain * (value - state)
    return path


def _cusum(errors: Floats, known: Bools, start: Floats) -> Floats:
    """Page's two sums, shown as the larger one: positive when the actuals run high."""
    mad = _smoothed(np.abs(errors), known, _CUSUM_ALPHA, start)
    scaled = divide(errors, SIGMA_PER_MAD * np.vstack([start, mad[:-1]]), 0.0)
    path = np.empty_like(errors)
    high = low = np.zeros_like(start)
    for row, (error, slack) in enumerate(zip(scaled, _CUSUM_SLACK * known, strict=True)):
        high, low = np.maximum(high + error - slack, 0), np.maximum(low - error - slack, 0)
        path[row] = np.where(high >= low, high, -low)
    return path
