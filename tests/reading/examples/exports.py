"""Pieces from which the tests build exports."""

import numpy as np
import pandas as pd
from support import SOFT_DRINK, as_csv, months

import winterscli

DAYS = pd.date_range("2024-01-01", periods=400).astype(str).tolist()


def table(columns, periods=None):
    count = len(next(iter(columns.values())))
    rows = zip(periods or months(count), *columns.values(), strict=False)
    return as_csv([("period", *columns), *rows])


def noise(low, high, seed, count=36):
    return np.random.default_rng(seed).integers(low, high, count)


def warnings_of(path, **options):
    return {note.kind: note for note in winterscli.read(path, **options).series[0].warnings}


def cured(cli, path, *flags, code=1):
    """The data after the cure that the refusal offered."""
    return cli("inspect", path, "--json", *flags, code=code).cured


LONG_IDS = [10**17 + 1, 10**17 + 2, 9 * 10**17]
SOFT_DRINK_TEXT = SOFT_DRINK.read_text()


def days(start, count, step="D", form="%Y-%m-%d"):
    return pd.date_range(start, periods=count, freq=step).strftime(form).tolist()
