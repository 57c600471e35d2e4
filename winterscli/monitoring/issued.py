"""`track --ledger`: the forecasts that were issued, set against what then happened."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import orjson

from winterscli.arrays import Floats, Ints
from winterscli.engine.batch import divide
from winterscli.ids import is_total_id
from winterscli.monitoring import ledger, news
from winterscli.monitoring.signals import Monitor
from winterscli.monitoring.track import Issuer, Tracking, Watched, track
from winterscli.monitoring.value_added import Change, value_added
from winterscli.notes import Note
from winterscli.phrases import counted, quoted_list
from winterscli.running.blocks import by_series
from winterscli.running.execution import Execution
from winterscli.running.result import Result
from winterscli.series import INTERPOLATED, Dataset

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_LATE = 1.5  # times the usual pause between forecasts
_PERIODS_IN_A_MONTH = {"weekly": 5, "business-daily": 23, "daily": 31, "hourly": 744}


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
        positions = {}
        for at, one in enumerate(series):  # each with what a ledger adds to its period numbers
            positions[one.id, one.calendar.frequency] = (at, 0)
            positions[one.id, one.calendar.stride] = (at, one.calendar.shift)
        numbers = [record["id"] for record in contents.records]
        numbers += [rows[:, 0].max(initial=0) for rows in (contents.forecasts, contents.ranges)]
        size = int(max(numbers)) + 1
        self.owner, self.origin = np.full(size, -1), np.zeros(size, int)
        self.latest: dict[int, tuple[int, Any]] = {}  # each series' newest origin, and its record
        self.origins: set[int] = set()
        self.scales: dict[str, float] = {}
        self.absent: dict[str, None] = {}
        newest = max((record["origin_number"] for record in contents.records), default=0)
        self.last_issued = {r["series"] for r in contents.records if r["origin_number"] == newest}
        for record in contents.records:
            at, shift = positions.get((record["series"], record["frequency"]), (-1, 0))
            if at < 0:
                self.absent[record["series"]] = None
                continue
            self.origins.add(origin := record["origin_number"] - shift)
            self.owner[record["id"]], self.origin[record["id"]] = at, origin - series[at].start
            if at not in self.latest or origin >= self.latest[at][0]:
                self.latest[at] = (origin, record)
            if record["error_scale"] is not None:
                self.scales.setdefault(record["series"], record["error_scale"])

    def match(self, rows: Floats) -> _Matches:
        records, horizons = rows[:, 0].astype(int), rows[:, 1].astype(int)
        owners = self.owner[records]
        places = self.origin[records] + horizons
        due = (owners >= 0) & (places >= 0) & (places < np.diff(self.offsets)[owners])
        return _Matches(rows[due], owners[due], horizons[due], (self.offsets[owners] + places)[due])


def track_ledger(
    data: Dataset,
    path: Path,
    monitor: Monitor,
    min_alarms: int | str,
    waiting: ledger.Waiting,
    members: "csr_array | None",
) -> Result[Watched]:
    """`members` is [total, item], where the data's last series are totals."""
    contents = ledger.load(path, waiting)
    pairing = _Pairing(data, contents)
    forecasts, ranges = pairing.match(contents.forecasts), pairing.match(contents.ranges)

    # The latest forecast issued before a period is the one with the shortest horizon.
    nearest = np.full(len(pairing.actual), np.iinfo(int).max)
    np.minimum.at(nearest, forecasts.slots, forecasts.horizons)
    chosen = forecasts.horizons == nearest[forecasts.slots]
    plans = np.full(len(pairing.actual), np.nan)
    plans[forecasts.slots[chosen]] = forecasts.rows[chosen, 2]
    added = np.zeros_like(plans) if members is None else _unforecast(data, pairing, plans, members)
    plans += added

    by_horizon = _by_horizon(pairing, forecasts, ranges, len(data.series), pooled=False)
    series, issuers = [], {}
    for at, one in enumerate(data.series):
        part = slice(pairing.offsets[at], pairing.offsets[at + 1])
        record, notes = pairing.latest.get(at, (0, None))[1], one.notes
        if record is None and contents.records:
            notes += (Note("new", "It is new: the ledger has no forecast for it yet."),)
        if added[part].any():
            text = "Items that had no forecast, such as new ones, count in it at their actuals."
            notes += (Note("unforecast-items", text),)
        if (late := (nearest[part] > 1) & ~np.isnan(plans[part])).any():
            text = (
                f"A run was skipped, so {counted(late.sum(), 'period')} had an older forecast, "
                f"first {one.calendar.label(one.start + late.argmax())}."
            )
            notes += (Note("skipped-run", text),)
        series.append(replace(one, plan=plans[part], notes=notes))
        issuers[one.id] = Issuer(record and record["method"], _params(record), by_horizon[at])
    request = Tracking(monitor, issuers=issuers, opening_mads=pairing.scales)
    result = track(replace(data, series=series), request, min_alarms, Execution())
    result.summary["by_horizon"] = _by_horizon(pairing, forecasts, ranges, 1, pooled=True)[0]
    changes = _changes(pairing, contents.overridden, nearest)
    result.summary |= value_added(result.data, nearest, changes)
    news.mark_repeated(result, contents.warnings)
    if not contents.records:
        text = f"There is no ledger at {path}, or it is empty. `forecast --ledger` starts one."
        result.caution("no-ledger", f"{text} If it has run, check the path.")
    elif pairing.absent and not pairing.latest and data.whole:
        result.caution(
            "other-series",
            f"The ledger has {quoted_list(list(pairing.absent))}, but none of these series at this "
            "frequency. Read the file with the same options as for `forecast --ledger`.",
        )
    elif pairing.absent and data.whole:
        absent = quoted_list(list(pairing.absent))
        result.note("retired", f"In the ledger but not in the file, so retired: {absent}.")
        items = [name for name in pairing.last_issued if not is_total_id(name)]
        if 2 * (gone := sum(name in pairing.absent for name in items)) > len(items):
            text = f"The file lacks {gone:,} of the {len(items):,} series that were last forecast."
            result.caution("vanished", f"{text} Check that the export is whole.")
        if any(is_total_id(name) for name in pairing.absent):
            result.note("totals", "To judge the ledger's totals, give --total or --total-by again.")
    _warn_if_lapsed(result, pairing)
    return result


