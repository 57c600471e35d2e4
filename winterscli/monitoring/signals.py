"""Tracking signals and the outlier test, over errors given as [period, series]."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.choices import SIGNALS
from winterscli.engine.batch import divide, total
from winterscli.engine.counts import intermittent
from winterscli.errors import require_between, require_choice, require_count
from winterscli.monitoring import moving_range
from winterscli.monitoring.slow_movers import Counts
from winterscli.notes import Note

SIGMA_PER_MAD = math.sqrt(math.pi / 2)
FEWEST_ERRORS = 3
_CUSUM_ALPHA, _CUSUM_SLACK = 0.05, 0.5
_SUM_LIMIT = 4.0


def opening_mad(squares: Floats, count: Ints) -> Floats:
    """Δ(0), from the sum of squares of `count` errors. NaN if they are too few."""
    return np.sqrt(divide(squares, np.maximum(count - 2, 0))) / SIGMA_PER_MAD


class Sales(NamedTuple):
    """What lies behind the errors, by which slow movers are known."""

    actual: Floats
    forecast: Floats
    real: Bools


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
    def is_control_chart(self) -> bool:
        """Its own rules then take the place of the tests for bias and for outliers."""
        return self.signal == moving_range.NAME

    @property
    def signal_limit(self) -> float:
        if self.is_control_chart:
            return moving_range.LIMIT
        if self.signal != "trigg":
            return _SUM_LIMIT
        return NormalDist().inv_cdf(1 - self.significance / 2) * self._signal_deviation

    @property
    def _signal_deviation(self) -> float:
        return math.sqrt(self.alpha * math.pi / (2 * (2 - self.alpha)))

    @property
    def outlier_limit(self) -> float:
        return moving_range.LIMIT if self.is_control_chart else self.outlier_k * SIGMA_PER_MAD

    def cautions(self) -> list[Note]:
        found = []
        if self.signal == "trigg" and self.signal_limit >= 1:
            found.append(
                f"The bias test can never fire: its limit is {self.signal_limit:.2f}, and the "
                "signal cannot pass 1. Lower --track-alpha."
            )
        if not self.is_control_chart and self.outlier_limit >= 1 / self.alpha:
            found.append(
                f"The outlier test can never fire: its limit is {self.outlier_limit:.2f}, and the "
                f"ratio cannot pass {1 / self.alpha:.2f}. Lower --track-alpha or --outlier-k."
            )
        return [Note("cannot-fire", text) for text in found]

    def watch(
        self, errors: Floats, start: Floats | None = None, sales: Sales | None = None
    ) -> dict[str, Floats]:
        """A NaN error leaves every sum as it was. `start` is Δ(0); by default the errors' own."""
        known = ~np.isnan(errors)
        errors = np.where(known, errors, 0.0)
        own_scale = start is None
        if start is None:
            start = opening_mad(total(errors * errors), known.sum(axis=0))
        mean = _smoothed(errors, known, self.alpha, np.zeros_like(start))
        mad = _smoothed(np.abs(errors), known, self.alpha, start)
        judged = known & ~np.isnan(start)
        columns = {
            "smoothed_error": np.where(judged, mean, np.nan),
            "smoothed_mad": np.where(judged, mad, np.nan),
        }
        if self.is_control_chart:
            errors = np.where(known, errors, np.nan)
            return columns | moving_range.chart(errors, None if own_scale else start, FEWEST_ERRORS)
        if self.signal == "trigg":
            signal = divide(mean, mad, 0.0)
        elif self.signal == "cusum":
            slow_mad = _smoothed(np.abs(errors), known, _CUSUM_ALPHA, start)
            signal = _cusum(
                divide(errors, SIGMA_PER_MAD * np.vstack([start, slow_mad[:-1]]), 0.0), known
            )
        else:
            running_mad = divide(np.cumsum(np.abs(errors), axis=0), np.cumsum(known, axis=0))
            signal = divide(np.cumsum(errors, axis=0), running_mad, 0.0)
        ratio = divide(np.abs(errors), mad, 0.0)
        if own_scale:
            ratio = self._unmasked(ratio, errors, known, mad, start)
        if sales is not None:
            self._as_counts(sales, known, start, signal, ratio)
        beyond = judged & (np.abs(signal) > self.signal_limit)
        seen = np.cumsum(known, axis=0)
        streak = seen - np.maximum.accumulate(np.where(known & ~beyond, seen, 0), axis=0)
        columns["signal"] = np.where(judged, signal, np.nan)
        columns["outlier_ratio"] = np.where(judged, ratio, np.nan)
        columns["biased"] = beyond & (streak >= (self.run if self.signal == "trigg" else 1))
        columns["outlier"] = judged & (ratio > self.outlier_limit)
        return columns

    def _unmasked(
        self, ratio: Floats, errors: Floats, known: Bools, mad: Floats, start: Floats
    ) -> Floats:
        """Among few errors a wild one swells Δ(0), and so hides. It is then left out of Δ(0).

        The others give only a rough scale, so it must also pass Student's t for that many.
        """
        squares, count = errors * errors, known.sum(axis=0)
        others = np.maximum(total(squares) - squares, 0)
        rest = np.sqrt(divide(others, np.maximum(count - 1, 0)))
        memory = (1 - self.alpha) ** np.cumsum(known, axis=0)
        apart = divide(np.abs(errors), mad - memory * (start - rest / SIGMA_PER_MAD), 0.0)
        hidden = (apart > self.outlier_limit) & (ratio <= self.outlier_limit)
        if hidden.any():
            from scipy.special import stdtrit

            hidden &= np.abs(errors) > -stdtrit(count - 1, NormalDist().cdf(-self.outlier_k)) * rest
        return np.where(hidden, apart, ratio)

    def _as_counts(
        self, sales: Sales, known: Bools, start: Floats, signal: Floats, ratio: Floats
    ) -> None:
        """Put slow movers' z-scores in `signal` and `ratio`, on the scales of their limits."""
        slow = intermittent(*sales) & known
        if not (members := np.flatnonzero(slow.any(axis=0))).size:
            return
        slow, known, zero = slow[:, members], known[:, members], np.zeros(len(members))
        actual, forecast, real = (array[:, members] for array in sales)
        counts = Counts.of(actual, forecast, real, known, SIGMA_PER_MAD * start[members])
        surprises = counts.surprises() * known
        ratio[:, members] = np.where(slow, SIGMA_PER_MAD * np.abs(surprises), ratio[:, members])
        if self.signal == "trigg":
            sums = [_smoothed(a, known, self.alpha, zero) for a in (counts.actual, counts.forecast)]
            squared = self.alpha * (2 - self.alpha)  # smoothing with each weight squared
            variance = _smoothed(counts.rate, known, squared, zero) * self.alpha**2 / squared
            own = np.clip(counts.drift(sums[0], sums[1], variance) * self._signal_deviation, -1, 1)
        else:
            own = _cusum(surprises, known) if self.signal == "cusum" else signal[:, members]
        signal[:, members] = np.where(slow, own, signal[:, members])

    def chance_of_alarm(
        self, periods: int, counts: Floats | None = None, runs: int = 5000, own_scale: bool = False
    ) -> float:
        """How often sound forecasts are flagged in the last of so many periods, by simulation.

        The errors are normal, or those of `counts`, given as rows of a mean and a variance.
        With `own_scale`, normal errors are judged without knowing their spread beforehand.
        """
        shape, random = (min(max(periods, FEWEST_ERRORS), 100), runs), np.random.default_rng(0)
        if counts is None:
            start = None if own_scale else np.full(runs, 1 / SIGMA_PER_MAD)
            columns = self.watch(random.standard_normal(shape), start)
        else:
            means, variances = counts[np.arange(runs) * len(counts) // runs].T + 1e-9
            excess = np.maximum(variances / means - 1, 1e-6)
            sold = random.poisson(random.gamma(means / excess, excess, shape)).astype(float)
            sales = Sales(sold, np.broadcast_to(means, shape), np.ones(shape, bool))
            columns = self.watch(sold - means, None, sales)
        return float((columns["biased"][-1] | columns["outlier"][-1]).mean())


def _smoothed(values: Floats, known: Bools, alpha: float, start: Floats) -> Floats:
    gains, path, state = alpha * known, np.empty_like(values), start
    for row, (value, gain) in enumerate(zip(values, gains, strict=True)):
        state = path[row] = state + gain * (value - state)
    return path


def _cusum(scaled: Floats, known: Bools) -> Floats:
    """Page's two sums, shown as the larger one: positive when the actuals run high."""
    path = np.empty_like(scaled)
    high = low = np.zeros(scaled.shape[1])
    for row, (error, slack) in enumerate(zip(scaled, _CUSUM_SLACK * known, strict=True)):
        high, low = np.maximum(high + error - slack, 0), np.maximum(low - error - slack, 0)
        path[row] = np.where(high >= low, high, -low)
    return path
