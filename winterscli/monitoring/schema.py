"""The ledger's tables, version by version.

A version only adds tables, so that old records, and scripts' queries, views and indexes, stay as
they are.
"""

import sqlite3
from pathlib import Path

from winterscli.errors import WintersError

APPLICATION_ID = int.from_bytes(b"WNTR")
_VERSION_1 = (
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
)
_VERSION_2 = (
    """CREATE TABLE overridden (
    record INTEGER NOT NULL REFERENCES records,
    horizon INTEGER NOT NULL,
    statistical REAL NOT NULL,
    given_for TEXT NOT NULL,
    reason TEXT NOT NULL,
    PRIMARY KEY (record, horizon)
) WITHOUT ROWID""",
    """CREATE TABLE known_warnings (
    series TEXT NOT NULL,
    frequency TEXT NOT NULL,
    kind TEXT NOT NULL,
    topic TEXT NOT NULL,
    cases INTEGER NOT NULL,
    spans TEXT NOT NULL,
    goes_on INTEGER NOT NULL,
    PRIMARY KEY (series, frequency, kind, topic)
) WITHOUT ROWID""",
)
_STEPS = (_VERSION_1, _VERSION_2)
VERSION = len(_STEPS)


def upgrade(db: sqlite3.Connection, path: Path, version: int) -> None:
    """From this version, or from 0 for an empty file, within the caller's transaction."""
    if version == VERSION:
        return
    taken = {name for (name,) in db.execute("SELECT lower(name) FROM sqlite_master")}
    for statement in (one for step in _STEPS[version:] for one in step):
        if (name := statement.split()[2]) in taken:
            raise WintersError(
                f"The ledger {path} has a table, view or index of your own called {name}, and "
                f"version {VERSION} needs that name. The ledger is unchanged. Rename yours."
            )
        db.execute(statement)
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    db.execute(f"PRAGMA user_version = {VERSION}")
