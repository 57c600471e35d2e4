"""A grid from typed columns and their row labels, as a DataFrame or a Parquet file has them."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from winterscli.reading.findings import Findings
from winterscli.reading.meaning import words
from winterscli.reading.meaning.kinds import Kind, kind_of
from winterscli.reading.sources.grid import Column, Grid, cell_text


class Level(NamedTuple):
    """One column of row labels."""

    column: Column
    is_integer: bool


def labelled_grid(index: list[Level], columns: list[Column], findings: Findings) -> Grid:
    """The row labels come first, unless they are only pandas' own numbering."""
    for level, is_integer in reversed(index):
        if level.name is None and is_integer:
            if not _are_years(level) or any(map(_tells_time, columns)):
                continue
            findings.note("index-years", "The row labels were taken for years.")
        columns = [level, *columns]
    return Grid.of_columns(columns or [Column("", np.empty(0, int), [])])


def joined_names(keys: Sequence[Sequence[object]]) -> list[str]:
    """Of headings in several levels, those that tell the columns apart, joined as ids are."""
    texts = [[cell_text(part) for part in key] for key in keys]
    whole = [key for key in texts if all(key)]  # `reset_index` names its columns in one level
    telling = [at for at, level in enumerate(zip(*whole, strict=True)) if len(set(level)) > 1]
    return [
        "/".join([key[at] for at in telling or [-1]] if all(key) else filter(None, key))
        for key in texts
    ]


def _are_years(labels: Column) -> bool:
    years = range(1800, date.today().year + 11)
    if not 0 < len(labels.codes) <= len(years):
        return False
    found = [labels.values[code] for code in labels.codes]
    return len(set(found)) == len(found) and all(label in years for label in found)


def _tells_time(column: Column) -> bool:
    name = cell_text(column.name)
    opening = [cell_text(column.values[code]) for code in column.codes[:3]]
    return words.names_only(name, words.TIME) or Kind.PERIOD in map(kind_of, [name, *opening])
