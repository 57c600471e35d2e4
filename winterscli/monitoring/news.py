"""Which warnings about past data are new since the ledger's last record.

A warning is known by its kind and its `Subject`, since its wording may hold a count or a line
number that moves every month.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from winterscli.monitoring.ledger import Extent, Known, Topic, key_of
from winterscli.notes import Note, Subject
from winterscli.running.result import Result
from winterscli.series import Series

# What the reader warns of is about the past, but for these: they tell of the plan or of a failure.
_ALWAYS_NEW = frozenset({"unknown-item", "left-out-of-total", "not-retired"})
# What a forecast urges is about the coming periods, but for these.
_URGED_OF_THE_PAST = frozenset({"wild-last", "retired", "unseen-event"})
_ENDED_EARLY = "ended-early"  # one caution that lists the series which have ended


def mark_repeated(result: Result[Any], known: Known) -> None:
    """Fill `result.repeated`. Its own cautions, as of a blind job, are never among them."""
    recorded = [known.get(key_of(one)[:2], {}) for one in result.data.series]
    # What is true of the whole file is no news for being said of a new item too.
    of_file: dict[Topic, set[Extent]] = {}
    for topics in recorded:
        for topic, extent in topics.items():
            of_file.setdefault(topic, set()).add(extent)
    repeated: dict[Note, bool] = {}
    is_news = set()
    for at, series in enumerate(result.data.series):
        for note, subject, place in _warnings(result, at):
            topic = Topic(note.kind, subject.topic)
            if subject.of_file:
                if note not in repeated:
                    extent = _extent(subject, series)
                    repeated[note] = any(_within(extent, old) for old in of_file.get(topic, ()))
                is_old = repeated[note]
            else:
                old = recorded[at].get(topic)
                is_old = old is not None and _within(_extent(subject, series), old)
            if is_old:
                result.repeated.add((place, note))
            else:
                is_news.add((place, note))
    result.repeated -= is_news


def changes(result: Result[Any], known: Known) -> Known:
    """The present warnings of each series whose recorded ones differ.

    One that is gone is forgotten, so that it is news if it comes back.
    """
    changed = {}
    for at in result.sound():
        series = result.data.series[at]
        present: dict[Topic, Extent] = {}
        for note, subject, _ in _warnings(result, at):
            topic, extent = Topic(note.kind, subject.topic), _extent(subject, series)
            present[topic] = _joined(present[topic], extent) if topic in present else extent
        if present != known.get(key := key_of(series)[:2], {}):
            changed[key] = present
    return changed


def _warnings(result: Result[Any], at: int) -> Iterator[tuple[Note, Subject, int | None]]:
    """Those about past data that bear on a series, with its position, or None for a caution."""
    series = result.data.series[at]
    for note in series.warnings:
        if note.kind not in _ALWAYS_NEW:
            yield note, note.subject, at
    for note in result.series[at].urgent:
        if note.kind in _URGED_OF_THE_PAST:
            yield note, note.subject, at
    for note in result.data.cautions:
        if note.kind not in _ALWAYS_NEW:
            yield note, note.subject._replace(of_file=True), None
    for note in result.cautions if series.ended and not series.error else ():
        if note.kind == _ENDED_EARLY:
            yield note, Subject(), None


def _extent(subject: Subject, series: Series) -> Extent:
    if not len(subject.periods):
        return Extent(subject.cases, (), False)
    numbers = np.unique(subject.periods)
    goes_on = bool(numbers[-1] == series.end)
    numbers = numbers + series.calendar.shift
    breaks = np.flatnonzero(np.diff(numbers) > 1)
    firsts, lasts = numbers[np.append(0, breaks + 1)], numbers[np.append(breaks, -1)]
    return Extent(subject.cases, tuple(zip(firsts.tolist(), lasts.tolist(), strict=True)), goes_on)


def _joined(one: Extent, other: Extent) -> Extent:
    spans = tuple(sorted({*one.spans, *other.spans}))
    return Extent(max(one.cases, other.cases), spans, one.goes_on or other.goes_on)


def _within(extent: Extent, old: Extent) -> bool:
    """A gap that reached the end of the data may have grown since, and is still the same gap."""

    def is_known(first: int, last: int) -> bool:
        return any(
            start <= first <= stop and (last <= stop or (old.goes_on and stop == old.spans[-1][1]))
            for start, stop in old.spans
        )

    unseen = set(extent.spans) - set(old.spans)
    return extent.cases <= old.cases and all(is_known(*span) for span in unseen)
