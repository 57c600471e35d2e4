"""A country's holidays, from the `holidays` library, and the big feasts among them."""

import re
import warnings
from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

from winterscli.errors import UsageError
from winterscli.phrases import listed, quoted

_EPOCH = date(1970, 1, 1).toordinal()
FITR, ADHA, LUNAR, EASTER, DIWALI, CHRISTMAS = FEASTS = (
    *("Eid al-Fitr", "Eid al-Adha", "Lunar New Year", "Easter", "Diwali", "Christmas"),
)
# The names that give a feast's day, each with the days from it to the feast; the surest first.
_ANCHORS = {
    FITR: {"Eid al-Fitr": 0},
    ADHA: {"Eid al-Adha": 0},
    LUNAR: {"(Lunar|Chinese|Korean) New Year('s Day)?|(Chinese )?Spring Festival": 0},
    EASTER: {r"(\w+ )?Easter( Sunday)?": 0, r"(\w+ )?Good Friday": 2, r"(\w+ )?Easter Monday": -1},
    DIWALI: {"Diwali|Deepavali|Laxmi Pooja": 0},
    CHRISTMAS: {r"(\w+ )*Christmas( Day)?": 0},
}
_OF_A_FEAST = re.compile(
    "Eid al-(Fitr|Adha)|(Lunar|Chinese|Korean) New Year|Spring Festival|Easter|Good Friday|Diwali"
    "|Christmas"
).search
JOINT_LEAVE = "Joint leave"


@dataclass(frozen=True)
class Year:
    """Days are counted from 1970."""

    days_off: dict[int, str]  # each with its name, which is empty if it belongs to a feast
    feasts: dict[str, list[int]]
    working_weekends: list[int]
    estimated: dict[int, str]
    weekend: frozenset[int]
    covered: bool


def country_code(text: str) -> str:
    """The library's code, such as AU-VIC, for a code or a name in any letter case."""
    from holidays.registry import COUNTRIES

    codes, names = {}, {}
    for class_name, code, *others in COUNTRIES.values():
        names[code] = re.sub("(?<=[a-z])(?=[A-Z])", " ", class_name)
        codes.update(dict.fromkeys(map(_key, (class_name, code, *others)), code))
    country, _, region = (
        (text, "", "") if _key(text) in codes and "-" not in text[:3] else text.partition("-")
    )
    if _key(country) not in codes:
        close = dict.fromkeys(codes[key] for key in get_close_matches(_key(country), codes, 4))
        guess = f" Did you mean {' or '.join(f'{names[c]} ({c})' for c in close)}?" * bool(close)
        raise UsageError(
            f"--holidays knows no country {quoted(country)}.{guess} Give a name, a code such as "
            "ID, or a region such as AU-VIC."
        )
    code = codes[_key(country)]
    if not region:
        return code
    calendar = _calendar(code, None)
    regions = {_key(name): own for name, own in calendar.subdivisions_aliases.items()}
    regions |= {_key(own): own for own in calendar.subdivisions}
    if _key(region) not in regions:
        known = listed(calendar.subdivisions, 60) or "none"
        raise UsageError(f"{names[code]} has no region {quoted(region)}. Its regions are: {known}.")
    return f"{code}-{regions[_key(region)]}"


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()


def _calendar(code: str, year: int | None) -> Any:
    from holidays import country_holidays

    country, _, region = code.partition("-")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of years without feasts, which are reported as such
        # Indonesia's joint leave is a holiday for most of its shoppers.
        categories = ("public", "government") if country == "ID" else None
        return country_holidays(
            country, region or None, year, language="en_US", categories=categories
        )


@lru_cache(maxsize=1024)
def holidays_of(code: str, year: int) -> Year:
    calendar = _calendar(code, min(max(year, 1), 9999))
    written = [(_number(day), name) for day in sorted(calendar) for name in calendar.get_list(day)]
    named = [(day, re.sub(r" \(.*\)", "", name)) for day, name in written]
    actual = [
        entry for entry, (_, name) in zip(named, written, strict=True) if "observed" not in name
    ]
    feasts = {feast: days for feast in FEASTS if (days := _feast_days(feast, actual))}
    if CHRISTMAS in feasts and EASTER not in feasts and year > 1582:
        from dateutil.easter import easter

        feasts[EASTER] = [_number(easter(year))]  # it moves trade even where it is no day off
    days_off = {
        day: JOINT_LEAVE if "Joint Holiday" in name else "" if _OF_A_FEAST(name) else name
        for day, name in named
    }
    return Year(
        days_off,
        feasts,
        [_number(day) for day in calendar.weekend_workdays if day.year == year],
        {
            day: name
            for (day, name), (_, full) in zip(named, written, strict=True)
            if "estimated" in full
        },
        frozenset(calendar.weekend),
        calendar.start_year <= year <= calendar.end_year,
    )


def _number(day: date) -> int:
    return day.toordinal() - _EPOCH


def _feast_days(feast: str, named: list[tuple[int, str]]) -> list[int]:
    """The first day of each time that it is kept: an Eid can come twice in a year."""
    for pattern, shift in _ANCHORS[feast].items():
        days = [day + shift for day, name in named if re.fullmatch(pattern, name)]
        if days:
            return [day for at, day in enumerate(days) if not at or day - days[at - 1] > 60]
    return []
