"""Every way in which one cell can be read as a period. The column decides between them."""

import re
from calendar import isleap, monthrange
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from functools import lru_cache
from itertools import islice
from typing import NamedTuple, TypeAlias

from winterscli.periods import DAY, HOUR
from winterscli.reading.meaning import words


class Reading(NamedTuple):
    unit: str  # year, quarter, month, week, day or index
    year: int = 1970  # below 100 if the century is still open
    month: int = 1
    day: int = 1
    second: int = 0  # of the day; on a plain index, the number itself
    zone: int = 0  # seconds ahead of UTC
    late: bool = False  # nearer to the next second than to this one


# By convention. CERTAIN holds under all of them; the others are in order of preference.
Readings: TypeAlias = dict[str, Reading | None]
CERTAIN = "as written"
DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "day first", "month first", "year, month, day"
YEAR_MONTH, MONTH_YEAR = "year and month", "month and year"
YEAR_QUARTER, YEAR_WEEK, YEARS = "year and quarter", "year and ISO week", "years"
DECIMAL_YEARS, MID_MONTHS = "decimal years", "decimal years within the month"
HUNDREDTHS = "year, then the month as two decimals"
SERIAL, UNIX = "spreadsheet day numbers", "seconds since 1970"
COUNTED_MONTHS, COUNTED_QUARTERS = "a year's number and a month", "a year's number and a quarter"
YEARLESS_DAYS, INDEX = "days without a year", "plain numbers"
FISCAL_YEARS = "years that span two"
SHORT_MONTHS, SHORT_DAYS = "YYMM", "YYMMDD"
YEAR_DAY = "year and day of the year"
CONVENTIONS = (
    *(CERTAIN, DAY_FIRST, MONTH_FIRST, YEAR_FIRST, YEARS, DECIMAL_YEARS, MONTH_YEAR, YEAR_MONTH),
    *(HUNDREDTHS, MID_MONTHS, YEAR_QUARTER, FISCAL_YEARS, YEAR_WEEK, YEAR_DAY, SERIAL, UNIX),
    *(COUNTED_MONTHS, COUNTED_QUARTERS, YEARLESS_DAYS, INDEX, SHORT_MONTHS, SHORT_DAYS),
)
UNITS = ("day", "week", "month", "quarter", "year", "index")  # the finest first
MOST_IN_A_YEAR = {"quarter": 4, "month": 12, "week": 53}
IMPLIED_SEASONS = {COUNTED_MONTHS: 12, COUNTED_QUARTERS: 4, YEARLESS_DAYS: 7}
BUDDHIST_YEARS, BUDDHIST_ERA = range(2480, 2600), 543

