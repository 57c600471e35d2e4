"""Cells from a pandas DataFrame or Series."""

from typing import Any

import pandas as pd

from winterscli.errors import UsageError
from winterscli.reading.sources.grid import Grid, enforce_shape


def frame_grid(source: Any) -> Grid:
    if isinstance(source, pd.Series):
        source = source.to_frame("value" if source.name is None else source.name)
    if not isinstance(source, pd.DataFrame):
        raise UsageError(f"read takes a path or a DataFrame, not {type(source).__name__}.")
    enforce_shape(len(source), source.shape[1], "DataFrame")
    levels = [source.index.get_level_values(at) for at in range(source.index.nlevels)]
    # Unnamed whole numbers are pandas' own row labels, unless they are years.
    columns: list[tuple[object, Any]] = [
        (level.name, level)
        for level in levels
        if level.name is not None
        or not pd.api.types.is_integer_dtype(level)
        or (len(level) and level.is_unique and 1800 <= level.min() <= level.max() <= 2200)
    ]
    columns += list(source.items())
    cells = [[name, *_values(pd.Series(column))] for name, column in columns]
    return Grid.of_values(list(zip(*cells, strict=True)) or [[""]], has_header=True)


def _values(column: Any) -> list[object]:
    if isinstance(column.dtype, pd.PeriodDtype) and column.dtype.name.startswith("period[W"):
        column = column.dt.start_time
    values: list[object] = column.astype(object).where(column.notna(), None).tolist()
    return values
