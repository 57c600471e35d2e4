"""The overrides that were applied."""

from collections.abc import Sequence
from typing import Any

from winterscli.output.report import Column, Paragraph, Report, Table, text_column
from winterscli.periods import Calendar
from winterscli.phrases import counted, span
from winterscli.running.result import Result
from winterscli.terms import Override

_MOST_LISTED = 8


def periods_of(override: Override, calendar: Calendar) -> str:
    """As the overrides file has it."""
    return span(calendar.label(override.first), calendar.label(override.last), "..")


def _change(override: Override) -> str:
    if override.kind == "value":
        return f"set to {override.amount:,.10g}"
    return f"{override.amount:+,.10g}" + "%" * (override.kind == "percent")


def applied(result: Result[Any], overrides: Sequence[Override], most: int = _MOST_LISTED) -> Report:
    """The first few, and a count of the others."""
    if not overrides:
        return []
    shown, more = overrides[:most], len(overrides) - most
    calendar = result.data.series[result.sound()[0]].calendar
    reasons = text_column("Reason", (" ".join(one.reason.split()) for one in shown)).cells
    columns = [
        text_column("Series", (one.id for one in shown), wraps=True),
        text_column("Period", (periods_of(one, calendar) for one in shown)),
        Column("Change", list(map(_change, shown))),
        *[Column("Reason", reasons, numeric=False, wraps=True, breaks_words=True)] * any(reasons),
    ]
    title = f"{counted(len(overrides), 'override')} applied"
    return [Table(columns, title), *[Paragraph(f"... and {more:,} more.", "hint")] * (more > 0)]
