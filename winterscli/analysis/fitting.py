"""Fitting any method to a batch: validation, fallbacks, failures and flooring, written once."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any

import numpy as np

from winterscli.analysis.limits import (
    LARGEST_COUNT,
    limit_chances,
    of_counts,
    slow_movers,
    within_reason,
)
from winterscli.arrays import Bools, Floats, Ints
from winterscli.effects.adjustment import Adjustment
from winterscli.engine.accuracy import errors_of, measure, naive_scale
from winterscli.engine.batch import Batch
from winterscli.methods.base import Method, Model, Remark
from winterscli.notes import Note
from winterscli.phrases import counted
from winterscli.running.blocks import Block, by_series
from winterscli.series import Known

_FEWEST_FOR_A_RANGE = 3


class Outcomes:
    """What happened to each series of a batch: its method, its warnings, or why it failed."""

    purpose = ""  # what the periods are for, where that is not plain

    def __init__(self, batch: Batch, name_period: Callable[[int, int], str]) -> None:
        self.batch, self._name_period = batch, name_period
        self.heads: list[dict[str, Any]] = [{"warnings": []} for _ in range(batch.size)]

    def warn(self, members: Ints, remark: Remark) -> None:
        for member, text in self._texts(members, remark):
            self.heads[member]["warnings"].append(text)
            if remark.urgent:
                self.heads[member].setdefault("urgent", []).append(text)

    def refuse(self, members: Ints, remark: Remark) -> None:
        for member, text in self._texts(members, remark):
            self.heads[member].setdefault("error", text)

    def add_effects(self, adjustment: Adjustment) -> None:
        for head, effects in zip(self.heads, adjustment.effects, strict=True):
            if "error" not in head:
                head["effects"] = effects

    def _texts(self, members: Ints, remark: Remark) -> Iterator[tuple[int, Note]]:
        for at in np.flatnonzero(remark.about).tolist():
            member, text = int(members[at]), remark.text
            if remark.rows is not None and "{period}" in text:
                period = self._name_period(member, int(remark.rows[at]))
                text = Note(text.kind, text.replace("{period}", period))
            yield member, text

    def admitted(
        self, method: Method, members: Ints | None = None
    ) -> Iterator[tuple[Method, Ints, Batch]]:
        """The groups of series that can be fitted, each with the settings that apply to it."""
        members = np.arange(self.batch.size) if members is None else members
        batch = self.batch.take(members)
        staying = np.ones(len(members), bool)
        for remark, other in method.handovers(batch):
            if (remark := remark._replace(about=remark.about & staying)).about.any():
                self.warn(members, remark)
                staying &= ~remark.about
                yield from self.admitted(other, members[remark.about])
        needed = method.minimum(batch.season)
        for at in np.flatnonzero(staying & (batch.lengths < needed)).tolist():
            self.heads[members[at]]["error"] = Note(
                "too-short",
                f"{method.name} needs at least {counted(needed, 'period')}{self.purpose}, and has "
                f"{batch.lengths[at]}. Add history, or use a method that needs less, such as auto.",
            )
            staying[at] = False
        for remark in method.refusals(batch):
            self.refuse(members, remark._replace(about=remark.about & staying))
            staying &= ~remark.about
        if staying.any():
            group = batch if staying.all() else batch.take(np.flatnonzero(staying))
            yield method, members[staying], group


@dataclass(frozen=True)
class Recipe:
    method: Method
    metric: str = "msd"  # what its free constants minimise
    allow_negative: bool = False
    with_effects: bool = True  # false leaves out the holidays, events and drivers that are known


class Fits(Outcomes):
    """A method's fitted values and forecasts. The arrays are NaN for a series that failed."""

    def __init__(
        self, recipe: Recipe, block: Block, horizon: int = 0, levels: Sequence[float] = ()
    ) -> None:
        block = block if recipe.with_effects else replace(block, known=Known())
        self.adjustment = adjustment = Adjustment(block, recipe.method.adapts, horizon)
        super().__init__(batch := adjustment.batch, block.period)
        self.fitted = np.full(batch.values.shape, np.nan)
        self.parts: dict[str, Floats] = {}
        # The forecasts, each level's limits, and the forecasts plus one deviation.
        self._ahead = np.full((2 + 2 * len(levels), horizon, batch.size), np.nan)
        self.growth = np.ones((horizon, batch.size))
        for members, remark in adjustment.remarks:
            self.warn(members, remark)
        for settings, members, group in self.admitted(recipe.method):
            model = settings.fit(group, recipe.metric)
            self._keep(settings.name, model, members, group)
            if horizon:
                self._forecast(model, members, group, horizon, levels)

        self.batch = block.batch
        for head in (self.heads[at] for at in np.flatnonzero(adjustment.paths.patterned)):
            if "found" in head.get("params", ()):
                params = head["params"]
                params["found"] = _with_dates(params["found"], block.calendars[0].frequency)
        chances = limit_chances(levels)
        deviates = map(NormalDist().inv_cdf, chances.values())
        stacked = adjustment.forecasts(self._ahead, [*deviates, 1.0])
        mean, bounds = stacked[0], stacked[1:-1]
        self.spread = stacked[-1] - mean
        unadjusted, self.fitted = self.fitted, adjustment.restored(self.fitted)
        if recipe.method.adapts and levels:
            self._make_sensible(mean, bounds, levels)
        ahead = {"forecast": mean, **dict(zip(chances, bounds, strict=True))}
        if block.known or block.lifts is not None:
            ahead["baseline"] = adjustment.baseline(self._ahead[0], ahead=True)
            self.parts["baseline"] = adjustment.baseline(unadjusted)
            self.add_effects(adjustment)
        self.floor = np.where(
            (block.batch.lowest() >= 0) & (not recipe.allow_negative), 0.0, -np.inf
        )
        self.ahead = {name: np.maximum(values, self.floor) + 0.0 for name, values in ahead.items()}

    def _make_sensible(self, mean: Floats, bounds: Floats, levels: Sequence[float]) -> None:
        bounds[:] = within_reason(bounds, mean, self.batch)
        slow = slow_movers(self.batch, self.fitted) & (self.spread > 0).any(axis=0)
        slow &= (mean >= 0).all(axis=0) & (mean.max(axis=0) < LARGEST_COUNT)
        if (members := np.flatnonzero(slow & ~np.isnan(bounds[0, 0]))).size:
            bounds[:, :, members] = of_counts(mean[:, members], self.spread[:, members], levels)

    def _keep(self, name: str, model: Model, members: Ints, group: Batch) -> None:
        for remark in model.refusals:
            self.refuse(members, remark)
        broken = (np.isinf(model.fitted) | np.isnan(model.fitted) & _started(model)) & group.present
        self.refuse(members, Remark.at_first(broken, _BREAKS_DOWN))
        for remark in model.warnings:
            self.warn(members, remark)
        params, details = by_series(model.params, group.size), by_series(model.details, group.size)
        for member, own_params, own_details in zip(members.tolist(), params, details, strict=True):
            if "error" not in (head := self.heads[member]):
                head.update(method=name, params=own_params, **own_details)
        rows = slice(len(group.values))
        self.fitted[rows, members] = np.where(group.present, model.fitted, np.nan)
        for key, part in model.parts.items():
            self.parts.setdefault(key, np.full(self.fitted.shape, np.nan))[rows, members] = part

    def _forecast(
        self, model: Model, members: Ints, group: Batch, horizon: int, levels: Sequence[float]
    ) -> None:
        prediction = model.predict(horizon)
        limits = [limit for level in levels for limit in prediction.limits(level)]
        stacked = np.stack([prediction.mean, *limits, prediction.mean + prediction.spread])
        overflown = np.isnan(prediction.mean) | np.isinf(stacked[:-1]).any(axis=0)
        self.refuse(members, Remark.at_first(overflown, _BREAKS_DOWN))
        few = group.scored.sum(axis=0) < _FEWEST_FOR_A_RANGE
        stacked[1:, :, few] = np.nan
        if levels:
            unknown = np.isnan(limits[0]).any(axis=0) & ~few
            stacked[1:, :, unknown] = np.nan
            text = Note(
                "no-range", "With fewer than three values there is no range: its limits are null."
            )
            self.warn(members, Remark(few, text))
            text = Note(
                "no-errors", "There are no past errors to build a range from: its limits are null."
            )
            self.warn(members, Remark(unknown, text))
        self._ahead[:, :, members], self.growth[:, members] = stacked, prediction.growth

    @property
    def errors(self) -> Floats:
        """The one-step errors of the periods that are scored, and NaN for the others."""
        return np.where(self.batch.scored, errors_of(self.batch.values, self.fitted), np.nan)

    def add_accuracy(self) -> None:
        batch = self.batch
        scores = measure(batch.values, self.fitted, self.adjustment.undisturbed, naive_scale(batch))
        self.warn(np.arange(batch.size), zeros_left_out(batch, ~np.isnan(self.errors)))
        for head, accuracy in zip(self.heads, by_series(scores, batch.size), strict=True):
            if "error" not in head:
                head["accuracy"] = accuracy


_BREAKS_DOWN = Note(
    "breaks-down",
    "The model's numbers overflow or are undefined on this series. "
    "Use another method or a shorter horizon.",
)


def _with_dates(found: str, frequency: str) -> str:
    """What `auto` found, its season first, with what the dates alone told."""
    if frequency == "weekly":
        return f"a yearly season, {found.partition(', ')[2] or found}"
    if frequency == "monthly":
        return f"{found}, an effect of each month's weekdays or length"
    return f"{found}, a pattern through the year or the month"


def _started(model: Model) -> Floats:
    """Where a first fitted value has been made, after which none may be missing."""
    made = ~np.isnan(model.fitted)
    return np.asarray(np.logical_or.accumulate(made, axis=0))


def zeros_left_out(batch: Batch, scored: Bools) -> Remark:
    """Said only where a zero is a surprise."""
    zeros = batch.present & (batch.values == 0)
    usual = (zeros.sum(axis=0) > 1) & slow_movers(batch, batch.present + 0.0)
    text = Note("mape-zeros", "MAPE leaves out the periods whose actual is zero.")
    return Remark.at_first(zeros & scored & ~usual, text)