CLOCK = re.compile(
    r"(\d{1,2})[:.](\d\d)(?:[:.](\d\d)(?:[.,](\d)\d*)?)? ?([ap]m)? ?"
    r"(?:z|utc|gmt|wib|wita?|([+-])(\d\d):?(\d\d)?)?"
)
DOTTED_CLOCK = re.compile(r"([01]?\d|2[0-4])\.[0-5]\d")
_WITH_CLOCK = re.compile(rf"(.{{5,}}?)(?:t|,? +){CLOCK.pattern}")
# Footnote marks, R's X before a heading, the end of a span of dates, and the apostrophe of Jum'at.
_DECORATION = re.compile(
    r"^'|^x(?=\d{4})|(?<=\w) ?(\*+|[a-z]?\)|\([^)]*\)|\[[^]]*\])$|(?<=jum)'"
    r"|(?<=^\d{4})( \d\)| ?[efpr])$"
    r"|(?<=-\d\d-\d\d)/\d{4}-\d\d-\d\d$|(?<=[/.]\d{4}) (-|s/d) \d+[/.]\d+[/.]\d{4}$"
)
_TOKEN = re.compile(r"[0-9]+|[^\W\d_]+")
_ALLOWED = re.compile(r"[\w\s\-/.,:'’–]+")
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}
_FILLERS = words.WEEKDAYS | {"st", "nd", "rd", "th", "er", "de", "del", "of", "ke", "fy"}
_MARKERS = {
    **dict.fromkeys(words.DAY | {"period", "periode", "p", "obs"}, "P"),
    **dict.fromkeys(words.YEAR | {"y"}, "Y"),
    **dict.fromkeys(words.MONTH | {"m"}, "B"),
    **dict.fromkeys(words.WEEK, "W"),
    **dict.fromkeys(words.QUARTER | {"t", "k"}, "Q"),
}
# Chinese, Japanese and Korean put the word for month or day after the number.
MONTH_SUFFIX = words.plain("月份?|월")
_NUMBERED_MONTH = re.compile(rf"(0?[1-9]|1[0-2]) ?(?:{MONTH_SUFFIX})")
_NUMBERED_DAY = re.compile(words.plain(r"([0-3]?[0-9]) ?(?:号|號|日|일)"))
_SUFFIXES = frozenset(map(words.plain, ("年", "月", "月份", "日", "号", "號", "년", "월", "일")))
_HALF_OR_WHOLE_YEAR = re.compile(r"\d{4}[ -]?([HS][12]|M13)|[HS][12][ -]?\d{4}", re.IGNORECASE)
_SHORT_FISCAL_YEAR = re.compile(r"fy ?['’]?(\d\d)(?:[-/–]\d\d)?")
_YEAR_IN_WORDS = re.compile(r"(?:[^\W\d]+\W*)?((?:19|20|25)\d\d)(?: ?[^\W\d]+\.?)?")
_SERIAL_EPOCH = datetime(1899, 12, 30)


def readings(text: str) -> dict[str, Reading]:
    text = _DECORATION.sub("", words.plain(text))
    if not 0 < len(text) <= 60:
        return {}
    if len(text) > 11 and (timed := _WITH_CLOCK.fullmatch(text)):
        hour, minute, second = int(timed[2]), int(timed[3]), int(timed[4] or 0)
        if timed[6]:
            hour = hour % 12 + 12 * (timed[6] == "pm")
        if hour > 24 or minute > 59 or second > 60:
            return {}
        zone = int(timed[8] or 0) * HOUR + int(timed[9] or 0) * 60
        zone, late = -zone if timed[7] == "-" else zone, int(timed[5] or 0) >= 5
        clock = (hour * HOUR + minute * 60 + second, zone, late)
        found = _date_readings(timed[1]).items()
        return {name: Reading(*day[:4], *clock) for name, day in found if day.unit == "day"}
    return _date_readings(text)


def usual_unit(texts: Iterable[str]) -> str:
    """The commonest unit among the first texts, each under its likeliest convention."""
    found = [each for text in islice(texts, 40) if (each := readings(text))]
    if len(found) > 1 and all(FISCAL_YEARS in each for each in found) and found[0] != found[-1]:
        return "year"
    units = [each[min(each, key=CONVENTIONS.index)].unit for each in found]
    return max(UNITS, key=units.count)


def is_coarser(text: str, unit: str) -> bool:
    """Whether a text names a quarter or a year, where periods are shorter than that."""
    spans_months = _tokens(words.plain(text))[0] in ("MMN", "NMM")
    own = "year" if spans_months or _HALF_OR_WHOLE_YEAR.fullmatch(text) else usual_unit([text])
    return own in ("quarter", "year") and UNITS.index(own) > UNITS.index(unit)


def year_of(text: str) -> str | None:
    """The year that a text such as "2023", "2023/24", "FY23" or "2023 год" names."""
    found = readings(text)
    for name in (YEARS, FISCAL_YEARS, CERTAIN):
        if name in found and found[name].unit == "year":
            return str(found[name].year)
    worded = None if found else _YEAR_IN_WORDS.fullmatch(words.plain(text))
    return worded[1] if worded else None


