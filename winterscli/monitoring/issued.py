"""`track --ledger`: the forecasts that were issued, set against what then happened."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import orjson

from winterscli.arrays import Floats, Ints
from winterscli.engine.batch import divide
from winterscli.monitoring import ledger
from winterscli.monitoring.signals import Monitor
from winterscli.monitoring.track import Tracking, track
from winterscli.notes import Note
from winterscli.phrases import counted, quoted_list
from winterscli.running.blocks import by_series
from winterscli.running.execution import Execution
from winterscli.running.result import Result
from winterscli.series import INTERPOLATED, Dataset

_LAPSE = 2  # periods without a forecast; one is only a skipped run


@dataclass(frozen=True)
class _Matches:
    """Ledger rows whose period has come, each with the slot of its actual among all values."""

    rows: Floats
    owners: Ints
    horizons: Ints
    slots: Ints


class _Pairing:
    def __init__(self, data: Dataset, contents: ledger.Contents) -> None:
        series = data.series
        self.offsets = np.cumsum([0, *(len(one.values) for one in series)])
        self.actual = np.concatenate([one.values for one in series])
        self.real = np.concatenate([one.sources for one in series]) < INTERPOLATED
        positions = {(one.id, one.calendar.frequency): at for at, one in enumerate(series)}
        size = int(contents.forecasts[:, 0].max(initial=0)) + 1
        self.owner, self.origin = np.full(size, -1), np.zeros(size, int)
        self.latest: dict[int, Any] = {}
        self.scales: dict[str, float] = {}
        self.absent: dict[str, None] = {}
        for record in contents.records:
            at = positions.get((record["series"], record["frequency"]))
            if at is None:
                self.absent[record["series"]] = None
                continue
            self.owner[record["id"]] = at
            self.origin[record["id"]] = record["origin_number"] - series[at].start
            if at not in self.latest or record["origin_number"] > self.latest[at]["origin_number"]:
                self.latest[at] = record
            if record["error_scale"] is not None:
                self.scales.setdefault(record["series"], record["error_scale"])

    def match(self, rows: Floats) -> _Matches:
        records, horizons = rows[:, 0].astype(int), rows[:, 1].astype(int)
        owners = self.owner[records]
        places = self.origin[records] + horizons
        due = (owners >= 0) & (places >= 0) & (places < np.diff(self.offsets)[owners])
        return _Matches(rows[due], owners[due], horizons[due], (self.offsets[owners] + places)[due])


def track_ledger(data: Dataset, path: Path, monitor: Monitor, min_alarms: int | str) -> Result:
    contents = ledger.load(path)
    pairing = _Pairing(data, contents)
    forecasts, ranges = pairing.match(contents.forecasts), pairing.match(contents.ranges)

    # The latest forecast issued before a period is the one with the shortest horizon.
    nearest = np.full(len(pairing.actual), np.iinfo(int).max)
    np.minimum.at(nearest, forecasts.slots, forecasts.horizons)
    chosen = forecasts.horizons == nearest[forecasts.slots]
    plans = np.full(len(pairing.actual), np.nan)
    plans[forecasts.slots[chosen]] = forecasts.rows[chosen, 2]

    by_horizon = _by_horizon(pairing, forecasts, ranges, len(data.series), pooled=False)
    series, heads = [], {}
    for at, one in enumerate(data.series):
        part = slice(pairing.offsets[at], pairing.offsets[at + 1])
        record, notes = pairing.latest.get(at), one.notes
        if record is None and contents.records:
            notes += (Note("new", "It is new: the ledger has no forecast for it yet."),)
        if (late := (nearest[part] > 1) & ~np.isnan(plans[part])).any():
            text = (
                f"A run was skipped, so {counted(late.sum(), 'period')} had an older forecast, "
                f"first {one.calendar.label(one.start + late.argmax())}."
            )
            notes += (Note("skipped-run", text),)
        series.append(replace(one, plan=plans[part], notes=notes))
        heads[one.id] = {
            "method": record and record["method"],
            "params": orjson.loads(record["params"]) if record else {},
            "by_horizon": by_horizon[at],
        }
    request = Tracking(monitor, data.end, heads=heads, opening_mads=pairing.scales)
    result = track(replace(data, series=series), request, min_alarms, Execution())
    result.summary["by_horizon"] = _by_horizon(pairing, forecasts, ranges, 1, pooled=True)[0]
    if not contents.records:
        result.note(
            "no-ledger", f"There is no ledger at {path} yet. `forecast --ledger` starts it."
        )
    elif pairing.absent and not pairing.latest and data.whole:
        result.caution(
            "other-series",
            f"The ledger has {quoted_list(list(pairing.absent))}, but none of these series at this "
            "frequency. Read the file with the same options as for `forecast --ledger`.",
        )
    elif pairing.absent and data.whole:
        absent = quoted_list(list(pairing.absent))
        result.note("retired", f"In the ledger but not in the file, so retired: {absent}.")
    recent = [one.plan[-_LAPSE:] for one in series if one.plan is not None and one.end == data.end]
    issued_until = max(
        (record["origin_number"] for record in pairing.latest.values()), default=data.end
    )
    if issued_until <= data.end - _LAPSE and all(np.isnan(plan).all() for plan in recent):
        result.caution(
            "lapsed",
            f"The ledger has no forecast for the last {_LAPSE} periods, so nothing is being "
            "watched. Check that `forecast --ledger` still runs.",
        )
    return result


def _by_horizon(
    pairing: _Pairing, forecasts: _Matches, ranges: _Matches, count: int, pooled: bool
) -> list[list[dict[str, Any]]]:
    """For each series, or for all together: the errors and the ranges' coverage by horizon."""
    width = int(forecasts.horizons.max(initial=0)) + 1

    def mean(matches: _Matches, values: Floats, chosen: Floats) -> tuple[Floats, Ints]:
        chosen = chosen & pairing.real[matches.slots]
        cells = (matches.owners * (not pooled) * width + matches.horizons)[chosen]
        counts = np.bincount(cells, minlength=count * width)
        return divide(np.bincount(cells, values[chosen], count * width), counts), counts

    actual = pairing.actual[forecasts.slots]
    errors, every = actual - forecasts.rows[:, 2], np.ones(len(actual), bool)
    mad, counts = mean(forecasts, np.abs(errors), every)
    columns = {
        "horizon": np.arange(count * width) % width,
        "n": counts,
        "mad": mad,
        "mape": 100 * mean(forecasts, np.abs(divide(errors, actual)), actual != 0)[0],
        "bias": mean(forecasts, errors, every)[0],
    }
    levels, lo, hi = ranges.rows[:, 2:].T
    held = (lo <= pairing.actual[ranges.slots]) & (pairing.actual[ranges.slots] <= hi)
    for level in np.unique(levels):
        columns[f"held_{level:g}"] = 100 * mean(ranges, held, levels == level)[0]
    cells = np.flatnonzero(counts)
    tables: list[list[dict[str, Any]]] = [[] for _ in range(count)]
    rows = by_series({name: values[cells] for name, values in columns.items()}, len(cells))
    for owner, row in zip((cells // width).tolist(), rows, strict=True):
        tables[owner].append(row)
    return tables
