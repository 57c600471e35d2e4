import contextlib
import os
import pty
import sys

from support import SOFT_DRINK, catalogue, started

from winterscli.cli import console


def on_a_terminal(*arguments, **variables):
    ours, theirs = pty.openpty()
    environment = {"TERM": "xterm", **variables}
    run = started(*arguments, stdin=theirs, stdout=theirs, stderr=theirs, env=environment)
    os.close(theirs)
    seen = b""
    with contextlib.suppress(OSError), os.fdopen(ours, "rb", 0) as screen:
        while chunk := screen.read(4096):
            seen += chunk
    return run.wait(60), seen


def test_colour_needs_a_terminal_and_obeys_no_color():
    assert b"\x1b[" in on_a_terminal("fit", SOFT_DRINK, "--plot")[1]
    assert b"\x1b[" not in on_a_terminal("fit", SOFT_DRINK, "--plot", NO_COLOR="1")[1]


def test_long_work_shows_progress_only_on_a_terminal(cli, file, monkeypatch):
    path = file(catalogue({f"item{number}": [1, 2, 4] for number in range(1500)}))
    monkeypatch.setattr(console, "_SECONDS_BEFORE_PROGRESS", 0)
    assert cli("forecast", path, "--json").err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    assert "/1500" in cli("forecast", path, "--json").err
    assert cli("forecast", path, "--json", "--quiet").err == ""


def test_a_message_is_wrapped_only_on_a_terminal(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    text = " ".join(["word"] * 20)
    console.tell("Note", text)
    assert capsys.readouterr().err == f"Note: {text}\n"
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    console.tell("Note", text)
    assert [len(line) for line in capsys.readouterr().err.splitlines()] == [40, 36, 31]


def test_it_never_waits_on_a_terminal():
    code, seen = on_a_terminal("forecast", "-")
    assert (code, b"standard input" in seen) == (1, True)
