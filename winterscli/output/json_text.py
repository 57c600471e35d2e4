"""JSON, written a series at a time so that no second copy of the result is ever held."""

from typing import IO, Any

import orjson

from winterscli.running.result import Result

_ROWS_AT_ONCE = 20_000


def write(result: Result[Any], stream: IO[bytes]) -> None:
    stream.write(orjson.dumps(result.preamble())[:-1] + b',"series":[')
    edges = result.offsets.tolist()
    for at, keys in enumerate(result.written()):
        stream.write(b"," * (at > 0) + b"\n" + orjson.dumps(keys)[:-1] + b',"rows":[')
        for start in range(edges[at], edges[at + 1], _ROWS_AT_ONCE):
            rows = result.records(start, min(start + _ROWS_AT_ONCE, edges[at + 1]))
            stream.write(b"," * (start > edges[at]) + orjson.dumps(rows)[1:-1])
        stream.write(b"]}")
    stream.write(b"\n]}\n")