def _changes(pairing: _Pairing, overridden: list[ledger.Overridden], nearest: Ints) -> list[Change]:
    """The overrides of the forecasts that are judged: those from the latest origin."""
    kept = [one for one in overridden if one.record < len(pairing.owner)]
    rows = np.array([(one.record, one.horizon, at) for at, one in enumerate(kept)], float)
    due = pairing.match(rows.reshape(-1, 3))
    judged = due.horizons == nearest[due.slots]
    chosen = (kept[at] for at in due.rows[judged, 2].astype(int).tolist())
    return [
        Change(slot, one.statistical, one.given_for, one.reason)
        for slot, one in zip(due.slots[judged].tolist(), chosen, strict=True)
    ]


def _unforecast(data: Dataset, pairing: _Pairing, plans: Floats, members: "csr_array") -> Floats:
    """For each period of a total that has a forecast: the actuals of its items that had none."""
    from scipy.sparse import csr_array

    count, starts = members.shape[1], np.array([one.start for one in data.series])
    owners = np.repeat(np.arange(len(starts)), np.diff(pairing.offsets))
    ages = data.end - (starts - pairing.offsets[:-1])[owners] - np.arange(len(owners))
    judged = ~np.isnan(plans) & (owners >= count)
    oldest = ages[judged].max(initial=0)
    lacking = np.isnan(plans) & (owners < count) & (ages <= oldest)
    places = (owners[lacking], ages[lacking])
    sums = (members @ csr_array((pairing.actual[lacking], places), (count, oldest + 1))).toarray()
    added = np.zeros_like(plans)
    added[judged] = sums[owners[judged] - count, ages[judged]]
    return added


def _params(record: Any) -> dict[str, Any]:
    with suppress(orjson.JSONDecodeError):
        if record and isinstance(params := orjson.loads(record["params"]), dict):
            return params
    return {}


def _warn_if_lapsed(result: Result[Watched], pairing: _Pairing) -> None:
    """An old forecast still reaches today, so its age tells that the job has died."""
    data = result.data
    live = [origin for at, (origin, _) in pairing.latest.items() if not data.series[at].ended]
    if not live:
        return
    calendar, newest = data.series[0].calendar, sorted(live)[(len(live) - 1) // 2]
    pauses = np.diff(sorted(pairing.origins)[-6:])
    usual = np.median(pauses) if len(pauses) else _PERIODS_IN_A_MONTH.get(calendar.frequency, 1)
    if data.end - newest > _LATE * usual:
        result.caution(
            "lapsed",
            f"The ledger's newest forecasts were made from {calendar.label(newest)}, "
            f"{counted(data.end - newest, 'period')} before the data ends. Check that "
            "`forecast --ledger` still runs.",
        )


def _by_horizon(
    pairing: _Pairing, forecasts: _Matches, ranges: _Matches, count: int, pooled: bool
) -> list[list[dict[str, Any]]]:
    """For each series, or for all together: the errors and the ranges' coverage by horizon."""
    width = int(max(forecasts.horizons.max(initial=0), ranges.horizons.max(initial=0))) + 1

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
