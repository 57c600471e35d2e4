"""`inspect`: the data as it was read."""

from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from winterscli.running.result import Part, Result, assemble
from winterscli.running.series_result import SeriesResult
from winterscli.series import OBSERVED, Dataset, Series

_SERIES_AT_ONCE = 2000


class Extent(NamedTuple):
    n: int  # the real values
    first: str
    last: str
    total: float

    def written(self) -> dict[str, Any]:
        return self._asdict()


def inspect(data: Dataset) -> Result[Extent]:
    sound = [at for at, one in enumerate(data.series) if one.error is None]
    sound.sort(key=lambda at: data.series[at].calendar.anchor)
    blocks = []
    for _, group in groupby(sound, lambda at: data.series[at].calendar):
        own = list(group)
        blocks += [own[at : at + _SERIES_AT_ONCE] for at in range(0, len(own), _SERIES_AT_ONCE)]
    parts = [(members, _inspected([data.series[at] for at in members])) for members in blocks]
    result = assemble("inspect", data, parts)
    result.summary = dict(data.decisions)
    return result


def _inspected(series: list[Series]) -> Part:
    """They share a calendar."""
    values = np.concatenate([one.values for one in series])
    filled = np.concatenate([one.sources for one in series]) != OBSERVED
    starts, counts = np.array([(one.start, len(one.values)) for one in series]).T
    firsts = np.cumsum(counts) - counts
    periods = series[0].calendar.labels(np.repeat(starts - firsts, counts) + np.arange(len(values)))
    facts = (
        counts - np.add.reduceat(filled, firsts, dtype=int),
        periods[firsts],
        periods[firsts + counts - 1],
        np.add.reduceat(np.where(filled, 0.0, values), firsts),
    )
    results = [SeriesResult[Any]() for _ in series]
    for result, *extent in zip(results, *(column.tolist() for column in facts), strict=True):
        result.answer = Extent(*extent)
    return Part(results, {"period": periods, "value": values, "filled": filled}, counts)
