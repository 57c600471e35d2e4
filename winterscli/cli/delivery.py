"""Running a command and delivering its result: output, charts, messages and the exit code."""

import shlex
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, closing, nullcontext
from pathlib import Path
from typing import IO, Any

import click

from winterscli.cli import console
from winterscli.cli.destination import Destination
from winterscli.config import SIDE_INPUTS
from winterscli.notes import LEFT_OUT, MIGRATED
from winterscli.output import files, messages, ranking, tables
from winterscli.phrases import quoted
from winterscli.running.cores import available_cores
from winterscli.running.result import Result

ALARM, SOME_FAILED = 3, 4
_REVIEWED = ("table", "html", "xlsx")  # the formats that show the changes since the last run
_PLOTTED, _CHARTED = 3, 4


def deliver(
    compute: Callable[..., Result[Any]],
    sources: tuple[str, ...],
    options: dict[str, Any],
    ledger: str | None = None,
    recording: Callable[[Result[Any]], AbstractContextManager[Any]] = nullcontext,
    fail_on_alarm: bool = False,
) -> None:
    """The files are put in place within `recording`, so that both happen or neither does."""
    destination = Destination.take_from(options)
    destination.check((*sources, *filter(None, map(options.get, SIDE_INPUTS))), ledger)
    if options["jobs"] is None:
        options["jobs"] = available_cores()
    if "horizon" in options and not ledger:
        options["rows_only"] = destination.takes_rows_only
    if "holdout" in options:
        options["scores_only"] = destination.takes_rows_only
        options["summary_only"] = destination.sums_up_many
    with ExitStack() as stack:
        sink = None
        if options.get("rows_only") and destination.format == "csv":
            from winterscli.output.csv_sink import CsvSink

            sink = stack.enter_context(closing(CsvSink(destination.wide, destination.path)))
            options["sink"] = sink
        with console.progress(destination.quiet) as progress:
            result = compute(sources, progress=progress, **options)
        result.notes += click.get_current_context().meta.get("notes", [])
        if options.get("steps") and destination.format in ("csv", "parquet"):
            result.note("steps", "The rows leave out --steps. The table and JSON have them.")
        if ledger and result.command == "forecast" and destination.format in _REVIEWED:
            from winterscli.monitoring.last_run import recall

            recall(Path(ledger), console.notice, result)

        drafts = stack.enter_context(files.Drafts())
        if destination.chart:
            _write_chart(result, destination, drafts)
        with drafts.writing(destination.path) as stream:
            if sink and sink.has_rows:
                sink.copy_to(stream, result)
            else:
                _write(result, destination, stream)
        with recording(result):
            drafts.publish()
    if destination.plot:
        _plot(result, destination)
    _tell(result, destination)
    if fail_on_alarm and result.summary["alarm"]:
        sys.exit(ALARM)
    if len(result.sound()) < len(result.series):
        sys.exit(SOME_FAILED)


def _write(result: Result[Any], destination: Destination, stream: IO[bytes]) -> None:
    # Each writer's library loads only when it is used.
    if destination.format == "json":
        from winterscli.output import json_text

        json_text.write(result, stream)
    elif destination.format == "csv":
        from winterscli.output import csv_text

        csv_text.write(tables.of(result, destination.wide), stream)
    elif destination.format == "parquet":
        from winterscli.output import parquet

        parquet.write(tables.of(result, destination.wide), stream)
    elif destination.format == "xlsx":
        from winterscli.output import workbook

        workbook.write(result, stream, destination.wide)
    elif destination.format == "html":
        from winterscli.output import page

        page.write(result, stream, shlex.join(["winters", *sys.argv[1:]]))
    else:
        from winterscli.output import terminal, views

        if files.is_standard_output(destination.path):
            text = terminal.render(
                views.report(result), console.width(), console.has_colour(sys.stdout)
            )
            stream.write(console.encoded(text))
        else:
            stream.write(terminal.render(views.report(result), 80, colour=False).encode())


def _charts(result: Result[Any], most: int) -> tuple[list[Any], str]:
    from winterscli.output import views

    if chart := views.opening_chart(result):
        return [chart], ""
    positions, caption = ranking.most_important(result, most)
    charts = [chart for at in positions if (chart := views.chart(result, at))]
    if note := (caption if charts else "There is nothing to draw yet."):
        result.note("charts", note)
    return charts, caption


def _write_chart(result: Result[Any], destination: Destination, drafts: files.Drafts) -> None:
    from winterscli.output import images

    charts, caption = _charts(result, _CHARTED)
    if charts:
        with drafts.writing(destination.chart) as stream:
            stream.write(images.render(charts, destination.chart_kind, caption))
        if destination.chart_kind != "svg" and (lacking := images.fonts_for(charts)[1]):
            result.caution(
                "no-font",
                f"No font here has {quoted(lacking)}, so the chart shows boxes. Install one that "
                "has, such as Noto Sans, or write an .svg.",
            )


def _plot(result: Result[Any], destination: Destination) -> None:
    from winterscli.output import terminal_chart

    # Standard output stays parseable when it carries data.
    carries_data = files.is_standard_output(destination.path) and destination.format != "table"
    colour, width = console.has_colour(sys.stderr if carries_data else sys.stdout), console.width()
    text = "".join(terminal_chart.render(c, width, colour) for c in _charts(result, _PLOTTED)[0])
    if carries_data:
        sys.stderr.write(text)
    else:
        with files.standard_output() as stream:
            stream.write(console.encoded(text))


def _tell(result: Result[Any], destination: Destination) -> None:
    shows_report = destination.format == "table" and files.is_standard_output(destination.path)
    for note in result.notes:
        in_report = shows_report and result.command == "inspect" and note.kind == LEFT_OUT
        if note.kind == MIGRATED or not (destination.quiet or in_report):
            console.tell("Note", note)
    for caution in messages.cautions(result, destination.quiet):
        console.tell("Warning", caution)
    for label, text in messages.about_series(result, destination.quiet):
        console.tell(label, text)
    if destination.quiet or not shows_report:
        for line in messages.alarms(result):
            console.tell("Alarm", line)
    for path in (destination.path, destination.chart):
        if not (destination.quiet or files.is_standard_output(path)) and Path(path or "").is_file():
            console.tell("Wrote", str(path))
