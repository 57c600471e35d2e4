"""The ledger: one SQLite file of the forecasts that were really issued."""

import hashlib
import sqlite3
import time
from collections.abc import Callable, Iterator, Sequence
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
from winterscli.series import Series

VERSION = 1
APPLICATION_ID = int.from_bytes(b"WNTR")
_WAIT_SECONDS, _SECONDS_IN_SILENCE = 600, 2
ISSUED = "EXISTS (SELECT 1 FROM forecasts WHERE record = records.id)"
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


Waiting = Callable[[str], None] | None  # told once, if another program holds the ledger


@dataclass(frozen=True)
class Contents:
    """The records that count: the newest for each series and origin."""

    records: list[sqlite3.Row]  # in the order in which their origins were first recorded
    forecasts: Floats  # rows of record, horizon, forecast
    ranges: Floats  # rows of record, horizon, level, lo, hi


_NOTHING = Contents([], np.empty((0, 3)), np.empty((0, 5)))


@contextmanager
def _transaction(
    path: Path, writing: bool, waiting: Waiting
) -> Iterator[tuple[sqlite3.Connection, int]]:
    """A connection within one transaction, and the ledger's version: 0 if it is empty."""
    try:
        # A path, since SQLite rejects the URI of a Windows share.
        with closing(sqlite3.connect(path.absolute(), timeout=0.1, isolation_level=None)) as db:
            yield db, _begin(db, path, writing, waiting)
            db.execute("COMMIT")
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_NOTADB:
            raise _not_a_ledger(path) from None
        raise WintersError(
            f"The ledger {path} cannot be used ({error}), and is unchanged. Check its folder, its "
            "permissions and the free space, or restore it from a backup."
        ) from None


def _begin(db: sqlite3.Connection, path: Path, writing: bool, waiting: Waiting) -> int:
    """The waiting is done here, since SQLite's own is deaf to Ctrl-C."""
    started = time.monotonic()
    while True:
        try:
            _version(db, path)  # before any lock is taken on a file that is not ours
            # Exclusive, so that no reader can hold up the commit once the output is in place.
            db.execute("BEGIN EXCLUSIVE" if writing else "BEGIN")
            return _version(db, path)
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY:
                raise
            db.rollback()
        waited = time.monotonic() - started
        if waited > _WAIT_SECONDS:
            raise WintersError(f"The ledger {path} is still locked. Close the program that has it.")
        if waiting and waited > _SECONDS_IN_SILENCE:
            waiting(f"Waiting up to {_WAIT_SECONDS // 60} minutes for {path}, which is locked.")
            waiting = None


def _not_a_ledger(path: Path) -> WintersError:
    return WintersError(f"{path} is not a winters ledger, and was left alone. Name another file.")


def _version(db: sqlite3.Connection, path: Path) -> int:
    # One statement, so that another run cannot create the tables between two of the answers.
    application, version, pages, tables = db.execute(
        "SELECT *, (SELECT count(*) FROM sqlite_master) "
        "FROM pragma_application_id, pragma_user_version, pragma_page_count"
    ).fetchone()
    if not (application or version or tables) and (pages or path.stat().st_size != 1):
        return 0
    if application != APPLICATION_ID or version < 1:
        raise _not_a_ledger(path)
    if version > VERSION:
        raise WintersError(
            f"{path} is a version {version} ledger, newer than this winters reads (version "
            f"{VERSION}). It was left alone. Upgrade winters."
        )
    return int(version)


def _exists(path: Path) -> bool:
    if not path.parent.is_dir():
        raise WintersError(f"The ledger's folder {path.parent} does not exist. Create it first.")
    return path.exists()


@contextmanager
def reading(path: Path, waiting: Waiting) -> Iterator[tuple[sqlite3.Connection, int]]:
    """A connection and the ledger's version, as it is. No file is made if there is none."""
    if _exists(path):
        with _transaction(path, False, waiting) as opened:
            yield opened
    else:
        with closing(sqlite3.connect(":memory:")) as db:
            yield db, 0


