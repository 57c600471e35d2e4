"""Arrow's parser, for the stretches of a large file that it reads exactly as `csv` would."""

import csv
import re
from collections.abc import Sequence
from itertools import accumulate

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv
from pyarrow.compute import call_function

from winterscli.arrays import Bools, Ints
from winterscli.reading.sources.grid import Rows

_MOST_COLUMNS = 2000  # each one has its overhead
_NUMERIC = re.compile(r"[-\d.,]*[.,]\d+|\d{3,}").fullmatch
_CODED = pa.dictionary(pa.int32(), pa.string())
_FIRST_BYTES = np.array([256**count - 1 for count in range(9)], np.uint64)
# An odd factor spreads texts that differ only in their last bytes, and can be undone.
_MIX = np.uint64(0x9E3779B97F4A7C15)
_UNMIX = np.uint64(pow(int(_MIX), -1, 2**64))


def regular_rows(data: bytes, separator: str) -> Rows | None:
    """None unless each line is one row, and all have the same number of cells."""
    if separator == " " or not separator.isascii():
        return None
    quoted = b'"' in data
    if quoted and b' "' in data and re.search(f'(^|[\\n{re.escape(separator)}]) +"'.encode(), data):
        return None  # `csv` skips spaces before a quotation mark
    codes = np.frombuffer(data, np.uint8)
    lines = int(np.count_nonzero(codes == ord("\n"))) + (not data.endswith(b"\n"))
    if b"\r" in data and data.count(b"\r") != data.count(b"\r\n"):
        return None
    last = data[data.rfind(b"\n", 0, -1) + 1 :].decode()
    try:
        (cells,) = csv.reader([last], delimiter=separator, strict=True)
        if not 0 < len(cells) <= _MOST_COLUMNS:
            return None
        names = list(map(str, range(len(cells))))
        # Numbers seldom repeat within a stretch, so coding them can wait for the whole file.
        types = {
            n: pa.string() if _NUMERIC(c) else _CODED for n, c in zip(names, cells, strict=True)
        }
        table = arrow_csv.read_csv(
            pa.BufferReader(data),
            arrow_csv.ReadOptions(use_threads=False, block_size=len(data) + 1, column_names=names),
            arrow_csv.ParseOptions(delimiter=separator, newlines_in_values=quoted),
            arrow_csv.ConvertOptions(check_utf8=False, column_types=types),
            pa.system_memory_pool(),
        )
    except (csv.Error, pa.ArrowInvalid):
        return None
    if len(table) != lines or table.column(0).num_chunks != 1:
        return None
    columns = [column.chunk(0) for column in table.columns]
    flat = np.empty((lines, len(columns)), np.int32)
    parts = [column.dictionary if column.type == _CODED else column for column in columns]
    offsets = accumulate(map(len, parts), initial=0)
    for own, column, offset in zip(flat.T, columns, offsets, strict=False):
        own[:] = offset + (
            numbers_of(column.indices) if column.type == _CODED else np.arange(lines)
        )
    texts = _packed(pa.concat_arrays(parts, pa.system_memory_pool()))
    widths, heights = (np.broadcast_to(np.int32(size), lines) for size in (len(columns), 1))
    return Rows(flat.ravel(), texts, widths, heights)


def with_shared_texts(pieces: list[Rows]) -> list[Rows]:
    """Ids, periods and most values repeat, so each distinct text becomes one Python object."""
    packed = (_packed(_as_array(p.texts)) if isinstance(p.texts, list) else p.texts for p in pieces)
    are_short, keys, others = zip(*packed, strict=True)
    short_codes, distinct = _coded(keys)
    unpacked = (numbers_of(distinct, np.uint64) * _UNMIX).astype("<u8").view("S8")
    texts = [text.decode() for text in unpacked.tolist()]
    other_codes, distinct = _coded(others)
    for piece, short, own, other in zip(pieces, are_short, short_codes, other_codes, strict=True):
        codes = np.empty(len(short), np.int32)
        codes[short], codes[~short] = own, other + len(texts)
        piece.codes[:] = codes.take(piece.codes)
    texts += distinct.to_pylist()
    return [piece._replace(texts=texts) for piece in pieces]


def _packed(texts: pa.Array) -> tuple[Bools, pa.Array, pa.Array]:
    """Which texts fit in a number, which is thrice as quick to look up; those numbers; the rest."""
    offsets = np.frombuffer(texts.buffers()[1], np.int32, len(texts) + 1)
    data, lengths = texts.buffers()[2].to_pybytes(), np.diff(offsets)
    short = (lengths <= 8) & (b"\0" not in data)
    at_each_byte = np.ndarray(len(data) + 1, "<u8", data + bytes(8), strides=(1,))
    keys = (at_each_byte[offsets[:-1][short]] & _FIRST_BYTES[lengths[short]]) * _MIX
    longer = _from_numbers(np.flatnonzero(~short))
    rest = call_function("take", [texts, longer], memory_pool=pa.system_memory_pool())
    return short, _from_numbers(keys), rest


def _coded(arrays: Sequence[pa.Array]) -> tuple[list[Ints], pa.Array]:
    """Each array's codes, and the distinct values of them all."""
    whole = pa.chunked_array(arrays)
    chunks = call_function("dictionary_encode", [whole], memory_pool=pa.system_memory_pool()).chunks
    found = (numbers_of(chunk.indices) for chunk in chunks)  # Arrow leaves out the empty arrays
    codes = [next(found) if len(array) else np.empty(0, np.int32) for array in arrays]
    return codes, chunks[0].dictionary if chunks else arrays[0]


# Arrow's own conversions would import pandas.


def numbers_of(array: pa.Array, kind: type = np.int32) -> Ints:
    return np.frombuffer(array.buffers()[1], kind)[array.offset :][: len(array)]


def _from_numbers(numbers: Ints) -> pa.Array:
    return pa.Array.from_buffers(pa.uint64(), len(numbers), [None, pa.py_buffer(numbers)])


def _as_array(texts: list[str]) -> pa.Array:
    encoded = [text.encode() for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    return pa.StringArray.from_buffers(len(texts), *map(pa.py_buffer, (offsets, b"".join(encoded))))
