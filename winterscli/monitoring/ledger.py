"""The ledger: one SQLite file of the forecasts that were really issued."""

import sqlite3
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
import orjson

from winterscli.arrays import Floats
from winterscli.errors import WintersError
from winterscli.monitoring.schema import APPLICATION_ID, VERSION, upgrade
from winterscli.series import Series

_WAIT_SECONDS, _SECONDS_IN_SILENCE = 600, 2
ISSUED = "EXISTS (SELECT 1 FROM forecasts WHERE record = records.id)"
Waiting = Callable[[str], None] | None  # told once, if another program holds the ledger


class Overridden(NamedTuple):
    record: int
    horizon: int
    statistical: float
    given_for: str
    reason: str


class Topic(NamedTuple):
    """What tells a series' warnings apart."""

    kind: str
    topic: str


class Extent(NamedTuple):
    """How far a warning reached."""

    cases: int
    spans: tuple[tuple[int, int], ...]  # of periods, as running numbers
    goes_on: bool  # the last span reached the end of the data


Known = dict[tuple[str, str], dict[Topic, Extent]]  # by series and frequency


@dataclass(frozen=True)
class Contents:
    """The records that count: the newest for each series and origin."""

    records: list[sqlite3.Row]  # in the order in which their origins were first recorded
    forecasts: Floats  # rows of record, horizon, forecast
    ranges: Floats  # rows of record, horizon, level, lo, hi
    overridden: list[Overridden]
    warnings: Known


_NOTHING = Contents([], np.empty((0, 3)), np.empty((0, 5)), [], {})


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


@contextmanager
def writing(path: Path, waiting: Waiting) -> Iterator[tuple[sqlite3.Connection, int]]:
    """A connection to the newest version, and the version that the ledger had.

    The migration is part of the caller's transaction, so a run that fails leaves the old version.
    """
    with _transaction(path, True, waiting) as (db, version):
        upgrade(db, path, version)
        yield db, version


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
        overridden, warnings = (_overridden(db), known_warnings(db)) if version > 1 else ([], {})
        db.row_factory = sqlite3.Row
        records = db.execute(
            "SELECT records.* FROM records JOIN (SELECT min(id) AS first, max(id) AS id "
            f"FROM records WHERE {ISSUED} GROUP BY series, frequency, origin_number) USING (id) "
            "ORDER BY first"
        ).fetchall()
        return Contents(records, forecasts, ranges, overridden, warnings)


def _overridden(db: sqlite3.Connection) -> list[Overridden]:
    rows = db.execute(
        "SELECT record, horizon, statistical, given_for, reason FROM overridden "
        f"WHERE {_sound(['statistical'])}"
    )
    return [Overridden._make(row) for row in rows]


def known_warnings(db: sqlite3.Connection) -> Known:
    known: Known = {}
    rows = db.execute(
        "SELECT series, frequency, kind, topic, cases, spans, goes_on FROM known_warnings"
    )
    for series, frequency, kind, topic, cases, spans, goes_on in rows:
        with suppress(ValueError, TypeError):  # one that was spoilt by hand is said again
            pairs = tuple((int(first), int(last)) for first, last in orjson.loads(spans))
            extent = Extent(int(cases), pairs, bool(goes_on))
            known.setdefault((series, frequency), {})[Topic(kind, topic)] = extent
    return known


def replace_warnings(db: sqlite3.Connection, changed: Known) -> None:
    db.executemany("DELETE FROM known_warnings WHERE series = ? AND frequency = ?", changed)
    rows = (
        (*key, *topic, cases, orjson.dumps(spans).decode(), goes_on)
        for key, topics in changed.items()
        for topic, (cases, spans, goes_on) in topics.items()
    )
    db.executemany("INSERT INTO known_warnings VALUES (?, ?, ?, ?, ?, ?, ?)", rows)
