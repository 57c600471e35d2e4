"""The items file laid beside the history: attributes, spans of sale, and borrowed histories."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from winterscli.arrays import Ints
from winterscli.notes import Note
from winterscli.periods import Calendar
from winterscli.phrases import counted, quoted, quoted_list
from winterscli.reading.findings import Findings
from winterscli.reading.series import succession
from winterscli.reading.side.item_links import Links, links_of
from winterscli.reading.side.items import Entry, Listing
from winterscli.series import Like, Selling, Series

_Events = dict[str, dict[str | None, Ints]]


@dataclass(frozen=True)
class Catalogue:
    listing: Listing
    links: dict[str, Links]  # of the series that draw on others, each after those
    sold: set[str]  # the ids in the history

    @classmethod
    def of(cls, listing: Listing, ids: list[str]) -> Self:
        return cls(listing, links_of(listing, ids), set(ids))

    @property
    def new_ids(self) -> list[str]:
        """Of the items that are forecast without a history, in the file's order."""
        places = {key: at for at, key in enumerate(self.listing.entries)}
        new = (name for name in self.links if name not in self.sold)
        return sorted(new, key=lambda name: places[self.listing.rows.key_of(name)])

    def entry(self, name: str) -> Entry | None:
        return self.listing.entries.get(self.listing.rows.key_of(name))

    def attributes(self, name: str) -> dict[str, str] | None:
        return entry.attributes if (entry := self.entry(name)) else None

    def drawn_on(self, names: Iterable[str], likes: bool = True) -> set[str]:
        """These series, and all that they draw on through any number of links."""
        found, waiting = set[str](), list(names)
        while waiting:
            if (name := waiting.pop()) not in found:
                found.add(name)
                if links := self.links.get(name):
                    waiting += links.lenders if likes else links.replaces
        return found

    def sold_and_unsold(
        self, built: list[Series], needed: set[str], calendar: Calendar, newest: int
    ) -> tuple[list[Series], list[Series]]:
        """An item that draws on another needs no values: it may have no rows, or empty ones."""
        empty = {one.id for one in built if one.error and one.error.kind == "no-values"}
        empty = (empty | (needed - self.sold)) & self.links.keys()
        end = max([newest, *(one.end for one in built if one.error is None)])
        unsold = [succession.without_sales(Series(name, calendar), end) for name in sorted(empty)]
        return [one for one in built if one.id not in empty], unsold

    def describe(self, series: Iterable[Series]) -> None:
        for one in series:
            if entry := self.entry(one.id):
                one.attributes, one.item = entry.attributes, entry.item

    def tell(self, chosen: list[str], whole: bool, findings: Findings) -> None:
        listing, file = self.listing, self.listing.file.name
        findings.notes += listing.notes
        findings.warnings += listing.cautions
        if unlisted := [name for name in chosen if not self.entry(name)]:
            count = counted(len(unlisted), "series")
            findings.note("unlisted", f"{file} has no row for {count}: {quoted_list(unlisted)}.")
        forecast = set(map(listing.rows.key_of, [*self.sold, *self.links]))
        if whole and (unsold := [key for key in listing.entries if key not in forecast]):
            findings.note(
                "unsold",
                f"Left out {counted(len(unsold), 'item')} of {file} with no history: "
                f"{quoted_list(unsold)}. To forecast one, fill in its replaces or like.",
            )

    def applied(self, series: list[Series], end: int, events: _Events) -> dict[str, Series]:
        """The series as the file would have them, by id. A row at fault is not obeyed at all."""
        heirs = dict[str, list[str]]()
        for name, links in self.links.items():
            for lender in links.replaces:
                heirs.setdefault(lender, []).append(name)
        real = {one.id: self._on_sale(one, heirs.get(one.id, []), end) for one in series}
        found = dict(real)
        for name in (name for name in self.links if name in found):
            found[name] = self._linked(name, found, real, end, events)
        for name, one in found.items():
            if (entry := self.entry(name)) and entry.fault:
                found[name] = replace(one, error=entry.fault)
        return found

    def _on_sale(self, one: Series, heirs: list[str], end: int) -> Series:
        entry, warnings = self.entry(one.id), one.warnings
        selling = entry.selling if entry and not entry.fault else Selling()
        for heir in heirs:
            other = self.entry(heir)
            assert other is not None
            if other.fault:
                text = f"{other.place} would retire it, but is at fault, so it stays on sale."
                warnings += (Note("not-retired", f"{text} Mend that row."),)
                continue
            last = end if math.isinf(other.selling.first) else other.selling.first - 1
            if last < selling.last or (last == selling.last and not selling.heir):
                selling = selling._replace(last=last, heir=heir)
        if one.error or (selling == Selling() and one.id not in self.links and not heirs):
            return one
        one = replace(one, selling=selling, warnings=warnings)
        return succession.from_its_launch(one, end, borrows=one.id in self.links)

    def _linked(
        self,
        name: str,
        found: dict[str, Series],
        real: dict[str, Series],
        end: int,
        events: _Events,
    ) -> Series:
        one, links, entry = found[name], self.links[name], self.entry(name)
        assert entry is not None
        if one.error or entry.fault:
            return replace(one, error=entry.fault or one.error)
        for lender in (found[other] for other in links.lenders if other in found):
            if lender.error and lender.error.kind not in ("no-values", "nothing-to-borrow"):
                text = f"{entry.place}: it draws on {quoted(lender.id)}, which failed."
                cause = lender.error.rpartition("which failed. ")[2]
                return replace(one, error=Note("lender-failed", f"{text} {cause}"))
        lenders = {
            other: found[other]
            for other in links.lenders
            if other in found and not found[other].error and found[other].has_history
        }
        lacking = [other for other in links.lenders if other not in lenders]
        text = f"{entry.place}: {quoted_list(lacking)} has no history to lend."
        if one.unsold and not lenders:
            return replace(one, error=Note("nothing-to-borrow", f"{text} Name an item that has."))
        if lacking:
            one = replace(one, notes=(*one.notes, Note("nothing-lent", text)))
        _share_events(events, one, list(lenders))
        shares = self._shares[name]
        parts = [(real[other], share) for other, share in shares.items() if other in real]
        if parts := [(part, share) for part, share in parts if not (part.error or part.unsold)]:
            one = succession.inheriting(one, parts, end)
        # A predecessor that leant on a like passes it on.
        likes = [Like(lenders[links.like], 1.0)] if links.like in lenders else []
        likes += [
            like for other in links.replaces if other in lenders if (like := found[other].like)
        ]
        if likes:
            like = likes[0]._replace(factor=likes[0].factor * entry.factor)
            season = max(one.season_length, like.series.season_length)
            one = replace(one, like=like, season_length=season)
        in_units = all(own.has_whole_units for own in [real[name], *lenders.values()])
        return replace(one, in_units=in_units)

    @cached_property
    def _shares(self) -> dict[str, dict[str, float]]:
        """By successor: how much each ancestor's sales count. None counts twice along a chain."""
        found: dict[str, dict[str, float]] = {}
        for name, links in self.links.items():
            if (entry := self.entry(name)) is None or entry.fault:
                continue
            shares = found[name] = {}
            earlier = {one for other in links.replaces for one in found.get(other, ())}
            for other in (one for one in links.replaces if one not in earlier):
                for ancestor, share in {other: 1.0, **found.get(other, {})}.items():
                    shares[ancestor] = shares.get(ancestor, 0.0) + entry.factor * share
        return found


def _share_events(events: _Events, one: Series, lenders: list[str]) -> None:
    """A lender's own events come with the periods that it lends."""
    launch = one.calendar.starts(np.array([one.end + 1 if one.unsold else one.start]))[0]
    for by_id in events.values():
        lent = [by_id[name][by_id[name][:, 0] < launch] for name in lenders if name in by_id]
        if any(map(len, lent)):
            own = [by_id[one.id]] if one.id in by_id else []
            by_id[one.id] = np.unique(np.vstack([*lent, *own]), axis=0)
