"""Drivers and stock-outs: gathered from the history and the plan, and laid beside each series."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from winterscli import limits
from winterscli.arrays import Floats, Ints
from winterscli.engine.batch import divide
from winterscli.errors import WintersError
from winterscli.notes import Note
from winterscli.periods import Calendar
from winterscli.phrases import counted, quoted, quoted_list
from winterscli.reading.findings import Findings
from winterscli.reading.gathering import gather_one
from winterscli.reading.layout.arranging import lay_out
from winterscli.reading.layout.pieces import find_tables
from winterscli.reading.layout.records import Records
from winterscli.reading.meaning.dates import Dates
from winterscli.reading.options import ReadOptions
from winterscli.reading.series.driver_cells import DriverCells, Meaning, meaning_of, read_cells
from winterscli.reading.series.driver_checks import settled
from winterscli.reading.series.observations import Observed, bad_period, dates_of
from winterscli.reading.series.values import first_of_each
from winterscli.reading.side.item_rows import series_by_part
from winterscli.series import CLOSED, EXCLUDED, INTERPOLATED, Driver, Series

_Place = Callable[[Calendar, Ints], Ints]
_SOLD_OUT = 0.1  # of a period's rows


@dataclass
class Column:
    meaning: Meaning
    history: list[DriverCells]
    plan: list[DriverCells] = field(default_factory=list)


def gather(parts: list[Observed], options: ReadOptions, findings: Findings) -> dict[str, Column]:
    """By the name that each was asked for."""
    columns = {}
    for name in options.beside:
        tables = [part.records.beside[name] for part in parts]
        meaning = meaning_of(tables, marks_only=name == options.stockout)
        cells = [
            read_cells(t, p.dates, meaning, options, False)
            for t, p in zip(tables, parts, strict=True)
        ]
        columns[name] = Column(meaning, cells)
    if options.future is not None:
        _add_plan(columns, parts, options, findings)
    return columns


def _add_plan(
    columns: dict[str, Column], parts: list[Observed], given: ReadOptions, findings: Findings
) -> None:
    history, names = parts[0].records, {columns[n].meaning.name: n for n in given.driver}
    options = ReadOptions(
        driver=tuple(names),
        freq=given.freq,
        decimal=given.decimal,
        thousands=given.thousands,
        na=given.na,
    )
    gathering = gather_one(given.future, replace(options, encoding=given.encoding))
    pieces = [p for grid, own in gathering.sources for p in find_tables(grid, options, own)]
    table = pieces[0][1]
    ids = tuple(name for name in history.id_columns if table.column(name) is not None)
    time = tuple(name for name in history.time_columns if table.column(name) is not None)
    whole = len(time) == len(history.time_columns) and not table.across
    plans = lay_out(pieces, replace(options, id=ids, time=time if whole else ()), plan=True)
    for plan in plans:
        if not plan.beside and table.across and len(names) == 1:  # items by periods
            plan.beside[next(iter(names))] = plan
        if not plan.beside:
            raise WintersError(
                f"{plan.findings.name} has no column {quoted_list(list(names))} for --future. "
                f"Its columns are {quoted_list(table.names, 30)}."
            )
        some = next(iter(plan.beside.values()))
        dates = _dates_of_plan(some, parts, given)
        for _, row, column in first_of_each(
            some, ~dates.readable[some.periods] & ~some.cells.blank()
        ):
            raise WintersError(
                bad_period(some.period_texts[some.periods[row, column]], some, row, options)
            )
        for name, records in plan.beside.items():
            own = columns[names[name]]
            own.plan.append(read_cells(records, dates, own.meaning, options, True))
        findings.warnings += [w for w in plan.findings.warnings if w.kind != "undated"]


def _dates_of_plan(plan: Records, parts: list[Observed], options: ReadOptions) -> Dates:
    """Read together with the history's, since a few dates alone can be read in two ways."""
    last = max(parts, key=lambda part: part.found.times.max())
    tables = [replace(last.records, findings=Findings("")), plan]
    values = [np.zeros(tables[0].cells.codes.size), np.full(plan.cells.codes.size, np.nan)]
    dates = dates_of(tables, values, options)[1]
    if options.date_format and not dates.readable.any():
        dates = dates_of(tables[1:], values[1:], ReadOptions())[0]
    if (dates.unit == "index") != (last.dates.unit == "index"):
        raise WintersError(f"{plan.findings.name} must name its periods as the history does.")
    if plan.time_columns or dates.unit != "index" or len(plan.columns) < plan.cells.shape[1]:
        return dates
    end = last.found.times[~np.isnan(last.found.values)].max()  # its rows follow in order
    return replace(dates, moments=dates.moments + end)


