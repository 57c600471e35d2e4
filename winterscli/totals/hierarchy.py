"""`--total` and `--total-by`: which items each total covers, and its history."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.engine.batch import divide
from winterscli.errors import UsageError, WintersError
from winterscli.notes import Note
from winterscli.phrases import counted, quoted, quoted_list
from winterscli.reading.series.groups import Traits, has_attribute
from winterscli.series import CLOSED, EXCLUDED, INTERPOLATED, OBSERVED, Dataset, Series
from winterscli.terms import Override, by_id

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_ITEMS_AT_ONCE = 10_000
_LEAST_COVERAGE = 0.5  # of today's sales, by the items that were on sale at the time
_INCOMPLETE = Note(
    "incomplete-total", "It cannot be judged without its items that failed. Mend them first."
)
_ONLY_SOME = Note("only-some", "The totals cover only the series that --only chose.")


def levels_of(total_by: str | Sequence[str]) -> list[list[str]]:
    """The columns that each level of totals keeps. The last keeps none."""
    texts = [total_by] if isinstance(total_by, str) else total_by
    lists = [text if isinstance(text, list) else str(text).split(",") for text in texts]
    levels = [[str(name).strip() for name in own] for own in lists]
    if not all(name for level in levels for name in level):
        raise UsageError("--total-by takes columns, such as region or region,brand.")
    return [*levels, []]


@dataclass(frozen=True)
class Hierarchy:
    items: Dataset
    ids: list[str]
    members: "csr_array"  # [total, item]: 1 where the item belongs to the total
    overrides: Sequence[Override] = ()  # of the totals

    @classmethod
    def of(cls, items: Dataset, levels: list[list[str]]) -> Self:
        from scipy.sparse import csr_array

        width, count = len(items.id_columns), len(items.series)
        traits = Traits(items.name, items.id_columns, items.items)
        kept = dict.fromkeys(map(traits.level, levels))
        by_attribute = any(map(has_attribute, kept))
        ids, rows = list[str](), []
        for level in kept:
            if not level:
                codes = np.zeros(count, int)
                names = ["*" if by_attribute else "/".join("*" * max(width, 1))]
            elif has_attribute(level) or len(level) < width:
                keys = [traits.total_of(level, one.id, one.attributes) for one in items.series]
                numbers = {key: at for at, key in enumerate(dict.fromkeys(keys))}
                codes, names = (
                    np.array([numbers[key] for key in keys]),
                    list(map("/".join, numbers)),
                )
            else:
                continue
            rows.append(len(ids) + codes)
            ids += names
        if clashes := [name for name, uses in Counter(ids).items() if uses > 1]:
            raise WintersError(
                f"Two totals would be called {quoted(clashes[0])}. Rename one of the values, or "
                "give one --total-by at a time."
            )
        if taken := sorted(set(ids).intersection(one.id for one in items.series)):
            raise WintersError(f"An item is called {quoted(taken[0])}, as a total is. Rename it.")
        if len({one.calendar for one in items.series if one.error is None}) > 1:
            raise WintersError(
                f"The series of {items.name} have periods that start on different days, so they "
                "cannot be summed. Give --freq to bring them to one calendar."
            )
        places = (np.concatenate(rows), np.tile(np.arange(count), len(rows)))
        return cls(items, ids, csr_array((np.ones(len(places[0])), places), (len(ids), count)))

    def as_sold(self) -> Self:
        return replace(self, items=self.items.as_sold())

    def covering(self, chosen: Bools) -> "csr_array":
        """`members` without the other items."""
        kept = self.members.multiply(chosen[None, :]).tocsr()
        kept.eliminate_zeros()
        return kept

    def totals(self, sound: Bools, whole_only: bool = False) -> list[Series]:
        """The sums of the sound items. With `whole_only`, one that lacks an item fails."""
        if any(one.own for one in self.items.series):  # a handed-over history counts once
            return self.as_sold().totals(sound, whole_only)
        series, members = self.items.series, self.covering(sound)
        totals = self._sums(members)
        starts, ends = np.array([(one.start, one.end) for one in series]).T
        for at, total in enumerate(totals):
            every = covered_by(self.members, at)
            if total.error is None:
                kept, failed = every[sound[every]], every[~sound[every]]
                self._say_what_it_covers(total, failed, starts[kept], ends[kept])
                total.error = _INCOMPLETE if whole_only and len(failed) else None
        return totals

    def summed(self, whole_only: bool) -> Dataset:
        """The items that could be read, and their totals."""
        sound = np.array([one.error is None for one in self.items.series])
        return self.beside_items(self.totals(sound, whole_only)) if sound.any() else self.items

    def beside_items(self, totals: list[Series]) -> Dataset:
        data = self.items
        cautions = data.cautions + ([] if data.whole else [_ONLY_SOME])
        own = by_id(self.overrides)
        totals = [replace(one, overrides=own[one.id]) if one.id in own else one for one in totals]
        return replace(data, series=data.series + totals, cautions=cautions)

    def like_for_like(self, members: "csr_array", launches: Ints, dated: Bools) -> list[Series]:
        """Sums as if each item had always been on sale, so that launches do not pass for growth.

        Before an item's launch, a sum is raised by that item's share of the last year's sales.
        `launches` are rows, and count only for the items that are `dated`.
        """
        totals, series = self._sums(members), self.items.series
        starts = np.array([one.start for one in series]) + launches
        used = np.unique(members.indices)
        if np.ptp(starts[used]) == 0:
            return totals
        sizes = [np.empty(0)] * len(series)
        for at in used.tolist():
            one = series[at]
            size = np.abs(one.values[-round(one.calendar.year(one.season_length)) :]).mean()
            sizes[at] = np.where(np.arange(len(one.values)) >= launches[at], size, 0.0) * dated[at]
        for total, on_sale in zip(totals, self._summed(members, sizes), strict=True):
            if total.error is None:
                on_sale = on_sale[total.start - self._first :][: len(total.values)]
                coverage = divide(on_sale, on_sale.max(keepdims=True), 1.0)
                skipped = int((coverage >= _LEAST_COVERAGE).argmax())
                total.values = divide(total.values, coverage, 0.0)[skipped:]
                total.start, total.sources = total.start + skipped, total.sources[skipped:]
        return totals

    def take_over_effects(
        self,
        totals: list[Series],
        members: "csr_array",
        factors: Sequence[Floats | None],
        ahead: Floats,
    ) -> None:
        """Give each total its lifts: itself over what it would be without its items' own effects.

        `factors` are those effects, and `ahead` the items' forecasts as [item, step].
        """
        if all(one is None for one in factors):
            return
        values = [one.values for one in self.items.series]
        plain, plain_ahead = list(values), ahead.copy()
        for at, own in enumerate(factors):
            if own is not None:
                past, coming = np.split(own, [len(values[at])])
                plain[at], plain_ahead[at] = values[at] / past, ahead[at] / coming
        whole = np.hstack([self._summed(members, values), members @ ahead])
        lifts = divide(whole, np.hstack([self._summed(members, plain), members @ plain_ahead]), 1.0)
        for total, own in zip(totals, np.where(lifts > 0, lifts, 1.0), strict=True):
            total.lifts = None if total.error else own[total.start - self._first :]

    @cached_property
    def _first(self) -> int:
        return min(one.start for one in self.items.series if one.error is None)

    def _summed(self, members: "csr_array", arrays: Sequence[Floats]) -> Floats:
        """From an array for each item, which starts with its history, to [total, period]."""
        sums = np.zeros((len(self.ids), self.items.end + 1 - self._first))
        used = np.unique(members.indices)
        for some in np.array_split(used, len(used) // _ITEMS_AT_ONCE + 1):
            rows = np.zeros((len(some), sums.shape[1]))
            for row, at in zip(rows, some.tolist(), strict=True):
                one = self.items.series[at]
                row[one.start - self._first : one.end + 1 - self._first] = arrays[at]
            sums += members[:, some] @ rows
        return sums

    def _sums(self, members: "csr_array") -> list[Series]:
        series = self.items.series
        values = self._summed(members, [one.values for one in series])
        sources, plans = self._sources(members, values), None
        if self.items.plan_column is not None:
            plans = self._summed(
                members, [one.values if one.plan is None else one.plan for one in series]
            )
        starts, ends = np.array([(one.start, one.end) for one in series]).T
        calendar = next(one.calendar for one in series if one.error is None)
        totals = [Series(name, calendar, is_total=True) for name in self.ids]
        for at, total in enumerate(totals):
            if not len(items := covered_by(members, at)):
                total.error = Note("no-items", "Each of its items failed. Mend them first.")
                continue
            total.start = int(starts[items].min())
            rows = slice(total.start - self._first, ends[items].max() + 1 - self._first)
            total.values, total.sources = values[at, rows], sources[at, rows]
            total.plan = None if plans is None else plans[at, rows]
            total.absent = max(self.items.end - total.end, 0)
            seasons = Counter(series[item].season_length for item in items[:100])
            total.season_length = seasons.most_common(1)[0][0]
        return totals

    def _sources(self, members: "csr_array", values: Floats) -> Ints:
        series, sources = self.items.series, np.full(values.shape, OBSERVED, np.int8)
        if np.concatenate([one.sources for one in series]).max() >= INTERPOLATED:
            made_up = [np.abs(one.values) * (one.sources >= INTERPOLATED) for one in series]
            sources[2 * self._summed(members, made_up) > np.abs(values)] = INTERPOLATED
            present = self._summed(members, [one.sources >= 0 for one in series])
            for kind in (INTERPOLATED, EXCLUDED, CLOSED):
                every = self._summed(members, [one.sources >= kind for one in series]) == present
                sources[every & (present > 0)] = kind
        return sources

    def _say_what_it_covers(self, total: Series, failed: Ints, starts: Ints, ends: Ints) -> None:
        if len(failed):
            names = quoted_list([self.items.series[at].id for at in failed], 3)
            total.warnings += (Note("left-out-of-total", f"It leaves out {names}, which failed."),)
        changes = {
            "{} from a later first period": (starts > total.start).sum(),
            "{} only up to an earlier last period": (ends < self.items.end).sum(),
        }
        if told := [text.format(counted(n, "item")) for text, n in changes.items() if n]:
            text = f"It covers {' and '.join(told)}; outside its history an item counts as 0."
            total.notes += (Note("covers", text),)


def covered_by(members: "csr_array", total: int) -> Ints:
    """The positions of that total's items."""
    return np.asarray(members.indices[members.indptr[total] : members.indptr[total + 1]])
