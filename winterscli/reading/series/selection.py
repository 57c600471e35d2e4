"""The options that name series and periods: --only, --from, --until, --exclude and --max-age."""

import re
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from winterscli.errors import WintersError
from winterscli.ids import sampling_key
from winterscli.notes import Note
from winterscli.periods import (
    DAY,
    MONTHS_IN,
    MONTHS_IN_UNIT,
    Calendar,
    month_numbers,
    month_starts,
    now,
)
from winterscli.phrases import counted, quoted, quoted_list
from winterscli.reading.findings import Findings
from winterscli.reading.meaning import spellings
from winterscli.reading.meaning.dates import read_dates
from winterscli.reading.options import ReadOptions
from winterscli.series import EXCLUDED, INTERPOLATED, Series

_KEEPS_ALL = Note("not-excluded", "--exclude would leave it no values, so it keeps them all.")

_SAMPLE = 2000  # series that are learnt from


# The series that a total's id stands for. For an item's id, they are its own and those that it
# has inherited.
Covered = Callable[[str], Collection[str]]


def chosen_series(ids: list[str], only: tuple[str, ...], covered: Covered, file: str) -> set[str]:
    known, kept = set(ids), set[str]()
    for wanted in only:
        found = [wanted] if wanted in known else covered(wanted)
        kept.update(found)
        if not found:
            close = get_close_matches(wanted, ids[:5000], 3)
            hint = (
                f"Did you mean {quoted_list(close)}?"
                if close
                else f"It has {quoted_list(ids, 10)}."
            )
            raise WintersError(f"{file} has no series {quoted(wanted)}. {hint}")
    return kept or known


def span(
    text: str, calendar: Calendar, date_format: str | None, planned: bool = False
) -> tuple[int, int] | None:
    """The first and last period that a text names: 2023 is twelve of a monthly calendar's.

    A year of two digits lies in the past, unless the period is `planned`.
    """
    found = spellings.readings(text)
    if calendar.frequency == "index":
        reading = found.get(spellings.INDEX) or found.get(spellings.COUNTED_MONTHS)
        return reading and (reading.second, reading.second)
    own_format = date_format if date_format and spellings.with_format(text, date_format) else None
    doubt = Findings("")
    dates = read_dates([text], np.array([not planned]), own_format, doubt)
    if not dates.readable[0] or dates.unit == "index" or doubt.warnings:
        return None
    start = dates.moments
    if dates.unit in MONTHS_IN_UNIT:
        stop = month_starts(month_numbers(start) + MONTHS_IN_UNIT[dates.unit])
    else:
        stop = start + (7 * DAY if dates.unit == "week" else 1 if ":" in text else DAY)
    first, last = calendar.numbers(np.concatenate([start, stop - 1])).tolist()
    if calendar.frequency not in MONTHS_IN and first < last:
        first += int(calendar.starts(np.array([first]))[0] < start[0])
    return first, last


def required_span(
    flag: str, text: str, calendar: Calendar, options: ReadOptions
) -> tuple[int, int]:
    if found := span(text, calendar, options.date_format):
        return found
    example = (
        45 if calendar.frequency == "index" else calendar.numbers(np.array([1_705_276_800]))[0]
    )
    raise WintersError(
        f"{flag} {quoted(text)} is not clearly a period of this {calendar.frequency} data. "
        f"Write it like {calendar.label(example)}."
    )


def _excluded_span(text: str, calendar: Calendar, options: ReadOptions) -> tuple[int, int]:
    written = [end.strip() for end in text.split("..", 1)]
    if not all(written):
        raise WintersError(f"--exclude {quoted(text)} lacks an end. Write FROM..TO.")
    ends = [required_span("--exclude", end, calendar, options) for end in written]
    if ends[0][0] > ends[-1][1]:
        raise WintersError(f"--exclude {quoted(text)} ends before it starts. Write FROM..TO.")
    return ends[0][0], ends[-1][1]


def matching(pattern: str, ids: list[str]) -> list[str]:
    """The items of a total such as North/*."""
    return list(filter(re.compile(re.escape(pattern).replace(r"\*", ".+")).fullmatch, ids))


def exclude_quietly(
    series: list[Series], ids: list[str], covered: Covered, options: ReadOptions
) -> None:
    """For series that are only learnt from, where an exclusion that does not fit is no error."""
    for text in options.exclude:
        with suppress(WintersError):
            exclude(series, ids, covered, replace(options, exclude=(text,)), "")


def exclude(
    series: list[Series], ids: list[str], covered: Covered, options: ReadOptions, file: str
) -> None:
    """Mark the periods that --exclude names. Their estimates are made later."""
    known = set(ids)
    for text in options.exclude:
        colons = [at for at, character in enumerate(text) if character == ":"]
        cuts = [at for at in colons if text[:at] in known]
        cuts = cuts or [at for at in colons if covered(text[:at])][:1]
        name, period = (text[: cuts[-1]], text[cuts[-1] + 1 :]) if cuts else (None, text)
        meant = known if name is None else set(covered(name))
        targets = [one for one in series if one.id in meant and one.error is None]
        if not targets:
            continue
        calendars = {one.calendar for one in targets}
        if (
            not cuts
            and ":" in text
            and not span(text.partition("..")[0], targets[0].calendar, options.date_format)
        ):
            try:
                chosen_series(ids, (text.partition(":")[0],), covered, file)
            except WintersError as error:
                cure = f"Correct the exclusion {quoted(text)}, or remove it if the item is gone."
                raise WintersError(f"{error} {cure}") from None
        spans = {each: _excluded_span(period, each, options) for each in calendars}
        matched = False
        for one in targets:
            first, last = spans[one.calendar]
            rows = slice(max(first - one.start, 0), max(last - one.start + 1, 0))
            if len(one.sources[rows]):
                matched = True
                # An item that is new in a total's span has nothing to be estimated from.
                if cuts and name not in known and first <= one.start <= one.end <= last:
                    one.notes += (_KEEPS_ALL,)
                    continue
                one.sources[rows] = np.maximum(one.sources[rows], EXCLUDED)
                labels = " to ".join(dict.fromkeys(one.periods()[rows][[0, -1]].tolist()))
                one.notes += (
                    Note(
                        "excluded", f"Excluded {labels}: an estimate stands in, and is not scored."
                    ),
                )
                if one.sources.min() >= INTERPOLATED:
                    one.error = Note("all-excluded", "--exclude leaves no values. Exclude less.")
        if not matched and not (options.from_ or options.until):
            raise WintersError(
                f"--exclude {quoted(text)} lies outside the history. Check the period."
            )


def require_fresh(calendar: Calendar, newest: int, max_age: int, file: str) -> None:
    if calendar.frequency == "index":
        raise WintersError(f"--max-age needs dates, and {file} only numbers its periods.")
    age = int(calendar.as_dated().numbers(np.array([now()]))[0]) - newest
    if age > max_age:
        raise WintersError(
            f"{file} is stale: its newest data is for {calendar.label(newest)}, "
            f"{counted(age, 'period')} before today, and --max-age is {max_age}. "
            "Check the export that writes it."
        )


def sampled(ids: list[str]) -> list[int]:
    """The positions of a sample that depends on the ids alone, in an order that does too."""
    keys = np.array([sampling_key(name) for name in ids])
    bound = np.partition(keys, _SAMPLE)[_SAMPLE] if len(ids) > _SAMPLE else np.inf
    return sorted(np.flatnonzero(keys < bound).tolist(), key=ids.__getitem__)
