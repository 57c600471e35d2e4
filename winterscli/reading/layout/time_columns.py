"""Which columns say when: whole periods, or parts of them."""

import re
from collections.abc import Sequence

import numpy as np

from winterscli.errors import WintersError
from winterscli.phrases import quoted
from winterscli.reading.cells import combine
from winterscli.reading.findings import Findings
from winterscli.reading.layout.logs import further_lines
from winterscli.reading.layout.table import Table
from winterscli.reading.meaning import spellings, words
from winterscli.reading.meaning.dates import best_convention
from winterscli.reading.meaning.kinds import Kind
from winterscli.reading.meaning.month_names import words_for
from winterscli.reading.meaning.spellings import MOST_IN_A_YEAR
from winterscli.reading.options import ReadOptions

_GAPPY = 0.05  # the share of empty dates that is more than a total row and a slip
_CLOCK_NAMES = words.HOUR | {"time", "waktu", "pukul", "uhrzeit"}


def find_time(
    table: Table, taken: Sequence[int], options: ReadOptions, findings: Findings
) -> dict[str, int]:
    """The time columns by role: period, clock, hour, year, quarter, month, week or day."""
    given = [table.find(name, "--time") for name in options.time]
    spoken_for = {*taken, *(table.across.columns if table.across else ())}
    filled = np.flatnonzero(table.kinds != Kind.EMPTY).tolist()
    columns = given or [column for column in filled if column not in spoken_for]
    if table.across:
        return _completing(table, columns, table.across.role)
    if len(given) == 1:
        role = {Kind.MONTH: "month", Kind.QUARTER: "quarter"}.get(table.kinds[given[0]], "period")
        return {role: given[0]}
    if len(filled) == 1 and table.kinds[filled[0]] == Kind.NUMBER:
        return {}

    # Wide files name thousands of series, and keep their time columns at one end.
    columns = columns if len(columns) <= 60 else [*columns[:40], *columns[-20:]]
    roles = (
        _whole_periods(table, columns, findings)
        or _year_and_parts(table, columns, given=bool(given))
        or _numbered_periods(table, columns, options, findings)
        or _completing(table, columns, "year")
    )
    if given and len(roles) < len(given):
        raise WintersError(
            f"{table.file}: {table.listing(given)} do not join into one period. --time takes one "
            "column; a date and a time; or a year with a quarter, a week, or a month and a day."
        )
    return roles


def _integers(table: Table, column: int) -> list[int]:
    """A sample of a column's whole numbers, if nearly all its cells are such."""
    sample = table.sample(column)
    whole = [int(cell) for cell in sample if cell.isdecimal() and len(cell) < 19]
    return whole if len(whole) >= 0.6 * len(sample) else []


def _named(
    table: Table, columns: list[int], vocabulary: frozenset[str], most: int = 10**9
) -> int | None:
    for column in columns:
        if words.names_only(table.header[column], vocabulary):
            numbers = _integers(table, column)
            if numbers and np.median(numbers) <= most:
                return column
    return None


def _unit(table: Table, column: int) -> str:
    return spellings.usual_unit(table.sample(column))


def _whole_periods(table: Table, columns: list[int], findings: Findings) -> dict[str, int]:
    dated = [column for column in columns if table.kinds[column] == Kind.PERIOD]
    dated = [column for column in dated if len(set(table.sample(column))) > 1] or dated
    named = [column for column in dated if words.mentions(table.header[column], words.TIME)]
    if not dated:
        return {}
    best = dated[0] if len(dated) == 1 else min(dated, key=lambda c: _demerits(table, c))
    unit = _unit(table, best)
    if unit in ("year", "index") and _year_and_parts(table, columns):
        return {}
    if unit == "index" and words.names_id(table.header[best]):
        return {}
    doubtful = (unit == "index" and not named) or len(set(table.sample(best))) == 1  # "last update"
    if doubtful and _named(table, columns, words.TIME) is not None:
        return {}
    rivals = [column for column in dated if column != best and _unit(table, column) == unit]
    if rivals:
        findings.note(
            "time-column",
            f"Periods come from {table.listing([best])}, not {table.listing(rivals)}. "
            "Choose with --time.",
        )
    roles = {"period": best}
    if unit == "day":
        clocks = [column for column in columns if _tells_clock_time(table, column)]
        timed = any(":" in cell.removesuffix(" 00:00:00") for cell in table.sample(best))
        if clocks and not timed:
            roles["clock"] = clocks[0]
        elif not timed and (hour := _named(table, columns, words.HOUR, 24)) is not None:
            roles["hour"] = hour
    return roles


