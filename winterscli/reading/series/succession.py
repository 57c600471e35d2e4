"""An item's history from its launch on, and with those of the items that it replaces."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from winterscli.notes import Note
from winterscli.phrases import quoted_list
from winterscli.reading.series.estimates import estimated
from winterscli.series import CLOSED, EXCLUDED, INTERPOLATED, OBSERVED, Series


def without_sales(one: Series, end: int) -> Series:
    """An item that has yet to sell has one unscored period, from which its forecast starts."""
    empty = one.spanning(end, end)
    return replace(empty, values=np.zeros(1), sources=np.full(1, EXCLUDED, np.int8), absent=0)


def from_its_launch(one: Series, end: int, borrows: bool) -> Series:
    """The zeros of an item that is not on sale say nothing of its demand."""
    first, sales = one.selling.first, np.flatnonzero(one.values)
    if np.isinf(first) and not borrows:
        return one
    launch = one.start + sales[0] if len(sales) else np.inf
    launch = min(launch, first) if np.isfinite(first) else launch
    if launch > one.end:
        return without_sales(one, end) if borrows else one
    later = one.spanning(max(int(launch), one.start), one.end)
    if later.sources.min() >= INTERPOLATED:
        return one
    return _with_gap(later.while_selling(), end) if first > end else later


def _with_gap(one: Series, end: int) -> Series:
    """Up to the file's last period, with estimates for the time out of stock."""
    one = one.spanning(one.start, end, EXCLUDED)
    return replace(one, values=estimated(one.values, one.sources, one.season_length), absent=0)


def inheriting(own: Series, predecessors: Sequence[tuple[Series, float]], end: int) -> Series:
    """Its sales plus each predecessor's times its share. A time when none sold is estimated."""
    parts = [(one.up_to_date().while_selling(), share) for one, share in predecessors]
    parts += [] if own.unsold else [(own, 1.0)]
    first = min(one.start for one, _ in parts)
    last = end if own.unsold else max(one.end for one, _ in parts)
    whole = own.spanning(first, last)
    values, at_least = np.zeros((2, last - first + 1))
    sold_out = np.zeros(len(values), bool)
    sources = np.full(len(values), -1, np.int8)
    is_open = np.zeros(len(values), bool)
    for one, share in sorted(parts, key=lambda part: part[0].start):
        rows = np.s_[one.start - first : one.end - first + 1]
        sold = np.full(len(one.values), np.nan) if one.sold is None else one.sold
        values[rows] += share * one.values
        at_least[rows] += share * np.where(np.isnan(sold), one.values, sold)
        sold_out[rows] |= ~np.isnan(sold)
        is_open[rows] |= one.sources != CLOSED
        known = np.where(one.sources == CLOSED, OBSERVED, one.sources)
        sources[rows] = np.maximum(sources[rows], known)
        if whole.drivers is not None and one.drivers is not None and one is not own:
            lent = one.drivers[: max(min(one.end + 1, own.start + own.unsold) - one.start, 0)]
            whole.drivers[one.start - first :][: len(lent)] = lent
    gaps = sources < 0
    sources = np.where(gaps, EXCLUDED, np.where(is_open, sources, CLOSED)).astype(np.int8)
    season = max(one.season_length for one, _ in parts)
    if gaps.any() and sources.min() < INTERPOLATED:
        values[gaps] = estimated(values, sources, season)[gaps]
    names = quoted_list([one.id for one, _ in predecessors])
    return replace(
        whole,
        values=values,
        sources=sources,
        sold=np.where(sold_out, at_least, np.nan) if sold_out.any() else None,
        season_length=season,
        absent=end - last,
        own=own,
        notes=(*own.notes, Note("inherited", f"Its history includes that of {names}.")),
    )
