"""Overrides of totals, shared among their items so that everything still adds up."""

from dataclasses import dataclass, replace

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.errors import WintersError
from winterscli.phrases import figure, listed, quoted
from winterscli.pipeline.forecast import Forecast
from winterscli.pipeline.overrides import below_zero, no_effect, overridden, steps_of
from winterscli.running.execution import block_of
from winterscli.running.series_result import SeriesResult
from winterscli.terms import Override
from winterscli.totals.hierarchy import Hierarchy, covered_by
from winterscli.totals.reconciliation import Coherent, gathered

_ROUNDING = 1e-9  # of a total


@dataclass(frozen=True)
class _Plan:
    """The items' forecasts and what the totals' overrides do to them, as [item, step]."""

    mean: Floats
    scale: Floats
    shift: Floats
    set_by: Ints  # the line that gave it a value, or 0
    floor: Floats  # by item
    on_sale: Bools  # likewise

    def share_out(
        self, override: Override, items: Ints, step: int, result: SeriesResult[None]
    ) -> None:
        """In proportion, around the items that have a value."""
        is_set = self.set_by[items, step] > 0
        free, whole = items[~is_set], self.mean[items, step].sum()
        changes = {"value": override.amount - whole, "add": override.amount}
        change = changes.get(override.kind, whole * override.amount / 100)
        sizes, slack = np.abs(self.mean[free, step]), _ROUNDING * (abs(whole) + abs(change))
        least = (self.floor[free] - self.mean[free, step]).sum()
        if is_set.any() and (change < least - slack or (not free.size and abs(change) > slack)):
            raise WintersError(self._clash(override, items[is_set], step, whole + change))
        if change < least - slack:
            result.withdraw("override-floored")
            result.warn(below_zero(override, whole + change), urgent=True)
        if not sizes.any():  # there is no proportion to go by
            if override.kind == "percent" and not whole:
                result.withdraw("override-of-nothing")
                result.warn(no_effect(override), urgent=True)
            sizes = 1.0 * (self.on_sale[free] | ~self.on_sale[free].any())
        moves = max(change, least) * sizes / sizes.sum()
        moves = np.maximum(moves, self.floor[free] - self.mean[free, step])
        if (
            override.kind == "percent"
            and (self.mean[free, step] >= 0).all()
            and self.mean[free, step].any()
        ):
            ratio = 1 + moves.sum() / self.mean[free, step].sum()
            self.scale[free, step] *= ratio
            self.shift[free, step] *= ratio
        else:
            self.shift[free, step] += moves
        self.mean[free, step] += moves
        if override.kind == "value":
            self.set_by[free, step] = override.line

    def _clash(self, override: Override, items: Ints, step: int, wanted: float) -> str:
        lines = np.unique(self.set_by[items, step]).tolist()
        return (
            f"Line {override.line} of the overrides makes {quoted(override.id)} {figure(wanted)}, "
            f"but the values on line{'s' * (len(lines) > 1)} {listed(lines, 10)} make "
            f"{figure(self.mean[items, step].sum())} of it, and its other items cannot make up the "
            "difference. Change one of them."
        )


def with_overrides(coherent: Coherent, hierarchy: Hierarchy) -> Coherent:
    """The items' own come first, and then those of the totals, from the smallest to the largest."""
    data, count = hierarchy.items, len(hierarchy.items.series)
    if not (hierarchy.overrides or any(one.overrides for one in data.series)):
        return coherent
    before = [(at, one) for at, one in coherent.blocks if at[0] < count]
    items = [(at, overridden(one, block_of(data, at))) for at, one in before]
    sound, results = np.zeros(count, bool), dict[int, SeriesResult[None]]()
    for positions, forecast in coherent.blocks:
        results.update(zip(positions, forecast.results, strict=True))
    sound[[at for at, result in results.items() if at < count and not result.error]] = True
    members, mean = hierarchy.covering(sound), gathered(items, sound, lambda one: one.mean)
    plan = _Plan(
        mean,
        np.ones_like(mean),
        np.zeros_like(mean),
        np.zeros(mean.shape, int),
        gathered(items, sound, lambda one: one.distribution.floor),
        ~gathered(items, sound, lambda one: one.lifecycle.retired),
    )
    for at, one in enumerate(data.series):
        for own in (own for own in one.overrides if own.id == one.id and own.kind == "value"):
            plan.set_by[at, steps_of(own, data.end)] = own.line
    places, sizes = {name: at for at, name in enumerate(hierarchy.ids)}, np.diff(members.indptr)
    for own in sorted(hierarchy.overrides, key=lambda own: (sizes[places[own.id]], own.line)):
        at = places[own.id]
        covered = covered_by(members, at)
        for step in range(mean.shape[1])[steps_of(own, data.end)] if covered.size else ():
            plan.share_out(own, covered, step, results[count + at])
    items = [(at, one.overridden(plan.scale[at].T, plan.shift[at].T)) for at, one in items]

    # A total is scaled as far as its items were, and shifted for the rest.
    scaled, final = (
        members @ gathered(items, sound, read)
        for read in (lambda one: one.unshifted, lambda one: one.mean)
    )

    def following(forecast: Forecast, at: Ints) -> Forecast:
        old = forecast.mean
        changed = ~np.isclose(scaled[at].T, old, _ROUNDING, 0) & (old != 0)
        scale = np.where(changed, np.maximum(scaled[at].T / np.where(changed, old, 1), 0), 1.0)
        shift = final[at].T - old * scale
        return forecast.overridden(
            scale, np.where(np.abs(shift) > _ROUNDING * np.abs(old), shift, 0)
        )

    totals = [
        (at, following(one, np.array(at) - count)) for at, one in coherent.blocks if at[0] >= count
    ]
    return replace(coherent, blocks=items + totals)
