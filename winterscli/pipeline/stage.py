"""What goes into a stage, and what comes out.

A stage is a function of a `History` and of the rest of the pipeline. On the way in it takes
something out of the history. It then calls the rest, and on the way out it puts that back.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.engine.batch import Batch
from winterscli.engine.distribution import Distribution
from winterscli.methods.base import Remark
from winterscli.notes import Note
from winterscli.pipeline.lifecycle import Lifecycle
from winterscli.running.blocks import Block
from winterscli.running.series_result import SeriesResult

if TYPE_CHECKING:
    from winterscli.catalogue.lessons import Lessons


@dataclass(frozen=True)
class History:
    block: Block
    horizon: int
    lifecycle: Lifecycle
    results: list[SeriesResult[Any]]  # every stage adds to the same ones
    lessons: "Sequence[Lessons]" = ()  # of the catalogue, the earliest first
    with_findings: bool = True  # whether a fit's parameters and effects will be reported

    @classmethod
    def of(cls, block: Block, horizon: int = 0) -> Self:
        return cls(block, horizon, Lifecycle.of(block), [SeriesResult() for _ in block.ids])

    @property
    def batch(self) -> Batch:
        return self.block.batch

    def holding(self, batch: Batch) -> Self:
        return replace(self, block=replace(self.block, batch=batch))

    def unheard(self) -> Self:
        """For a fit whose warnings and findings are not reported."""
        return replace(self, results=[SeriesResult() for _ in self.results], with_findings=False)

    def part(self, block: Block, members: Ints, first: Ints, horizon: int) -> Self:
        """With a block of some series, each from its row `first`. It has had its lessons."""
        results = [self.results[at] for at in members.tolist()]
        lifecycle = self.lifecycle.take(members, first)
        return type(self)(block, horizon, lifecycle, results, (), self.with_findings)

    def taught(self) -> "Iterator[tuple[Lessons, Ints]]":
        """Each series with the latest lessons that had been learnt by its origin."""
        if not self.lessons:
            return
        block, kind = self.block, (self.lessons[0].calendar, self.lessons[0].season_length)
        alike = np.array([(calendar, block.batch.season) == kind for calendar in block.calendars])
        alike &= block.batch.lowest() >= 0  # factors mean nothing to values of both signs
        latest = np.searchsorted([one.origin for one in self.lessons], block.origins, "right") - 1
        for at in np.unique(latest[alike & (latest >= 0)]).tolist():
            yield self.lessons[at], np.flatnonzero(alike & (latest == at))

    def while_on_sale(self) -> Block:
        """With the zeros before a launch and after a stop unscored."""
        batch, life = self.batch, self.lifecycle
        on_sale = (batch.time > life.launch) & (batch.time <= batch.lengths - life.idle)
        return replace(self.block, batch=replace(batch, scored=batch.scored & on_sale))

    def factors(self) -> Floats:
        """What the values have been divided by, on through the horizon."""
        factors = np.ones((len(self.batch.values) + self.horizon, self.batch.size))
        if self.block.factors is not None:
            factors[: len(self.block.factors)] = self.block.factors[: len(factors)]
        return factors

    def divided(self, batch: Batch, factors: Floats) -> Self:
        """Holding values from which `factors` are taken out. To counts, these are exposure."""
        return replace(
            self, block=replace(self.block, batch=batch, factors=self.factors() * factors)
        )

    def ahead_of(self, values: Floats) -> Floats:
        """The horizon's rows of a [period, series] array that runs on past each history."""
        return np.take_along_axis(values, self.batch.lengths + np.arange(self.horizon)[:, None], 0)

    def add_member(self, name: str, shares: Floats) -> None:
        """To those that each series reports. The others give up that share of their weights."""
        for result, share in zip(self.results, shares.tolist(), strict=True):
            if share and (params := result.params):
                others = {other: own * (1 - share) for other, own in params["members"].items()}
                params["members"] = {**others, name: share}

    def warn(self, remark: Remark, members: Ints | None = None) -> None:
        for result, note in self._notes(remark, members):
            result.warn(note, remark.urgent)

    def refuse(self, remark: Remark, members: Ints | None = None) -> None:
        for result, note in self._notes(remark, members):
            result.error = result.error or note

    def _notes(
        self, remark: Remark, members: Ints | None
    ) -> Iterator[tuple[SeriesResult[Any], Note]]:
        """`members` are the series that the remark speaks of, if not all."""
        for at in np.flatnonzero(remark.about).tolist():
            member, note = at if members is None else int(members[at]), remark.text
            if remark.rows is not None and "{period}" in note:
                period = self.block.period(member, int(remark.rows[at]))
                note = Note(note.kind, note.replace("{period}", period))
            yield self.results[member], note


