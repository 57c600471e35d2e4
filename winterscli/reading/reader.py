"""The stages of reading, in order. Those for drivers and events load only when asked for."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from winterscli.effects.holiday_dates import country_code
from winterscli.errors import UsageError, WintersError
from winterscli.notes import ENCODING, UNCALCULATED, Note
from winterscli.phrases import counted, listed, quoted
from winterscli.reading.findings import Findings
from winterscli.reading.gathering import Gathering, Source, name_of
from winterscli.reading.layout.arranging import lay_out
from winterscli.reading.layout.pieces import find_tables
from winterscli.reading.options import ReadOptions
from winterscli.reading.series import selection
from winterscli.reading.series.calendars import Numbered, number_periods
from winterscli.reading.series.estimates import estimated
from winterscli.reading.series.joining import Joined, continues, join
from winterscli.reading.series.observations import Observations, Observed, observe
from winterscli.reading.series.oversize import enforce_rows
from winterscli.reading.series.regular import build_series, ends_of_zeros, one_per_period
from winterscli.reading.series.season import detect_seasons
from winterscli.reading.sources.grid import Grid
from winterscli.running.execution import Execution
from winterscli.series import INTERPOLATED, OBSERVED, Dataset, Driver, Regressors, Series

if TYPE_CHECKING:
    from winterscli.reading.drivers import Column


def read(origin: Any, options: ReadOptions, execution: Execution) -> Dataset:
    """Read a path, `-` for standard input, a DataFrame, or a list of them."""
    origins = list(origin) if isinstance(origin, list | tuple) else [origin]
    if not origins:
        raise UsageError("There is nothing to read: the list of files is empty.")
    holidays = country_code(options.holidays) if options.holidays is not None else None
    findings = Findings(name := listed(list(dict.fromkeys(map(name_of, origins))), 3))
    others = Findings("")  # about the other files
    joined, columns = _observations(origins, options, findings, others, execution)
    ids, found, unit, remarks = joined.ids, joined.found, joined.unit, joined.remarks
    implied_season, id_columns = joined.season, joined.id_columns
    del joined
    options.heading.require_keys(id_columns)
    kept = selection.chosen_series(ids, options.only, findings.name)
    numbered = number_periods(found, unit, len(ids), options, findings, remarks)
    calendars = numbered.calendars
    found = _between(numbered, options, findings)
    if np.isnan(found.values).all():
        raise remarks.nothing_read(findings.name)
    ends = ends_of_zeros(found, len(ids), options)
    found = one_per_period(found, calendars, options.combining, findings, remarks)
    series, newest = build_series(found, ids, calendars, kept, ends, options, findings, remarks)
    if options.max_age is not None:
        whole = numbered.observations  # --until does not make the file any older
        latest = int(whole.times[~np.isnan(whole.values)].max()) if options.until else newest
        selection.require_fresh(calendars[0], latest, options.max_age, findings.name)
    selection.exclude(series, ids, options, findings.name)
    known, plan_end = tuple[Driver, ...](), 0
    if columns:
        from winterscli.reading.drivers import attach

        known, plan_end = attach(columns, series, ids, numbered.place, options, others)
    season = options.season_length or numbered.season or implied_season
    _complete([one for one in series if one.error is None], season, findings)

    if holidays and calendars[0].frequency == "index":
        raise WintersError(
            f"--holidays needs dates, and {name} only numbers its periods. Add a column of them."
        )
    others.month_first = findings.month_first
    events = {}
    if options.events is not None:
        from winterscli.reading.side.events import read_events

        events = read_events(options, ids, id_columns, calendars[0], others)
    if not holidays and findings.indonesian and calendars[0].frequency not in ("index", "yearly"):
        findings.note("offer-holidays", "For Eid and other Indonesian holidays, add --holidays ID.")

    end = max([newest, *(one.end for one in series if one.error is None)])
    for one in series:
        one.absent = max(end - one.end, 0)
    return Dataset(
        name=name,
        series=series,
        decisions=findings.decisions,
        notes=findings.notes + others.notes,
        end=end,
        whole=not options.only,
        season_detected=not season,
        plan_column=options.forecast_col,
        reread=partial(_read_again, origin, options),
        regressors=Regressors(
            holidays, events, known, tuple(n for n in events if events[n].keys() - {None})
        ),
        id_columns=id_columns,
        planned=max(plan_end - end, 0)
        if known and (options.future is not None or not options.until)
        else 0,
        neighbours=[
            series[at]
            for at in selection.sampled([one.id for one in series])
            if not series[at].error
        ],
        cautions=others.warnings,
    )


def _read_again(origin: Any, options: ReadOptions, **changes: Any) -> Dataset:
    return read(origin, ReadOptions.of(**{**vars(options), **changes}), Execution())


def _observations(
    origins: list[Any],
    options: ReadOptions,
    findings: Findings,
    others: Findings,
    execution: Execution,
) -> tuple[Joined, dict[str, "Column"]]:
    """The text cells, which are most of the memory, live only as long as this call."""
    gathering = Gathering(options, execution, findings)
    gathering.gather(origins)
    try:
        parts = _observed(gathering.sources, options, release=not gathering.unread)
        for sheets in gathering.unread:
            _warn_if_continued(gathering.sources, sheets, options, findings)
        joined = join(parts, options, findings)
        if np.isnan(joined.found.values).all():
            raise joined.remarks.nothing_read(findings.name)
    except WintersError as error:
        raise type(error)(f"{error}{_cause(str(error), gathering.sources, whole=True)}") from None
    for owner, failure in joined.remarks.errors.items():
        if cause := _cause(failure, gathering.sources, whole=False):
            joined.remarks.errors[owner] = Note(failure.kind, failure + cause)
    if not options.beside:
        return joined, {}
    from winterscli.reading.drivers import gather

    return joined, gather(parts, options, others)


def _cause(message: str, sources: list[Source], whole: bool) -> str:
    """What the source's stage found that may explain a later error, which prints without notes."""
    kinds = [UNCALCULATED] * whole + [ENCODING] * (not message.isascii())
    found = (note for _, own in sources for note in (*own.warnings, *own.notes))
    return next((f" {note}" for note in found if note.kind in kinds), "")


