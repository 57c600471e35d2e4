"""The view of `inspect`."""

from winterscli.output.report import (
    Column,
    Paragraph,
    Report,
    Table,
    mixed_column,
    number_column,
    text_column,
)
from winterscli.output.views.common import heading, heads_of, series_table
from winterscli.running.result import Result


def listing(result: Result, positions: list[int]) -> list[Column]:
    heads = heads_of(result, positions)
    filled = (result.rows(at)["filled"].sum() for at in positions)
    return [
        text_column("First", (head["first"] for head in heads)),
        text_column("Last", (head["last"] for head in heads)),
        number_column("Values", (head["n"] for head in heads)),
        number_column("Filled", filled),
        mixed_column("Total", (head["total"] for head in heads)),
    ]


def overview(result: Result) -> Report:
    decisions = [
        text_column("Decision", result.summary),
        text_column("Read as", result.summary.values(), wraps=True),
    ]
    return [Table(decisions), *series_table(result, listing)]


def detail(result: Result, at: int) -> Report:
    if len(result.series) > 1:
        return [heading(result, at), Table(listing(result, [at]))]
    hint = Paragraph("For the cleaned data, add --format csv or -o FILE.", "terminal")
    return [Paragraph(result.data.name, "heading"), *overview(result), hint]
