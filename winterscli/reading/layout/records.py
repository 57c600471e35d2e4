"""What the layout stage hands on: each cell of data, with its series and its period."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from winterscli.arrays import Bools, Ints, Texts
from winterscli.reading.cells import Cells
from winterscli.reading.findings import Findings


@dataclass(frozen=True)
class Records:
    """One table's cells of data. `owners` and `periods` have the shape of `cells`."""

    findings: Findings
    labels: Mapping[str, str]  # the names of its table, its sheet and its file
    cells: Cells  # [row, value column]
    columns: list[str]
    lines: Ints
    owners: Ints  # a key's number times the count of variables, plus a variable's
    keys: list[str]  # the ids, if there are any
    variables: list[str]
    id_columns: list[str]
    periods: Ints  # positions in `period_texts`
    period_texts: list[str]
    time_columns: list[str]
    implied_season: int | None
    plan: Cells | None  # [row, 1]
    filled: Bools | None  # by row: what an earlier `inspect` marked as filled in
    other_cells: Texts  # from unused columns and totals, which can settle a decimal mark
    typed: bool  # numbers may be `Stored`
    continental: bool  # a lone dot more likely groups thousands
    own_output: bool
    beside: dict[str, "Records"] = field(default_factory=dict)  # drivers, by the name asked for
    groups: dict[str, dict[str, str]] = field(default_factory=dict)  # by --group's name, and key


def split_off(records: Records, name: str) -> Records:
    """A driver that has columns under each period, or rows of its own among the series."""
    wanted, width = name.casefold(), len(records.variables)
    keys, variables = np.divmod(records.owners, width)
    titles = [title for title in records.variables if title.casefold() == wanted]
    is_driver = np.array([title in titles for title in records.variables])
    scopes = [
        [part for part in key.split("/") if part.casefold() != wanted] for key in records.keys
    ]
    in_rows = np.array(
        [len(own) <= key.count("/") for own, key in zip(scopes, records.keys, strict=True)]
    )
    if not titles and not in_rows.any():
        return records

    def part(rows: Bools, columns: Bools, names: list[str], own: list[str]) -> Records:
        chosen = np.ix_(rows, columns)
        kept, key_codes = np.unique(keys[chosen], return_inverse=True)
        variable_codes = np.unique(variables[chosen], return_inverse=True)[1]
        return replace(
            records,
            cells=records.cells.part(chosen),
            columns=np.array(records.columns, object)[columns].tolist(),
            lines=records.lines[rows],
            owners=(key_codes * len(own) + variable_codes).reshape(rows.sum(), columns.sum()),
            keys=[names[at] for at in kept] if names else [],
            variables=own,
            periods=records.periods[chosen],
            beside={},
        )

    rows, columns = np.ones(len(keys), bool), np.ones(keys.shape[1], bool)
    if titles:
        others = [title for title in records.variables if title not in titles]
        driver = part(rows, is_driver[variables[0]], records.keys, titles)
        rest = part(rows, ~is_driver[variables[0]], records.keys, others)
    else:
        driver = part(in_rows[keys[:, 0]], columns, ["/".join(own) for own in scopes], [name])
        rest = part(~in_rows[keys[:, 0]], columns, records.keys, records.variables)
    return replace(rest, beside={**records.beside, name: driver})
