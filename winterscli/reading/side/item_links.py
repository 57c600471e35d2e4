"""`replaces` and `like`: which series each item draws on."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from winterscli.ids import joined_id, parts_of
from winterscli.notes import Note
from winterscli.phrases import quoted
from winterscli.reading.meaning.numbers import IS_MISSING
from winterscli.reading.side.item_rows import cure_for_id, loose
from winterscli.reading.side.items import Entry, Listing


class Links(NamedTuple):
    replaces: tuple[str, ...] = ()
    like: str | None = None

    @property
    def lenders(self) -> tuple[str, ...]:
        return self.replaces if self.like is None else (*self.replaces, self.like)


def links_of(listing: Listing, ids: list[str]) -> dict[str, Links]:
    """By series, each after those that it draws on. Some may have no history of their own.

    A row whose links cannot be followed gets a fault, and its series draws on none.
    """
    rows, series_of = listing.rows, dict[str, list[str]]()
    for name in ids:
        series_of.setdefault(rows.key_of(name), []).append(name)
    targets = _LinkTargets([*series_of, *listing.entries], rows.width)
    written = {key: targets.links(key, entry) for key, entry in listing.entries.items()}
    by_key = {key: links for key, links in written.items() if links is not None}
    found = {}
    for key in _lenders_first(by_key, listing.entries):
        links, own = by_key[key], series_of.get(key, [])
        if rows.places is None:
            own = [key]
        else:  # it comes to each store that has its predecessor or, if it is all new, its like
            lenders = links.replaces or (() if own else links.lenders)
            others = (name for lender in lenders for name in series_of.get(lender, ()))
            own = list(dict.fromkeys([*own, *(rows.beside(name, key) for name in others)]))
        series_of[key] = own
        for name in own:
            replaces = tuple(rows.beside(name, lender) for lender in links.replaces)
            found[name] = Links(replaces, links.like and rows.beside(name, links.like))
    return found


class _LinkTargets:
    """The ids that a link may name."""

    def __init__(self, keys: list[str], width: int) -> None:
        self.exact, self.width = {key: key for key in keys}, width
        self.loose: dict[str, list[str]] = {}
        for key in self.exact:
            self.loose.setdefault(loose(key), []).append(key)

    def links(self, key: str, entry: Entry) -> Links | None:
        """None if the row names no other item."""
        whole = self._meant(entry.replaces, key)
        texts = [entry.replaces] if whole else list(map(str.strip, entry.replaces.split("|")))
        written = [*(("replaces", text) for text in texts), ("like", entry.like)]
        named = [(column, text, self._meant(text, key)) for column, text in written if text]
        named = [link for link in named if link[2] or not IS_MISSING(link[1])]
        if not named:
            return None
        for column, text, meant in named:
            if meant is None:
                entry.fault = entry.fault or self._unknown(entry, column, text, key)
        replaces = (meant for column, _, meant in named if meant and column == "replaces")
        like = next((meant for column, _, meant in named if column == "like"), None)
        return Links(tuple(dict.fromkeys(replaces)), like)

    def _meant(self, text: str, key: str) -> str | None:
        for name in self._readings(text, key) if text else ():
            if name in self.exact:
                return self.exact[name]
            if len(meant := self.loose.get(loose(name), [])) == 1:
                return meant[0]
        return None

    def _readings(self, text: str, key: str) -> Iterator[str]:
        """As a whole id, and then as one part of the row's own: K-OLD in the same store."""
        parts = parts_of(key, self.width)
        for spelling in dict.fromkeys([text, text.removesuffix(".0")]):  # 7 in a column of floats
            yield spelling
            for at in reversed(range(len(parts))) if len(parts) > 1 else ():
                yield joined_id([*parts[:at], spelling, *parts[at + 1 :]])

    def _unknown(self, entry: Entry, column: str, text: str, key: str) -> Note:
        cure = cure_for_id(text, [name for name in self.exact if name != key])
        return Note("unknown-link", f"{entry.place}: {column} names no item {quoted(text)}. {cure}")


def _lenders_first(by_key: dict[str, Links], entries: dict[str, Entry]) -> list[str]:
    """The items of a circle get a fault. It is cut open, so that the others can be ordered."""
    graph = {key: list(links.lenders) for key, links in by_key.items()}
    while True:
        try:
            return [key for key in TopologicalSorter(graph).static_order() if key in by_key]
        except CycleError as error:
            circle = error.args[1][::-1]
            path = " -> ".join(map(quoted, circle))
            for key in circle:
                text = f"{entries[key].place}: replaces or like runs in a circle, {path}."
                entries[key].fault = Note("circle", f"{text} Take one link away.")
            graph[circle[0]] = [key for key in graph[circle[0]] if key != circle[1]]
