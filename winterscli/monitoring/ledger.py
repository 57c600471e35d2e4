"""The ledger: one SQLite file of the forecasts that were really issued."""

import hashlib
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import chain, count, repeat
from pathlib import Path
from typing import Any

import numpy as np
import orjson

from winterscli.arrays import Floats
from winterscli.errors import WintersError
from winterscli.monitoring.signals import opening_mad
from winterscli.running.result import Result

VERSION = 1
APPLICATION_ID = int.from_bytes(b"WNTR")
_WAIT_SECONDS = 600
_SCHEMA = (
    """CREATE TABLE records (
    id INTEGER PRIMARY KEY,
    series TEXT NOT NULL,
    frequency TEXT NOT NULL,
    origin TEXT NOT NULL,
    origin_number INTEGER NOT NULL,
    method TEXT NOT NULL,
    params TEXT NOT NULL,
    error_scale REAL,
    fingerprint TEXT NOT NULL,
    recorded_at TEXT NOT NULL
)""",
    "CREATE INDEX records_by_origin ON records (series, frequency, origin_number)",
    """CREATE TABLE forecasts (
    record INTEGER NOT NULL REFERENCES records,
    horizon INTEGER NOT NULL,
    period TEXT NOT NULL,
    forecast REAL NOT NULL,
    PRIMARY KEY (record, horizon)
) WITHOUT ROWID""",
    """CREATE TABLE ranges (
    record INTEGER NOT NULL REFERENCES records,
    horizon INTEGER NOT NULL,
    level REAL NOT NULL,
    lo REAL NOT NULL,
    hi REAL NOT NULL,
    PRIMARY KEY (record, horizon, level)
) WITHOUT ROWID""",
    """CREATE VIEW current_records AS
SELECT * FROM records
WHERE id IN (SELECT max(id) FROM records GROUP BY series, frequency, origin_number)""",
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {VERSION}",
)


@dataclass(frozen=True)
class Contents:
    """The records that count: the newest for each series and origin."""

    records: list[sqlite3.Row]  # in the order in which their origins were first recorded
    forecasts: Floats  # rows of record, horizon, forecast
    ranges: Floats  # rows of record, horizon, level, lo, hi


_NOTHING = Contents([], np.empty((0, 3)), np.empty((0, 5)))


@contextmanager
def _transaction(path: Path, writing: bool) -> Iterator[tuple[sqlite3.Connection, bool]]:
    """A connection within one transaction, and whether the ledger has its tables yet."""
    address = f"{path.absolute().as_uri()}?mode={'rwc' if writing else 'rw'}"
    try:
        with closing(
            sqlite3.connect(address, timeout=_WAIT_SECONDS, uri=True, isolation_level=None)
        ) as db:
            _has_tables(db, path)  # before any lock is taken on a file that is not ours
            db.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
            yield db, _has_tables(db, path)
            db.execute("COMMIT")
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_NOTADB:
            raise _not_a_ledger(path) from None
        raise WintersError(
            f"The ledger {path} cannot be used ({error}), and is unchanged. Check its folder, its "
            "permissions and the free space, or restore it from a backup."
        ) from None


def _not_a_ledger(path: Path) -> WintersError:
    return WintersError(f"{path} is not a winters ledger, and was left alone. Name another file.")


def _has_tables(db: sqlite3.Connection, path: Path) -> bool:
    # One statement, so that another run cannot create the tables between two of the answers.
    application, version, pages, tables = db.execute(
        "SELECT *, (SELECT count(*) FROM sqlite_master) "
        "FROM pragma_application_id, pragma_user_version, pragma_page_count"
    ).fetchone()
    if not (application or version or tables) and (pages or path.stat().st_size != 1):
        return False
    if application != APPLICATION_ID:
        raise _not_a_ledger(path)
    if version > VERSION:
        raise WintersError(
            f"{path} is a version {version} ledger, newer than this winters reads (version "
            f"{VERSION}). It was left alone. Upgrade winters."
        )
    return True


def _exists(path: Path) -> bool:
    if not path.parent.is_dir():
        raise WintersError(f"The ledger's folder {path.parent} does not exist. Create it first.")
    return path.exists()


def check(path: Path) -> None:
    """Refuse a file that is not a usable ledger, before any work is spent."""
    if _exists(path):
        with _transaction(path, writing=False):
            pass


def load(path: Path) -> Contents:
    if not _exists(path):
        return _NOTHING
    with _transaction(path, writing=False) as (db, has_tables):
        if not has_tables:
            return _NOTHING

        def numbers(table: str, *columns: str) -> Floats:
            rows = db.execute(f"SELECT record, horizon, {', '.join(columns)} FROM {table}")
            return np.fromiter(chain.from_iterable(rows), float).reshape(-1, 2 + len(columns))

        forecasts, ranges = numbers("forecasts", "forecast"), numbers("ranges", "level", "lo", "hi")
        db.row_factory = sqlite3.Row
        records = db.execute(
            "SELECT records.* FROM records JOIN (SELECT min(id) AS first, max(id) AS id "
            "FROM records GROUP BY series, frequency, origin_number) USING (id) ORDER BY first"
        ).fetchall()
        return Contents(records, forecasts, ranges)


def record(path: Path, result: Result) -> None:
    """Add a forecast in one transaction, but for series whose newest record is the same."""
    now = datetime.now(UTC).isoformat(timespec="seconds")
    added = 0
    with _transaction(path, writing=True) as (db, has_tables):
        for statement in () if has_tables else _SCHEMA:
            db.execute(statement)
        for at in result.sound():
            added += _record_series(db, result, at, now)
    same = len(result.sound()) - added
    note = f"Recorded {added:,} series in {path}"
    result.note(
        "recorded", note + (f"; {same:,} had the same forecast there already." if same else ".")
    )


def _record_series(db: sqlite3.Connection, result: Result, at: int, now: str) -> bool:
    series, head, rows = result.data.series[at], result.series[at], result.rows(at)
    periods = rows.pop("period").tolist()
    params = orjson.dumps(head["params"]).decode()
    digest = hashlib.sha256(f"{head['method']} {params} {list(rows)}".encode())
    for array in (series.values, series.sources, *rows.values()):
        digest.update(array.tobytes())
    key = (series.id, series.calendar.frequency, series.end)
    newest = db.execute(
        "SELECT fingerprint FROM records WHERE series = ? AND frequency = ? AND origin_number = ? "
        "ORDER BY id DESC LIMIT 1",
        key,
    ).fetchone()
    if newest == (digest.hexdigest(),):
        return False
    accuracy = head["accuracy"]
    scale = float(opening_mad(np.array(accuracy["msd"] * accuracy["n"]), np.array(accuracy["n"])))
    facts: tuple[Any, ...] = (series.calendar.label(series.end), head["method"], params, scale)
    number = db.execute(
        "INSERT INTO records (series, frequency, origin_number, origin, method, params, "
        "error_scale, fingerprint, recorded_at) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (*key, *facts, digest.hexdigest(), now),
    ).lastrowid
    forecasts = zip(repeat(number), count(1), periods, rows["forecast"].tolist())
    db.executemany("INSERT INTO forecasts VALUES (?, ?, ?, ?)", forecasts)
    for level in (name[3:] for name in rows if name.startswith("lo_")):
        lo, hi = rows[f"lo_{level}"], rows[f"hi_{level}"]
        if not np.isnan(lo).any():
            limits = zip(repeat(number), count(1), repeat(float(level)), lo.tolist(), hi.tolist())
            db.executemany("INSERT INTO ranges VALUES (?, ?, ?, ?, ?)", limits)
    return True