def _observed(sources: list[Source], options: ReadOptions, release: bool = False) -> list[Observed]:
    """With `release`, the sources keep only their findings."""
    tables = lay_out([p for grid, own in sources for p in find_tables(grid, options, own)], options)
    if len(tables) == 1:  # of several, one may fail the series of another
        enforce_rows(tables[0], options)
    if release:
        sources[:] = [(Grid.of_values([[""]]), own) for _, own in sources]
    return observe(tables, options)


def _warn_if_continued(
    read: list[Source], others: Iterator[Source], options: ReadOptions, findings: Findings
) -> None:
    """Each other sheet is tried beside the chosen one, by the first and last rows of both."""

    def ends(source: Source) -> Source:
        rows = np.arange(len(source[0].cells))
        return source[0].piece(np.flatnonzero((rows < 500) | (rows >= len(rows) - 500))), source[1]

    with suppress(WintersError):
        for other in others:
            chosen = next(
                one for one in read if one[0].labels.get("file") == other[0].labels["file"]
            )
            with suppress(WintersError):
                parts = _observed([ends(chosen), ends(other)], options)
                if continues(parts, other[1].name, options):
                    findings.warn(
                        "other-sheets",
                        f"Sheet {quoted(other[0].labels['sheet'])} has more periods of the same "
                        "series, and was not read. Give --all-sheets, or choose with --sheet.",
                    )
                    return


def _between(numbered: Numbered, options: ReadOptions, findings: Findings) -> Observations:
    found = numbered.observations
    for flag, text, side in (("--from", options.from_, 0), ("--until", options.until, 1)):
        if text is not None:
            edges = {
                calendar: selection.required_span(flag, text, calendar.as_dated(), options)[side]
                for calendar in set(numbered.calendars)
            }
            edge = np.array([edges[calendar] for calendar in numbered.calendars])[found.owners]
            first, last = numbered.calendars[0].labels(
                np.array([found.times.min(), found.times.max()])
            )
            found = found.take(found.times <= edge if side else found.times >= edge)
            if not len(found.times):
                raise WintersError(
                    f"{flag} {text} leaves nothing of {findings.name}, where the periods to choose "
                    f"from run from {first} to {last}."
                )
    return found


def _complete(series: list[Series], season: int | None, findings: Findings) -> None:
    """Give each series its season length and its estimates."""
    sources = np.concatenate([one.sources for one in series] or [np.empty(0, np.int8)])
    incomplete = []
    if (sources >= INTERPOLATED).any():
        incomplete = [
            one for one in series if one.sources.max() >= INTERPOLATED > one.sources.min()
        ]
    if season is None:
        for one in incomplete:
            one.values = estimated(one.values, one.sources, 1)
        seasons = detect_seasons([one.values for one in series])
    else:
        seasons = [season] * len(series)
    for one, length in zip(series, seasons, strict=True):
        one.season_length = length
        if season is None:
            detected = f"a season of {length} periods" if length > 1 else "no season"
            text = f"Detected {detected}. If that is wrong, give --season-length."
            one.notes += (Note("season", text),)
    for one in incomplete:
        one.values = estimated(one.values, one.sources, one.season_length)
        if one.sold is not None:
            one.values = np.fmax(one.values, one.sold)
    commonest = listed([length for length, _ in Counter(seasons).most_common()])
    findings.decisions["season length"] = commonest + " (detected)" * (season is None)
    if filled := int((sources != OBSERVED).sum()):
        findings.decisions["filled"] = counted(filled, "period")
