"""The big feasts: which of them a country keeps, and on what day.

A holiday's name shows only that a feast is kept. The day comes from the feast's own calendar, since
the days off may begin before it, or move when it falls on a weekend.
"""

import re
from datetime import date
from typing import Any, NamedTuple

FITR, ADHA, LUNAR, DIWALI = "Eid al-Fitr", "Eid al-Adha", "Lunar New Year", "Diwali"
EASTER, CHRISTMAS = "Easter", "Christmas"
ORTHODOX_EASTER = "Orthodox Easter"  # so called only where the Western one is kept too

# A "Spring Festival" alone is Nowruz or Sham el-Nessim.
_NAMES = {
    FITR: "Eid al-Fitr",
    ADHA: "Eid al-Adha",
    LUNAR: "(Lunar|Chinese|Korean) New Year|Chinese Spring Festival",
    DIWALI: "Diwali",
    EASTER: "Easter|Good Friday",
    CHRISTMAS: "Christmas",
}
is_of_a_feast = re.compile("|".join(_NAMES.values())).search
# These show a feast too, but remain holidays with their own names.
_LOCAL_NAMES = {DIWALI: "Deepavali|Laxmi Pooja", CHRISTMAS: "^Family Day$"}
_SHOWN_BY = {
    feast: re.compile("|".join(filter(None, (name, _LOCAL_NAMES.get(feast))))).search
    for feast, name in _NAMES.items()
}

# Several of these have no day off at Easter, so the library cannot tell. In Jordan all churches
# keep the Orthodox date, and Armenia's keeps the Western one.
_ORTHODOX = {
    *("BG", "CY", "EG", "ER", "ET", "GE", "GR", "JO", "KG"),
    *("KZ", "MD", "ME", "MK", "RO", "RS", "RU", "SD", "UA"),
}
_BOTH_EASTERS = {"AL", "BA", "BY", "LB", "PS", "SY", "XK"}
_ARMENIAN_CHRISTMAS = {"AM", "LB"}


class Holiday(NamedTuple):
    day: date
    name: str
    moved: bool  # a day off in place of the holiday itself
    estimated: bool


def feasts_of(
    calendar: Any, year: int, holidays: list[Holiday]
) -> tuple[dict[str, list[date]], set[str]]:
    """The days of each feast that can be dated, and the feasts that are kept in this year.

    `calendar` is the library's, and `holidays` are its days in order. An Eid can come twice.
    """
    listed = {
        feast: [one for one in holidays if shows(one.name)] for feast, shows in _SHOWN_BY.items()
    }
    days = {feast: _first_days(listed[feast]) for feast in (FITR, ADHA, LUNAR, DIWALI)}
    days |= _by_the_moon(calendar, year)
    days |= _easters(calendar.country, year)
    days[CHRISTMAS] = _christmases(calendar.country, year, listed[CHRISTMAS])
    kept = {feast for feast in days if days[feast] and listed.get(feast)}
    if CHRISTMAS in kept or calendar.country in _ORTHODOX | _BOTH_EASTERS:
        kept |= {EASTER, ORTHODOX_EASTER}  # it moves trade even where it is no day off
    return {feast: own for feast, own in days.items() if own}, kept


def _first_days(holidays: list[Holiday]) -> list[date]:
    """The start of each run of days off, for feasts that each country dates in its own way.

    They are Diwali and Mongolia's new year.
    """
    days = [one.day for one in holidays if not one.moved] or [one.day for one in holidays]
    return [day for at, day in enumerate(days) if not at or (day - days[at - 1]).days > 60]


def _by_the_moon(calendar: Any, year: int) -> dict[str, list[date]]:
    """From the country's own lunar calendars, which hold its sightings and its time zone.

    The library has no public way to them, so a test checks them for every country.
    """
    from holidays import country_holidays

    found = {}
    if islamic := getattr(calendar, "_islamic_calendar", None):
        found[FITR] = islamic.eid_al_fitr_dates(year)
        found[ADHA] = islamic.eid_al_adha_dates(year)
    if calendar.country in ("CX", "SG"):  # for some years, their tables have the day off instead
        calendar = country_holidays("CN")
    if chinese := getattr(calendar, "_chinese_calendar", None):
        found[LUNAR] = [chinese.lunar_new_year_date(year)]
    return {
        feast: [day for day, _ in dates if day and day.year == year]
        for feast, dates in found.items()
    }


def _easters(country: str, year: int) -> dict[str, list[date]]:
    from dateutil.easter import EASTER_ORTHODOX, easter

    if year <= 1582:  # before the Gregorian calendar
        return {}
    western, orthodox = easter(year), easter(year, EASTER_ORTHODOX)
    if country in _BOTH_EASTERS:
        return {EASTER: [western], ORTHODOX_EASTER: [orthodox]}
    return {EASTER: [orthodox if country in _ORTHODOX else western]}


def _christmases(country: str, year: int, holidays: list[Holiday]) -> list[date]:
    """That of January, that of December or both: whichever has a day off close by."""
    days = date(year, 1, 6 if country in _ARMENIAN_CHRISTMAS else 7), date(year, 12, 25)
    return [day for day in days if any(abs((one.day - day).days) <= 3 for one in holidays)]
