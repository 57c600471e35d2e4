"""The user's own events, from `--events`."""

import re
from collections.abc import Mapping

import numpy as np

from winterscli.arrays import Ints
from winterscli.errors import WintersError
from winterscli.ids import parts_of
from winterscli.periods import DAY, HOUR, MONTHS_IN_UNIT, Calendar, month_numbers, month_starts
from winterscli.phrases import quoted
from winterscli.reading.findings import Findings
from winterscli.reading.meaning import spellings, words
from winterscli.reading.meaning.dates import Dates, complete_readings
from winterscli.reading.options import ReadOptions
from winterscli.reading.side import advice
from winterscli.reading.side.columns import Column, key_of
from winterscli.reading.side.files import DAYS_AFTER, DAYS_BEFORE, END, EVENT, EVENTS, START
from winterscli.reading.side.item_rows import is_prose, series_by_part
from winterscli.reading.side.matching import SideTable
from winterscli.reading.side.tables import open_table

_ID_HEADINGS = ("id", "series", "sku", "item", "store")
_NO_EVENT = ("", "0", "false", "no", "none", "na", "n/a", "nan", "-", "tidak")


def read_events(
    options: ReadOptions,
    ids: list[str],
    id_columns: list[str],
    calendar: Calendar,
    findings: Findings,
) -> dict[str, dict[str | None, Ints]]:
    table = open_table(options.events, EVENTS, id_columns, options.heading, options.encoding)
    meanings = series_by_part(ids)
    columns = _id_columns(table, options, meanings)
    _tell_columns(table, columns, meanings)
    owners = [
        (table.texts_at(at), _series_by_value(table, at, ids, id_columns) or meanings)
        for at in columns
    ]
    names = table.texts(EVENT)
    # A footer has neither a date nor a second cell.
    rows = [
        at for at, row in enumerate(table.cells) if (row != "").sum() > 1 or not is_prose(max(row))
    ]
    if not rows:
        raise WintersError(f"{table.findings.name} has no events. Add a row for each occurrence.")
    spans = _spans(table, rows, options, calendar, findings)
    if not table.has_own_names and _is_calendar(spans):
        ordinary = np.array([names[at].casefold() in _NO_EVENT for at in rows])
        if ordinary.any():
            text = f"{ordinary.sum():,} of its dates name no event, and were taken as ordinary."
            table.findings.note("calendar", f"{table.findings.name}: {text}")
        rows, spans = np.array(rows)[~ordinary].tolist(), spans[~ordinary]
    spans[:, 0] -= _window(table, rows, DAYS_BEFORE, calendar)
    spans[:, 1] += _window(table, rows, DAYS_AFTER, calendar)
    findings.warnings[:0] = table.findings.warnings
    findings.notes += table.findings.notes

    spelt: dict[str, str] = {}
    events: dict[str, dict[str | None, list[Ints]]] = {}
    strangers, name = dict[int, str](), ""
    for at, span in zip(rows, spans, strict=True):
        if not (name := names[at] or name):  # a merged cell holds for the rows below
            raise WintersError(f"{table.findings.at(table.lines[at])} has no name. Give it one.")
        by_id = events.setdefault(spelt.setdefault(name.casefold(), name), {})
        parts = [(texts[at], own) for texts, own in owners if texts[at]]
        meant = _in_all([own.get(part, []) for part, own in parts])
        if parts and not meant:
            strangers[at] = "/".join(part for part, _ in parts)
        for one in meant if parts else [None]:
            by_id.setdefault(one, []).append(span)
    if unknown := list(dict.fromkeys(strangers.values())):
        findings.warn(
            "unknown-id",
            f"{table.findings.name}, {table.findings.lines(*table.lines[list(strangers)])}: no "
            f"series is called {' or '.join(map(quoted, unknown[:3]))}, so those events were left "
            "out. Correct the id.",
        )
    return {
        name: {one: np.array(own) for one, own in by_id.items()} for name, by_id in events.items()
    }


def _id_columns(
    table: SideTable, options: ReadOptions, meanings: Mapping[str, list[str]]
) -> list[int]:
    """Those that say whom an event is for."""
    named = [at for at in map(table.id_position, table.id_columns) if at is not None]
    usual = [at for at in [table.position((*_ID_HEADINGS, *options.id))] if at is not None]
    own = {at for column in EVENTS.columns for at in table.positions(column.key)}
    if table.whole_id:
        return table.whole_id
    if any(at not in table.spare for at in set(named) - own):  # by --heading
        return [at for at in named if at not in own]
    if table.has_own_names:
        return usual
    titled = [at for at in _naming_series(table, meanings) if words.names_id(table.titles[at])]
    found = dict.fromkeys([*named, *usual, *titled])
    return [at for at in found if at not in own and not _numbers_rows(table, at)]


def _naming_series(table: SideTable, meanings: Mapping[str, list[str]]) -> list[int]:
    """The spare columns that hold ids. A number counts as one only under such a heading."""
    found = []
    for at in table.spare:
        title = table.titles[at]
        titled = words.names_id(title) or key_of(title) in map(key_of, table.id_columns)
        known = [text for text in table.texts_at(at) if text in meanings]
        if any(titled or not text.isdecimal() for text in known) and not _numbers_rows(table, at):
            found.append(at)
    return found


def _numbers_rows(table: SideTable, at: int) -> bool:
    """A database's own key, which names no series."""
    counts = [[str(row + first) for row in range(len(table.lines))] for first in (0, 1)]
    return key_of(table.titles[at]) == "id" and table.texts_at(at) in counts


