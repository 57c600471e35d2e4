"""The stages of reading, in order. Those for drivers, events and items load only when asked for."""

from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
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
from winterscli.reading.series.groups import Traits
from winterscli.reading.series.joining import Joined, continues, join
from winterscli.reading.series.observations import Observations, Observed, observe
from winterscli.reading.series.oversize import enforce_rows
from winterscli.reading.series.regular import build_series, ends_of_zeros, one_per_period
from winterscli.reading.series.season import detect_seasons
from winterscli.reading.side.headings import bare
from winterscli.reading.sources.grid import Grid
from winterscli.running.execution import Execution
from winterscli.series import INTERPOLATED, OBSERVED, Dataset, Driver, Regressors, Series

if TYPE_CHECKING:
    from winterscli.reading.catalogue import Catalogue
    from winterscli.reading.drivers import Column


def read(origin: Any, options: ReadOptions, execution: Execution) -> Dataset:
    """Read a path, `-` for standard input, a DataFrame, or a list of them."""
    origins = list(origin) if isinstance(origin, list | tuple) else [origin]
    if not origins:
        raise UsageError("There is nothing to read: the list of files is empty.")
    holidays = country_code(options.holidays) if options.holidays is not None else None
    findings = Findings(name := listed(list(dict.fromkeys(map(name_of, origins))), 3))
    others = Findings("")  # about the other files
    sheets, for_history = _items_first(options)
    joined, columns = _observations(origins, for_history, findings, others, execution)
    ids, found, unit, remarks = joined.ids, joined.found, joined.unit, joined.remarks
    implied_season, id_columns, constant = joined.season, joined.id_columns, joined.groups
    del joined
    options.heading.require_keys(id_columns)
    numbered = number_periods(found, unit, len(ids), options, findings, remarks)
    calendars, catalogue = numbered.calendars, None
    if sheets:
        from winterscli.reading.catalogue import Catalogue
        from winterscli.reading.side.items import read_items

        listing = read_items(sheets, options, ids, id_columns, calendars[0], findings.month_first)
        catalogue = Catalogue.of(listing, ids)
    traits = Traits(name, id_columns, catalogue.listing.file if catalogue else None, constant)
    traits.require_groups(options.group)
    every = ids + catalogue.new_ids if catalogue else ids
    covered = partial(_covered, every, set(every), traits, catalogue, options)
    chosen = selection.chosen_series(every, options.only, covered, findings.name)
    needed = catalogue.drawn_on(chosen) if catalogue else chosen
    sample = [] if options.alone else selection.sampled(ids)

    found = _between(numbered, options, findings)
    if np.isnan(found.values).all():
        raise remarks.nothing_read(findings.name)
    ends = ends_of_zeros(found, len(ids), options)
    found = one_per_period(found, calendars, options.combining, findings, remarks)
    kept, sampled = np.array([one in needed for one in ids]), np.isin(np.arange(len(ids)), sample)
    built, newest = build_series(
        found, ids, calendars, kept, sampled, ends, options, findings, remarks
    )
    if options.max_age is not None:
        whole = numbered.observations  # --until does not make the file any older
        latest = int(whole.times[~np.isnan(whole.values)].max()) if options.until else newest
        selection.require_fresh(calendars[0], latest, options.max_age, findings.name)
    selection.exclude(
        [one for one in built if one.id in needed], every, covered, options, findings.name
    )
    selection.exclude_quietly(
        [one for one in built if one.id not in needed], every, covered, options
    )
    unsold = list[Series]()
    if catalogue:
        built, unsold = catalogue.sold_and_unsold(built, needed, calendars[0], newest)
    known, plan_end = tuple[Driver, ...](), 0
    if columns:
        from winterscli.reading.drivers import attach

        known, plan_end = attach(columns, built + unsold, every, numbered.place, options, others)
    season = options.season_length or numbered.season or implied_season
    _complete([one for one in built if one.error is None], season)
    for one in unsold:
        one.season_length = season or 1
        one.plan = None if options.forecast_col is None else np.full(1, np.nan)

    if holidays and calendars[0].frequency == "index":
        raise WintersError(
            f"--holidays needs dates, and {name} only numbers its periods. Add a column of them."
        )
    others.month_first = findings.month_first
    events = {}
    if options.events is not None:
        from winterscli.reading.side.events import read_events

        events = read_events(options, every, id_columns, calendars[0], others)
    if not holidays and findings.indonesian and calendars[0].frequency not in ("index", "yearly"):
        findings.note("offer-holidays", "For Eid and other Indonesian holidays, add --holidays ID.")

    built += unsold
    end = max([newest, *(one.end for one in built if one.error is None)])
    if catalogue:
        catalogue.describe(built)
    for one in built:
        one.absent = max(end - one.end, 0)
        if options.group:
            one.groups = traits.groups(options.group, one.id, one.attributes)
    by_id = {one.id: one for one in built}
    learnt_from = (by_id.get(ids[at]) for at in sample)
    neighbours = [one for one in learnt_from if one and not one.error and not one.unsold]
    series = [by_id[one] for one in every if one in chosen]
    _tell_completion([one for one in series if not (one.error or one.unsold)], season, findings)
    if catalogue:
        by_id = catalogue.applied([one for one in built if one.id in needed], end, events)
        series = [by_id[one.id] for one in series]
        catalogue.tell([one.id for one in series], not options.only, others)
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
        group_columns=options.group,
        planned=max(plan_end - end, 0)
        if known and (options.future is not None or not options.until)
        else 0,
        neighbours=neighbours,
        cautions=others.warnings,
        items=traits.items,
        all_ids=every,
        date_format=options.date_format,
        month_first=findings.month_first,
        measure="count" if options.aggregate == "count" else findings.measure,
    )


def _items_first(options: ReadOptions) -> tuple[list[Source], ReadOptions]:
    """The items file's sheets, and the options without the columns that the file supplies."""
    if options.items is None:
        return [], options
    from winterscli.reading.side.items import headings_in
    from winterscli.reading.side.tables import sheets_of

    sheets = list(sheets_of(options.items, options.encoding))
    listed = headings_in(sheets, options) if options.group or options.totals else set()

    def others(columns: Collection[str]) -> tuple[str, ...]:
        return tuple(name for name in columns if (bare(name) or name) not in listed)

    totals = [others(level) for level in options.totals]
    return sheets, replace(options, group=others(options.group), totals=totals)


def _covered(
    ids: list[str],
    known: set[str],
    traits: Traits,
    catalogue: "Catalogue | None",
    options: ReadOptions,
    name: str,
) -> Collection[str]:
    if name in known:
        return catalogue.drawn_on([name], likes=False) if catalogue else [name]
    if "*" not in name:
        return []
    if catalogue:
        for level in map(traits.level, options.totals):
            totals = (traits.total_of(level, one, catalogue.attributes(one)) for one in ids)
            if found := [one for one, of in zip(ids, totals, strict=True) if "/".join(of) == name]:
                return found
    return selection.matching(name, ids)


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


def _complete(series: list[Series], season: int | None) -> None:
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


def _tell_completion(series: list[Series], season: int | None, findings: Findings) -> None:
    sources = np.concatenate([one.sources for one in series] or [np.empty(0, np.int8)])
    seasons = Counter(one.season_length for one in series)
    commonest = listed([length for length, _ in seasons.most_common()])
    findings.decisions["season length"] = commonest + " (detected)" * (season is None)
    if filled := int((sources != OBSERVED).sum()):
        findings.decisions["filled"] = counted(filled, "period")
