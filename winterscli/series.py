"""A regular series, and the set of them that one file holds."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from winterscli.arrays import Floats, Ints, Texts
from winterscli.notes import Note
from winterscli.periods import Calendar

# Where each value came from. The last three are never scored.
OBSERVED, ZERO_FILLED, INTERPOLATED, EXCLUDED, CLOSED = range(5)


class _Id(str):
    parts: Sequence[str]


def joined_id(parts: Sequence[str]) -> str:
    """The id for these columns' values. It remembers them if slashes alone would not tell."""
    name = "/".join(parts)
    if name.count("/") >= len(parts):
        name = _Id(name)
        name.parts = parts
    return name


def parts_of(name: str, columns: int) -> Sequence[str]:
    return name.parts if isinstance(name, _Id) else name.split("/", max(columns - 1, 0))


def is_total_id(name: str) -> bool:
    """A total has a star in place of each id that it sums over. 6*330ml is an item."""
    return "*" in name.split("/")


class Terms(NamedTuple):
    """An item's stock and how it is ordered. What is not known is NaN."""

    lead_time: float
    periods: float  # the lead time and the review period
    service: float
    position: float
    pack: float
    minimum: float

    @property
    def horizon(self) -> int:
        return math.ceil(max(1, self.periods - 1e-9))


class Driver(NamedTuple):
    name: str
    scale: str  # flag; ratio, if it is always positive; or number


@dataclass(frozen=True)
class Regressors:
    """The holidays, events and drivers that the user has named."""

    holidays: str | None = None  # a code of the holidays library
    # By name, then by series (None for all): rows of the moments at which it starts and has ended.
    events: dict[str, dict[str | None, Ints]] = field(default_factory=dict)
    drivers: tuple[Driver, ...] = ()
    own_events: tuple[str, ...] = ()  # those that name their series

    def __bool__(self) -> bool:
        return bool(self.holidays or self.events or self.drivers)

    def shared(self) -> Self:
        """What holds for all series alike."""
        events = {name: own for name, own in self.events.items() if name not in self.own_events}
        return replace(self, events=events, drivers=(), own_events=())

    def about(self, ids: list[str]) -> Self:
        keys = {None, *ids} if self.events else ()
        events = {
            name: {k: by_id[k] for k in by_id.keys() & keys} for name, by_id in self.events.items()
        }
        return replace(self, events=events)


@dataclass(slots=True)
class Series:
    id: str
    calendar: Calendar
    start: int = 0  # the number of the first period
    values: Floats = field(default_factory=lambda: np.empty(0))
    sources: Ints = field(default_factory=lambda: np.empty(0, np.int8))
    season_length: int = 1
    plan: Floats | None = None  # forecasts made elsewhere, NaN where there is none
    drivers: Floats | None = None  # [period, driver], on past the end; NaN where not known
    lifts: Floats | None = None  # for a total: the factors of its items' own effects, likewise
    terms: Terms | None = None
    is_total: bool = False
    ended: bool = False  # its rows stop before the file's do
    warnings: tuple[Note, ...] = ()  # about the data; they print even under --quiet
    notes: tuple[Note, ...] = ()
    error: Note | None = None

    @property
    def end(self) -> int:
        return self.start + len(self.values) - 1

    @property
    def horizon(self) -> int:
        return 0 if self.terms is None else self.terms.horizon

    def periods(self) -> Texts:
        return self.calendar.labels(np.arange(self.start, self.end + 1))


@dataclass(repr=False)
class Dataset:
    name: str
    series: list[Series]
    decisions: dict[str, str]  # how the file was read, by topic
    notes: list[Note]
    end: int  # the number of the file's last period
    whole: bool  # false if --only left series out
    season_detected: bool
    plan_column: str | None
    reread: Callable[..., "Dataset"]  # the same source, with some reading options changed
    regressors: Regressors = field(default_factory=Regressors)
    id_columns: list[str] = field(default_factory=list)  # "" for that of the value columns' names
    planned: int = 0  # the periods after the end that the drivers' plan covers
    cautions: list[Note] = field(default_factory=list)  # about the other files that were read

    def label(self, name: str) -> str:
        """An id for a sentence, where a number alone would say nothing: "Store 4"."""
        parts = zip(self.id_columns, parts_of(name, len(self.id_columns)), strict=False)
        named = [
            f"{column} {part}" if column and part.isdecimal() else part for column, part in parts
        ]
        return "/".join(named) or name

    def __repr__(self) -> str:
        return f"<{len(self.series)} series from {self.name}>"
