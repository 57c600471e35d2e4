"""A forecast's CSV, which the workers format and this process writes as the blocks arrive.

It goes to a temporary file first, so that a run that fails has printed nothing.
"""

import shutil
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from tempfile import SpooledTemporaryFile
from typing import IO, Any

import numpy as np

from winterscli import limits
from winterscli.output import csv_text, files, tables
from winterscli.running.blocks import Block
from winterscli.running.result import Part, Result
from winterscli.running.series_result import SeriesResult
from winterscli.series import Dataset

_IN_MEMORY = 1 << 24  # bytes
_FEWEST_ROWS = 20_000  # fewer are written as quickly at the end


class CsvSink:
    def __init__(self, wide: bool, path: str | None) -> None:
        self._wide, self._folder = wide, files.folder_for_drafts(path)
        self._file: IO[bytes] | None = None
        self._waiting: dict[int, bytes] = {}  # by series, until all before it have come
        self._next = 0

    @property
    def has_rows(self) -> bool:
        return self._file is not None

    def encoder(self, data: Dataset, last_period: int) -> Callable[[Part, Block], Part] | None:
        calendars = {one.calendar for one in data.series if not one.error}
        count = last_period - data.end
        if len(data.series) * count < _FEWEST_ROWS or (self._wide and len(calendars) > 1):
            return None
        self._waiting = {at: b"" for at, one in enumerate(data.series) if one.error}
        if not self._wide:
            return _long
        limits.enforce(
            len(data.series) * count, limits.CELLS, "Cells of the plan", "Write it long."
        )
        return partial(_wide, data.end, count)

    def take(self, members: list[int], part: Part) -> None:
        header, *texts = part.text
        part.text = []
        self._waiting.update(zip(members, texts, strict=True))
        ready = [header] if self._file is None else []
        while self._next in self._waiting:
            ready.append(self._waiting.pop(self._next))
            self._next += 1
        with files.explained(f"a temporary file in {self._folder or 'the folder for those'}"):
            self._file = self._file or SpooledTemporaryFile(_IN_MEMORY, dir=self._folder)  # noqa: SIM115
            self._file.write(b"".join(ready))

    def copy_to(self, stream: IO[bytes], result: Result[Any]) -> None:
        assert self._file is not None
        if self._wide:
            tables.warn_of_gaps(result)
        self._file.seek(0)
        shutil.copyfileobj(self._file, stream, 1 << 20)

    def close(self) -> None:
        if self._file is not None:
            self._file.close()


def _long(part: Part, block: Block) -> Part:
    ids = np.repeat(np.array(block.ids, object), part.counts)
    rows = csv_text.lines([ids, *part.columns.values()])
    return _as_text(part, ["id", *part.columns], rows, part.counts.tolist())


def _wide(end: int, count: int, part: Part, block: Block) -> Part:
    """A series that ended before the file's `end` lacks some of the `count` periods."""
    sound, horizon = part.counts > 0, max(int(part.counts.max()), 1)
    forecasts = part.columns["forecast"].reshape(-1, horizon)
    steps = (end + 1 - block.starts - block.batch.lengths)[sound, None] + np.arange(count)
    cells = np.take_along_axis(forecasts, steps.clip(0, horizon - 1), axis=1)
    cells[steps >= horizon] = np.nan
    rows = csv_text.lines([np.array(block.ids, object)[sound], *cells.T])
    periods = block.calendars[0].labels(end + 1 + np.arange(count))
    return _as_text(part, ["id", *periods], rows, sound.astype(int).tolist())


def _as_text(part: Part, names: list[str], rows: list[bytes], counts: list[int]) -> Part:
    edges = np.cumsum([0, *counts]).tolist()
    texts = [b"\n".join([*rows[start:stop], b""]) for start, stop in pairwise(edges)]
    # Only messages are left to tell. Series with the same share a result, which is sent once.
    alike: dict[object, SeriesResult[Any]] = {}
    results = [
        alike.setdefault((one.warnings, one.urgent, one.error, one.lifecycle), one)
        for one in part.results
    ]
    return Part(results, {}, part.counts, [csv_text.header(names), *texts])
