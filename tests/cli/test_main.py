import os
import re
import subprocess
import sys

import pytest
from support import SALES, SOFT_DRINK, catalogue, process

from winterscli.cli.main import winters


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


@pytest.mark.parametrize("ascii_only", [{}, {"PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}])
def test_it_works_in_crons_bare_environment(file, ascii_only):
    path, bare = file(catalogue({"thé 茶": SALES})), {"LC_ALL": "C", **ascii_only}
    table = process("forecast", path, "--plot", env=bare, stdin=subprocess.DEVNULL)
    assert (table.returncode, table.stderr, b"\x1b" in table.stdout) == (0, b"", False)
    assert "thé 茶".encode() in process("forecast", path, "--json", env=bare).stdout


@pytest.mark.parametrize("command", [name for name in winters.commands if name != "sample"])
def test_the_short_help_fits_a_screen_and_leads_to_the_rest(cli, command):
    short, whole = (cli(command, flag).out for flag in ("--help", "--help-all"))
    assert len(short.splitlines()) <= 25
    assert "--help-all" in short
    assert "--scheduler" not in short
    flags = [flag for one in winters.commands[command].params[1:] for flag in one.opts]
    assert [flag for flag in flags if flag[0] == "-" and flag not in whole] == []
