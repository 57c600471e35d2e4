"""`inspect`: the data as it was read."""

from itertools import groupby

import numpy as np

from winterscli.running.blocks import Part, by_series
from winterscli.running.result import Result, assemble
from winterscli.series import OBSERVED, Dataset, Series

_SERIES_AT_ONCE = 2000


def inspect(data: Dataset) -> Result:
    sound = [at for at, one in enumerate(data.series) if one.error is None]
    sound.sort(key=lambda at: data.series[at].calendar.anchor)
    blocks = []
    for _, group in groupby(sound, lambda at: data.series[at].calendar):
        own = list(group)
        blocks += [own[at : at + _SERIES_AT_ONCE] for at in range(0, len(own), _SERIES_AT_ONCE)]
    parts = [_inspected([data.series[at] for at in members]) for members in blocks]
    result = assemble("inspect", data, blocks, parts)
    result.summary = dict(data.decisions)
    return result


def _inspected(series: list[Series]) -> Part:
    """They share a calendar."""
    values = np.concatenate([one.values for one in series])
    filled = np.concatenate([one.sources for one in series]) != OBSERVED
    starts, counts = np.array([(one.start, len(one.values)) for one in series]).T
    firsts = np.cumsum(counts) - counts
    periods = series[0].calendar.labels(np.repeat(starts - firsts, counts) + np.arange(len(values)))
    facts = {
        "n": counts - np.add.reduceat(filled, firsts, dtype=int),
        "first": periods[firsts],
        "last": periods[firsts + counts - 1],
        "total": np.add.reduceat(np.where(filled, 0.0, values), firsts),
    }
    columns = {"period": periods, "value": values, "filled": filled}
    return Part(by_series(facts, len(series)), columns, counts)
