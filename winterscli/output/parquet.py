"""Parquet, with the columns of the CSV."""

import io
from collections.abc import Mapping
from typing import IO

import pyarrow as pa
from pyarrow import parquet

from winterscli.arrays import Floats


def write(columns: Mapping[str, Floats], stream: IO[bytes]) -> None:
    arrays = {
        name: pa.array(
            column, pa.large_string() if column.dtype == object else None, from_pandas=True
        )
        for name, column in columns.items()
    }
    parquet.write_table(pa.table(arrays), buffer := io.BytesIO())
    stream.write(buffer.getbuffer())
