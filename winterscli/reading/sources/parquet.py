"""Cells from a Parquet file, with the index and the headings that pandas may have stored in it."""

import json
import re
from ast import literal_eval
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
import pyarrow as pa
from pyarrow import parquet, types

from winterscli.errors import WintersError
from winterscli.phrases import quoted_list
from winterscli.reading.findings import Findings
from winterscli.reading.sources import arrow_types
from winterscli.reading.sources.arrow_types import EXTENSION_DETAILS, EXTENSION_NAME
from winterscli.reading.sources.columns import Level, joined_names, labelled_grid
from winterscli.reading.sources.grid import Column, Grid, enforce_shape

_CELLS_AT_ONCE = 10_000_000
_TEXT_TYPES = (pa.string(), pa.large_string(), pa.binary(), pa.large_binary())


@dataclass
class _PandasRecord:
    """What pandas wrote of the DataFrame. A file from another program has none of it."""

    index: dict[str, object] = field(default_factory=dict)  # each level's name, by its field
    counter: tuple[object, range] | None = None  # an index that has no field
    heading_types: list[str] = field(default_factory=list)  # by level
    zones: dict[str, str] = field(default_factory=dict)  # by field
    frequencies: dict[str, str] = field(default_factory=dict)  # likewise

    @classmethod
    def of(cls, schema: pa.Schema) -> "_PandasRecord":
        record, stored = cls(), schema.pandas_metadata or {}
        names = {}
        for column in stored.get("columns", ()):
            key = column.get("field_name", column["name"])
            names[key] = None if str(column["name"]).startswith("__index_") else column["name"]
            if zone := (column.get("metadata") or {}).get("timezone"):
                record.zones[key] = zone
            if period := re.fullmatch(r"period\[(.+)\]", str(column.get("numpy_type"))):
                record.frequencies[key] = period[1]
        for level in stored.get("index_columns", ()):
            if isinstance(level, str):
                record.index[level] = names.get(level)
            else:
                record.counter = level["name"], range(level["start"], level["stop"], level["step"])
        levels = stored.get("column_indexes", ())
        record.heading_types = [str(level.get("pandas_type")) for level in levels]
        return record


def parquet_grid(data: bytes, findings: Findings) -> Grid:
    try:
        index, columns = _index_and_columns(data, findings)
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        if isinstance(error, MemoryError | WintersError):
            raise
        raise WintersError(
            f"{findings.name} is a damaged Parquet file. Copy or export it again."
        ) from None
    pa.default_memory_pool().release_unused()
    return labelled_grid(index, columns, findings)


def _index_and_columns(data: bytes, findings: Findings) -> tuple[list[Level], list[Column]]:
    facts = parquet.read_metadata(pa.BufferReader(data))
    enforce_shape(facts.num_rows, facts.num_columns, findings.name)
    schema = facts.schema.to_arrow_schema()
    if nested := [one.name for one in schema if arrow_types.is_nested(one.type)]:
        findings.note("nested", f"Columns left out: {quoted_list(nested)} (lists or records).")
    flat = [one for one in schema if not arrow_types.is_nested(one.type)]
    record, levels, columns = _PandasRecord.of(schema), {}, []
    arrays = _arrays(data, facts, flat)
    for one in flat:
        column = _column(next(arrays), one, record, findings)
        if one.name in record.index:
            is_integer = types.is_integer(one.type) and one.name not in record.frequencies
            levels[one.name] = Level(column._replace(name=record.index[one.name]), is_integer)
        else:
            columns.append(column)
    index = [levels[name] for name in record.index if name in levels]
    if record.counter and len(record.counter[1]) == facts.num_rows:
        name, labels = record.counter
        index = [Level(Column(name, np.arange(len(labels), dtype=np.int32), labels), True)]
    names = _headings([str(column.name) for column in columns], record.heading_types)
    return index, [one._replace(name=name) for one, name in zip(columns, names, strict=True)]


def _arrays(
    data: bytes, facts: parquet.FileMetaData, fields: list[pa.Field]
) -> Iterator[pa.ChunkedArray]:
    """A few columns at a time, since they take more memory than their codes do."""
    file = parquet.ParquetFile(
        pa.BufferReader(data),
        metadata=facts,
        read_dictionary=[one.name for one in fields if one.type in _TEXT_TYPES],
        coerce_int96_timestamp_unit="us",  # in nanoseconds, Spark's year 9999 would wrap around
    )
    unread = list(dict.fromkeys(one.name for one in fields))
    arrays: dict[str, list[pa.ChunkedArray]] = {}
    at_once = _CELLS_AT_ONCE // (facts.num_rows + 1) + 1
    for one in fields:
        if not arrays.get(one.name):
            names, unread = unread[:at_once], unread[at_once:]
            arrays |= _read(file, names)
        yield arrays[one.name].pop(0)


def _read(file: parquet.ParquetFile, names: list[str]) -> dict[str, list[pa.ChunkedArray]]:
    """Two columns may have one name. Threads, or all row groups at once, would take more memory."""
    groups = [
        file.read_row_group(at, names, use_threads=False) for at in range(file.num_row_groups)
    ]
    table, arrays = pa.concat_tables(groups or [file.read(names)]), defaultdict(list)
    for name, array in zip(table.column_names, table.columns, strict=True):
        if not arrow_types.is_nested(array.type):  # "a.b" also names a part of "a"
            arrays[name].append(array)
    return dict(arrays)


def _column(
    array: pa.ChunkedArray, described: pa.Field, record: _PandasRecord, findings: Findings
) -> Column:
    """Not every writer stores Arrow's types, and then only pandas' record has these facts."""
    if types.is_timestamp(array.type) and array.type.tz and described.name in record.zones:
        array = array.cast(pa.timestamp(array.type.unit, record.zones[described.name]))
    if described.name in record.frequencies:
        details = json.dumps({"freq": record.frequencies[described.name]})
        marks = {EXTENSION_NAME: "pandas.period", EXTENSION_DETAILS: details}
        described = described.with_metadata(marks)
    return Column(described.name, *arrow_types.coded(array, described, findings))


def _headings(names: list[str], kinds: list[str]) -> list[object]:
    """pandas stores each heading as text, and one of several levels as the text of a tuple."""
    if len(kinds) < 2:
        return [_heading(name, "".join(kinds)) for name in names]
    keys = []
    for name in names:
        parts = (name, *[""] * (len(kinds) - 1))
        with suppress(ValueError, SyntaxError):
            stored = literal_eval(name)
            parts = stored if isinstance(stored, tuple) and len(stored) == len(kinds) else parts
        keys.append(list(map(_heading, map(str, parts), kinds)))
    return list(joined_names(keys))


def _heading(text: str, kind: str) -> object:
    with suppress(ValueError):
        if kind.startswith("datetime"):
            return datetime.fromisoformat(text)
        if kind.startswith("float"):
            return float(text)
    return text.lower() if kind == "bool" else text
