"""`--total` and `--total-by`: which items each total covers, and its history."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.effects.adjustment import Adjustment
from winterscli.engine.batch import divide
from winterscli.errors import UsageError, WintersError
from winterscli.notes import Note
from winterscli.phrases import counted, quoted, quoted_list
from winterscli.reading.cells import factorize
from winterscli.running.blocks import Block, Part
from winterscli.running.execution import Execution, run
from winterscli.series import (
    CLOSED,
    EXCLUDED,
    INTERPOLATED,
    OBSERVED,
    Dataset,
    Series,
    parts_of,
)

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_ITEMS_AT_ONCE = 10_000
_PERIODS_TO_SHOW = 6  # until a total can tell that an item came or went, and follows it

# From an array for each item, which starts with its history, to the sums as [total, period].
Summing = Callable[[Sequence[Floats]], Floats]


def levels_of(total_by: str | Sequence[str]) -> list[list[str]]:
    """The columns that each level of totals keeps. The last keeps none."""
    texts = [total_by] if isinstance(total_by, str) else total_by
    lists = [text if isinstance(text, list) else str(text).split(",") for text in texts]
    levels = [[str(name).strip() for name in own] for own in lists]
    if not all(name for level in levels for name in level):
        raise UsageError("--total-by takes id columns, such as region or region,brand.")
    return [*levels, []]


@dataclass(frozen=True)
class Hierarchy:
    items: Dataset
    ids: list[str]
    members: "csr_array"  # [total, item]: 1 where the item belongs to the total

    @classmethod
    def of(cls, items: Dataset, levels: list[list[str]]) -> Self:
        from scipy.sparse import csr_array

        width, count = len(items.id_columns), len(items.series)
        kept = dict.fromkeys(frozenset(_position(items, name) for name in own) for own in levels)
        values = [parts_of(one.id, width) for one in items.series] if len(kept) > 1 else []
        ids, rows = list[str](), []
        for own in (own for own in kept if not own or len(own) < width):
            keys = (tuple(v[at] if at in own else "*" for at in range(width)) for v in values)
            if own:
                codes, names = factorize(map("/".join, keys))
            else:
                codes, names = np.zeros(count, int), ["/".join("*" * max(width, 1))]
            rows.append(len(ids) + codes)
            ids += names
        if taken := sorted(set(ids).intersection(one.id for one in items.series)):
            raise WintersError(f"An item is called {quoted(taken[0])}, as a total is. Rename it.")
        if len({one.calendar for one in items.series if one.error is None}) > 1:
            raise WintersError(
                f"The series of {items.name} have periods that start on different days, so they "
                "cannot be summed. Give --freq to bring them to one calendar."
            )
        places = (np.concatenate(rows), np.tile(np.arange(count), len(rows)))
        return cls(items, ids, csr_array((np.ones(len(places[0])), places), (len(ids), count)))

    def totals(self, sound: Bools, execution: Execution, ahead: Floats | None = None) -> Dataset:
        """The sums of the sound items. `ahead` has their forecasts, as [item, step]."""
        data, series = self.items, self.items.series
        chosen = np.flatnonzero(sound)
        first = min(series[at].start for at in chosen)

        def summed(of: Sequence[Floats]) -> Floats:
            sums = np.zeros((len(self.ids), data.end + 1 - first))
            for some in np.array_split(chosen, -(-len(chosen) // _ITEMS_AT_ONCE)):
                rows = np.zeros((len(some), sums.shape[1]))
                for row, at in zip(rows, some.tolist(), strict=True):
                    one = series[at]
                    row[one.start - first : one.end + 1 - first] = of[at][: len(one.values)]
                sums += self.members[:, some] @ rows
            return sums

        values = summed([one.values for one in series])
        sources = self._sources(summed, values)
        lifts = self._lifts(summed, values, chosen, execution, ahead)
        plans = None
        if data.plan_column is not None:
            plans = summed([one.values if one.plan is None else one.plan for one in series])

        starts, ends = np.array([(one.start, one.end) for one in series]).T
        totals = []
        for at, name in enumerate(self.ids):
            every = self.members.indices[slice(*self.members.indptr[at : at + 2])]
            own = every[sound[every]]
            totals.append(total := Series(name, series[chosen[0]].calendar, is_total=True))
            if not len(own):
                total.error = Note("no-items", "Each of its items failed. Mend them first.")
                continue
            total.start = int(starts[own].min())
            rows = slice(total.start - first, ends[own].max() + 1 - first)
            total.values, total.sources = values[at, rows], sources[at, rows]
            total.plan = None if plans is None else plans[at, rows]
            total.lifts = None if lifts is None else lifts[at, rows.start :]
            seasons = Counter(series[item].season_length for item in own[:100])
            total.season_length = seasons.most_common(1)[0][0]
            self._say_what_it_covers(total, every[~sound[every]], starts[own], ends[own])
        return replace(
            data, series=totals, cautions=data.cautions + [_ONLY_SOME] * (not data.whole)
        )

    def _sources(self, summed: Summing, values: Floats) -> Ints:
        series, sources = self.items.series, np.full(values.shape, OBSERVED, np.int8)
        if np.concatenate([one.sources for one in series]).max() >= INTERPOLATED:
            made_up = summed([np.abs(one.values) * (one.sources >= INTERPOLATED) for one in series])
            sources[2 * made_up > np.abs(values)] = INTERPOLATED
            present = summed([one.sources >= 0 for one in series])
            for kind in (INTERPOLATED, EXCLUDED, CLOSED):
                every = summed([one.sources >= kind for one in series]) == present
                sources[every & (present > 0)] = kind
        return sources

    def _lifts(
        self,
        summed: Summing,
        values: Floats,
        chosen: Ints,
        execution: Execution,
        ahead: Floats | None,
    ) -> Floats | None:
        """Each total over what it would be without the changes that only its items can see.

        Those are their drivers and own events and, for a forecast, the latest items to come or go.
        """
        data, series = self.items, self.items.series
        changed = np.zeros(len(series), bool) if ahead is None else _came_or_went(data)
        with_own_effects = bool(data.known.drivers or data.known.own_events)
        if not (with_own_effects or changed[chosen].any()):
            return None
        ahead = np.empty((len(series), 0)) if ahead is None else ahead
        plain = [one.values * 0 if changed[at] else one.values for at, one in enumerate(series)]
        plain_ahead = ahead * ~changed[:, None]
        if with_own_effects:
            factors = run("lifts", _OwnLifts(ahead.shape[1]), data, execution, 1.0).extras
            for at in chosen.tolist():
                past, coming = np.split(factors[at], [len(plain[at])])
                plain[at], plain_ahead[at] = plain[at] / past, plain_ahead[at] / coming
        whole = np.hstack([values, self.members @ ahead])
        lifts = divide(whole, np.hstack([summed(plain), self.members @ plain_ahead]), 1.0)
        return np.where(lifts > 0, lifts, 1.0)

    def with_totals(self, execution: Execution, whole_only: bool) -> Dataset:
        """`whole_only` fails a total that lacks an item, as its recorded forecasts hold it."""
        series = self.items.series
        if not (sound := np.array([one.error is None for one in series])).any():
            return self.items
        totals = self.totals(sound, execution)
        for total, lacking in zip(totals.series, self.members @ ~sound, strict=True):
            if whole_only and lacking:
                total.error = total.error or _INCOMPLETE
        return replace(totals, series=series + totals.series)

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


_INCOMPLETE = Note(
    "incomplete-total", "It cannot be judged without its items that failed. Mend them first."
)
_ONLY_SOME = Note("only-some", "The totals cover only the series that --only chose.")


def _came_or_went(data: Dataset) -> Bools:
    """Whether each item has lately begun or ended, by its rows or by a long run of zeros."""
    series, count = data.series, 3 * _PERIODS_TO_SHOW
    ages, idle = np.array([(data.end - one.start, data.end - one.end) for one in series]).T
    answer: Bools = (ages < _PERIODS_TO_SHOW) | ((idle > 0) & (idle <= _PERIODS_TO_SHOW))
    if chosen := [at for at, one in enumerate(series) if len(one.values) >= count]:
        sold = np.array([series[at].values[-count:] for at in chosen]) != 0
        turns = sold[:, 1:] != sold[:, :-1]
        answer[chosen] |= (turns.sum(axis=1) == 1) & turns[:, -_PERIODS_TO_SHOW:].any(axis=1)
    return answer


def _position(items: Dataset, name: str) -> int:
    columns = [one.casefold() for one in items.id_columns]
    if name.casefold() not in columns:
        named = quoted_list([one for one in items.id_columns if one]) or "none"
        raise WintersError(
            f"--total-by {quoted(name)} is not an id column of {items.name}, which has {named}. "
            "For the sum of all series, give --total."
        )
    return columns.index(name.casefold())


@dataclass(frozen=True)
class _OwnLifts:
    """Finds the factors of each item's drivers and own events, which its totals cannot estimate."""

    horizon: int

    def __call__(self, block: Block) -> Part:
        own, lengths = Adjustment(block, True, self.horizon).paths.own, block.batch.lengths
        factors = [own[: length + self.horizon, at] for at, length in enumerate(lengths)]
        return Part([{} for _ in lengths], {}, 0 * lengths, factors)