@dataclass(frozen=True)
class Fit:
    """The arrays of the past are [period, series]. All are NaN for a series that failed."""

    fitted: Floats  # one-step forecasts
    ahead: Distribution
    parts: dict[str, Floats] = field(default_factory=dict)  # more columns for `fit`
    baseline: Floats | None = None  # the forecasts without holidays, events and drivers
    factors: Floats | None = None  # of all effects, on through the horizon
    set_aside: Bools | None = None  # periods that say nothing of the method's accuracy
    slow: Bools = field(default_factory=lambda: np.zeros(1, bool))  # by series: slow movers
    level_error: Floats | None = None  # the part of `ahead`'s that all coming periods share

    @classmethod
    def unknown(cls, history: History) -> Self:
        fitted = np.full(history.batch.values.shape, np.nan)
        return cls(fitted, Distribution.unknown(history.horizon, history.batch.size))


Forecaster = Callable[[History], Fit]
Stage = Callable[[History, Forecaster], Fit]


def through(stages: Sequence[Stage], innermost: Forecaster) -> Forecaster:
    if not stages:
        return innermost
    return lambda history: stages[0](history, through(stages[1:], innermost))


class Subset(NamedTuple):
    """Some series, or some rows of them, and what forecasts them."""

    chosen: Bools
    forecaster: Forecaster
    first: Ints | int = 0
    stop: Ints | None = None  # the rows from here on are forecast too


def in_subsets(history: History, subsets: Sequence[Subset]) -> Fit:
    """Forecast each subset by itself, and put the fits back in their places."""
    whole, lengths = None, history.batch.lengths
    for chosen, forecaster, first, stop in (subset for subset in subsets if subset.chosen.any()):
        first, stop = np.broadcast_to(first, len(lengths)), lengths if stop is None else stop
        if chosen.all() and not first.any() and (stop == lengths).all():
            return forecaster(history)
        members = np.flatnonzero(chosen)
        members = members[np.argsort((first - stop)[members], kind="stable")]
        first, stop, skipped = first[members], stop[members], (lengths - stop)[members]
        block = history.block.window(members, first, stop)
        part = history.part(block, members, first, history.horizon + int(skipped.max()))
        whole = whole or Fit.unknown(history)
        _place(forecaster(part), part.batch, members, first, skipped, whole)
    return whole or Fit.unknown(history)


def _place(fit: Fit, batch: Batch, members: Ints, first: Ints, skipped: Ints, whole: Fit) -> None:
    rows, columns = np.nonzero(batch.present)
    places = (rows + first[columns], members[columns])
    whole.fitted[places] = fit.fitted[batch.present]
    for name, part in fit.parts.items():
        target = whole.parts.setdefault(name, np.full_like(whole.fitted, np.nan))
        target[places] = part[batch.present]
    steps, columns = np.nonzero(np.arange(skipped.max())[:, None] < skipped)
    after = (first + batch.lengths)[columns] + steps
    whole.fitted[after, members[columns]] = fit.ahead.mean[steps, columns]
    steps = skipped + np.arange(len(whole.ahead.mean))[:, None]
    for target, values in zip(vars(whole.ahead).values(), vars(fit.ahead).values(), strict=True):
        target[..., members] = values if values.ndim == 1 else np.take_along_axis(values, steps, 0)
