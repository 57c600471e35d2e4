"""What a person reads, before it is drawn in a terminal or on a page."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from winterscli.phrases import figure, printable

_PERIOD_NAMES = {
    "yearly": "year",
    "quarterly": "quarter",
    "monthly": "month",
    "weekly": "week",
    "daily": "day",
    "business-daily": "business day",
    "hourly": "hour",
}


@dataclass(frozen=True)
class Paragraph:
    text: str
    # heading, plain, verdict, good, alarm, hint, terminal or page (only there), or a command
    tone: str = "plain"


@dataclass(frozen=True)
class Column:
    title: str
    cells: list[str]
    numeric: bool = True
    wraps: bool = False
    breaks_words: bool = False  # rather than push other columns into a further table
    page_only: bool = False  # a terminal has no room for it
    minor: bool = False  # nor has a phone


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    title: str = ""
    lists_series: bool = False  # the first few, where a page can list them all
    page_only: bool = False  # a terminal has no room for it
    positions: Sequence[int] = ()  # of the series that a click on each row opens


Report: TypeAlias = list[Paragraph | Table]


def period_name(frequency: str) -> str:
    return _PERIOD_NAMES.get(frequency, "period")


def text_column(title: str, values: Iterable[Any], wraps: bool = False) -> Column:
    cells = ["" if value is None else printable(str(value)) for value in values]
    return Column(title, cells, numeric=False, wraps=wraps)


def decimals_for(values: Iterable[Any], digits: int = 4) -> int | None:
    """Enough decimals for the typical value to show so many digits. None asks for exponents."""
    numbers = np.array(list(values), dtype=float)
    sizes = np.abs(numbers[np.isfinite(numbers) & (numbers != 0)])
    if not len(sizes):
        return 0
    if sizes.max() >= 1e13 or sizes.max() < 1e-5:
        return None
    typical = max(float(np.median(sizes)), sizes.max() / 1000)
    decimals = max(0, digits - 1 - math.floor(math.log10(typical)))
    return next(d for d in range(decimals + 1) if (sizes.round(d) == sizes.round(decimals)).all())


def number(value: Any, decimals: int | None) -> str:
    if value is None or not math.isfinite(value):
        return ""
    return f"{value:.3e}" if decimals is None else f"{value:z,.{decimals}f}"


def number_column(title: str, values: Iterable[Any], decimals: int | None = -1) -> Column:
    """By default the decimals suit the values."""
    values = list(values)
    decimals = decimals_for(values) if decimals == -1 else decimals
    return Column(title, [number(value, decimals) for value in values])


def decimals_of(value: float) -> int | None:
    """Three significant digits, for one value among others in different units."""
    if value and not 1e-5 <= abs(value) < 1e13:
        return None
    return max(0, 2 - math.floor(math.log10(abs(value)))) if value else 0


def amount(value: float, sign: str = "") -> str:
    """Units or money, with decimals only below 100."""
    if math.isnan(value):
        return ""
    text = number(value, decimals_of(value)) if value % 1 else figure(value)
    return sign + text if value > 0 else text


def same_unit(columns: dict[str, Any]) -> list[Column]:
    """Columns that share their decimals: as many as either of the first two needs."""
    needed = [decimals_for(values) for values in list(columns.values())[:2]]
    decimals = None if None in needed else max(count or 0 for count in needed)
    return [number_column(title, values, decimals) for title, values in columns.items()]


def mixed_column(title: str, values: Iterable[Any]) -> Column:
    """For values in different units, such as one for each series."""
    return Column(title, [number(value, decimals_for([value])) for value in values])
