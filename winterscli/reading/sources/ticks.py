"""Times that are stored as counts of ticks, spelt as pandas writes them in a CSV file.

Python's own types would fail on a nanosecond, or on a time zone that ends the year 9999 early.
"""

import re
from datetime import UTC, datetime, timedelta, tzinfo

import numpy as np

from winterscli.arrays import Ints
from winterscli.errors import WintersError
from winterscli.periods import DAY, HOUR
from winterscli.phrases import quoted
from winterscli.reading.findings import Findings

_NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_SAFE_SECONDS = (-719_000 * DAY, 2_932_000 * DAY)  # well within the years 1 to 9999
_WEEK_ENDS = ("SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT")
_FIRST_MONDAY = -10  # the day on which pandas' week 0 starts, if weeks end on Sunday
# By pandas' names for frequencies: today's, then those before version 2.2.
_NUMPY_UNITS = {"Y": "Y", "M": "M", "D": "D", "h": "h", "min": "m"} | {u: u for u in _NANOSECONDS}
_NUMPY_UNITS |= {"A": "Y", "H": "h", "T": "m", "S": "s", "L": "ms", "U": "us", "N": "ns"}


def moments(ticks: Ints, unit: str, zone: tzinfo | None) -> list[str]:
    """In ISO form and local time. Without a zone, midnight is its date alone."""
    seconds, fractions = _seconds_and_fractions(ticks, unit)
    offsets = [""] * len(ticks)
    if zone is not None:
        safe = np.clip(seconds, *_SAFE_SECONDS).tolist()
        local = [(_EPOCH + timedelta(0, second)).astimezone(zone) for second in safe]
        offsets = [moment.isoformat()[19:] for moment in local]
        ahead = [(moment.utcoffset() or timedelta()).total_seconds() for moment in local]
        seconds = seconds + np.array(ahead, np.int64)
    parts = zip(_iso(seconds, "s"), fractions, offsets, strict=True)
    return ["".join(own).removesuffix("T00:00:00") for own in parts]


def days(numbers: Ints) -> list[str]:
    return _iso(numbers, "D")


def clock_times(ticks: Ints, unit: str) -> list[str]:
    seconds, fractions = _seconds_and_fractions(ticks, unit)
    return [
        f"{second // HOUR:02}:{second // 60 % 60:02}:{second % 60:02}{fraction}"
        for second, fraction in zip((seconds % DAY).tolist(), fractions, strict=True)
    ]


def durations(ticks: Ints, unit: str) -> list[str]:
    whole_days = ticks // (DAY * 10**9 // _NANOSECONDS[unit])
    return [
        f"{count} days {'+' * (count < 0)}{rest}"
        for count, rest in zip(whole_days.tolist(), clock_times(ticks, unit), strict=True)
    ]


def periods(ordinals: Ints, frequency: str, findings: Findings) -> list[str]:
    """pandas counts periods from 1970, in single ones even for a frequency such as 2M."""
    unit, _, end = re.sub(r"^\d+", "", frequency).partition("-")
    if unit in ("Y", "A", "Q") and end not in ("", "DEC"):
        findings.note(
            "fiscal-periods",
            f"The periods belong to years that end in {end.title()}. They keep their names, and "
            "count as the calendar's periods of those names. For their true dates, store dates.",
        )
    if unit == "Q":
        return [f"{1970 + ordinal // 4}Q{ordinal % 4 + 1}" for ordinal in ordinals.tolist()]
    if unit == "W":
        return days(7 * ordinals + _FIRST_MONDAY + _WEEK_ENDS.index(end or "SUN"))
    if unit == "B":
        return days(np.busday_offset(np.zeros(1, "datetime64[D]"), ordinals).astype(np.int64))
    if unit not in _NUMPY_UNITS:
        raise WintersError(
            f"{findings.name} has periods of the unknown frequency {quoted(frequency)}. "
            "Store them as dates."
        )
    minutes = ":00" * (_NUMPY_UNITS[unit] == "h")
    return [text.replace("T", " ") + minutes for text in _iso(ordinals, _NUMPY_UNITS[unit])]


def _iso(ticks: Ints, unit: str) -> list[str]:
    texts: list[str] = np.datetime_as_string(ticks.astype(f"datetime64[{unit}]")).tolist()
    return texts


def _seconds_and_fractions(ticks: Ints, unit: str) -> tuple[Ints, list[str]]:
    """A fraction has no digits, six or nine."""
    seconds, rest = np.divmod(ticks, 10**9 // _NANOSECONDS[unit])
    nanoseconds = (rest * _NANOSECONDS[unit]).tolist()
    return seconds, [f".{part:09}".removesuffix("000") if part else "" for part in nanoseconds]
