"""What the run before this one forecast for the same periods, for a review of the changes."""

from pathlib import Path
from typing import Any

import numpy as np

from winterscli.monitoring import ledger
from winterscli.running.result import LastRun, Result


def recall(path: Path, waiting: ledger.Waiting, result: Result[Any]) -> None:
    """Fill `last_run` from the latest earlier origin, so a rerun is not set against itself."""
    series = result.data.series
    live = np.array([at for at in result.sound() if not series[at].ended], int)
    with ledger.reading(path, waiting) as (db, version):
        if not version:
            return
        records, ages = np.zeros(len(live), int), np.full(len(live), np.inf)
        for place, at in enumerate(live.tolist()):
            name, frequency, origin = ledger.key_of(series[at])
            if earlier := db.execute(
                "SELECT id, origin_number FROM records WHERE series = ? AND frequency = ? AND "
                f"origin_number < ? AND {ledger.ISSUED} "
                "ORDER BY origin_number DESC, id DESC LIMIT 1",
                (name, frequency, origin),
            ).fetchone():
                records[place], ages[place] = earlier[0], origin - earlier[1]
        if not records.any():
            return
        age = int(ages.min())
        live, records = live[ages == age], records[ages == age]
        wanted = f"record BETWEEN {records.min()} AND {records.max()} AND horizon > {age}"
        rows = ledger.numbers(db, "forecasts", ["forecast"], wanted)
    owner_of = np.full(records.max() + 1, -1)
    owner_of[records] = live
    owners, steps = owner_of[rows[:, 0].astype(int)], rows[:, 1].astype(int) - age - 1
    shown = (owners >= 0) & (steps < np.diff(result.offsets)[owners])
    forecast = np.full(result.offsets[-1], np.nan)
    forecast[(result.offsets[owners] + steps)[shown]] = rows[shown, 2]
    first = series[live[0]]
    result.last_run = LastRun(first.calendar.label(first.end - age), forecast)