def attach(
    columns: Mapping[str, Column],
    series: list[Series],
    ids: list[str],
    place: _Place,
    options: ReadOptions,
    findings: Findings,
) -> tuple[tuple[Driver, ...], int]:
    """Give each series its drivers. Returns them, and the last period that they are written for."""
    sound = [one for one in series if one.error is None]
    if not sound:
        return (), 0
    first, meanings = min(one.start for one in sound), series_by_part(ids)
    written = [c.written for n in options.driver for c in (*columns[n].history, *columns[n].plan)]
    ends = [int(place(sound[0].calendar, own).max()) for own in written if len(own)]
    last = min(
        max([*ends, *(one.end for one in sound)]), max(one.end for one in sound) + limits.HORIZON
    )
    laid = {
        name: _laid_out(c, sound, meanings, first, last, place, findings)
        for name, c in columns.items()
    }
    if options.stockout is not None:
        _exclude_sold_out(sound, laid[options.stockout][:, :, 0], first)
    if not options.driver:
        return (), 0
    values = np.concatenate([laid.pop(name) for name in dict.fromkeys(options.driver)], axis=2)
    titles = [t for name in dict.fromkeys(options.driver) for t in columns[name].meaning.titles]
    sales = np.full(values.shape[:2], np.nan)
    for at, one in enumerate(sound):
        rows = slice(one.start - first, one.end - first + 1)
        sales[at, rows] = np.where(one.sources < INTERPOLATED, one.values, np.nan)
        one.drivers = values[at, rows.start :]
    drivers = [
        settled(title, values[:, :, at], sales, sound, first) for at, title in enumerate(titles)
    ]
    return tuple(drivers), max(ends, default=0)


def _laid_out(
    column: Column,
    series: list[Series],
    meanings: Mapping[str, list[str]],
    first: int,
    last: int,
    place: _Place,
    findings: Findings,
) -> Floats:
    """As [series, period, column]: the mean of each period's cells. The plan outranks the file."""
    positions, width = {one.id: at for at, one in enumerate(series)}, last - first + 1
    calendars = {one.calendar for one in series}
    found = np.full((len(series), width, len(column.meaning.titles)), np.nan)
    for cells in (*column.history, *column.plan):
        members = [meanings.get(scope, ()) if scope else positions for scope in cells.scopes]
        # What is given for all series goes first, so that an item's own rows outrank it.
        order = sorted(range(len(members)), key=lambda at: -len(members[at]))
        pairs = [(positions[one], at) for at in order for one in members[at] if one in positions]
        for target, scope in pairs if cells.remarks.errors or cells.remarks.warnings else ():
            series[target].error = series[target].error or cells.remarks.errors.get(scope)
            series[target].warnings += tuple(cells.remarks.warnings.get(scope, ()))
        _warn_of_strangers(cells, members, findings)
        for calendar in calendars:
            means = _means(cells, (place(calendar, cells.moments) - first)[cells.periods], width)
            for target, scope in pairs:
                if series[target].calendar == calendar:
                    # Only a plan has places, and it never changes the past.
                    start = series[target].end - first + 1 if cells.places else 0
                    own = means[scope, start:]
                    np.copyto(found[target, start:], own, where=~np.isnan(own))
    return found


def _means(cells: DriverCells, periods: Ints, width: int) -> Floats:
    kept = (periods >= 0) & (periods < width) & ~np.isnan(cells.values[:, 0])
    slots, size = (cells.owners.astype(np.int64) * width + periods)[kept], len(cells.scopes) * width
    sums = np.stack([np.bincount(slots, own[kept], size) for own in cells.values.T], axis=1)
    means = divide(sums, np.bincount(slots, minlength=size)[:, None])
    return means.reshape(len(cells.scopes), width, -1)


def _warn_of_strangers(
    cells: DriverCells, members: Sequence[Collection[str]], findings: Findings
) -> None:
    strangers = [at for at in range(len(cells.places)) if cells.scopes[at] and not members[at]]
    if strangers and not any(note.kind == "unknown-item" for note in findings.warnings):
        more = f" and {len(strangers) - 1:,} more" if len(strangers) > 1 else ""
        findings.warn(
            "unknown-item",
            f"{cells.places[strangers[0]]}: the history has no {quoted(cells.scopes[strangers[0]])}"
            f"{more}, so that plan was not used. Correct the id.",
        )


def _exclude_sold_out(series: list[Series], marks: Floats, first: int) -> None:
    for one, own in zip(series, marks >= _SOLD_OUT, strict=True):
        rows = own[one.start - first :][: len(one.values)] & (one.sources != CLOSED)
        if rows.any():
            one.sold = np.where(rows & (one.sources < INTERPOLATED), one.values, np.nan)
            one.sources[rows] = EXCLUDED
            since = one.calendar.label(one.start + int(rows.argmax()))
            text = f"Excluded {counted(rows.sum(), 'sold-out period')}, first {since}."
            one.notes += (
                Note(
                    "sold-out",
                    f"{text} Demand is estimated, as at least what was sold, and is not scored.",
                ),
            )
            if one.sources.min() >= INTERPOLATED:
                one.error = Note("all-excluded", "It was always sold out. Check --stockout.")
