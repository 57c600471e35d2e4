"""Cells from a pandas DataFrame or Series."""

from datetime import date
from typing import Any

import pandas as pd

from winterscli.errors import UsageError
from winterscli.reading.findings import Findings
from winterscli.reading.meaning import words
from winterscli.reading.meaning.kinds import Kind, kind_of
from winterscli.reading.sources.grid import Grid, cell_text, enforce_shape


def frame_grid(source: Any, findings: Findings) -> Grid:
    if isinstance(source, pd.Series):
        source = source.to_frame("value" if source.name is None else source.name)
    if not isinstance(source, pd.DataFrame):
        raise UsageError(f"read takes a path or a DataFrame, not {type(source).__name__}.")
    enforce_shape(len(source), source.shape[1], findings.name)
    cells = [
        [name, *_values(column)]
        for name, (_, column) in zip(_names(source.columns), source.items(), strict=True)
    ]
    for at in reversed(range(source.index.nlevels)):
        level = source.index.get_level_values(at)
        if level.name is None and pd.api.types.is_integer_dtype(level):
            if not _are_years(level) or any(map(_tells_time, cells)):
                continue  # pandas' own row labels
            findings.note("index-years", "The row labels were taken for years.")
        cells.insert(0, [level.name, *_values(pd.Series(level))])
    return Grid.of_values(list(zip(*cells, strict=True)) or [[""]], has_header=True)


def _are_years(labels: Any) -> bool:
    latest = date.today().year + 10
    return bool(len(labels) and labels.is_unique and 1800 <= labels.min() <= labels.max() <= latest)


def _tells_time(column: list[object]) -> bool:
    name, *opening = map(cell_text, column[:4])
    return words.names_only(name, words.TIME) or Kind.PERIOD in map(kind_of, [name, *opening])


def _names(columns: Any) -> list[object]:
    """Of a MultiIndex, the levels that tell the columns apart, joined as ids are."""
    if columns.nlevels == 1:
        return list(columns)
    keys = [[cell_text(part) for part in key] for key in columns]
    whole = [key for key in keys if all(key)]  # `reset_index` names its columns in one level
    telling = [at for at in range(columns.nlevels) if len({key[at] for key in whole}) > 1] or [-1]
    return [
        "/".join([key[at] for at in telling] if all(key) else filter(None, key)) for key in keys
    ]


def _values(column: Any) -> list[object]:
    if isinstance(column.dtype, pd.PeriodDtype) and column.dtype.name.startswith("period[W"):
        column = column.dt.start_time
    values: list[object] = column.astype(object).where(column.notna(), None).tolist()
    return values
