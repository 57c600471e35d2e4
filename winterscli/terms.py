"""What a planner says of an item: its stock, how it is ordered, and changes to its forecast."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from winterscli.notes import Note


class Delivery(NamedTuple):
    step: int  # the period that it serves: 0 is the one after the history's last
    quantity: float


class Terms(NamedTuple):
    """An item's stock and how it is ordered. What is not known is NaN."""

    lead_time: float
    periods: float  # the lead time and the review period
    # The aim is one of these three. The others are NaN.
    service: float = math.nan  # in percent
    fill_rate: float = math.nan  # in percent
    costs: tuple[float, float] = (math.nan, math.nan)  # of a unit held, and of a unit short
    on_hand: float = math.nan
    on_order: float = 0.0  # without a date, so it is taken to come in time
    deliveries: tuple[Delivery, ...] = ()
    pack: float = 0.0
    minimum: float = 0.0
    maximum: float = math.inf  # of the position after ordering
    lead_time_sd: float = 0.0
    lost_sales: bool = False  # otherwise demand that the shelf cannot serve waits
    supplier: str = ""
    cost: float = math.nan  # of a unit bought
    beyond: float = 0.0  # the periods past the covered ones that are forecast too

    @property
    def horizon(self) -> int:
        return math.ceil(max(1, self.periods + self.beyond - 1e-9))


@dataclass(slots=True)
class TermsRow:
    """What a row of the stock file or the items file says about ordering."""

    file: str
    line: int
    numbers: dict[str, float]  # the filled and sound cells, by their columns' keys
    lead_time_unit: float  # in periods
    deviation_unit: float | None  # None if the file does not tell
    may_be_days: bool  # the lead time's heading has no unit
    supplier: str = ""
    due: int | None = None  # the step of what is on order
    warnings: tuple[Note, ...] = ()
    fault: Note | None = None

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}"


class ListedTerms(NamedTuple):
    """The stock file's columns as they stand in the items file."""

    of: Callable[[str], TermsRow | None]  # a series' row
    notes: list[Note]
    cautions: list[Note]


class Override(NamedTuple):
    """A planner's change to the forecast of an item or a total, in each period of a span."""

    id: str
    first: int  # the periods' numbers
    last: int
    kind: str  # value, add or percent
    amount: float
    reason: str
    line: int  # of its file


def by_id(overrides: Iterable[Override]) -> dict[str, tuple[Override, ...]]:
    found: dict[str, tuple[Override, ...]] = {}
    for one in overrides:
        found[one.id] = (*found.get(one.id, ()), one)
    return found
