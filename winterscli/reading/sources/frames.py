"""Cells from a pandas DataFrame or Series, or from a Parquet file."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from winterscli.arrays import Ints
from winterscli.errors import UsageError, WintersError
from winterscli.phrases import quoted_list
from winterscli.reading.findings import Findings
from winterscli.reading.meaning import words
from winterscli.reading.meaning.kinds import Kind, kind_of
from winterscli.reading.sources.grid import Grid, cell_text, enforce_shape


def frame_grid(source: Any, findings: Findings) -> Grid:
    if isinstance(source, pd.Series):
        source = source.to_frame("value" if source.name is None else source.name)
    if not isinstance(source, pd.DataFrame):
        raise UsageError(f"A table must be a path or a DataFrame, not {type(source).__name__}.")
    enforce_shape(len(source), source.shape[1], findings.name)
    columns = [
        (name, *_coded(column))
        for name, (_, column) in zip(_names(source.columns), source.items(), strict=True)
    ]
    for at in reversed(range(source.index.nlevels)):
        level = source.index.get_level_values(at)
        if level.name is None and pd.api.types.is_integer_dtype(level):
            if not _are_years(level) or any(_tells_time(*column) for column in columns):
                continue  # pandas' own row labels
            findings.note("index-years", "The row labels were taken for years.")
        columns.insert(0, (level.name, *_coded(pd.Series(level))))
    return Grid.of_columns(columns or [("", np.empty(0, int), [])])


def parquet_grid(data: bytes, findings: Findings) -> Grid:
    """Through pandas, which knows the index and the periods that it stored."""
    import pyarrow as pa
    from pyarrow import parquet

    try:
        facts = parquet.read_metadata(pa.BufferReader(data))
        enforce_shape(facts.num_rows, facts.num_columns, findings.name)
        fields = facts.schema.to_arrow_schema()
        flat = [one.name for one in fields if not pa.types.is_nested(one.type)]
        table = parquet.ParquetFile(pa.BufferReader(data), read_dictionary=flat).read(flat)
        frame = table.to_pandas(date_as_object=False, self_destruct=True, split_blocks=True)
    except (pa.ArrowException, OSError, ValueError, KeyError) as error:
        if isinstance(error, MemoryError):
            raise
        raise WintersError(
            f"{findings.name} is a damaged Parquet file. Copy or export it again."
        ) from None
    if nested := [name for name in fields.names if name not in flat]:
        findings.note("nested", f"Columns left out: {quoted_list(nested)} (lists or records).")
    return frame_grid(frame, findings)


def _are_years(labels: Any) -> bool:
    latest = date.today().year + 10
    return bool(len(labels) and labels.is_unique and 1800 <= labels.min() <= labels.max() <= latest)


def _tells_time(title: object, codes: Ints, values: list[object]) -> bool:
    name, *opening = map(cell_text, [title, *(values[code] for code in codes[:3])])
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


def _coded(column: Any) -> tuple[Ints, list[object]]:
    """A code for each row, and the codes' values."""
    if isinstance(column.dtype, pd.PeriodDtype) and column.dtype.name.startswith("period[W"):
        column = column.dt.start_time
    if column.dtype == object and pd.api.types.infer_dtype(column) != "string":
        # Hashing would take True for 1, and fail on a list.
        return np.arange(len(column)), column.where(column.notna(), None).tolist()
    codes, values = pd.factorize(column)
    if column.dtype == np.float32:  # its 0.1 is not 0.10000000149
        values = pd.Index(column.dropna().unique().astype(str).astype(float))
    return codes + 1, [None, *values.astype(object).tolist()]
