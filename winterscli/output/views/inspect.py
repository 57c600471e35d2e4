"""The view of `inspect`."""

from winterscli.analysis.inspect import Extent
from winterscli.output.report import (
    Column,
    Paragraph,
    Report,
    Table,
    mixed_column,
    number_column,
    text_column,
)
from winterscli.output.views.common import heading, results_of, series_table
from winterscli.running.result import Result


def listing(result: Result[Extent], positions: list[int]) -> list[Column]:
    results = results_of(result, positions)
    filled = (result.rows(at)["filled"].sum() for at in positions)
    return [
        text_column("First", (found.answer.first for found in results)),
        text_column("Last", (found.answer.last for found in results)),
        number_column("Values", (found.answer.n for found in results)),
        number_column("Filled", filled),
        mixed_column("Total", (found.answer.total for found in results)),
    ]


def overview(result: Result[Extent]) -> Report:
    decisions = [
        text_column("Decision", result.summary),
        text_column("Read as", result.summary.values(), wraps=True),
    ]
    return [Table(decisions), *series_table(result, listing)]


def detail(result: Result[Extent], at: int) -> Report:
    if len(result.series) > 1:
        return [heading(result, at), Table(listing(result, [at]))]
    hint = Paragraph("For the cleaned data, add --format csv or -o FILE.", "terminal")
    return [Paragraph(result.data.name, "heading"), *overview(result), hint]
