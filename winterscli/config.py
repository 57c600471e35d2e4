"""A TOML file of options, which commands and Python's functions share."""

from collections.abc import Collection
from difflib import get_close_matches
from os import PathLike
from pathlib import Path
from typing import Any

from winterscli.choices import SHORTCUTS
from winterscli.errors import UsageError, WintersError
from winterscli.notes import Note
from winterscli.phrases import listed, quoted

SIDE_INPUTS = ("events", "future", "stock", "receipts", "items", "overrides")
_PATHS = ("ledger", "output", "chart", *SIDE_INPUTS)
# Scripts share a file between forecast and order, which at first had no such options.
_FOR_FORECASTS = ("total", "total_by", "allow_negative")
_OF_THE_HISTORY = [
    "log",
    "difference",
    "seasonal_difference",
]  # what diagnose does without a method
# A flag outranks the file's key of the same name, and also these, which would contradict it.
RIVALS = {
    "json": ["format"],
    "format": ["json"],
    "sheet": ["all_sheets"],
    "all_sheets": ["sheet"],
    "forecast_col": ["ledger"],
    "ledger": ["forecast_col"],
    "service": ["fill_rate", "holding_cost", "shortage_cost"],
    "fill_rate": ["service", "holding_cost", "shortage_cost"],
    "holding_cost": ["service", "fill_rate"],
    "shortage_cost": ["service", "fill_rate"],
    "method": _OF_THE_HISTORY,
    **{key: ["method", *SHORTCUTS] for key in _OF_THE_HISTORY},
}


class Shared(str):
    """A value from a file of options, where it may be meant for another side file or method."""


def load(
    path: str | PathLike[str], command: str, own: Collection[str], known: Collection[str]
) -> tuple[dict[str, Any], list[Note]]:
    """The file's options for one command, and a note on any that it skips.

    `known` has the keys of all commands.
    """
    import tomllib

    try:
        options = tomllib.loads(Path(path).read_bytes().decode("utf-8-sig"))
    except OSError as error:
        raise WintersError(f"{path}: {error.strerror}. Name a file of options.") from None
    except ValueError as error:
        raise UsageError(
            f"{path} is not TOML in UTF-8: {error}. Write lines such as method = 'auto', with "
            "Windows paths in single quotes."
        ) from None
    chosen, skipped = {}, []
    for written, value in options.items():
        key = "from_" if written == "from" else written.replace("-", "_")
        if key not in known:
            guess = "".join(f" Did you mean {one}?" for one in get_close_matches(key, known, 1))
            raise UsageError(f"{path}: no command has the option {quoted(written)}.{guess}")
        if any(isinstance(one, dict | list) for one in (value if type(value) is list else [value])):
            raise UsageError(f"{path}: {written} takes a value or a list of values.")
        if key in _PATHS and isinstance(value, str) and value != "-":
            value = str(Path(path).parent / Path(value).expanduser())
        if key == "heading":
            value = list(map(Shared, value if isinstance(value, list) else [value]))
        if command in ("order", "replay") and key in _FOR_FORECASTS:
            skipped += [key] if value else []
        elif key in own:
            chosen[key] = value
    text = f"{command} skips {listed(skipped)} in {path}. For totals, give the flag itself."
    return chosen, [Note("skipped-keys", text)] if skipped else []
