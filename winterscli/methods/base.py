"""What a method is: its settings, its fitted form, and its forecasts with their spread."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.engine.batch import Batch, divide, running_totals, total
from winterscli.engine.distribution import Distribution, t_deviation
from winterscli.engine.lanes import Constants
from winterscli.engine.smoothing import State
from winterscli.notes import Note


class Remark(NamedTuple):
    """Something to say of some series. `{period}` in the text stands for the row in `rows`."""

    about: Bools
    text: Note
    rows: Ints | None = None
    urgent: bool = False  # the data looks wrong, which --quiet must not hide

    @classmethod
    def at_first(cls, flags: Bools, text: Note) -> "Remark":
        """On each series with a flag in [period, series], naming its first."""
        return cls(np.asarray(flags.any(axis=0)), text, flags.argmax(axis=0))


@dataclass(frozen=True)
class Prediction:
    """Forecasts as [step, series], with Student's t around them."""

    mean: Floats
    deviation: Floats  # the scale of the t distribution
    freedom: Floats  # its degrees of freedom
    on_logs: Bools | bool = False  # where the deviation is that of the logarithm
    indices: Floats | float = 1.0  # the season's factors within the deviation
    trend: Floats | None = None  # the mean without its season, if it has one

    def distribution(self) -> Distribution:
        horizon, count = shape = self.mean.shape
        absolute = self.deviation * np.where(self.on_logs, np.abs(self.mean), 1.0)
        freedom = np.broadcast_to(self.freedom, count).astype(float)
        return replace(
            Distribution.unknown(horizon, count),
            mean=self.mean,
            trend=self.mean if self.trend is None else self.trend,
            standard_error=np.broadcast_to(absolute * t_deviation(freedom), shape),
            growth=np.broadcast_to((self.deviation / self.indices) ** 2, shape),
            freedom=freedom,
            on_logs=np.broadcast_to(self.on_logs, count),
        )


class Start(NamedTuple):
    """A smoother's start values."""

    state: State
    t: int = 0  # the period that they stand for, where the history's first is 1


@dataclass(frozen=True)
class Model:
    """A method fitted to a batch.

    A value in `params` or `details` is an array or a list with an entry for each series, or
    anything else if all series share it. One that is slow to make may be a function that gives it.
    """

    fitted: Floats  # one-step forecasts, [period, series], NaN where there is none
    predict: Callable[[int], Prediction]
    params: Mapping[str, Any] = field(default_factory=dict)
    parts: Mapping[str, Floats] = field(default_factory=dict)  # more columns for `fit`
    details: Mapping[str, Any] = field(default_factory=dict)  # more keys for a series' result
    warnings: tuple[Remark, ...] = ()
    refusals: tuple[Remark, ...] = ()
    start: Start | None = None


class Handover(NamedTuple):
    """Series that other settings suit better, with the warning that says so."""

    remark: Remark
    method: "Method"


@dataclass(frozen=True)
class Method(ABC):
    """A method's settings. The fields are its keys, declared with `keys`."""

    name: ClassVar[str]
    effort: ClassVar[float] = 0.1  # time per value, roughly, relative to `auto`

    @abstractmethod
    def minimum(self, season: int) -> int:
        """The fewest periods that it can be fitted to."""

    @abstractmethod
    def fit(self, batch: Batch, metric: str) -> Model:
        """Fit series that passed `handovers`, `minimum` and `refusals`."""

    def handovers(self, batch: Batch) -> Iterator[Handover]:
        return iter(())

    def refusals(self, batch: Batch) -> Iterator[Remark]:
        return iter(())


class Tunable(Method):
    """A method with constants or a window, which `grid` can try out."""

    all_broke_down: ClassVar[str] = "No point of the grid could be scored. Use another method."

    @abstractmethod
    def grid_axes(self, steps: Floats, batch: Batch) -> dict[str, Floats]:
        """The values to try for each key, given those for a constant that is free."""

    @abstractmethod
    def grid_scores(self, batch: Batch, candidates: Constants) -> dict[str, Floats]:
        """MAD, MSD and MAPE as [series, candidate]: infinite if it broke down, NaN if untried."""

    def grid_settings(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if value is not None}

    def grid_warnings(self, batch: Batch, best: Constants) -> Iterator[Remark]:
        return iter(())


def not_above(batch: Batch, floor: float, text: Note) -> Remark:
    """A remark on each series with a value at or below `floor`, naming the first such period."""
    return Remark.at_first(batch.present & (batch.values <= floor), text)


def everyone(batch: Batch, text: Note) -> Remark:
    return Remark(np.ones(batch.size, bool), text)


def error_spread(batch: Batch, fitted: Floats, estimated: Floats | int) -> tuple[Floats, Floats]:
    """The deviation of the one-step errors and its degrees of freedom, after estimation."""
    scored = batch.scored & ~np.isnan(fitted)
    count = scored.sum(axis=0)
    freedom = np.maximum(count - estimated, np.minimum(count, 1))
    squares = total(np.where(scored, batch.values - fitted, 0.0) ** 2)
    return np.sqrt(divide(squares, freedom)), freedom


def accumulated(responses: Floats) -> Floats:
    """ψ₁² + ... + ψ²(h−1) for each step h, given ψ(j): what one error adds j periods later."""
    return running_totals(responses[:-1] ** 2)