def _tells_clock_time(table: Table, column: int) -> bool:
    """Under a heading for the hour, 08.30 is a time too."""
    if table.kinds[column] == Kind.NUMBER and words.names_only(table.header[column], _CLOCK_NAMES):
        return all(map(spellings.DOTTED_CLOCK.fullmatch, table.sample(column)))
    return bool(table.kinds[column] == Kind.CLOCK)


def _demerits(table: Table, column: int) -> tuple[bool, bool, int, int, bool, bool]:
    """A sale counts when it was ordered, and a column with gaps would lose some."""
    title = " ".join(words.name_words(table.header[column]))
    gaps, ordered = table.cells[:, column] == "", bool(words.OF_ORDERING(title))
    step = 3 if words.OF_LATER_STEPS(title) else 2 if words.OF_PAYMENT(title) else 0
    if ordered and not step:
        gaps &= ~further_lines(table, column)
    return (
        # With a month or a week of its own for each row, the table is no log.
        _unit(table, column) not in MOST_IN_A_YEAR or len(table.coded(column)[1]) < len(gaps),
        bool(gaps.mean() > _GAPPY),
        step or int(not (ordered or words.mentions(title, words.TIME))),
        spellings.UNITS.index(_unit(table, column)),
        bool(gaps.any()),
        not ordered,
    )


def _year_column(table: Table, columns: list[int]) -> int | None:
    for column in columns:
        unit, named = _unit(table, column), words.names_only(table.header[column], words.YEAR)
        if (named and unit in ("year", "index")) or (
            table.kinds[column] == Kind.PERIOD and unit == "year"
        ):
            return column
        if named and all(map(spellings.year_of, table.sample(column))):  # such as "2020 год"
            return column
    for column in columns[:4]:
        numbers = _integers(table, column)
        buddhist = all(number in spellings.BUDDHIST_YEARS for number in numbers)
        if numbers and (buddhist or 1800 <= min(numbers) <= max(numbers) <= 2200):
            distinct = len(set(numbers))
            if max(numbers) - min(numbers) < 1.5 * distinct or distinct == 200:
                return column
    return None


def _part_column(table: Table, columns: list[int]) -> dict[str, int]:
    for column in (column for column in columns if table.kinds[column] == Kind.PERIOD):
        if all(re.fullmatch(r"M(0\d|1[0-3])", cell) for cell in table.sample(column)):
            return {"month": column}  # M13 is the year's average
    for role, kind in (("month", Kind.MONTH), ("week", Kind.PERIOD), ("quarter", Kind.QUARTER)):
        for column in columns:
            is_week = words.mentions(table.header[column], words.WEEK)
            if table.kinds[column] == kind and (role != "week" or is_week):
                return {role: column}
        named = _named(table, columns, words.PARTS_OF_A_YEAR[role], MOST_IN_A_YEAR[role])
        if named is not None:
            return {role: named}
    return {}


def _year_and_parts(table: Table, columns: list[int], given: bool = False) -> dict[str, int]:
    year = _year_column(table, columns)
    if year is None:
        return {}
    others = [column for column in columns if column != year]
    part = _part_column(table, others)
    if "month" in part:
        # Beside months, weeks numbered through the year are the finer period.
        week = _named(table, others, words.WEEK, 53)
        if (day := _named(table, others, words.DAY, 31)) is not None:
            part["day"] = day
            if (hour := _named(table, others, words.HOUR, 24)) is not None:
                part["hour"] = hour
        elif week is not None and max(_integers(table, week)) > 6:
            part = {"week": week}
    elif not part and (day := _day_of_year(table, others)) is not None:
        part = {"day": day}
    elif not part and (given or len(others) > 1):
        part = _numbered_part(table, year, others, given)
    return {"year": year, **part} if part else {}


def _numbered_part(table: Table, year: int, others: list[int], given: bool) -> dict[str, int]:
    """Numbers beside a year that repeats, under no heading or under one in another language."""
    for column in others if given else (c for c in (year + 1, year - 1) if c in others):
        numbers, title = _integers(table, column), table.header[column]
        if not numbers or len(set(table.sample(year))) >= len(numbers) / 2 or words.names_id(title):
            continue
        unnamed = title in ("", table.header[year])  # pandas names both parts after the date
        vague = given or (column > year and (unnamed or words.mentions(title, words.PERIOD)))
        for role, most in MOST_IN_A_YEAR.items():
            if vague and 0 <= most - max(numbers) <= 1:
                return {role: column}
            if title and max(numbers) <= most and words.names_only(title, words_for(role)):
                return {role: column}
    return {}


