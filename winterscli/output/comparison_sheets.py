"""What `compare` adds to a workbook: each fit to the training part, and its forecasts."""

from collections.abc import Iterator
from typing import Any

from winterscli.output.sheets import MOST_ROWS
from winterscli.running.result import Result


def tables(result: Result[Any]) -> Iterator[tuple[str, list[dict[str, Any]]]]:
    """Each sheet's name and its records."""
    ids, methods = result.row_ids(), result.columns["method"]
    fits = zip(ids, methods, result.nested["train"], result.nested["params"], strict=True)
    yield (
        "training",
        [
            {"id": name, "method": method, "train": train, "params": params}
            for name, method, train, params in fits
            if train
        ],
    )
    held = {result.data.series[at].id: result.series[at].answer.held_out for at in result.sound()}
    if sum(len(one.periods) for one in held.values()) > MOST_ROWS:
        text = "The held-out periods are too many for a sheet, and were left out. Write a .json."
        result.caution("no-held-out-sheet", text)
        return
    yield "held_out", [{"id": name, **row} for name, one in held.items() for row in one.rows()]
