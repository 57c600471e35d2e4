"""A result's rows as named columns: long, as they were made, or as series by periods."""

from typing import Any

import numpy as np

from winterscli import limits
from winterscli.arrays import Floats
from winterscli.phrases import quoted_list
from winterscli.reading.cells import factorize
from winterscli.running.result import Result


def of(result: Result[Any], wide: bool = False) -> dict[str, Floats]:
    if not wide:
        return result.table()
    warn_of_gaps(result)
    return plan(result)


def warn_of_gaps(result: Result[Any]) -> None:
    data = result.data
    ended = [data.series[at].id for at in result.sound() if data.series[at].ended]
    if ended and not data.series[-1].is_total:
        result.caution(
            "ended-early",
            f"The plan has gaps for {quoted_list(ended)}, whose history ends before the file's. "
            "If no row means no sale, give --missing zero.",
        )


def plan(result: Result[Any]) -> dict[str, Floats]:
    """The forecasts after the file's last period. A series that ended earlier lacks some."""
    data, sound = result.data, result.sound()
    counts = np.diff(result.offsets)[sound]
    owners = np.repeat(np.arange(len(sound)), counts)
    passed = np.array([data.end - data.series[at].end for at in sound])
    coming = np.arange(len(owners)) >= np.repeat(result.offsets[sound] + passed, counts)
    codes, periods = factorize(result.columns["period"][coming].tolist())
    limits.enforce(len(sound) * len(periods), limits.CELLS, "Cells of the plan", "Write it long.")
    # Beside totals, such a series counts as retired.
    columns = np.full((len(periods), len(sound)), 0.0 if data.series[-1].is_total else np.nan)
    columns[codes, owners[coming]] = result.columns["forecast"][coming]
    numbered = data.series[0].calendar.frequency == "index"
    order = np.argsort(np.array(periods, int if numbered else str))
    ids = np.array([data.series[at].id for at in sound], object)
    return {"id": ids, **{periods[at]: columns[at] for at in order}}
