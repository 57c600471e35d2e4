"""Periods: one convention is chosen for the column, by which gives a regular series."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Self

import numpy as np

from winterscli.arrays import Bools, Ints
from winterscli.notes import Subject
from winterscli.periods import DAY, HOUR, Calendar, month_numbers, month_starts
from winterscli.phrases import quoted
from winterscli.reading.findings import Findings
from winterscli.reading.meaning import spellings, words
from winterscli.reading.meaning.frequency import FINER_THAN_HOURS, detect
from winterscli.reading.meaning.numbering import numbering
from winterscli.reading.meaning.spellings import CERTAIN, DAY_FIRST, MONTH_FIRST, Reading

_NOTHING = Reading("none")
_IN_UTC = re.compile(r"(z|utc|\+00(:?00)?)$", re.IGNORECASE).search
_LEAP_DAY = 60
_YEARS_PLANNED = 20
_CLEARLY_WORSE = 0.7  # a rival reading's regularity, as a share of the winner's


@dataclass(frozen=True)
class Dates:
    """A column's distinct texts under one convention."""

    convention: str
    unit: str
    moments: Ints
    readable: Bools
    clock_changes: Ints  # added to the local times, they make hours run on evenly
    regularity: float = 0.0  # the share of periods in the span that are there, once each
    frequency: str = ""
    short_years: bool = False
    buddhist: bool = False

    def take(self, chosen: Ints) -> Self:
        arrays = ("moments", "readable", "clock_changes")
        return replace(self, **{name: getattr(self, name)[chosen] for name in arrays})

    @property
    def in_order(self) -> bool:
        steps = np.diff(self.moments[self.readable])
        return bool(max((steps > 0).sum(), (steps < 0).sum()) >= 0.98 * len(steps))


