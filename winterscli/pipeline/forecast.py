"""The `Forecast`: the one value from which limits, sums and orders all come."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import steps_ahead
from winterscli.engine.counts import LARGEST_COUNT
from winterscli.engine.distribution import Distribution
from winterscli.pipeline import scoring
from winterscli.pipeline.lifecycle import Lifecycle
from winterscli.pipeline.recipe import Recipe
from winterscli.pipeline.stage import History
from winterscli.pipeline.sums import Calibration, Sum, Sums, holding_both
from winterscli.running.blocks import Block
from winterscli.running.series_result import SeriesResult
from winterscli.series import Dataset


@dataclass(frozen=True)
class Forecast:
    """A block's coming periods, as [step, series]. It holds no history, so it travels lightly."""

    results: list[SeriesResult[Any]]
    lifecycle: Lifecycle
    interrupted: Bools  # the items file keeps it off sale in some of these periods
    slow: Bools
    rmse: Floats  # of the one-step errors
    distribution: Distribution
    sums: Sums | None
    baseline: Floats | None
    season: Floats  # its part of the mean
    effects_last_year: Floats | None  # that of holidays, events and drivers, a year before
    move: Floats | float = 0.0  # by reconciliation
    shift: Floats | float = 0.0  # of the whole distribution, by overrides
    statistical: Floats | None = None  # the mean before any override
    calibration: Calibration = Calibration()  # noqa: RUF009 (a tuple)

    @cached_property
    def mean(self) -> Floats:
        return np.asarray(self.unshifted + self.shift)

    @cached_property
    def unshifted(self) -> Floats:
        return np.asarray(np.maximum(self.distribution.mean, self.distribution.floor) + self.move)

    def standard_error(self, probability: float) -> Floats:
        """As calibrated for that side of the forecast."""
        factors = self.calibration.at(probability, steps_ahead(len(self.mean)))
        return self.distribution.standard_error * factors

    def quantile(self, probability: float) -> Floats:
        found = self._unshifted_quantile(probability)
        if not np.any(self.shift):
            return found
        return np.asarray(np.maximum(found + self.shift, self.distribution.floor) + 0.0)

    def _unshifted_quantile(self, probability: float) -> Floats:
        spread = self.standard_error(probability)
        found = replace(self.distribution, standard_error=spread).quantile(probability)
        outward = -1 if probability < 0.5 else 1
        if not np.any(self.move):
            return found + 0.0
        # Limits in whole units stay so, unless they would not hold the forecast.
        move = np.where(self.distribution.in_counts, 0.0, self.move)
        found = holding_both(found, move, outward, self.distribution.floor)
        return np.asarray(outward * np.maximum(outward * found, outward * self.unshifted))

    def sum(self, periods: Floats) -> Sum:
        """Over so many periods for each series. Part of a period has that part of its variance."""
        assert self.sums is not None
        whole = np.clip(np.nan_to_num(periods).astype(int), 0, len(self.mean) - 1)
        series, part = np.arange(len(self.results)), periods - whole

        def between(sums: Floats) -> Floats:
            sums = np.vstack([0 * sums[0], sums])
            return np.asarray((1 - part) * sums[whole, series] + part * sums[whole + 1, series])

        forecast, move, shift = (
            between(np.broadcast_to(values, self.mean.shape).cumsum(axis=0))
            for values in (self.mean, self.move, self.shift)
        )
        variance = between(self.sums.variance)
        peaks = self.sums.peaks[
            np.clip(np.ceil(whole + np.nan_to_num(part)).astype(int) - 1, 0, len(self.mean) - 1),
            series,
        ]
        floor = self.distribution.floor
        return Sum(
            forecast, variance, peaks, periods, self.sums, floor, move, shift, self.calibration
        )

    def without(self, gone: Bools) -> Self:
        """With nothing to come for some series."""
        if not gone.any():
            return self

        def emptied(values: Floats) -> Floats:
            return np.where(gone, 0.0, values)

        old, sums = self.distribution, self.sums
        new = replace(old, mean=emptied(old.mean), standard_error=emptied(old.standard_error))
        return replace(
            self,
            distribution=replace(new, in_counts=old.in_counts & ~gone),
            sums=sums and replace(sums, variance=emptied(sums.variance), peaks=emptied(sums.peaks)),
            baseline=None if self.baseline is None else emptied(self.baseline),
            season=emptied(self.season),
        )

    def overridden(self, scale: Floats, shift: Floats) -> Self:
        """The distribution times `scale`, and then moved by `shift`."""
        old, sums, scaled = self.distribution, self.sums, (scale != 1).any(axis=0)
        small = (old.mean * scale < LARGEST_COUNT).all(axis=0) | ~scaled
        new = replace(old.times(scale), in_counts=old.in_counts & small)
        if sums is not None:
            variance = np.where(scaled, sums.rescaled(old.standard_error, scale), sums.variance)
            sums = replace(sums, variance=variance)
        return replace(
            self,
            distribution=new,
            sums=sums,
            move=self.move * scale,
            shift=self.shift * scale + shift,
            statistical=self.mean if self.statistical is None else self.statistical,
        )

    def plus(self, mean: Floats, variance: Floats, variance_of_sums: Floats) -> Self:
        """With more demand, whose errors are independent of this one's."""
        old, added = self.distribution, (mean != 0).any(axis=0) | (variance != 0).any(axis=0)
        distribution = replace(
            old,
            mean=np.maximum(old.mean, np.where(added, old.floor, -np.inf)) + mean,
            standard_error=np.where(
                added, np.sqrt(old.standard_error**2 + variance), old.standard_error
            ),
            in_counts=old.in_counts & ~added,
        )
        sums = self.sums and replace(
            self.sums,
            variance=self.sums.variance + variance_of_sums,
            in_counts=self.sums.in_counts & ~added,
        )
        return replace(self, distribution=distribution, sums=sums)