def _tokens(text: str) -> tuple[str, list[str]]:
    """The pattern of a text, such as "NMN" for "5 Mei 2024", and its numbers.

    N is a number, R a Roman one and M a month's name. Y, Q, B, W and P are the words for year,
    quarter, month (bulan), week and period or day. Anything else is a question mark.
    """
    pattern, numbers = "", []
    for token in _TOKEN.findall(text) if _ALLOWED.fullmatch(text) else "?":
        if token[0] in "0123456789":
            pattern += "N"
            numbers.append(token)
        elif token in _ROMAN:
            pattern += "R"
            numbers.append(_ROMAN[token])
        elif token in words.MONTHS:
            pattern += "M"
            numbers.append(str(words.MONTHS[token]))
        elif token not in _FILLERS and token not in _SUFFIXES:
            pattern += _MARKERS.get(token, "?")
    return pattern, numbers


def part_of_year(text: str) -> tuple[str, int] | None:
    """For a month or a quarter named without its year: which of the two, and its number."""
    text = _DECORATION.sub("", words.plain(text)[:30])
    if numbered := _NUMBERED_MONTH.fullmatch(text):
        return "month", int(numbered[1])
    pattern, numbers = _tokens(text)
    if pattern == "M" or (pattern == "NM" and int(numbers[0]) == int(numbers[1]) and "." in text):
        return "month", int(numbers[0])
    if pattern in ("QN", "NQ", "QR", "RQ", "R") and numbers[0] in ("1", "2", "3", "4"):
        return "quarter", int(numbers[0])
    return None


def part_number(text: str, by_name: bool = True) -> int:
    """Of a month or a quarter, or 0."""
    if by_name and (part := part_of_year(text)):
        return part[1]
    return int(text) if text.isdecimal() and len(text) < 3 else 0


def names_a_day(text: str) -> bool:
    """Whether a text is a day's number with the word for day."""
    numbered = INDEX in readings(text)
    return numbered and (words.mentions(text, words.DAY) or not text[-1].isdecimal())


@lru_cache(maxsize=4096)
def _date_readings(text: str) -> dict[str, Reading]:
    if number := re.fullmatch(r"(-?[0-9]{1,15})(?:[.,]([0-9]+))?", text):
        found = _from_number(number[1], number[2] or "")
    elif fiscal := _SHORT_FISCAL_YEAR.fullmatch(text):  # it may end after today
        found = {CERTAIN: _year(str(1970 + (int(fiscal[1]) - 70) % 100))}
    elif day := _NUMBERED_DAY.fullmatch(text):
        found = {INDEX: _index(int(day[1]))}
    else:
        found = _from_tokens(*_tokens(text))
    return {name: reading for name, reading in found.items() if reading is not None}


