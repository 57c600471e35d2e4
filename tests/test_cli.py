"""The commands as scripts, cron and pipes meet them."""

import contextlib
import io
import os
import pty
import re
import resource
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from support import AIRLINE, SALES, SOFT_DRINK, catalogue, process, started

import winterscli
from winterscli.cli import console
from winterscli.cli.main import winters

READING = [name for name in winters.commands if name != "sample"]
ROW_KEYS = {
    "inspect": "period value filled",
    "fit": "period actual fitted error level trend seasonal",
    "grid": "alpha beta gamma phi mad msd mape",
    "forecast": "period forecast lo_80 hi_80 lo_95 hi_95",
    "order": "period periods demand safety_stock order_up_to position order",
    "track": "period actual forecast error smoothed_error smoothed_mad "
    "signal outlier_ratio biased outlier",
    "compare": "method rank status mad msd mape smape mase error",
    "decompose": "period actual trend cycle seasonal irregular adjusted",
}


@pytest.mark.parametrize("command", READING)
def test_json_csv_and_python_agree(cli, command):
    needed = {"lead_time": 2} if command == "order" else {}
    arguments = (command, SOFT_DRINK, *["--lead-time=2"] * len(needed))
    run = cli(*arguments, "--json")
    assert (run.document["schema"], run.document["command"]) == (1, command)
    assert list(run.series)[:5] == ["id", "status", "warnings", "frequency", "season_length"]
    assert list(run.series["rows"][0]) == ROW_KEYS[command].split()
    table = pd.read_csv(io.StringIO(cli(*arguments, "--format", "csv").out))
    rows = pd.DataFrame(run.series["rows"])
    pd.testing.assert_frame_equal(
        table.drop(columns="id").dropna(axis=1, how="all"),
        rows.dropna(axis=1, how="all"),
        check_dtype=False,
        rtol=1e-12,
    )
    if command != "inspect":
        result = getattr(winterscli, command)(winterscli.read(SOFT_DRINK), **needed)
        assert result.to_dict() == run.document
        assert list(result.to_frame()) == list(table)


def test_the_public_names():
    assert winterscli.__all__ == [
        "WintersError",
        "compare",
        "decompose",
        "fit",
        "forecast",
        "grid",
        "order",
        "read",
        "track",
    ]
    with pytest.raises(winterscli.WintersError, match="horizont"):
        winterscli.forecast(SOFT_DRINK, horizont=3)


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ("fit --alpha 1.5", 2, "alpha"),
        ("fit --alpha nan", 2, "alpha"),
        ("fit --phi 0", 2, "phi"),
        ("fit -m wintres", 2, "Did you mean winters?"),
        ("fit -m ses -m holt", 2, "compare"),
        ("fit -m ma:size=3", 2, "window"),
        ("fit -m ses --gamma 0.1", 2, "alpha, init"),
        ("fit -m ses:alpha=0.1 --alpha 0.2", 2, "twice"),
        ("fit --until 1999-10", 1, "14"),
        ("fit --until soon", 1, "--until"),
        ("fit --encoding klingon", 2, "klingon"),
        ("forecast --horizon 0", 2, "--horizon"),
        ("forecast --horizon 99999999", 1, "limit"),
        ("forecast --level 0.95", 2, "percent"),
        ("forecast --jobs 0", 2, "--jobs"),
        ("forecast -o next.docx", 2, ".xlsx"),
        ("forecast --chart next.gif", 2, ".png"),
        ("forecast --freq daily", 1, "monthly"),
        ("grid --step 0.0001", 1, "limit"),
        ("grid --step 1e-300", 1, "limit"),
        ("track --track-alpha 0", 2, "--track-alpha"),
        ("decompose -m ses", 2, "seasonal-trend"),
    ],
)
def test_a_bad_request_gets_one_clear_message(cli, arguments, code, words):
    command, *options = arguments.split()
    run = cli(command, SOFT_DRINK, *options, code=code)
    assert words in run.err
    assert (run.out, len(run.err.splitlines())) == ("", 1)


def test_levels_and_the_floor(cli, file):
    path = file(catalogue({"a": [50, 41, 29, 21, 9, 2]}))
    floored = cli("forecast", path, "-m", "trend", "--level", 99.5, "--level", 50, "--json")
    assert list(floored.series["rows"][0])[2:] == ["lo_50", "hi_50", "lo_99.5", "hi_99.5"]
    assert set(floored.column("forecast")) == set(floored.column("lo_50")) == {0}
    assert (
        max(cli("forecast", path, "-m", "trend", "--allow-negative", "--json").column("forecast"))
        < 0
    )


def test_one_short_series_does_not_stop_the_others(cli, file):
    path = file(catalogue({"007": SALES, "new": [1, 2], "B": SALES}))
    series = cli("forecast", path, "-m", "winters", "--json", code=4).document["series"]
    assert [one["status"] for one in series] == ["ok", "failed", "ok"]
    assert "All 3 series failed" in cli("forecast", path, "-m", "ma:window=40", code=1).err


@pytest.mark.parametrize("command", winters.commands)
def test_help_has_an_example(cli, command):
    assert f"  winters {command}" in cli(command, "--help").out.partition("Examples:")[2]


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [(["forecast", "--help"], "numpy|rich"), (["forecast", SOFT_DRINK], "pandas|scipy|matplotlib")],
)
def test_only_what_is_needed_is_loaded(arguments, unwanted):
    command = [sys.executable, "-X", "importtime", "-m", "winterscli", *arguments]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "click" in imports
    assert not re.search(rf"\| +({unwanted})$", imports, re.MULTILINE)