def _tell_columns(table: SideTable, ids: list[int], meanings: Mapping[str, list[str]]) -> None:
    table.take_ids(ids)
    advice.tell_taken(table)
    offers = list(advice.offers(table))
    if useful := _naming_series(table, meanings):
        how = "keep each event to the series that it names"
        offers.append((useful, advice.offer(table, "id", sorted([*ids, *useful]), useful, how)))
    for _, text in offers:
        table.findings.note("unused", text)
    offered = {at for positions, _ in offers for at in positions}
    unused = [at for at in table.spare if at not in offered and table.titles[at]]
    if unused and not table.has_own_names:
        table.findings.note(
            "unused", f"{table.findings.name}: {table.name(unused)} played no part."
        )


def _series_by_value(
    table: SideTable, at: int, ids: list[str], id_columns: list[str]
) -> dict[str, list[str]]:
    """The series by their value in this column of the history: store 1 is not item 1.

    Empty for any other column, and where the file's own names let a cell mean any part of an id.
    """
    places = [table.id_position(name) if name else None for name in id_columns]
    is_headed = any(at in found for found in table.headed.values())
    if at not in places or len(places) == 1 or (table.has_own_names and not is_headed):
        return {}
    found: dict[str, list[str]] = {}
    for one in ids:
        for part in parts_of(one, len(places))[places.index(at) :][:1]:
            found.setdefault(part, []).append(one)
    return found


def _in_all(groups: list[list[str]]) -> list[str]:
    return sorted(set(groups[0]).intersection(*groups[1:])) if groups else []


def _is_calendar(spans: Ints) -> bool:
    """A row for every day or week, where an empty name is no merged cell."""
    steps = set(np.diff(np.unique(spans[:, 0])).tolist())
    return len(spans) > 7 and len(steps) == 1 and steps <= {DAY, 7 * DAY}


def _window(table: SideTable, rows: list[int], column: Column, calendar: Calendar) -> Ints:
    """How far each occurrence reaches past its dates. Prophet's days before are negative."""
    texts, days = table.texts(column), []
    if table.positions(column.key) and calendar.frequency == "index":
        raise WintersError(
            f"{column.key} needs dates, and the history only numbers its periods. Leave it out."
        )
    sign = "[-+]?" if column is DAYS_BEFORE else r"\+?"
    for at in rows:
        if not (found := re.fullmatch(rf"{sign}(\d{{1,3}})(\.0*)?", texts[at] or "0")):
            raise WintersError(
                f"{table.findings.at(table.lines[at])}: {column.key} is {quoted(texts[at])}. "
                "Give a whole number of days, from 0 to 999."
            )
        days.append(int(found[1]))
    return DAY * np.array(days, np.int64)


def _spans(
    table: SideTable, rows: list[int], options: ReadOptions, calendar: Calendar, findings: Findings
) -> Ints:
    """Rows of the moments at which each occurrence starts and has ended."""
    written = list(zip(table.texts(START), table.texts(END), strict=True))
    starts = [written[at][0] for at in rows]
    ends = [written[at][1] or written[at][0] for at in rows]
    texts, count = [*starts, *ends], len(rows)
    own_format = (
        options.date_format if spellings.with_format(texts[0], options.date_format or "") else None
    )
    readings = complete_readings(texts, own_format)
    numbered = calendar.frequency == "index"
    readings = [one for one in readings if (one.unit == "index") == numbered]
    if not readings or calendar.stride:
        kind = "period numbers" if numbered else "dates"
        raise WintersError(f"{table.findings.name} must give {kind}, like the history.")

    def demerits(dates: Dates) -> tuple[int, bool]:
        """Events are short, and their dates are likely written as the history's are."""
        lengths = dates.moments[count:] - dates.moments[:count]
        usual = spellings.MONTH_FIRST if findings.month_first else spellings.DAY_FIRST
        return int(np.abs(lengths).sum()), dates.convention != usual

    dates, *rivals = sorted(readings, key=demerits)
    if not dates.readable.all():
        at = int(dates.readable.argmin())
        raise WintersError(
            f"{table.findings.at(table.lines[rows[at % count]])}: {quoted(texts[at])} is not a "
            "date like the others. Write it like 2024-03-31."
        )
    orders = (spellings.DAY_FIRST, spellings.MONTH_FIRST)
    for rival in rivals if dates.convention in orders else ():
        differs = np.flatnonzero(rival.moments != dates.moments)
        if rival.convention in orders and len(differs) and demerits(rival)[0] == demerits(dates)[0]:
            findings.warn(
                "day-or-month",
                f"{table.findings.name}: dates such as {quoted(texts[differs[0]])} were read "
                f"{dates.convention}. If that is wrong, write them like 2024-03-31.",
            )
    first, last = dates.moments[:count], dates.moments[count:]
    if (backwards := last < first).any():
        line = table.lines[rows[backwards.argmax()]]
        raise WintersError(f"{table.findings.at(line)} ends before it starts. Correct its dates.")
    stops = [_stop(*entry, dates.unit) for entry in zip(ends, first, last, strict=True)]
    return np.stack([first, stops], axis=1)


def _stop(text: str, first: int, last: int, unit: str) -> int:
    """An end includes its whole month or day, but a time of day is when it is over."""
    unit = (
        spellings.usual_unit([text]) if unit in ("day", "month") and not text.isdecimal() else unit
    )
    if unit in MONTHS_IN_UNIT:
        return int(month_starts(month_numbers(np.array(last)) + MONTHS_IN_UNIT[unit]))
    if unit == "day" and last % DAY:
        return last + HOUR if last == first else last
    return last + {"day": DAY, "week": 7 * DAY, "index": 1}[unit]
