"""Runs a case with whichever `winterscli` is on the path, and keeps what a script may rely on."""

import contextlib
import csv
import inspect
import io
import json
import os
import shlex
import shutil
import sqlite3
import tempfile
from pathlib import Path

import pandas
from click.testing import CliRunner
from corpus import DIGITS, FREE, INPUTS, is_number
from python_calamine import CalamineWorkbook

import winterscli
from winterscli.cli.main import winters

# Sentences for people, which may be reworded.
_PROSE = {"notes", "warnings", "error", "verdict", "per", "conclusion", "value_added_verdict"}
# Among estimates, the numbers that come from the input or the flags.
_GIVEN = {"schema", "season_length", "actual", "holdout", "folds", "series", "judged", "min_alarms"}
_GIVEN |= {"lead_time", "service", "periods", "position"}
# Among estimates, what follows from their numbers without being one.
_CONCLUSIONS = {"members", "found", "best", "recommended", "runs_out"}
_CONCLUSIONS |= {"alarm", "state", "biased", "outlier"}
_CONCLUSIONS |= {"direction", "size", "size_percent", "since", "severity"}
# These sheets show JSON's keys, so they may gain columns as it may gain keys.
_SHEETS_OF_KEYS = {"summary", "methods", "by_horizon"}
_SIGNATURES = {".png": b"\x89PNG", ".pdf": b"%PDF", ".svg": b"<svg", ".html": b"<html"}


def interface():
    """Each command's flags, and the parameters of each name in `__all__`."""
    commands = {"winters": winters, **winters.commands}
    return {
        **{name: sorted(_flags(command)) for name, command in commands.items()},
        **{f"winterscli.{name}": _parameters(name) for name in winterscli.__all__},
    }


def _flags(command):
    for option in command.params:
        if option.param_type_name == "option":
            choices = getattr(option.type, "choices", ())
            values = [""] if option.is_flag else [f" {word}" for word in choices or ["X"]]
            yield from (flag + value for flag in option.opts for value in values)
            if option.multiple:
                yield f"{option.opts[-1]} may repeat"


def _parameters(name):
    value = getattr(winterscli, name)
    if isinstance(value, type):
        return [f"is {base.__name__}" for base in value.__mro__[1:-1]]
    return [
        f"{one.name} at {position}" if one.kind is one.POSITIONAL_OR_KEYWORD else one.name
        for position, one in enumerate(inspect.signature(value).parameters.values())
        if one.kind is not one.VAR_KEYWORD
    ]


def observe(case):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for path in INPUTS.iterdir():
            if path.name in case.command:
                shutil.copyfile(path, path.name)
        if case.command.startswith("winterscli."):
            return _promised(_call(case.command), case.estimates)
        *earlier, last = case.command.split("&&")
        codes = [_run(step)["exit"] for step in earlier]
        result = _run(last) | ({"earlier_exits": codes} if earlier else {})
        for path in Path().glob("out.*"):
            result[path.name] = _file(path)
        return _promised(result, case.estimates)


def _call(expression):
    try:
        value = eval(expression, {"winterscli": winterscli, "pandas": pandas})
    except winterscli.WintersError:
        return {"raises": "WintersError"}
    return {"frame": _frame(value)} if isinstance(value, pandas.DataFrame) else _document(value)


def _run(command):
    command, _, source = command.partition(" < ")
    arguments, given = shlex.split(command), Path(source).read_bytes() if source else b""
    # Results are written to the descriptor itself, which CliRunner does not capture.
    with tempfile.TemporaryFile() as captured:
        original = os.dup(1)
        os.dup2(captured.fileno(), 1)
        try:
            run = CliRunner().invoke(winters, arguments, input=given)
        finally:
            os.dup2(original, 1)
            os.close(original)
        captured.seek(0)
        text = captured.read().decode() + run.stdout
    if not isinstance(run.exception, SystemExit | None):
        return {"exit": f"traceback: {type(run.exception).__name__}"}
    if text.startswith("{"):
        return {"exit": run.exit_code, **_document(json.loads(text))}
    if text.startswith(("id,", "month,")):
        return {"exit": run.exit_code, "csv": _csv(text)}
    return {"exit": run.exit_code, "prints_text": bool(text)}


def _file(path):
    match path.suffix:
        case ".json":
            return _document(json.loads(path.read_bytes()))
        case ".csv":
            return _csv(path.read_text(encoding="utf-8"))
        case ".parquet":
            return _frame(pandas.read_parquet(path))
        case ".xlsx":
            return _workbook(path)
        case ".db":
            return _ledger(path)
    content = path.read_bytes()
    return {"is_of_its_kind": bool(content) and _SIGNATURES.get(path.suffix, b"") in content[:500]}


def _document(document):
    if document["command"] == "inspect":
        document["summary"] = FREE  # the reader's decisions, in words
    for holder in (*document["series"], document.get("summary")):
        for key in ("rows", "by_horizon", "methods", "effects"):
            if isinstance(holder, dict) and holder.get(key):
                holder[key] = _by_key(holder[key])
    return {"json": document}


def _by_key(rows):
    """Rows that are in the order of their numbers go by their names, and the others by column."""
    for name in ("method", "name"):
        if name in rows[0]:
            return {row.pop(name): row | {"place": place} for place, row in enumerate(rows)}
    return {key: [row[key] for row in rows] for key in rows[0]}


def _table(header, rows):
    """`columns` is one text, since a script may take them by position or count them."""
    columns = {name: [row[at] for row in rows] for at, name in enumerate(header)}
    return {"columns": ",".join(header), **columns}


def _csv(text):
    header, *rows = csv.reader(io.StringIO(text))

    def typed(name, cell):
        with contextlib.suppress(ValueError):
            return cell if name in ("id", "period") else json.loads(cell)
        return cell

    return _table(header, [list(map(typed, header, row)) for row in rows])


def _frame(frame):
    cells = frame.astype(object).where(frame.notna(), None)
    return _table(list(frame.columns), cells.to_numpy().tolist())


def _workbook(path):
    with CalamineWorkbook.from_path(path) as book:
        cells = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    sheets = {name: _table(rows[0], rows[1:]) for name, rows in cells.items() if name != "chart"}
    for name in _SHEETS_OF_KEYS & set(sheets):
        del sheets[name]["columns"]
    return {"first_sheet": next(iter(cells)), **dict.fromkeys(cells, FREE), **sheets}


def _ledger(path):
    query = """
        SELECT series, frequency, origin, method, horizon, period, forecast, level, lo, hi
        FROM current_records JOIN forecasts ON record = id JOIN ranges USING (record, horizon)
        ORDER BY series, horizon, level"""
    with contextlib.closing(sqlite3.connect(path)) as ledger:
        return _frame(pandas.read_sql(query, ledger))


def _promised(value, estimates, key=""):
    """With FREE in place of whatever may change, and numbers rounded."""
    if key in ("notes", "warnings") or (estimates and key in _CONCLUSIONS):
        return FREE
    if isinstance(value, dict):
        return {name: _promised(one, estimates, name) for name, one in value.items()}
    if isinstance(value, list):
        return [_promised(one, estimates, key) for one in value]
    if key in _PROSE and value and isinstance(value, str):
        return FREE
    if estimates and is_number(value) and key not in {"exit", *_GIVEN}:
        return FREE
    return float(f"{value:.{DIGITS}g}") if isinstance(value, float) and value % 1 else value
