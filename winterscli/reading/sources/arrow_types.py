"""Arrow's typed columns as codes and values. Nothing passes through a type that would round it."""

import json
from collections.abc import Sequence
from datetime import UTC, datetime, tzinfo
from math import isnan
from typing import Any
from uuid import UUID
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
from pyarrow import types
from pyarrow.compute import dictionary_encode

from winterscli.arrays import Bools, Ints
from winterscli.phrases import quoted
from winterscli.reading.findings import Findings
from winterscli.reading.sources import ticks
from winterscli.reading.sources.arrow import numbers_of
from winterscli.reading.sources.grid import shortest_floats

EXTENSION_NAME, EXTENSION_DETAILS = b"ARROW:extension:name", b"ARROW:extension:metadata"


def is_nested(kind: pa.DataType) -> bool:
    """Whether a cell holds a list or a record."""
    if types.is_dictionary(kind):
        return is_nested(kind.value_type)
    return bool(types.is_nested(getattr(kind, "storage_type", kind)))


def coded(
    column: pa.ChunkedArray, field: pa.Field, findings: Findings
) -> tuple[Ints, list[object]]:
    """A code for each row, and the codes' values. Code 0 is a null."""
    kind = column.type
    if column.null_count == len(column):
        return np.zeros(len(column), np.int32), [None]
    if isinstance(kind, pa.BaseExtensionType):
        details = kind.__arrow_ext_serialize__() if isinstance(kind, pa.ExtensionType) else b""
        marks = {EXTENSION_NAME: kind.extension_name, EXTENSION_DETAILS: details}
        storage = pa.chunked_array([chunk.storage for chunk in column.chunks])
        return coded(storage, field.with_metadata(marks), findings)
    if types.is_dictionary(kind):  # each chunk has its own
        entries = pa.chunked_array([chunk.dictionary for chunk in column.chunks])
        entry_codes, values = coded(entries, field, findings)
        by_chunk = np.split(entry_codes, np.cumsum(list(map(len, entries.chunks)))[:-1])
        return _looked_up(column.chunks, by_chunk), values
    # The system's pool gives memory back, where Arrow's own would keep it reserved.
    pool = pa.system_memory_pool()
    chunks = dictionary_encode(column.cast(_hashable(kind)), memory_pool=pool).chunks
    distinct = chunks[-1].dictionary
    numbering = np.arange(1, len(distinct) + 1, dtype=np.int32)
    codes = _looked_up(chunks, [numbering] * len(chunks))
    return codes, [None, *_values(distinct, kind, field, findings)]


def _hashable(kind: pa.DataType) -> pa.DataType:
    """A type that holds the same values, and that Arrow can make a dictionary of."""
    if types.is_decimal(kind) and kind.bit_width < 128:
        return pa.decimal128(kind.precision, kind.scale)
    if types.is_string(kind):
        return pa.binary()  # one stray byte would spoil the whole column
    if types.is_large_string(kind) or types.is_string_view(kind) or types.is_binary_view(kind):
        return pa.large_binary()
    return pa.float64() if types.is_float16(kind) else kind


def _looked_up(chunks: list[pa.DictionaryArray], entry_codes: list[Ints]) -> Ints:
    """Each row's code, given those of the entries in its chunk's dictionary."""
    codes, start = np.zeros(sum(map(len, chunks)), np.int32), 0
    for chunk, own in zip(chunks, entry_codes, strict=True):
        rows, indices = codes[start : (start := start + len(chunk))], chunk.indices
        if indices.null_count < len(chunk):
            present: Bools | slice = slice(None)
            if indices.null_count:
                present = numbers_of(indices.is_valid().cast(pa.int8()), np.int8).astype(bool)
            rows[present] = own[numbers_of(indices.cast(pa.int32()))[present]]
    return codes


def _values(
    distinct: pa.Array, kind: pa.DataType, field: pa.Field, findings: Findings
) -> Sequence[object]:
    """An extension that is not known here is read as the type that stores it."""
    marks = field.metadata or {}
    extension = marks.get(EXTENSION_NAME)
    if extension == b"pandas.period" and types.is_int64(kind):
        frequency = json.loads(marks[EXTENSION_DETAILS])["freq"]
        return ticks.periods(numbers_of(distinct, np.int64), frequency, findings)
    if types.is_temporal(kind) and not types.is_interval(kind):
        return _times(distinct, kind, findings)
    values: list[Any] = distinct.to_pylist()
    if extension == b"arrow.uuid":
        return [UUID(bytes=value) for value in values]
    if extension == b"arrow.bool8":
        return list(map(bool, values))
    if types.is_float32(kind):
        values = shortest_floats(numbers_of(distinct, np.float32))
    if types.is_floating(kind):
        return [None if isnan(value) else value + 0.0 for value in values]  # -0 + 0 is 0
    return values


def _times(distinct: pa.Array, kind: pa.DataType, findings: Findings) -> list[str]:
    counts = numbers_of(distinct, np.int32 if kind.bit_width == 32 else np.int64).astype(np.int64)
    if types.is_date32(kind):
        return ticks.days(counts)
    if types.is_date64(kind):
        return ticks.moments(counts, "ms", None)
    if types.is_time(kind):
        return ticks.clock_times(counts, kind.unit)
    if types.is_duration(kind):
        return ticks.durations(counts, kind.unit)
    return ticks.moments(counts, kind.unit, _zone(kind.tz, findings) if kind.tz else None)


def _zone(name: str, findings: Findings) -> tzinfo | None:
    if name.upper() == "UTC":
        return UTC
    try:
        return datetime.strptime(name, "%z").tzinfo if name[0] in "+-" else ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        findings.warn(
            "unknown-zone",
            f"The time zone {quoted(name)} is not known here, so its times were read in UTC. "
            "If they date the sales, store the local dates.",
        )
        return UTC
