"""Adding a forecast to the ledger."""

import hashlib
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from itertools import count, repeat
from pathlib import Path
from typing import Any

import numpy as np
import orjson

from winterscli.monitoring import ledger, news
from winterscli.monitoring.schema import VERSION
from winterscli.monitoring.signals import opening_mad
from winterscli.notes import MIGRATED
from winterscli.phrases import quoted_list
from winterscli.running.result import Result

# An explanation's columns are no part of what was issued.
_FINGERPRINTED = ("forecast", "lo_", "hi_", "baseline")


@contextmanager
def recording(path: Path, waiting: ledger.Waiting, result: Result[Any]) -> Iterator[None]:
    """Add a forecast if the block ends well, but for series whose newest record is the same."""
    now = datetime.now(UTC).isoformat(timespec="seconds")
    added = 0
    with ledger.writing(path, waiting) as (db, found_version):
        # A record that was deleted by hand may have left rows under its number.
        (newest,) = db.execute(
            "SELECT max(ifnull((SELECT max(id) FROM records), 0), "
            "ifnull((SELECT max(record) FROM forecasts), 0), "
            "ifnull((SELECT max(record) FROM ranges), 0), "
            "ifnull((SELECT max(record) FROM overridden), 0))"
        ).fetchone()
        _warn_of_dropped_overrides(db, result)
        for at in result.sound():
            added += _record_series(db, result, at, newest + added + 1, now)
        known = ledger.known_warnings(db)
        news.mark_repeated(result, known)
        ledger.replace_warnings(db, news.changes(result, known))
        yield
    if 0 < found_version < VERSION:
        result.note(
            MIGRATED,
            f"Migrated the ledger {path} from version {found_version} to {VERSION}. Its "
            "records are unchanged, but winters 0.2.0 and older can no longer open it.",
        )
    same = len(result.sound()) - added
    note = f"Recorded {added:,} series in {path}"
    result.note(
        "recorded", note + (f"; {same:,} had the same forecast there already." if same else ".")
    )


def _warn_of_dropped_overrides(db: sqlite3.Connection, result: Result[Any]) -> None:
    """A second look at an item, without --overrides, would silently become the issued plan."""
    with_overrides = set(
        db.execute(
            "SELECT series, frequency, origin_number FROM current_records "
            "WHERE id IN (SELECT record FROM overridden)"
        )
    )
    series = result.data.series
    replaced = (at for at in result.sound() if ledger.key_of(series[at]) in with_overrides)
    if ids := [series[at].id for at in replaced if not _overridden(result, at)]:
        result.caution(
            "dropped-overrides",
            f"The ledger's plan for {quoted_list(ids)} had overrides, and this forecast without "
            "them now counts in its place. To restore the plan, run it again with its --overrides.",
        )


def _overridden(result: Result[Any], at: int) -> list[tuple[int, float, str, str]]:
    """The horizon, statistical forecast, override's id and reason of each period that one reaches.

    A total also moves with its items' overrides, and then has no reason of its own.
    """
    if "statistical" not in result.columns:
        return []
    series, rows = result.data.series[at], result.rows(at)
    moved = rows["statistical"] != rows["forecast"]
    if not (series.overrides or moved.any()):
        return []
    found = []
    for step, reason in enumerate(result.reasons(at)):
        ids = [one.id for one in series.overrides if one.first <= series.end + 1 + step <= one.last]
        if ids or moved[step]:
            found.append((step + 1, float(rows["statistical"][step]), [*ids, series.id][0], reason))
    return found


def _record_series(
    db: sqlite3.Connection, result: Result[Any], at: int, number: int, now: str
) -> bool:
    series, found, rows = result.data.series[at], result.series[at], result.rows(at)
    periods, overridden = rows["period"].tolist(), _overridden(result, at)
    rows = {name: column for name, column in rows.items() if name.startswith(_FINGERPRINTED)}
    assert found.accuracy is not None
    effects = {} if found.effects is None else {"effects": [e._asdict() for e in found.effects]}
    params = orjson.dumps(found.params | effects).decode()
    digest = hashlib.sha256(f"{found.method} {params} {list(rows)}".encode())
    for array in (series.values, series.sources, *rows.values()):
        digest.update(array.tobytes())
    if overridden:  # without any, the fingerprint is that of version 1
        digest.update(orjson.dumps(overridden))
    key = ledger.key_of(series)
    newest = db.execute(
        "SELECT fingerprint FROM records WHERE series = ? AND frequency = ? AND origin_number = ? "
        f"AND {ledger.ISSUED} ORDER BY id DESC LIMIT 1",
        key,
    ).fetchone()
    if newest == (digest.hexdigest(),):
        return False
    errors, msd = found.accuracy.n, found.accuracy.msd
    scale = float(opening_mad(np.array(msd * errors), np.array(errors)))
    facts: tuple[Any, ...] = (series.calendar.label(series.end), found.method, params, scale)
    db.execute(
        "INSERT INTO records (id, series, frequency, origin_number, origin, method, params, "
        "error_scale, fingerprint, recorded_at) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (number, *key, *facts, digest.hexdigest(), now),
    )
    forecasts = zip(repeat(number), count(1), periods, rows["forecast"].tolist())
    db.executemany("INSERT INTO forecasts VALUES (?, ?, ?, ?)", forecasts)
    for row in overridden:
        db.execute("INSERT INTO overridden VALUES (?, ?, ?, ?, ?)", (number, *row))
    for level in (name[3:] for name in rows if name.startswith("lo_")):
        lo, hi = rows[f"lo_{level}"], rows[f"hi_{level}"]
        if not np.isnan(lo).any():
            limits = zip(repeat(number), count(1), repeat(float(level)), lo.tolist(), hi.tolist())
            db.executemany("INSERT INTO ranges VALUES (?, ?, ?, ?, ?)", limits)
    return True
