"""The unit of a lead time, which its heading gives."""

import math
import re

from winterscli.errors import WintersError
from winterscli.periods import DAYS_IN
from winterscli.phrases import quoted
from winterscli.reading.findings import Findings
from winterscli.reading.meaning import words

_UNITS = {
    "business-daily": "(working|work|business) ?days?|hari kerja",
    "daily": "(calendar )?(days?|d|hari)",
    "hourly": "hours?|hrs?|h|jam",
    "weekly": "weeks?|wks?|w|minggu",
    "monthly": "months?|mths?|mos?|bulan|bln",
}
_PERIODS = "periods?|periode"
UNIT_WORDS = (
    "in dalam working work business calendar day days workdays hari kerja hour hours hrs jam week "
    "weeks wk wks minggu month months mths bulan bln period periods periode"
)
_LEAD_TIME = re.compile(r"(?:lead ?time|lt|waktu tunggu)(?: in\b| dalam)? ?(.*)").fullmatch

_DEVIATION = re.compile(r"(lead ?time) ?sd\b")
# The most periods that are a likelier lead time than as many days.
_LONGEST_LIKELY = {"weekly": 26, "monthly": 12, "quarterly": 6, "yearly": 6}


def _spaced(title: str) -> str:
    return re.sub(r"[\W_]+", " ", title.casefold()).strip()


def is_lead_time(title: str) -> bool:
    """Whether a heading is "lead time", with at most a unit after it."""
    found = _LEAD_TIME(_spaced(title))
    return bool(found and re.fullmatch("|".join([*_UNITS.values(), _PERIODS, ""]), found[1]))


def is_deviation(title: str) -> bool:
    """Whether a heading is "lead time sd", with at most a unit after it."""
    text, found = _DEVIATION.subn(r"\1", _spaced(title))
    return found == 1 and is_lead_time(text)


def looks_like_days(lead_time: float, frequency: str) -> bool:
    return lead_time > _LONGEST_LIKELY.get(frequency, math.inf)


def names_unit(title: str) -> bool:
    return bool(unit_in(title) or re.search(_PERIODS, title.casefold()))


def has_unknown_unit(title: str) -> bool:
    """As in "Lead time (moons)". "Lead time demand" and "lead_time_sd" are other things."""
    found = _LEAD_TIME(_spaced(title))
    other_thing = r"\b(sd|std|stdev|dev|deviation|var|variance|variability|demand)\b"
    if not found or found[0].startswith("lt") or re.search(other_thing, found[1]):
        return False
    return not is_lead_time(title)


def unit_in(title: str) -> str | None:
    """A single letter is a unit only after "lead time" or in brackets: elsewhere it is a code."""
    if is_deviation(title):
        title = _DEVIATION.sub(r"\1", _spaced(title))
    if is_lead_time(title) and (found := _LEAD_TIME(_spaced(title))):
        text = found[1]
    else:
        spelt = [word for word in words.name_words(title) if len(word) > 1]
        text = " ".join(spelt + re.findall(r"[(\[](\w)[)\]]", title.casefold()))
    return next(
        (name for name, texts in _UNITS.items() if re.search(rf"\b({texts})\b", text)), None
    )


def periods_per_unit(title: str, frequency: str, findings: Findings) -> float:
    if not (unit := unit_in(title)):
        if not is_lead_time(title) and not names_unit(title):
            findings.warn(
                "lead-time",
                f"{findings.name}: {quoted(title)} was read as a number of the history's periods. "
                "If it is in days or weeks, say so in its heading, as in Lead time (days).",
            )
        return 1.0
    if frequency == "index":
        raise not_in_periods(title, findings)
    factor = DAYS_IN[unit] / DAYS_IN[frequency]
    if factor != 1:
        text = f"{quoted(title)} was converted at {1 / factor:.3g} to a {frequency} period."
        findings.note("lead-time", text)
    return factor


def not_in_periods(title: str, findings: Findings) -> WintersError:
    return WintersError(
        f"{findings.name}: {quoted(title)} cannot be turned into the history's periods. Give it in "
        "periods, under the heading lead_time."
    )
