"""The view of `inspect`."""

from winterscli.output.report import (
    Paragraph,
    Report,
    Table,
    mixed_column,
    number_column,
    text_column,
)
from winterscli.output.views.common import listed_heads, listed_positions, series_table
from winterscli.running.result import Result


def overview(result: Result) -> Report:
    heads = listed_heads(result)
    decisions = [
        text_column("Decision", result.summary),
        text_column("Read as", result.summary.values(), wraps=True),
    ]
    filled = (result.rows(at)["filled"].sum() for at in listed_positions(result))
    columns = [
        text_column("First", (head["first"] for head in heads)),
        text_column("Last", (head["last"] for head in heads)),
        number_column("Values", (head["n"] for head in heads)),
        number_column("Filled", filled),
        mixed_column("Total", (head["total"] for head in heads)),
    ]
    return [Table(decisions), *series_table(result, columns)]


def detail(result: Result, at: int) -> Report:
    hint = Paragraph("For the cleaned data, add --format csv or -o FILE.", "hint")
    return [Paragraph(result.data.name, "heading"), *overview(result), hint]
