"""Arrow's parser, for the stretches of a large file that it reads exactly as `csv` would."""

import csv
import re
from itertools import accumulate

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv
from pyarrow.compute import call_function

from winterscli.arrays import Ints
from winterscli.reading.sources.grid import Rows

_MOST_COLUMNS = 2000  # each one has its overhead
_NUMERIC = re.compile(r"[-\d.,]*[.,]\d+|\d{3,}").fullmatch
_CODED = pa.dictionary(pa.int32(), pa.string())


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
        own[:] = offset + (_numbers(column.indices) if column.type == _CODED else np.arange(lines))
    texts = pa.concat_arrays(parts, pa.system_memory_pool())
    widths, heights = (np.broadcast_to(np.int32(size), lines) for size in (len(columns), 1))
    return Rows(flat.ravel(), texts, widths, heights)


def with_shared_texts(pieces: list[Rows]) -> list[Rows]:
    """Ids, periods and most values repeat, so each distinct text becomes one Python object."""
    arrays = [_as_array(one.texts) if isinstance(one.texts, list) else one.texts for one in pieces]
    whole = pa.chunked_array(arrays, pa.string())
    chunks = call_function("dictionary_encode", [whole], memory_pool=pa.system_memory_pool()).chunks
    texts = chunks[0].dictionary.to_pylist() if chunks else []
    # Arrow leaves out the empty arrays, which only blank lines give.
    filled = (piece for piece in pieces if len(piece.texts))
    for piece, chunk in zip(filled, chunks, strict=True):
        piece.codes[:] = _numbers(chunk.indices).take(piece.codes)
    return [piece._replace(texts=texts) for piece in pieces]


# Arrow's own conversions would import pandas.


def _numbers(array: pa.Array) -> Ints:
    return np.frombuffer(array.buffers()[1], np.int32, len(array), 4 * array.offset)


def _as_array(texts: list[str]) -> pa.Array:
    encoded = [text.encode() for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    return pa.StringArray.from_buffers(len(texts), *map(pa.py_buffer, (offsets, b"".join(encoded))))