def check(path: Path, waiting: Waiting) -> None:
    """Refuse a file that is not a usable ledger, before any work is spent."""
    with reading(path, waiting):
        pass


def key_of(series: Series) -> tuple[str, str, int]:
    """Its `series`, `frequency` and `origin_number` in a record."""
    calendar = series.calendar
    return series.id, calendar.stride or calendar.frequency, series.end + calendar.shift


def _sound(columns: Sequence[str]) -> str:
    """A condition on rows, which may have been deleted or changed by hand."""
    return (
        "".join(f"typeof({name}) IN ('real', 'integer') AND " for name in columns)
        + "typeof(horizon) = 'integer' AND horizon > 0 AND record IN (SELECT id FROM records)"
    )


def numbers(db: sqlite3.Connection, table: str, columns: Sequence[str], where: str = "1") -> Floats:
    """Rows of the record, the horizon and these columns."""
    rows = db.execute(
        f"SELECT record, horizon, {', '.join(columns)} FROM {table} "
        f"WHERE {where} AND {_sound(columns)}"
    )
    return np.fromiter(chain.from_iterable(rows), float).reshape(-1, 2 + len(columns))


def load(path: Path, waiting: Waiting) -> Contents:
    with reading(path, waiting) as (db, version):
        if not version:
            return _NOTHING
        forecasts = numbers(db, "forecasts", ["forecast"])
        ranges = numbers(db, "ranges", ["level", "lo", "hi"])
        db.row_factory = sqlite3.Row
        records = db.execute(
            "SELECT records.* FROM records JOIN (SELECT min(id) AS first, max(id) AS id "
            f"FROM records WHERE {ISSUED} GROUP BY series, frequency, origin_number) USING (id) "
            "ORDER BY first"
        ).fetchall()
        return Contents(records, forecasts, ranges)


@contextmanager
def recording(path: Path, waiting: Waiting, result: Result[Any]) -> Iterator[None]:
    """Add a forecast if the block ends well, but for series whose newest record is the same."""
    now = datetime.now(UTC).isoformat(timespec="seconds")
    added = 0
    with _transaction(path, True, waiting) as (db, has_tables):
        for statement in () if has_tables else _SCHEMA:
            db.execute(statement)
        # A record that was deleted by hand may have left rows under its number.
        (newest,) = db.execute(
            "SELECT max((SELECT ifnull(max(id), 0) FROM records), (SELECT ifnull(max(record), 0) "
            "FROM forecasts), (SELECT ifnull(max(record), 0) FROM ranges))"
        ).fetchone()
        for at in result.sound():
            added += _record_series(db, result, at, newest + added + 1, now)
        yield
    same = len(result.sound()) - added
    note = f"Recorded {added:,} series in {path}"
    result.note(
        "recorded", note + (f"; {same:,} had the same forecast there already." if same else ".")
    )


def _record_series(
    db: sqlite3.Connection, result: Result[Any], at: int, number: int, now: str
) -> bool:
    series, found, rows = result.data.series[at], result.series[at], result.rows(at)
    periods = rows.pop("period").tolist()
    assert found.accuracy is not None
    effects = {} if found.effects is None else {"effects": [e._asdict() for e in found.effects]}
    params = orjson.dumps(found.params | effects).decode()
    digest = hashlib.sha256(f"{found.method} {params} {list(rows)}".encode())
    for array in (series.values, series.sources, *rows.values()):
        digest.update(array.tobytes())
    key = key_of(series)
    newest = db.execute(
        "SELECT fingerprint FROM records WHERE series = ? AND frequency = ? AND origin_number = ? "
        f"AND {ISSUED} ORDER BY id DESC LIMIT 1",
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
    for level in (name[3:] for name in rows if name.startswith("lo_")):
        lo, hi = rows[f"lo_{level}"], rows[f"hi_{level}"]
        if not np.isnan(lo).any():
            limits = zip(repeat(number), count(1), repeat(float(level)), lo.tolist(), hi.tolist())
            db.executemany("INSERT INTO ranges VALUES (?, ?, ?, ?, ?)", limits)
    return True
