"""CSV, written in blocks of rows, a column at a time."""

import re
from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import IO

import numpy as np
import orjson

from winterscli.arrays import Floats

_ROWS_AT_ONCE = 4000
# Texts that already start with apostrophes get one too, so that stripping one is always right.
_RUNS_AS_FORMULA = re.compile(r"'*[=+\-@\t\r]").match
_NEEDS_QUOTES = re.compile(r'[",;|\t\r\n]').search


def write(table: Mapping[str, Floats], stream: IO[bytes]) -> None:
    columns = list(table.values())
    stream.write(header(table))
    for start in range(0, len(columns[0]), _ROWS_AT_ONCE):
        rows = lines([column[start : start + _ROWS_AT_ONCE] for column in columns])
        stream.write(b"\n".join(rows) + b"\n")


def header(names: Iterable[str]) -> bytes:
    return ",".join(names).encode() + b"\n"


def lines(columns: list[Floats]) -> list[bytes]:
    """Without their ends."""
    fields: list[list[bytes]] = []
    for kind, group in groupby(columns, lambda column: column.dtype.kind):
        if kind == "O":
            fields += [_texts(column.tolist()) for column in group]
        else:
            fields.append(_numbers(list(group)))
    return list(map(b",".join, zip(*fields, strict=True))) if len(columns[0]) else []


def _texts(values: list[object]) -> list[bytes]:
    cells = {value: _cell(value) for value in set(values)}
    return list(map(cells.__getitem__, values))


def _numbers(columns: list[Floats]) -> list[bytes]:
    """Each row's cells. orjson writes the shortest exact digits far faster than `repr`."""
    text = orjson.dumps(np.column_stack(columns), option=orjson.OPT_SERIALIZE_NUMPY)[2:-2]
    return (text.replace(b"null", b"") if b"n" in text else text).split(b"],[")


def _cell(value: object) -> bytes:
    text = "" if value is None else str(value)
    if _RUNS_AS_FORMULA(text):
        text = f"'{text}"
    if _NEEDS_QUOTES(text):
        text = '"' + text.replace('"', '""') + '"'
    return text.encode(errors="replace")