def _from_tokens(pattern: str, numbers: list[str]) -> Readings:
    if any(len(number) > (9 if pattern == "PN" else 4) for number in numbers):
        return {}
    if "Q" in pattern or pattern in ("RN", "NR"):
        pattern = pattern.replace("R", "N") if "Q" in pattern else pattern.replace("R", "QN")
    if len(numbers) > 1:
        pattern = pattern.replace("Y", "")
    match [pattern, *numbers]:
        case ["NNN" | "WNNN" | "NMN", year, month, day] if len(year) == 4:
            return {CERTAIN: _day(year, month, day)}
        case ["NNN" | "WNNN", first, second, third]:
            return {
                DAY_FIRST: _day(third, second, first),
                MONTH_FIRST: _day(third, first, second),
                YEAR_FIRST: _day(first, second, third) if len(third) < 3 else None,
            }
        case ["NMN" | "WNMN", day, month, year] if len(year) == 2:
            return {DAY_FIRST: _day(year, month, day), YEAR_FIRST: _day(day, month, year)}
        case ["NMN" | "WNMN", day, month, year] | ["MNN", month, day, year]:
            return {CERTAIN: _day(year, month, day)}
        case ["NMNMN", day, month, _, last, year] | ["MNMNN", month, day, last, _, year]:
            return {CERTAIN: _day(str(int(year) - (int(month) > int(last))), month, day)}
        case ["NNMN", day, last, month, year] if int(day) < int(last):  # spans go by their start
            return {CERTAIN: _day(year, month, day)}
        case ["MN" | "BNN", month, year] | ["NM" | "NBN", year, month] if len(year) == 4:
            return {CERTAIN: _month(year, month)}
        case ["MN", month, number] | ["NM", number, month]:
            leap_day = _day("2000", month, number)
            day_number = leap_day and date(*leap_day[1:4]).timetuple().tm_yday
            return {
                MONTH_YEAR: _month(number, month),
                COUNTED_MONTHS: _counted(number, month, 12),
                YEARLESS_DAYS: _index(day_number) if day_number else None,
            }
        case ["NN", year, part] | ["NN", part, year] if len(year) == 4:
            fiscal = numbers[0] == year and int(part) in (int(year) + 1, (int(year) + 1) % 100)
            return {
                **_year_and_part(year, part),
                FISCAL_YEARS: _year(year) if fiscal else None,
                YEAR_DAY: _day_of_year(year, part) if len(part) == 3 else None,
            }
        case ["NPN", year, day] if len(year) == 4:
            return {CERTAIN: _day_of_year(year, day)}
        case ["NN" | "NBN", first, second]:
            return {
                YEAR_MONTH: _month(first, second),
                MONTH_YEAR: _month(second, first),
                COUNTED_MONTHS: _counted(first, second, 12),
            }
        case ["QNN", part, year] | ["NQN" | "NNQ", year, part] if len(part) == 1:
            if len(year) == 4:
                return {CERTAIN: _quarter(year, part)}
            return {YEAR_QUARTER: _quarter(year, part), COUNTED_QUARTERS: _counted(year, part, 4)}
        case ["NQN", part, year] if len(part) == 1 or (len(year) == 4 and len(part) == 2):
            return {CERTAIN: _quarter(year, part)}
        case ["NQN", year, part]:
            return {CERTAIN: _quarter(year, part)}
        case ["NWN", year, week] | ["WNN", week, year]:
            return {CERTAIN: _week(year, week)}
        case ["YN" | "N", year] if len(year) == 4:
            return {YEARS: _year(year), INDEX: _index(int(year))}
        case ["WN" | "BN" | "PN" | "YN", number]:
            return {INDEX: _index(int(number))}
    return {}


