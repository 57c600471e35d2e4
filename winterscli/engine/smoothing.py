"""The exponential smoothing kernel: a level, and optionally a damped trend and a season.

Winters' equations are used in their error-correction form, which needs fewer operations. With
p = level + φ·trend and error e, the level becomes p + αe, the trend φ·trend + αβe, and the index
c + γ(1 − α)e. Under a multiplicative season, e is divided by c for the first two, and by the new
level for the third.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, Self

import numpy as np

from winterscli.arrays import Floats, Ints
from winterscli.engine.batch import Batch, running_totals, steps_ahead
from winterscli.engine.lanes import Constants, Recurrence


@dataclass(frozen=True)
class State:
    level: Floats
    trend: Floats | None = None
    indices: Floats | None = None  # [season, series]; row t of the data uses row t % season

    def take(self, members: Ints | slice) -> "State":
        trend = None if self.trend is None else self.trend[members]
        indices = None if self.indices is None else self.indices[:, members]
        return State(self.level[members], trend, indices)


@dataclass(frozen=True)
class Smoothed:
    """One pass in full. The arrays are [period, series], NaN where there is no value."""

    fitted: Floats
    parts: dict[str, Floats]  # level, and trend and seasonal where the model has them
    end: State
    phi: Floats
    multiplicative: bool
    batch: Batch

    def trend_line(self, horizon: int) -> Floats:
        line = np.tile(self.end.level, (horizon, 1))
        if self.end.trend is not None:
            line += damped_steps(self.phi, horizon) * self.end.trend
        return line

    def forecast(self, horizon: int) -> Floats:
        line = self.trend_line(horizon)
        if self.end.indices is None:
            return line
        indices = self.batch.seasons_ahead(self.end.indices, horizon)
        return np.asarray(line * indices if self.multiplicative else line + indices)


def damped_steps(phi: Floats, horizon: int) -> Floats:
    """φ + φ² + ... + φʰ, as [h, series]."""
    if (phi == 1).all():
        return steps_ahead(horizon) * phi
    return running_totals(np.cumprod(np.tile(phi, (horizon, 1)), axis=0))[1:]


@dataclass(frozen=True)
class Smoothing(Recurrence):
    start: State
    multiplicative: bool = False
    start_row: int = 0

    @classmethod
    def interleaved(cls, several: Sequence[Self]) -> Self:
        """One model on several versions of a batch. A series' versions become neighbours."""

        def joined(parts: Sequence[Any]) -> Any:
            if parts[0] is None:
                return None
            return np.stack(parts, axis=-1).reshape(*parts[0].shape[:-1], -1)

        arrays = [(one.batch.values, one.batch.scored, one.batch.lengths) for one in several]
        values, scored, lengths = map(joined, zip(*arrays, strict=True))
        starts = zip(*(vars(one.start).values() for one in several), strict=True)
        batch = Batch(values, scored, lengths, several[0].batch.season)
        return replace(several[0], batch=batch, start=State(*map(joined, starts)))

    @property
    def first(self) -> int:
        return self.start_row

    def take(self, members: Ints | slice) -> Self:
        return replace(super().take(members), start=self.start.take(members))

    def scaled(self, scale: Floats, dtype: type) -> Self:
        level, trend, indices = self.start.level, self.start.trend, self.start.indices
        start = State(
            level / scale,
            None if trend is None else trend / scale,
            indices if indices is None or self.multiplicative else indices / scale,
        )
        return replace(super().scaled(scale, dtype), start=start)

    def errors(self, constants: Constants) -> Iterator[Floats]:
        return self._advance(self._lanes(constants["alpha"]), constants)

    def smooth(self, constants: Constants, with_parts: bool = True) -> Smoothed:
        """Run with one set of constants per series. The parts are each period's states."""
        batch = self.batch
        lanes = {name: value[:, None] for name, value in constants.items()}
        state = self._lanes(lanes["alpha"])
        level, trend, indices = (
            None if part is None else part[..., 0]
            for part in (state.level, state.trend, state.indices)
        )
        assert level is not None
        errors = np.full(batch.values.shape, np.nan)
        states = {"level": level, "trend": trend, "seasonal": indices} if with_parts else {}
        kept = {name: own for name, own in states.items() if own is not None}
        parts = {name: np.full_like(errors, np.nan) for name in kept}
        for row, error in enumerate(self._advance(state, lanes), self.first):
            errors[row, : len(error)] = error[:, 0]
            for name, own in kept.items():
                parts[name][row] = own[row % len(own)] if name == "seasonal" else own
        phi = constants.get("phi", np.ones(batch.size))
        end = State(level, trend, indices)
        return Smoothed(batch.values - errors, parts, end, phi, self.multiplicative, batch)

    def _lanes(self, like: Floats) -> State:
        def spread(part: Floats) -> Floats:
            """Each period's lanes are laid out in memory as `like` is."""
            if like.flags.c_contiguous:
                return np.repeat(part.astype(like.dtype)[..., None], like.shape[1], axis=-1)
            lanes = np.repeat(part.astype(like.dtype)[..., None, :], like.shape[1], axis=-2)
            return lanes.swapaxes(-1, -2)

        level, trend, indices = self.start.level, self.start.trend, self.start.indices
        return State(
            spread(level),
            None if trend is None else spread(trend),
            None if indices is None else spread(indices),
        )

    def _advance(self, state: State, constants: Constants) -> Iterator[Floats]:
        """Update the state in place. Series that have ended drop off the end of each array."""
        batch, multiplicative = self.batch, self.multiplicative
        errors, scratch, lowest = (np.ones_like(state.level) for _ in range(3))
        if state.indices is not None:
            index_gains = constants["gamma"] * (1 - constants["alpha"])
            if multiplicative:
                np.minimum(lowest, state.indices.min(axis=0), out=lowest)
        damped = "phi" in constants and bool((constants["phi"] != 1).any())
        trend_learns = state.trend is not None and bool(constants["beta"].any())
        periods = range(self.first, len(batch.values))
        for count, stretch in groupby(periods, batch.running.__getitem__):
            rows = list(stretch)
            actuals = batch.values[:, :count, None]
            level, error, step, low = (a[:count] for a in (state.level, errors, scratch, lowest))
            alpha = constants["alpha"][:count]
            if (trend := state.trend) is not None:
                trend, beta = trend[:count], constants["beta"][:count]
                phi = constants["phi"][:count] if damped else None
            if (indices := state.indices) is not None:
                indices, index_gain = indices[:, :count], index_gains[:count]
            for row in rows:
                if trend is not None:
                    if phi is not None:
                        trend *= phi
                    level += trend
                index = None if indices is None else indices[row % len(indices)]
                if index is not None and multiplicative:
                    np.multiply(level, index, out=step)
                    np.subtract(actuals[row], step, out=error)
                    np.divide(error, index, out=step)
                    step *= alpha
                else:
                    np.subtract(actuals[row], level, out=error)
                    if index is not None:
                        error -= index
                    np.multiply(error, alpha, out=step)
                level += step
                if trend is not None and trend_learns:
                    step *= beta
                    trend += step
                if index is not None:
                    np.multiply(error, index_gain, out=step)
                    if multiplicative:
                        step /= level
                        # With positive data, an index stays positive as long as the level does.
                        np.minimum(low, level, out=low)
                        if row == rows[-1]:
                            error[low <= 0] = np.nan
                    index += step
                yield error
