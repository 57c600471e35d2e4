"""What goes to standard error: warnings, failed series and alarms, without flooding it."""

from collections.abc import Iterator

from winterscli.monitoring.track import worst_first
from winterscli.notes import VERDICT, Note
from winterscli.phrases import counted
from winterscli.running.result import Result

_MOST_WARNINGS_OF_A_KIND = 3
_MOST_FAILURES_OF_A_KIND = 25


def about_series(result: Result, quiet: bool) -> Iterator[tuple[str, str]]:
    """Each message with its label. Under `quiet`, only warnings about the data, and failures."""
    warned: dict[Note, list[str]] = {}
    failed: dict[Note, list[str]] = {}
    # A verdict is in the report, and a caution is said once for all series.
    said_elsewhere = {VERDICT, *(caution.kind for caution in result.cautions)}
    for at, (series, head) in enumerate(zip(result.data.series, result.series, strict=True)):
        for text in [*series.warnings, *result.urgent.get(at, ())] if quiet else head["warnings"]:
            if text.kind not in said_elsewhere:
                warned.setdefault(text, []).append(series.id)
        if "error" in head:
            failed.setdefault(head["error"], []).append(series.id)
    count = len(result.series)
    yield from (("Warning", text) for text in _grouped(warned, count, _MOST_WARNINGS_OF_A_KIND))
    yield from (("Failed", text) for text in _grouped(failed, count, _MOST_FAILURES_OF_A_KIND))


def _grouped(ids_by_text: dict[Note, list[str]], count: int, most: int) -> Iterator[str]:
    kinds: dict[str, list[Note]] = {}
    for text in ids_by_text:
        kinds.setdefault(text.kind, []).append(text)
    for texts in kinds.values():
        for text in texts[:most]:
            ids = ids_by_text[text]
            more = f" and {len(ids) - most:,} more" * (len(ids) > most)
            yield text if len(ids) == count else f"{', '.join(ids[:most])}{more}: {text}"
        if rest := sum(len(ids_by_text[text]) for text in texts[most:]):
            yield f"The like holds for {counted(rest, 'more series')}; --json lists them all."


def alarms(result: Result) -> Iterator[str]:
    """A line for each series, worst first, if there are as many as --min-alarms asks for."""
    if result.summary.get("alarm"):
        for head in (result.series[at] for at in worst_first(result)):
            yield f"{head['id']}: {head['verdict']}"