@dataclass(frozen=True)
class Forecasting:
    """Makes a block's `Forecast`, with only the parts that will be used."""

    recipe: Recipe
    horizon: int | None = None  # by default, what the block's terms or its season ask for
    with_sums: bool = True
    with_accuracy: bool = True
    with_findings: bool = True
    calibration: Calibration = Calibration()  # noqa: RUF009 (a tuple)

    def taught(self, data: Dataset) -> Self:
        """With what the catalogue's sales teach, and its back-tests."""
        if not self.recipe.learns_from(data):
            return self
        from winterscli.pipeline.calibration import calibration_of

        calibration = calibration_of(self.recipe, data)
        return replace(self, recipe=self.recipe.taught(data), calibration=calibration)

    def __call__(self, block: Block) -> Forecast:
        batch = block.batch
        horizon = block.terms[0].horizon if block.terms else default_horizon(batch.season)
        history = History.of(block, self.horizon or horizon)
        fit = self.recipe.fit(replace(history, with_findings=self.with_findings))
        if not block.terms:
            history.warn(scoring.zeros_left_out(batch, scoring.scored(batch, fit)))
        if self.with_accuracy:
            scoring.add_accuracy(history, fit)
        for result, name in zip(history.results, history.lifecycle.names(), strict=True):
            result.lifecycle = name
        interrupted = np.zeros(batch.size, bool)
        if (off := block.off_sale(history.horizon)) is not None:
            interrupted |= history.ahead_of(off).any(axis=0)
        floor = fit.ahead.floor
        baseline = np.maximum(fit.ahead.mean if fit.baseline is None else fit.baseline, floor)
        effects = fit.fitted - fit.parts["baseline"] if "baseline" in fit.parts else None
        return Forecast(
            history.results,
            history.lifecycle,
            interrupted,
            fit.slow,
            scoring.rmse(batch, fit),
            fit.ahead,
            Sums.of(history, fit, self.recipe.is_auto) if self.with_sums else None,
            None if fit.baseline is None else baseline + 0.0,
            baseline - np.maximum(fit.ahead.trend, floor),
            None if effects is None else block.a_year_before(effects, history.horizon),
            calibration=Calibration() if block.holds_totals else self.calibration,
        )


def default_horizon(season: int) -> int:
    return season if season > 1 else 6
