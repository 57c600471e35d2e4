"""The user's own events, from `--events`."""

import numpy as np

from winterscli.arrays import Ints
from winterscli.errors import WintersError
from winterscli.periods import DAY, HOUR, MONTHS_IN_UNIT, Calendar, month_numbers, month_starts
from winterscli.phrases import quoted
from winterscli.reading.findings import Findings
from winterscli.reading.meaning import spellings
from winterscli.reading.meaning.dates import Dates, complete_readings
from winterscli.reading.options import ReadOptions
from winterscli.reading.side_tables import SideTable, is_prose, open_table, series_by_part

_NAME = ("name", "event", "event name", "holiday", "nama", "acara", "kegiatan", "nama acara")
_START = ("start", "start date", "from", "begin", "date", "ds", "mulai", "tanggal mulai", "tanggal")
_END = ("end", "end date", "to", "until", "selesai", "tanggal selesai", "sampai", "akhir")
_ID = ("id", "series", "sku", "item", "store")


def read_events(
    options: ReadOptions, ids: list[str], calendar: Calendar, findings: Findings
) -> dict[str, dict[str | None, Ints]]:
    table = open_table(options.events, "--events", [_NAME, _START], options)
    findings.warnings += table.findings.warnings
    names, starts = table.texts(_NAME), table.texts(_START)
    # A footer has neither a date nor a second cell.
    rows = [
        at for at, row in enumerate(table.cells) if (row != "").sum() > 1 or not is_prose(max(row))
    ]
    if not rows:
        raise WintersError(f"{table.findings.name} has no events. Add a row for each occurrence.")
    ends = [end or start for start, end in zip(starts, table.texts(_END), strict=True)]
    spans = _spans(
        table,
        rows,
        [starts[at] for at in rows],
        [ends[at] for at in rows],
        options,
        calendar,
        findings,
    )
    meanings, owners = series_by_part(ids), table.texts((*_ID, *options.id))
    spelt: dict[str, str] = {}
    events: dict[str, dict[str | None, list[Ints]]] = {}
    strangers, name = [], ""
    for at, span in zip(rows, spans, strict=True):
        if not (name := names[at] or name):  # a merged cell holds for the rows below
            raise WintersError(f"{table.findings.at(table.lines[at])} has no name. Give it one.")
        by_id = events.setdefault(spelt.setdefault(name.casefold(), name), {})
        strangers += [at] * bool(owners[at] and owners[at] not in meanings)
        for one in meanings.get(owners[at], ()) if owners[at] else [None]:
            by_id.setdefault(one, []).append(span)
    if unknown := list(dict.fromkeys(owners[at] for at in strangers)):
        findings.warn(
            "unknown-id",
            f"{table.findings.name}, {table.findings.lines(*table.lines[strangers])}: no series is "
            f"called {' or '.join(map(quoted, unknown[:3]))}, so those events were left out. "
            "Correct the id.",
        )
    return {
        name: {one: np.array(own) for one, own in by_id.items()} for name, by_id in events.items()
    }


def _spans(
    table: SideTable,
    rows: list[int],
    starts: list[str],
    ends: list[str],
    options: ReadOptions,
    calendar: Calendar,
    findings: Findings,
) -> Ints:
    """Rows of the moments at which each occurrence starts and has ended."""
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

    def doubt(dates: Dates) -> tuple[int, bool]:
        lengths = dates.moments[count:] - dates.moments[:count]
        usual = spellings.MONTH_FIRST if findings.month_first else spellings.DAY_FIRST
        return int(np.abs(lengths).sum()), dates.convention != usual

    dates, *rivals = sorted(readings, key=doubt)
    if not dates.readable.all():
        at = int(dates.readable.argmin())
        raise WintersError(
            f"{table.findings.at(table.lines[rows[at % count]])}: {quoted(texts[at])} is not a "
            "date like the others. Write it like 2024-03-31."
        )
    orders = (spellings.DAY_FIRST, spellings.MONTH_FIRST)
    for rival in rivals if dates.convention in orders else ():
        differs = np.flatnonzero(rival.moments != dates.moments)
        if rival.convention in orders and len(differs) and doubt(rival)[0] == doubt(dates)[0]:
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
        return last + HOUR * (last == first)
    return last + {"day": DAY, "week": 7 * DAY, "index": 1}[unit]
