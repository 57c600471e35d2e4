"""The manual is run as it is written."""

import os
import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import date
from pathlib import Path

import click
import pandas as pd
import pytest
from support import DATA, ROOT, monthly, seasonal

import winterscli
from winterscli.cli.main import winters
from winterscli.methods.registry import METHODS, parse_method
from winterscli.pipeline.recipe import through
from winterscli.pipeline.stage import History
from winterscli.pipeline.stages.method import fit_method
from winterscli.running.blocks import Block

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
TEXTS = {name: path.read_text(encoding="utf-8") for name, path in PAGES.items()}
SCRIPTS = Path(sys.executable).parent


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", TEXTS[page], re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")])
def test_the_commands_print_what_is_shown(page, tmp_path):
    if "$ jq" in TEXTS[page] and not shutil.which("jq"):
        pytest.skip("needs jq")
    variables = {"PATH": f"{SCRIPTS}:{os.environ['PATH']}", "COLUMNS": "80", "PYTHONUTF8": "1"}
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        command, *shown = example.splitlines()
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", command],
            cwd=tmp_path,
            env=os.environ | variables,
            capture_output=True,
            encoding="utf-8",
        )
        assert done.returncode == 0, (command, done.stderr)
        pattern = "".join("(.*\n)*" if line == "..." else re.escape(line) + "\n" for line in shown)
        assert not shown or re.fullmatch(pattern, done.stdout), (command, done.stdout)


def test_the_python_examples():
    exec(blocks("python.md", "python")[0], {})
    namespace = {"__name__": __name__}
    for example in blocks("architecture.md", "python"):
        exec(example, namespace)
    data = winterscli.read(monthly([1000, 3000, 2000]))
    history, seen = History.of(Block.of(data.series, data.regressors), horizon=2), []

    def mean(prepared):
        seen.extend(prepared.batch.values[:, 0])
        return fit_method(namespace["Mean"](), "msd", prepared)

    fit = through([namespace["in_thousands"]], mean)(history)
    assert (seen, fit.ahead.mean.tolist()) == ([1, 3, 2], [[2000], [2000]])


def test_the_crontab_is_silent_on_clean_data(tmp_path):
    (tmp_path / ".local").mkdir()
    (tmp_path / ".local" / "bin").symlink_to(SCRIPTS)
    (folder := tmp_path / "sales").mkdir()
    start = pd.Period(date.today(), "M") - 40
    monthly(seasonal(40).round(), str(start)).to_csv(folder / "sales.csv", index=False)
    (folder / "winters.toml").write_text(blocks("cron.md", "toml")[0])
    for back in (4, 3, 2, 1):
        winterscli.forecast(
            folder / "sales.csv", until=start + 39 - back, ledger=folder / "forecasts.db"
        )
    _mailto, *jobs = blocks("cron.md", "crontab")[0].splitlines()
    for line in jobs * 2:
        command = ["/bin/sh", "-c", line.split(maxsplit=5)[5]]
        done = subprocess.run(command, env={"HOME": tmp_path}, capture_output=True)
        assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
    assert sorted(path.name for path in folder.iterdir()) == [
        "forecasts.db",
        "next.csv",
        "sales.csv",
        "track.json",
        "winters.toml",
    ]


def test_the_query_for_overrides(tmp_path):
    with closing(sqlite3.connect(shutil.copy(DATA / "ledger_v2.db", tmp_path))) as db:
        issued = db.execute(blocks("monitoring.md", "sql")[1]).fetchall()
    assert issued[5:7] == [
        ("passengers", "1960-06", 472, 472, None),
        ("passengers", "1960-07", 548, 618, "Summer fares"),
    ]


@pytest.mark.parametrize("name", ["ledger_v1.db", "ledger_v2.db"])
def test_the_ledgers_query_and_columns(tmp_path, name):
    with closing(sqlite3.connect(shutil.copy(DATA / name, tmp_path))) as db:
        issued = db.execute(blocks("monitoring.md", "sql")[0]).fetchall()
        columns = db.execute(
            "SELECT c.name FROM sqlite_master t, pragma_table_info(t.name) c"
        ).fetchall()
    assert issued == [("passengers", f"1960-{month}", 405) for month in ("09", "10", "11")]
    assert [name for (name,) in columns if f"`{name}`" not in TEXTS["monitoring.md"]] == []


def test_every_command_and_option_is_documented():
    manual = "".join(TEXTS.values())
    names = set(winters.commands)
    for command in (winters, *winters.commands.values()):
        names.update(
            *(option.opts for option in command.params if isinstance(option, click.Option))
        )
    assert [name for name in names if not re.search(rf"`(winters )?{name}[` ]", manual)] == []


def test_every_method_and_key_is_documented():
    names = {word for name in METHODS for word in (name, *vars(parse_method(name)))}
    assert [name for name in names if f"`{name}`" not in TEXTS["methods.md"]] == []


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", TEXTS[page])
    assert [target for target in targets if not (PAGES[page].parent / target).exists()] == []
    assert page == "README.md" or f"docs/{page}" in TEXTS["README.md"]