def goes_round(table: Table, column: int) -> bool:
    """Whether a column numbers the days of each week or month, or the weeks of each month.

    Its numbers then start over, and no other column tells one round from the next.
    """
    title, opening = table.header[column], table.cells[:2000, column].tolist()
    if not all(cell.isdecimal() and len(cell) < 3 for cell in opening):
        return False
    numbers = np.array(opening, int)
    most = (
        31 if words.mentions(title, words.DAY) else 6 if words.mentions(title, words.WEEK) else -1
    )
    steps = np.diff(numbers)
    if numbers.max() > most or not 0 < (steps < 0).sum() < (steps > 0).sum():
        return False
    others = [c for c, name in enumerate(table.header[:20]) if not words.mentions(name, words.TIME)]
    labels = [c for c in others if table.kinds[c] == Kind.TEXT or words.names_id(table.header[c])]
    periods, texts = table.coded(column)
    for columns in (labels, *([c] for c in others)):
        if columns:
            series, firsts = combine([table.coded(c)[0] for c in columns])
            dense = columns is labels or len(firsts) * len(texts) <= 1.5 * len(series)
            if dense and len(combine([series, periods])[1]) > (1 - _GAPPY) * len(series):
                return False
    return True


def _day_of_year(table: Table, columns: list[int]) -> int | None:
    for column in columns:
        title = table.header[column]
        if words.names_only(title, words.DAY | words.YEAR | {"julian", "dayofyear"}):
            numbers = _integers(table, column)
            if numbers and max(numbers) <= 366 and not words.names_only(title, words.YEAR):
                return column
    return None


def _numbered_periods(
    table: Table, columns: list[int], options: ReadOptions, findings: Findings
) -> dict[str, int]:
    """A column of numbers that are periods, by its name or because they run like a calendar."""
    numeric = [column for column in columns if table.kinds[column] == Kind.NUMBER]
    if len(table.of_kind(Kind.NUMBER)) < 2 and not table.of_kind(Kind.TEXT):
        numeric = []
    named = [column for column in numeric if words.names_only(table.header[column], words.TIME)]
    if rounds := [] if options.combining else [c for c in named if goes_round(table, c)]:
        text = f"{table.listing(rounds[:1])} starts over again and again, so it names no period."
        findings.note("rounds", f"{text} The rows were numbered in their order.")
        return {}
    fits = {}
    for column in dict.fromkeys([*named, *numeric[:3]]):
        texts = list(dict.fromkeys(table.cells[:5000, column].tolist()))
        convention, regularity = best_convention(texts, options.date_format)
        calendar = convention not in (spellings.INDEX, None)
        hinted = words.mentions(table.header[column], words.TIME - words.DAY - {"t", "w", "q"})
        runs = regularity > 0.9 and len(texts) > 2 and (column == columns[0] or len(texts) > 7)
        runs &= not table.of_kind(Kind.MONTH, Kind.QUARTER)
        if convention == spellings.SERIAL:
            runs &= regularity == 1 and not table.header[column]
        if (column in named and convention) or (
            calendar and (runs or (hinted and regularity > 0.5))
        ):
            fits[column] = (calendar, len(texts))
    if fits:
        return {"period": max(fits, key=fits.__getitem__)}
    for column in columns:
        sample = table.sample(column)
        if words.names_only(table.header[column], words.TIME) and len(set(sample)) > 1:
            unread = table.kinds[column] == Kind.TEXT or column == columns[0] in named
            if (
                unread
                and not spellings.readings(sample[0])
                and any(character.isdigit() for character in sample[0])
            ):
                line = table.lines[table.cells[:, column].tolist().index(sample[0])]
                raise WintersError(
                    f"{table.file}, line {line}: {quoted(sample[0])} in column "
                    f"{table.listing([column])} is not a period. Give its form with --date-format, "
                    "as in --date-format %d.%m.%Y."
                )
    return {}


def _completing(table: Table, columns: list[int], role: str) -> dict[str, int]:
    """The column that holds the other half of a period whose `role` is known."""
    if role == "period":
        return {}
    if role == "year":
        return _part_column(table, columns)
    year = _year_column(table, columns)
    return {} if year is None else {"year": year}