def test_method_names_complete():
    words = {
        "COMP_WORDS": "winters fit x -m gr",
        "COMP_CWORD": "4",
        "_WINTERS_COMPLETE": "bash_complete",
    }
    assert process(env=os.environ | words).stdout.split() == [b"plain,grey-bpnn"]


def test_samples(cli):
    assert len(cli("sample").out.splitlines()) == 5
    assert cli("sample", "soft_drink").out == SOFT_DRINK.read_text()
    assert "baby_milk" in cli("sample", "milk", code=2).err


@pytest.mark.parametrize("ascii_only", [{}, {"PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}])
def test_it_works_in_crons_bare_environment(file, ascii_only):
    path, bare = file(catalogue({"thé 茶": SALES})), {"LC_ALL": "C", **ascii_only}
    table = process("forecast", path, "--plot", env=bare, stdin=subprocess.DEVNULL)
    assert (table.returncode, table.stderr, b"\x1b" in table.stdout) == (0, b"", False)
    assert "thé 茶".encode() in process("forecast", path, "--json", env=bare).stdout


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


def test_it_never_waits_on_a_terminal():
    code, seen = on_a_terminal("forecast", "-")
    assert (code, b"standard input" in seen) == (1, True)


@pytest.mark.parametrize("form", ["csv", "json", "table"])
def test_a_closed_pipe_ends_quietly(form):
    reading, writing = os.pipe()
    os.close(reading)
    done = process("fit", AIRLINE, "--format", form, stdout=writing)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")


def test_output_to_dev_stdout_keeps_what_a_log_holds(file):
    log = file("before\n", "log")
    with log.open("ab") as stream:
        process("forecast", SOFT_DRINK, "--format", "csv", "-o", "/dev/stdout", stdout=stream)
    assert log.read_text().startswith("before\nid,period,forecast")


def test_output_never_overwrites_the_input_or_the_ledger(cli, file, tmp_path):
    source, link = file(SOFT_DRINK.read_text()), tmp_path / "link.csv"
    link.symlink_to(source)
    assert "the input" in cli("forecast", source, "-o", link, code=1).err
    with source.open("rb") as stream:
        assert process("forecast", "-", "-o", source, stdin=stream).returncode == 1
    assert source.read_text() == SOFT_DRINK.read_text()
    ledger = tmp_path / "forecasts.db"
    assert "the ledger" in cli("forecast", source, "--ledger", ledger, "-o", ledger, code=1).err
    cli("forecast", source, "--ledger", ledger)
    assert "ledger" in cli("forecast", source, "--json", "-o", ledger, code=1).err


def test_a_replaced_file_keeps_its_mode_and_its_link(cli, file, tmp_path):
    target, link = file("old", "next.csv"), tmp_path / "latest.csv"
    target.chmod(0o640)
    link.symlink_to(target)
    cli("forecast", SOFT_DRINK, "-o", link)
    assert (link.is_symlink(), target.stat().st_mode & 0o777) == (True, 0o640)
    assert target.read_text().startswith("id,period")


@pytest.mark.parametrize("room", [200, 5000], ids=["for the output", "for the ledger"])
def test_a_full_disk_leaves_the_old_file_and_the_ledger(cli, file, tmp_path, room):
    output, ledger = file("old", "next.csv"), tmp_path / "forecasts.db"
    cli("forecast", AIRLINE, "--until", "1960-06", "--ledger", ledger)
    before = ledger.read_bytes()

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    done = process("forecast", AIRLINE, "-o", output, "--ledger", ledger, preexec_fn=limit_files)
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert (output.read_text(), ledger.read_bytes()) == ("old", before)
    assert sorted(tmp_path.iterdir()) == [ledger, output]


def test_a_read_only_file_is_kept_and_the_longest_name_is_written(cli, file, tmp_path):
    (target := file("old", "next.csv")).chmod(0o444)
    assert "read-only" in cli("forecast", SOFT_DRINK, "-o", target, code=1).err
    assert target.read_text() == "old"
    cli("forecast", SOFT_DRINK, "-o", long := tmp_path / f"{'茶' * 83}.csv")
    assert long.read_text().startswith("id,period")


def test_a_folder_without_permission_is_asked_once(cli, tmp_path, monkeypatch):
    asked, real = [], Path.open

    def refuse(path, mode="r", *rest, **more):
        if mode != "xb":
            return real(path, mode, *rest, **more)
        asked.append(path)
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "open", refuse)
    assert "Permission denied" in cli("forecast", SOFT_DRINK, "-o", tmp_path / "n.csv", code=1).err
    assert len(asked) == 1


def test_a_chart_ignores_a_notebooks_backend_and_says_what_it_cannot_draw(file, tmp_path):
    path = file(catalogue({"\U00018b00 Ж": SALES}))  # a script that hardly any font has
    notebook = os.environ | {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    done = process("forecast", path, "-q", "--chart", tmp_path / "c.png", env=notebook)
    assert (done.returncode, 'No font here has "\U00018b00"' in done.stderr.decode()) == (0, True)
