"""A regular series, and the set of them that one file holds."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from winterscli.arrays import Floats, Ints, Texts
from winterscli.errors import WintersError
from winterscli.ids import parts_of
from winterscli.notes import Note
from winterscli.periods import Calendar
from winterscli.phrases import quoted_list
from winterscli.terms import ListedTerms, Override, Terms

# Where each value came from. The last three are never scored.
OBSERVED, ZERO_FILLED, INTERPOLATED, EXCLUDED, CLOSED = range(5)
_SIZE = 5  # of a negative binomial that is wide enough for most real items
_BY_CHANCE = 0.002
LONGER_PAUSE = 1.25  # times any before it, to be a stop: a season may begin late


class Item(NamedTuple):
    """What the items file tells of an item. What it does not tell is empty, or NaN."""

    name: str = ""
    supplier: str = ""
    price: float = math.nan
    cost: float = math.nan


class Selling(NamedTuple):
    """The numbers of the first and last period of sale, as the items file plans them."""

    first: float = -math.inf
    last: float = math.inf
    heir: str = ""  # the item that takes over after the last


_ALWAYS = Selling()


class Like(NamedTuple):
    series: "Series"
    factor: float


class ItemPlan(NamedTuple):
    """What the pipeline needs of the items file for one series."""

    selling: Selling
    like: Like | None
    own_from: float  # the first period of its own sales; infinite if it has yet to sell
    known_until: int  # a planned start silences only the periods after this one
    in_units: bool


class ItemsFile(NamedTuple):
    name: str
    headings: Mapping[str, str]  # of the attributes, by each bare name that they go by
    terms: Callable[[], ListedTerms]  # read only for an order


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
    sold: Floats | None = None  # in sold-out periods, where demand was at least that; else NaN
    attributes: dict[str, str] | None = None  # its row of the items file, by heading
    groups: tuple[str, ...] = ()  # its value under each --group, or "" where it has none
    item: Item = Item()  # noqa: RUF009 (a tuple)
    selling: Selling = _ALWAYS
    like: Like | None = None
    own: "Series | None" = None  # its own sales, where the values include its predecessors'
    in_units: bool = False  # its own sales and those that it borrows are whole, before any factor
    terms: Terms | None = None
    # Those that were applied to it: its own first, and then those of the totals that cover it.
    overrides: tuple[Override, ...] = ()
    is_total: bool = False
    absent: int = 0  # the periods by which its rows stop before the file's do
    warnings: tuple[Note, ...] = ()  # about the data; they print even under --quiet
    notes: tuple[Note, ...] = ()
    error: Note | None = None

    @property
    def end(self) -> int:
        return self.start + len(self.values) - 1

    @property
    def ended(self) -> bool:
        return self.absent > 0

    @property
    def retired(self) -> bool:
        """Its rows have ended, and not because a small item happened to sell nothing."""
        if not self.absent or self.error or self.is_total or not len(self.values):
            return self.ended
        recent = np.s_[-max(round(self.calendar.year(self.season_length)), 12) :]
        values, sources = self.values[recent], self.sources[recent]
        written = values[sources == OBSERVED]
        if not len(written) or (written % 1).any() or written.min() <= 0 or len(values) < 6:
            return True  # where a file writes its zeros, a missing row is none
        empty = max((sources == INTERPOLATED).mean(), (1 + written.mean() / _SIZE) ** -_SIZE)
        return bool(empty**self.absent < _BY_CHANCE)

    @property
    def unsold(self) -> bool:
        """It is in the items file, and has yet to sell. One unscored period stands for its past."""
        own = self.own or self
        return len(own.sources) == 1 and bool(own.sources[0] == EXCLUDED)

    @property
    def has_history(self) -> bool:
        """Its own, or one that it has inherited or can borrow."""
        return not self.unsold or self.own is not None or self.like is not None

    @property
    def has_whole_units(self) -> bool:
        if self.own or self.like:
            return self.in_units
        return not (self.values[self.sources < INTERPOLATED] % 1).any()

    @property
    def is_planned(self) -> bool:
        return self.selling != _ALWAYS or self.like is not None or self.own is not None

    def item_plan(self) -> ItemPlan:
        own_from = math.inf if self.unsold else (self.own or self).start
        return ItemPlan(self.selling, self.like, own_from, self.end, self.in_units)

    def spanning(self, first: int, last: int, source: int = ZERO_FILLED) -> Self:
        """Cut or padded to these periods. The drivers still run on past the end."""

        def laid(values: Floats, fill: float, last: int = last) -> Floats:
            found = np.full((last - first + 1, *values.shape[1:]), fill, values.dtype)
            before = max(self.start - first, 0)
            kept = values[max(first - self.start, 0) :][: max(len(found) - before, 0)]
            found[before : before + len(kept)] = kept
            return found

        drivers = self.drivers
        if drivers is not None:
            drivers = laid(drivers, np.nan, max(last, self.start + len(drivers) - 1))
        return replace(
            self,
            start=first,
            values=laid(self.values, 0),
            sources=laid(self.sources, source),
            plan=None if self.plan is None else laid(self.plan, np.nan),
            sold=None if self.sold is None else laid(self.sold, np.nan),
            drivers=drivers,
            absent=max(self.end + self.absent - last, 0),
        )

    def while_selling(self) -> Self:
        """Without the zeros at the end, if they are past its plan or outlast its earlier pauses."""
        sales = np.flatnonzero((self.values != 0) & (self.sources < INTERPOLATED))
        if not len(sales):
            return self
        last_sale = self.start + int(sales[-1])
        stopped = self.end - last_sale > LONGER_PAUSE * np.diff(sales).max(initial=1)
        last = last_sale if stopped else max(last_sale, min(self.selling.last, self.end))
        return self.spanning(self.start, int(last))

    def as_sold(self) -> "Series":
        """Without what it has inherited."""
        if self.own is None:
            return self
        own = self.own.spanning(self.own.start, self.end)
        return replace(own, absent=self.absent, error=self.error)

    def up_to_date(self) -> Self:
        """With no sale in the periods for which an item that is not retired has no row."""
        if self.absent and not self.error and self.selling.last <= self.end + self.absent:
            return self.spanning(self.start, self.end + self.absent, INTERPOLATED)  # as planned
        if not self.absent or self.retired:
            return self
        text = (
            f"It has no row after {self.calendar.label(self.end)}. So small an item may just have "
            "sold nothing, so that counts as no sale. If it is retired, leave it out."
        )
        padded = self.spanning(self.start, self.end + self.absent)
        return replace(padded, warnings=(*self.warnings, Note("no-last-row", text)))

    def withdrawn(self) -> Self:
        """If its rows have ended: as though that were planned, and up to date."""
        if not self.absent or self.error:
            return self
        # A quiet job hears of it once.
        told, is_news = (retirement(self),), self.absent == 1
        return replace(
            self,
            selling=self.selling._replace(last=self.end),
            warnings=self.warnings + told if is_news else self.warnings,
            notes=self.notes if is_news else self.notes + told,
        ).up_to_date()

    @property
    def horizon(self) -> int:
        return 0 if self.terms is None else self.terms.horizon

    def periods(self) -> Texts:
        return self.calendar.labels(np.arange(self.start, self.end + 1))


def retirement(series: Series) -> Note:
    return Note(
        "retired",
        f"It has no value after {series.calendar.label(series.end)}, so it counts as retired, "
        "with a forecast of 0. If the last period is incomplete, give --until.",
    )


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
    group_columns: Sequence[str] = ()  # as --group names them
    planned: int = 0  # the periods after the end that the drivers' plan covers
    # What is learnt from: a fixed sample of the whole file, whatever --only chooses.
    neighbours: list[Series] = field(default_factory=list)
    cautions: list[Note] = field(default_factory=list)  # about the other files that were read
    items: ItemsFile | None = None
    # For the side files that are read later.
    all_ids: list[str] = field(default_factory=list)  # whatever --only chooses
    date_format: str | None = None
    month_first: bool = False
    measure: str = ""  # what the values are, for a chart's axis; empty if the file does not say

    def up_to_date(self) -> Self:
        """For work that needs all items in the same periods: totals and orders."""
        return replace(self, series=[one.up_to_date() for one in self.series])

    def as_sold(self) -> Self:
        """With each item's own sales alone."""
        return replace(self, series=[one.as_sold() for one in self.series]) if self.items else self

    def with_a_past(self) -> Self:
        """For work on histories: without the items that have none, own or inherited."""
        empty = [one.id for one in self.series if one.unsold and not (one.own or one.error)]
        if not empty:
            return self
        text = f"No history yet for {quoted_list(empty)}: only forecast and order can use that."
        if len(empty) == len(self.series):
            raise WintersError(f"{text} Choose another item.")
        series = [one for one in self.series if one.own or one.error or not one.unsold]
        return replace(self, series=series, notes=[*self.notes, Note("no-past", text)])

    def label(self, name: str) -> str:
        """An id for a sentence, where a number alone would say nothing: "Store 4"."""
        parts = zip(self.id_columns, parts_of(name, len(self.id_columns)), strict=False)
        named = [
            f"{column} {part}" if column and part.isdecimal() else part for column, part in parts
        ]
        return "/".join(named) or name

    def __repr__(self) -> str:
        return f"<{len(self.series)} series from {self.name}>"
