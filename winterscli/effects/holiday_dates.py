"""A country's holidays and weekends, from the `holidays` library."""

import re
import warnings
from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

from winterscli.effects.feasts import Holiday, feasts_of, is_of_a_feast
from winterscli.errors import UsageError
from winterscli.phrases import listed, quoted

_EPOCH = date(1970, 1, 1).toordinal()
JOINT_LEAVE = "Joint leave"


@dataclass(frozen=True)
class Year:
    """Days are counted from 1970."""

    days_off: dict[int, str]  # each with its name, which is empty if it belongs to a feast
    feasts: dict[str, list[int]]
    unlisted_feasts: dict[str, list[int]]  # those that have a date, but no day off in this year
    weekends: list[int]
    working_weekends: list[int]
    estimated: dict[int, str]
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
    dated = min(max(year, 1), 9999)
    calendar = _calendar(code, dated)
    holidays = [
        Holiday(day, re.sub(r" \(.*\)", "", name), "observed" in name, "estimated" in name)
        for day in sorted(calendar)
        for name in calendar.get_list(day)
    ]
    feasts, kept = feasts_of(calendar, dated, holidays)
    numbered = {feast: list(map(_number, days)) for feast, days in feasts.items()}
    every_day = range(date(dated, 1, 1).toordinal(), date(dated, 12, 31).toordinal() + 1)
    return Year(
        days_off={_number(one.day): _effect_name(one.name) for one in holidays},
        feasts={feast: days for feast, days in numbered.items() if feast in kept},
        unlisted_feasts={feast: days for feast, days in numbered.items() if feast not in kept},
        weekends=[day - _EPOCH for day in every_day if calendar.is_weekend(date.fromordinal(day))],
        working_weekends=[_number(day) for day in calendar.weekend_workdays if day.year == year],
        estimated={_number(one.day): one.name for one in holidays if one.estimated},
        covered=calendar.start_year <= year <= calendar.end_year,
    )


def _effect_name(holiday: str) -> str:
    if "Joint Holiday" in holiday:
        return JOINT_LEAVE
    return "" if is_of_a_feast(holiday) else holiday


def _number(day: date) -> int:
    return day.toordinal() - _EPOCH