def read_dates(
    texts: Sequence[str],
    has_value: Bools,
    date_format: str | None,
    findings: Findings,
    heading: str = "",
) -> Dates:
    """`heading` is the column's name, which says whether 202401 is a month or a week."""
    hint = next(
        (unit for unit, names in words.PARTS_OF_A_YEAR.items() if words.names_only(heading, names)),
        "",
    )
    best, rivals = _ranked(texts, has_value, date_format, hint)
    while not date_format and (finer := _finer_than(best, texts)):
        best, rivals = _ranked(finer, has_value, date_format, hint)
    if best.buddhist and best.unit == "year" and words.names_only(heading, words.TIME - words.YEAR):
        best, rivals = _under(spellings.INDEX, list(map(spellings.readings, texts)), has_value), []
    findings.month_first = best.convention == MONTH_FIRST
    if best.buddhist:
        findings.note("buddhist", "The years were taken for Buddhist ones, and 543 was subtracted.")
    findings.decisions["periods"] = (
        f"{date_format or best.convention}, as in {_example(texts, best)}"
    )
    _warn_of_doubts(texts, best, rivals, date_format, findings)
    if best.convention in (spellings.SERIAL, spellings.UNIX) or best.short_years:
        first = Calendar("daily").label(int(best.moments[best.readable.argmax()]) // DAY)
        findings.decisions["periods"] += f", which is in {first[:4]}"
    return best


def _example(texts: Sequence[str], dates: Dates) -> str:
    return quoted(texts[int(dates.readable.argmax())])


def _warn_of_doubts(
    texts: Sequence[str],
    best: Dates,
    rivals: list[Dates],
    date_format: str | None,
    findings: Findings,
) -> None:
    example = _example(texts, best)
    for rival in rivals:
        pair = {best.convention, rival.convention}
        if pair == {spellings.MONTH_YEAR, spellings.YEARLESS_DAYS} and "yearly" in (
            best.frequency,
            rival.frequency,
        ):
            findings.warn(
                "day-or-year",
                f"The number in {example} can be a day or a year, and the column was read as "
                f"{best.convention}. Write the year in full, or give --date-format.",
                Subject(best.convention),
            )
        differs = np.flatnonzero(best.moments != rival.moments)
        clear = best.regularity > 0.5 and rival.regularity < _CLEARLY_WORSE * best.regularity
        if pair == {DAY_FIRST, MONTH_FIRST} and len(differs) and not clear:
            formats = [_format_like(texts[differs[0]], dates.convention) for dates in (best, rival)]
            findings.warn(
                "day-or-month",
                f"Dates such as {quoted(texts[differs[0]])} can be day first or month first, and "
                f"were read {best.convention}. Settle it with --date-format '{formats[0]}', or "
                f"'{formats[1]}' for the other.",
                Subject(best.convention),
            )
    if not date_format and _half_swapped(texts, best):
        findings.warn(
            "swapped-dates",
            "Dates up to the 12th are stored as dates, and later ones as text. A spreadsheet does "
            "that when it swaps day and month: check the dates, and import them again as text.",
        )
    if _are_midnights_in_utc(texts, best):
        findings.warn(
            "utc-midnights",
            f"Times such as {example} look like local midnights in UTC, but dates go as written, "
            "which is a day early. If so, export the local dates.",
            Subject(),
        )


def _finer_than(dates: Dates, texts: Sequence[str]) -> list[str] | None:
    """Where years, quarters and months share a column, the texts with the longer ones blanked."""
    if dates.unit not in ("year", "quarter"):
        return None
    shorter = spellings.UNITS[: spellings.UNITS.index(dates.unit)]

    def is_finer(text: str) -> bool:
        return bool(spellings.readings(text)) and spellings.usual_unit([text]) in shorter

    if sum(is_finer(texts[at]) for at in np.flatnonzero(~dates.readable).tolist()) < 3:
        return None
    finer = [text if is_finer(text) else "" for text in texts]
    return finer if finer != list(texts) else None


def _half_swapped(texts: Sequence[str], dates: Dates) -> bool:
    if dates.convention not in (DAY_FIRST, MONTH_FIRST):
        return False
    stored = np.array([text[4:5] == "-" for text in texts])[dates.readable]
    moments = dates.moments[dates.readable]
    early = moments - month_starts(month_numbers(moments)) < 12 * DAY
    return bool(stored.any() and not stored.all() and (stored == early).all())


def _are_midnights_in_utc(texts: Sequence[str], dates: Dates) -> bool:
    """East of Greenwich they fall at one time of the day before, or two with summer time."""
    if dates.unit != "day" or not _IN_UTC(texts[int(dates.readable.argmax())]):
        return False
    times = np.unique(dates.moments[dates.readable] % DAY)
    if len(times) > 1:
        times = np.where(times, times, DAY)  # London's winter
    return bool(times.min() >= 10 * HOUR and np.ptp(times) in (0, HOUR) and not (times % 900).any())


def complete_readings(texts: Sequence[str], date_format: str | None) -> list[Dates]:
    """The conventions that read the most texts, for dates that need not be regular."""
    best, rivals = _ranked(texts, np.zeros(len(texts), bool), date_format)
    return sorted([best, *rivals], key=lambda dates: spellings.CONVENTIONS.index(dates.convention))


def best_convention(texts: Sequence[str], date_format: str | None) -> tuple[str | None, float]:
    """How a column reads as periods, and how regular it then is. None if it mostly does not."""
    texts = [text for text in texts if text]
    if not texts:
        return None, 0.0
    best, _ = _ranked(texts, np.ones(len(texts), bool), date_format)
    return (best.convention, best.regularity) if best.readable.mean() > 0.6 else (None, 0.0)


def _ranked(
    texts: Sequence[str], has_value: Bools, date_format: str | None, hint: str = ""
) -> tuple[Dates, list[Dates]]:
    """The best convention, and the others that read as many cells."""
    if date_format:
        found = [spellings.with_format(text, date_format) for text in texts]
    elif (numbers := numbering(texts)) is not None:
        readable, regularity = np.ones(len(texts), bool), len(texts) / (np.ptp(numbers) + 1)
        index = Dates(spellings.INDEX, "index", numbers, readable, np.zeros_like(numbers))
        return replace(index, regularity=regularity, frequency="index"), []
    else:
        found = [spellings.readings(text) for text in texts]
    counts = Counter(name for readings in found for name in readings)
    certain = counts.pop(CERTAIN, 0)
    if certain:  # beside Jan 2022, a bare 2022 is the year
        del counts[spellings.DECIMAL_YEARS], counts[spellings.SHORT_MONTHS]
    names = [
        name
        for name in spellings.CONVENTIONS
        if counts[name] and counts[name] + certain >= 0.8 * (max(counts.values()) + certain) - 1
    ]
    options = [_under(name, found, has_value) for name in names or [CERTAIN]]
    most = max(dates.readable.sum() for dates in options)
    complete = [dates for dates in options if dates.readable.sum() == most]

    # Of equally regular readings, the first in order of preference wins, except that the first
    # of twelve months is a likelier history than the first twelve days of January.
    top = max(dates.regularity for dates in complete)
    close = [dates for dates in complete if dates.regularity >= 0.9 * top]
    close = [dates for dates in close if dates.in_order] or close
    close = [d for d in close if d.unit == hint and d.frequency == f"{hint}ly"] or close
    best = close[0]
    if (best.unit, best.frequency) == ("month", "yearly") and not re.match(r"\D+-", texts[0]):
        # A spreadsheet writes a month as Jan-02, and a day as 02-Jan or Jan 02.
        best = next((d for d in close if d.convention == spellings.YEARLESS_DAYS), best)
    if best.convention == DAY_FIRST and best.frequency != "monthly":
        best = next(
            (d for d in close if (d.convention, d.frequency) == (MONTH_FIRST, "monthly")), best
        )
    if best.regularity < 0.6:
        # A reading that is regular but for a cell or two has found the mistyped ones.
        regular = [
            dates for dates in options if dates.regularity > 0.85 and dates.readable.sum() > 5
        ]
        best = regular[0] if regular else best
    return best, [dates for dates in complete if dates is not best and best.readable.sum() == most]


def _under(convention: str, found: Sequence[dict[str, Reading]], has_value: Bools) -> Dates:
    chosen = [each.get(convention) or each.get(CERTAIN, _NOTHING) for each in found]
    units = Counter(reading.unit for reading in chosen if reading is not _NOTHING)
    unit = max(units, key=units.__getitem__, default="index")
    # A spreadsheet turns some months into dates and leaves others as text.
    accepted = ("month", "day") if unit in ("month", "day") else (unit,)
    readable = np.array([reading.unit in accepted for reading in chosen])
    years, months, days, seconds, zones, late = np.array([reading[1:] for reading in chosen]).T
    if not readable.any():
        return Dates(convention, unit, seconds, readable, zones)
    short = readable & (years < 100)
    buddhist = bool(np.isin(years[readable], spellings.BUDDHIST_YEARS).all())
    changes = np.where(readable, zones[readable].min() - zones, 0)
    if unit == "index":
        yearless = convention == spellings.YEARLESS_DAYS
        moments = _within_a_year(seconds, readable) if yearless else seconds
    else:
        years = years - spellings.BUDDHIST_ERA * buddhist
        if short.any():
            years = np.where(short, _with_century(years, short, has_value), years)
        if _drifted(seconds[readable], late[readable]):
            seconds = seconds + late
        moments = month_starts((years - 1970) * 12 + months - 1) + (days - 1) * DAY + seconds

    distinct = np.unique((moments + changes)[readable])
    frequency, step = detect(unit, distinct, np.zeros(len(distinct), int))
    numbers = Calendar("daily" if frequency == FINER_THAN_HOURS else frequency).numbers(distinct)
    step = step if unit == "day" else 1
    regularity = min(1.0, len(np.unique(numbers)) / ((numbers[-1] - numbers[0]) / step + 1))
    regularity *= len(distinct) / readable.sum()
    if convention == spellings.SHORT_MONTHS and frequency != "monthly":
        regularity = 0.0  # every third year would pass for quarters
    facts = (regularity, frequency, bool(short.any()), buddhist)
    return Dates(convention, unit, moments, readable, changes, *facts)


def _drifted(seconds: Ints, late: Ints) -> bool:
    """Whether times lie a hair off whole minutes, as a spreadsheet's fractions of a day do.

    A column that only holds the last instants of its periods has no time on or after the minute.
    """
    rounded = np.unique((seconds + late) % DAY)
    return bool(len(rounded) > 1 and not (rounded % 60).any() and not late.all())


def _within_a_year(days: Ints, readable: Bools) -> Ints:
    """Days of a leap year, closed up unless 29 February is there, and run on past December."""
    leap = bool((days[readable] == _LEAP_DAY).any())
    days, length = days - (days > _LEAP_DAY) * (not leap), 365 + leap
    distinct = np.unique(days[readable])
    pauses = np.diff(distinct, prepend=distinct[-1] - length)
    first = days[readable][0] if pauses.max() == 1 else distinct[pauses.argmax()]
    first = distinct[0] if first == distinct[-1] and pauses.max() == 1 else first
    return np.asarray(days + length * (days < first))


def _with_century(years: Ints, short: Bools, has_value: Bools) -> Ints:
    """The shortest run of years, placed as late as it can be with no value in the future.

    Dates without any value are those of a plan, which may begin in the years to come.
    """
    distinct = np.unique(years[short])
    first = distinct[(np.diff(distinct, append=distinct[0] + 100).argmax() + 1) % len(distinct)]
    run = first + (years - first) % 100
    latest = run[short & has_value].max() if (short & has_value).any() else first - _YEARS_PLANNED
    return np.asarray(run + (date.today().year - latest) // 100 * 100)


def _format_like(text: str, convention: str) -> str:
    day, _, clock = text.partition(" ")
    mark = next((character for character in day if not character.isdigit()), "")
    order = ("%d", "%m") if convention == DAY_FIRST else ("%m", "%d")
    year = "%Y" if day[-4:].isdigit() else "%y"
    time = {1: " %H:%M", 2: " %H:%M:%S"}.get(clock.count(":"), "")
    return mark.join([*order, year]) + time
