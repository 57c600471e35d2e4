"""The stages of reading, in order."""

import os
from collections import Counter
from dataclasses import asdict
from typing import Any

import numpy as np

from winterscli.errors import UsageError, WintersError
from winterscli.notes import LEFT_OUT, Note
from winterscli.phrases import counted, listed, printable
from winterscli.reading.findings import Findings
from winterscli.reading.layout.header import find_table
from winterscli.reading.layout.records import arrange
from winterscli.reading.options import ReadOptions
from winterscli.reading.series import selection
from winterscli.reading.series.calendars import Numbered, number_periods
from winterscli.reading.series.estimates import estimated
from winterscli.reading.series.observations import Observations, Remarks, observe
from winterscli.reading.series.regular import build_series, one_per_period
from winterscli.reading.series.season import detect_seasons
from winterscli.reading.sources import delimited, encodings, files, splitting, workbook
from winterscli.reading.sources.grid import Grid
from winterscli.running.processes import Workers
from winterscli.series import INTERPOLATED, OBSERVED, Dataset, Series


def read(origin: Any, options: ReadOptions, workers: Workers) -> Dataset:
    """Read a path, `-` for standard input, or a DataFrame."""
    if isinstance(origin, str | os.PathLike):
        origin = os.fspath(origin)
        findings = Findings("standard input" if origin == "-" else printable(origin))
    else:
        findings = Findings("the DataFrame")
    remarks = Remarks()
    ids, found, unit, implied_season = _observations(origin, options, findings, remarks, workers)
    kept = selection.chosen_series(ids, options.only, findings.name)
    numbered = number_periods(found, unit, len(ids), options, findings, remarks)
    calendars = numbered.calendars
    found = _between(numbered, options, findings)
    file_end = int(found.times.max())
    if np.isnan(found.values).all():
        raise WintersError(next(iter(remarks.errors.values()), f"{findings.name} has no values."))
    found = one_per_period(found, calendars, options.combining, findings, remarks)
    series, newest = build_series(found, ids, calendars, kept, file_end, options, findings, remarks)
    if options.max_age is not None:
        whole = numbered.observations  # --until does not make the file any older
        latest = int(whole.times[~np.isnan(whole.values)].max()) if options.until else newest
        selection.require_fresh(calendars[0], latest, options.max_age, findings.name)
    selection.exclude(series, ids, options, findings.name)
    season = options.season_length or numbered.season or implied_season
    _complete([one for one in series if one.error is None], season, findings)
    _report_skipped(findings)

    def reread(**changes: Any) -> Dataset:
        return read(origin, ReadOptions.of(**{**asdict(options), **changes}), Workers())

    end = max([newest, *(one.end for one in series if one.error is None)])
    return Dataset(
        name=findings.name,
        series=series,
        decisions=findings.decisions,
        notes=findings.notes,
        end=end,
        whole=not options.only,
        season_detected=not season,
        plan_column=options.forecast_col,
        reread=reread,
    )


def _observations(
    origin: Any, options: ReadOptions, findings: Findings, remarks: Remarks, workers: Workers
) -> tuple[list[str], Observations, str, int | None]:
    """The text cells, which are most of the memory, live only as long as this call."""
    grid = _grid(origin, options, findings, workers)
    records = arrange(find_table(grid, options, findings), options, findings)
    return records.ids, *observe(records, grid, options, findings, remarks)


def _grid(origin: Any, options: ReadOptions, findings: Findings, workers: Workers) -> Grid:
    if not isinstance(origin, str):
        from winterscli.reading.sources.frames import frame_grid

        return frame_grid(origin)
    # Workers that start before the file is loaded do not inherit it.
    workers.start(splitting.useful_jobs(files.size_on_disk(origin)))
    data = files.load(origin, findings.name)
    if workbook.is_workbook(data):
        grid = workbook.read_sheet(data, options.sheet, findings)
    elif options.sheet is not None:
        raise UsageError(f"{findings.name} is not a workbook, so it has no sheets for --sheet.")
    else:
        decoded = encodings.decode(data, options.encoding, findings)
        del data
        grid = delimited.split(decoded, options, findings, workers)
    if options.sep is None and (text := delimited.rejoined(grid)):
        grid = delimited.split(text, options, findings, workers)
    return grid


def _between(numbered: Numbered, options: ReadOptions, findings: Findings) -> Observations:
    found = numbered.observations
    for flag, text, side in (("--from", options.from_, 0), ("--until", options.until, 1)):
        if text is not None:
            edges = {
                calendar: selection.required_span(flag, text, calendar, options)[side]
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
    commonest = listed([length for length, _ in Counter(seasons).most_common()])
    findings.decisions["season length"] = commonest + " (detected)" * (season is None)
    if filled := int((sources != OBSERVED).sum()):
        findings.decisions["filled"] = counted(filled, "period")


def _report_skipped(findings: Findings) -> None:
    if findings.skipped:
        text = "; ".join(
            f"line{'s' * (len(lines) > 1)} {listed(sorted(lines))} ({reason})"
            for reason, lines in findings.skipped.items()
        )
        findings.decisions["rows left out"] = text
        findings.note(LEFT_OUT, f"Rows left out: {text}.")
