"""What `compare` adds to a workbook: each fit to the training part, and its forecasts."""

from typing import Any

from winterscli.output.sheets import MOST_ROWS, Names, add_records
from winterscli.running.result import Result


def add(book: Any, result: Result[Any], item_names: Names) -> None:
    ids, methods = result.row_ids(), result.columns["method"]
    fits = zip(ids, methods, result.nested["train"], result.nested["params"], strict=True)
    records = [
        {"id": name, "method": method, "train": train, "params": params}
        for name, method, train, params in fits
        if train
    ]
    add_records(book, "training", records, item_names)
    held = {result.data.series[at].id: result.series[at].answer.held_out for at in result.sound()}
    if sum(len(one.periods) for one in held.values()) > MOST_ROWS:
        text = "The held-out periods are too many for a sheet, and were left out. Write a .json."
        result.caution("no-held-out-sheet", text)
        return
    records = [{"id": name, **row} for name, one in held.items() for row in one.rows()]
    add_records(book, "held_out", records, item_names)
