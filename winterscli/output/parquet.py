"""Parquet, with the columns of the CSV."""

import io
from collections.abc import Mapping
from typing import IO

import pyarrow as pa
from pyarrow import parquet

from winterscli.arrays import Floats


def _typed(column: Floats) -> pa.Array:
    array = pa.array(column, from_pandas=True)
    return array.cast(pa.string()) if pa.types.is_null(array.type) else array


def write(columns: Mapping[str, Floats], stream: IO[bytes]) -> None:
    table = pa.table({name: _typed(column) for name, column in columns.items()})
    parquet.write_table(table, buffer := io.BytesIO())
    stream.write(buffer.getbuffer())
