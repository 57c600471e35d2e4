"""Data and small tools that the tests share."""

import csv
import io
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd

import winterscli

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
SOFT_DRINK, BABY_MILK, AIRLINE = (
    ROOT / "sample_data" / f"{name}.csv" for name in ("soft_drink", "baby_milk", "air_passengers")
)
SALES = pd.read_csv(SOFT_DRINK)["sales"].tolist()
PASSENGERS = pd.read_csv(AIRLINE)["passengers"].to_numpy(float)
STUDY = ("--alpha", 0.6, "--beta", 0.1, "--gamma", 0.1)
WINTERS = [sys.executable, "-m", "winterscli"]


def months(count, start="2020-01"):
    return pd.period_range(start, periods=count, freq="M").astype(str).tolist()


def monthly(values, start="2020-01"):
    return pd.DataFrame({"month": months(len(values), start), "units": values})


def as_csv(rows, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(rows)
    return text.getvalue()


def catalogue(series, start="2020-01"):
    """A long CSV from a mapping of ids to values."""
    rows = [
        (name, month, value)
        for name, values in series.items()
        for month, value in zip(months(len(values), start), values, strict=True)
    ]
    return as_csv([("sku", "month", "units"), *rows])


def seasonal(count, seed=0, noise=0.03, slope=1.0):
    random, steps = np.random.default_rng(seed), np.arange(count)
    season = 1 + 0.25 * np.sin(2 * np.pi * steps / 12 + seed)
    return (200 + slope * steps) * season * (1 + random.normal(0, noise, count))


def process(*arguments, **settings):
    """Run the command as a real process."""
    settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 120} | settings
    return subprocess.run([*WINTERS, *map(str, arguments)], **settings)


def started(*arguments, **settings):
    settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | settings
    # A test run in the background ignores Ctrl-C, and its children would too.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    return subprocess.Popen([*WINTERS, *map(str, arguments)], **settings)


def wait_for(condition, seconds=90):
    """The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.002)
    return found


def series_of(source, **options):
    """Each series' first period and values, or its error."""
    return {
        one.id: one.error or (one.periods()[0], one.values.tolist())
        for one in winterscli.read(source, **options).series
    }


def query(path, sql):
    with closing(sqlite3.connect(path, timeout=60)) as db, db:
        return db.execute(sql).fetchall()
