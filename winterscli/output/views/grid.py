"""The view of `grid`."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from winterscli.analysis.grid import Ranked
from winterscli.output.report import Column, Paragraph, Report, Table, mixed_column, number_column
from winterscli.output.views import common
from winterscli.phrases import counted
from winterscli.running.result import Result

_MOST_ROWS = 1000
_SCORES = {"mad": "MAD", "msd": "MSD", "mape": "MAPE %"}


def _columns(
    rows: Mapping[str, Any], scores: Callable[[str, Iterable[Any]], Column]
) -> list[Column]:
    return [
        scores(_SCORES[name], values) if name in _SCORES else number_column(name, values)
        for name, values in rows.items()
        if not np.isnan(values).all() and not (name == "phi" and (values == 1).all())
    ]


def detail(result: Result[Ranked], at: int) -> Report:
    found = result.series[at]
    rows = {name: values[:_MOST_ROWS] for name, values in result.rows(at).items()}
    ranks = number_column("Rank", range(1, len(rows["msd"]) + 1))
    tried = counted(found.answer.evaluated, "combination")
    hint = "For more rows, use --top 0 with --format csv or -o FILE."
    return [
        common.heading(result, at),
        *common.method_lines(found),
        Paragraph(f"That is the best of {tried}, by in-sample {found.answer.metric.upper()}."),
        Table([ranks, *_columns(rows, number_column)]),
        *[Paragraph(hint, "hint")] * (found.answer.evaluated > len(ranks.cells)),
    ]


def listing(result: Result[Ranked], positions: list[int]) -> list[Column]:
    firsts = result.offsets[positions]
    return _columns({name: values[firsts] for name, values in result.columns.items()}, mixed_column)


def overview(result: Result[Ranked]) -> Report:
    metric = result.series[result.sound()[0]].answer.metric.upper()
    title = Paragraph(f"Each series' best constants, by in-sample {metric}.")
    return [title, *common.series_table(result, listing)]
