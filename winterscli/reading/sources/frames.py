"""Cells from a pandas DataFrame or Series."""

from typing import Any

import numpy as np
import pandas as pd

from winterscli.arrays import Ints
from winterscli.errors import UsageError
from winterscli.reading.findings import Findings
from winterscli.reading.sources import ticks
from winterscli.reading.sources.columns import Level, joined_names, labelled_grid
from winterscli.reading.sources.grid import Column, Grid, enforce_shape, shortest_floats


def frame_grid(source: Any, findings: Findings) -> Grid:
    if isinstance(source, pd.Series):
        source = source.to_frame("value" if source.name is None else source.name)
    if not isinstance(source, pd.DataFrame):
        raise UsageError(f"A table must be a path or a DataFrame, not {type(source).__name__}.")
    enforce_shape(len(source), source.shape[1], findings.name)
    names = list(source.columns)
    columns = [
        Column(name, *_coded(column, findings))
        for name, (_, column) in zip(
            joined_names(names) if source.columns.nlevels > 1 else names,
            source.items(),
            strict=True,
        )
    ]
    levels = map(source.index.get_level_values, range(source.index.nlevels))
    return labelled_grid([_level(labels, findings) for labels in levels], columns, findings)


def _level(labels: Any, findings: Findings) -> Level:
    if isinstance(labels, pd.RangeIndex):  # spared a Python object for each row
        counted = range(labels.start, labels.stop, labels.step)
        return Level(Column(labels.name, np.arange(len(labels), dtype=np.int32), counted), True)
    column = Column(labels.name, *_coded(pd.Series(labels), findings))
    return Level(column, pd.api.types.is_integer_dtype(labels))


def _coded(column: Any, findings: Findings) -> tuple[Ints, list[object]]:
    """A code for each row, and the codes' values."""
    kind = column.dtype
    if isinstance(kind, pd.ArrowDtype):
        import pyarrow as pa

        from winterscli.reading.sources import arrow_types

        array = column.array.__arrow_array__()
        if arrow_types.is_nested(array.type):
            return np.arange(len(column)), array.to_pylist()
        return arrow_types.coded(array, pa.field("", array.type), findings)
    if isinstance(kind, pd.CategoricalDtype):
        codes, values = _coded(pd.Series(kind.categories), findings)
        return np.append(codes, len(values))[column.cat.codes], [*values, None]  # -1 is missing
    if kind == object and pd.api.types.infer_dtype(column) != "string":  # noqa: E721
        # Hashing would take True for 1, and fail on a list.
        return np.arange(len(column)), column.to_numpy(na_value=None).tolist()
    codes, distinct = pd.factorize(column)
    if kind.type is np.float32:
        return codes + 1, [None, *shortest_floats(distinct.to_numpy(np.float32))]
    return codes + 1, [None, *_values(distinct, findings)]


def _values(distinct: Any, findings: Findings) -> list[Any]:
    if isinstance(distinct, pd.PeriodIndex):
        return ticks.periods(distinct.asi8, distinct.freqstr, findings)
    if isinstance(distinct, pd.DatetimeIndex):
        return ticks.moments(distinct.asi8, distinct.unit, distinct.tz)
    return list(distinct.astype(object).tolist())
