"""The terminal: its width, its colour, messages and the progress bar."""

import os
import re
import shutil
import sys
import textwrap
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from winterscli.phrases import printable

_COLOURS = {"Warning": "33", "Failed": "31", "Alarm": "31", "Error": "31"}
_SECONDS_BEFORE_PROGRESS = 0.5


def has_colour(stream: TextIO) -> bool:
    return stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def width() -> int:
    return max(40, shutil.get_terminal_size().columns)


def tell(label: str, text: str) -> None:
    """Wrapped on a terminal. In a log or a mail it stays one line, so that grep finds it whole."""
    line = f"{label}: {printable(text)}"
    if sys.stderr.isatty():
        line = textwrap.fill(
            line, width(), subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
        )
    if label in _COLOURS and has_colour(sys.stderr):
        line = f"\x1b[{_COLOURS[label]}m{label}\x1b[0m{line[len(label) :]}"
    with suppress(OSError):
        print(line, file=sys.stderr, flush=True)


def notice(text: str) -> None:
    """For what cannot wait until the command ends."""
    tell("Note", text)


@contextmanager
def progress(quiet: bool) -> Iterator[Callable[[int, int, str], None] | None]:
    """A callback that shows a bar once the work has lasted a moment, and only on a terminal."""
    if quiet or not sys.stderr.isatty():
        yield None
        return
    started, bar = time.monotonic(), None

    def update(done: int, count: int, unit: str) -> None:
        nonlocal bar
        if bar is None and done < count and time.monotonic() - started > _SECONDS_BEFORE_PROGRESS:
            bar = _start_bar()
        if bar is not None:
            bar.update(bar.task_ids[0], completed=done, total=count, description=unit)

    try:
        yield update
    finally:
        if bar is not None:
            bar.stop()


def _start_bar() -> Any:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = (BarColumn(), MofNCompleteColumn(), "{task.description}", TimeRemainingColumn())
    bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    bar.add_task("")
    bar.start()
    return bar


_SPELLED_OUT = str.maketrans(
    {"α": "alpha", "β": "beta", "γ": "gamma", "φ": "phi", "Σ": "sum ", "×": "*"}
)


def encoded(text: str) -> bytes:
    """For standard output, with plain stand-ins where its encoding lacks a character."""
    try:
        return text.encode(sys.stdout.encoding)
    except UnicodeEncodeError:
        plain = text.translate(str.maketrans("─│²•░▒▓┌┐└┘┤┬", "-|2*.:#++++++"))
        plain = plain.translate(_SPELLED_OUT)
        plain = re.sub("[\u2801-\u28ff]", ".", plain)
        return plain.encode(sys.stdout.encoding, "backslashreplace")
