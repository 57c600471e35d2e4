"""A result's rows as named columns: long, as they were made, or as series by periods."""

import numpy as np

from winterscli import limits
from winterscli.arrays import Floats
from winterscli.reading.cells import factorize
from winterscli.running.result import Result


def of(result: Result, wide: bool = False) -> dict[str, Floats]:
    return plan(result) if wide else result.table()


def plan(result: Result) -> dict[str, Floats]:
    """The forecasts, NaN where a series that ended earlier or later has none."""
    sound, counts = result.sound(), np.diff(result.offsets)
    codes, periods = factorize(result.columns["period"].tolist())
    limits.enforce(len(sound) * len(periods), limits.CELLS, "Cells of the plan", "Write it long.")
    columns = np.full((len(periods), len(sound)), np.nan)
    columns[codes, np.repeat(np.arange(len(sound)), counts[sound])] = result.columns["forecast"]
    numbered = result.data.series[0].calendar.frequency == "index"
    order = np.argsort(np.array(periods, int if numbered else str))
    ids = np.array([result.series[at]["id"] for at in sound], object)
    return {"id": ids, **{periods[at]: columns[at] for at in order}}