def _from_number(whole: str, decimals: str) -> Readings:
    found: Readings = {}
    share = float(f"0.{decimals}0")
    if not share:
        found[INDEX] = _index(int(whole))
    if whole.startswith("-"):
        return found
    if len(whole) == 4:
        if abs(share * 12 - round(share * 12)) < 0.07:
            months = int(whole) * 12 + round(share * 12)
            found[DECIMAL_YEARS] = _month(str(months // 12), str(months % 12 + 1))
        if not share:
            found[YEARS], found[SHORT_MONTHS] = _year(whole), _month(whole[:2], whole[2:])
        elif len(decimals) <= 2:
            found |= _year_and_part(whole, decimals)
            found[HUNDREDTHS] = _month(whole, decimals.ljust(2, "0"))
        else:
            found[MID_MONTHS] = _month(whole, str(min(int(share * 12), 11) + 1))
    elif len(decimals) == 4 and len(whole) <= 2:
        found[MONTH_YEAR] = _month(decimals, whole)
    elif 10_000 <= int(whole) <= 80_000:
        found[SERIAL] = _moment(_SERIAL_EPOCH + timedelta(int(whole), share * DAY))
    if share:
        return found
    if len(whole) in (5, 6) and whole[:2] in ("18", "19", "20", "21", "25"):
        found |= _year_and_part(whole[:4], whole[4:])
    if len(whole) == 6:
        found[SHORT_DAYS] = _day(whole[:2], whole[2:4], whole[4:])
        found[MONTH_YEAR] = _month(whole[2:], whole[:2]) if whole[2:4] in ("19", "20") else None
    elif len(whole) == 7 and whole[:2] in ("19", "20"):
        found[YEAR_DAY] = _day_of_year(whole[:4], whole[4:])
    elif len(whole) == 8 and whole[4:6] not in ("19", "20"):
        found[YEAR_FIRST] = _day(whole[:4], whole[4:6], whole[6:])
    elif len(whole) == 8:
        found[DAY_FIRST] = _day(whole[4:], whole[2:4], whole[:2])
        found[MONTH_FIRST] = _day(whole[4:], whole[:2], whole[2:4])
    elif len(whole) in (10, 13) and whole[0] in "12":
        found[UNIX] = _moment(datetime(1970, 1, 1) + timedelta(seconds=int(whole[:10])))
    return found


def with_format(text: str, date_format: str) -> dict[str, Reading]:
    """The reading under a strptime format. Month names may be in any language known here."""

    def english(word: re.Match[str]) -> str:
        month = words.MONTHS.get(words.plain(word[0]))
        return (
            f"{date(2000, month, 1):{'%B' if '%B' in date_format else '%b'}}" if month else word[0]
        )

    codes = set(re.findall("%(.)", date_format))
    unit = "day" if codes & set("djHcxuwa") else "month" if codes & set("mbB") else "year"
    text = re.sub(r"[^\W\d_]{3,}", english, text)
    if unit == "year" and codes & set("VWU"):
        unit, text, date_format = "week", f"{text} 1", f"{date_format} %u"
    if "Y" in codes:  # a Buddhist leap day is none to strptime
        text = re.sub(r"\b25\d\d\b", lambda year: str(_gregorian(year[0])), text)
    try:
        found = _moment(datetime.strptime(text, date_format))
    except (ValueError, re.error):
        return {}
    return {CERTAIN: found._replace(unit=unit, year=found.year % (100 if "y" in codes else 10_000))}


def _year_and_part(year: str, part: str) -> Readings:
    return {
        YEAR_MONTH: _month(year, part),
        YEAR_QUARTER: _quarter(year, part),
        YEAR_WEEK: _week(year, part),
    }


def _is_year(text: str) -> bool:
    return len(text) == 2 or (len(text) == 4 and 1000 <= int(text) <= 2999)


def _year(text: str) -> Reading | None:
    valid = 1600 <= int(text) <= 2400 or int(text) in BUDDHIST_YEARS
    return Reading("year", int(text)) if valid else None


def _gregorian(year: str) -> int:
    """For the year's leap day and weeks. The column as a whole is converted later."""
    number = int(year) + 2000 * (len(year) == 2)
    return number - BUDDHIST_ERA * (number in BUDDHIST_YEARS)


def _month(year: str, month: str) -> Reading | None:
    return (
        Reading("month", int(year), int(month)) if _is_year(year) and 0 < int(month) < 13 else None
    )


def _quarter(year: str, quarter: str) -> Reading | None:
    first = _month(year, str(3 * int(quarter) - 2))
    return first and first._replace(unit="quarter")


def _week(year: str, week: str) -> Reading | None:
    if not _is_year(year):
        return None
    try:
        monday = date.fromisocalendar(_gregorian(year), int(week), 1)
    except ValueError:
        return None
    return Reading("week", monday.year, monday.month, monday.day)


def _day(year: str, month: str, day: str) -> Reading | None:
    if not _month(year, month) or not 0 < int(day) <= monthrange(_gregorian(year), int(month))[1]:
        return None
    return Reading("day", int(year), int(month), int(day))


def _day_of_year(year: str, number: str) -> Reading | None:
    if not _is_year(year) or not 0 < int(number) <= 365 + isleap(_gregorian(year)):
        return None
    day = date(_gregorian(year), 1, 1) + timedelta(int(number) - 1)
    return Reading("day", int(year), day.month, day.day)


def _moment(moment: datetime) -> Reading:
    second = moment.hour * HOUR + moment.minute * 60 + moment.second
    return Reading(
        "day", moment.year, moment.month, moment.day, second, 0, moment.microsecond >= 5e5
    )


def _index(number: int) -> Reading:
    return Reading("index", second=number)


def _counted(year: str, part: str, season: int) -> Reading | None:
    valid = len(year) <= 2 and 0 < int(part) <= season
    return _index((int(year) - 1) * season + int(part)) if valid else None
