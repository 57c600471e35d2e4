import json
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from support import (
    AIRLINE,
    DATA,
    PASSENGERS,
    SOFT_DRINK,
    catalogue,
    months,
    seasonal,
    started,
    wait_for,
)

import winterscli


@pytest.fixture
def ledger(tmp_path):
    return tmp_path / "forecasts.db"


def query(path, sql):
    with closing(sqlite3.connect(path, timeout=60)) as db, db:
        return db.execute(sql).fetchall()


def test_two_years_of_monthly_runs_alarm_only_after_demand_drops(cli, file, ledger, tmp_path):
    demand = seasonal(72) * np.where(np.arange(72) >= 62, 0.75, 1)
    alarms, earlier = [], []
    for count in range(48, 72):
        path = file(catalogue({"cola": demand[:count].round()}))
        result = winterscli.track(path, ledger=ledger)
        rows = result.to_dict()["series"][0]["rows"]
        assert rows[: len(earlier)] == earlier  # a new month never changes an old verdict
        earlier = rows
        if result.summary["alarm"]:
            alarms.append((count - 1, result.series[0]["direction"]))
        run = cli("forecast", path, "--ledger", ledger, "-o", tmp_path / "next.csv", "--quiet")
        assert run.out == run.err == ""
    assert alarms[0] in [(62, "below"), (63, "below")]


def test_each_actual_meets_the_latest_forecast_issued_before_it(cli, file, ledger):
    values = [10, 14, 12, 16, 20, 30, 25, 28]
    path = file(catalogue({"a": values}))
    for until in ("2020-04", "2020-05", "2020-07", "2020-08"):  # June's run was skipped
        cli("forecast", path, "-m", "naive", "--horizon", 2, "--until", until, "--ledger", ledger)
    run = cli("track", path, "--ledger", ledger, "--json")
    assert (run.column("period"), run.column("forecast")) == (
        months(4, "2020-05"),
        [16, 20, 20, 25],
    )
    opening = np.sqrt(2 / np.pi * (4**2 + 2**2 + 4**2) / (3 - 2))
    assert run.column("smoothed_mad")[0] == pytest.approx(0.9 * opening + 0.1 * 4)
    first, second = run.series["by_horizon"]
    assert (first["n"], first["mad"], second["n"], second["bias"]) == (
        3,
        pytest.approx(17 / 3),
        2,
        9.5,
    )
    assert first["held_80"] == pytest.approx(200 / 3)  # 30 lies outside 20 ± 5.5
    assert "skipped" in run.err


def test_a_rerun_changes_nothing_and_after_a_correction_the_newer_counts(cli, file, ledger):
    def issue(last):
        cli("forecast", file(catalogue({"a": [5, 6, 7, last]})), "-m", "naive", "--ledger", ledger)

    issue(80)
    before = ledger.read_bytes()
    issue(80)
    assert ledger.read_bytes() == before
    for last, records in ((8, 2), (80, 3)):
        issue(last)
        assert query(ledger, "SELECT count(*) FROM records") == [(records,)]
        later = file(catalogue({"a": [5, 6, 7, last, 9]}))
        assert cli("track", later, "--ledger", ledger, "--json").column("forecast") == [last]


def test_a_first_run_a_new_item_and_a_retired_one_are_ordinary(cli, file, ledger):
    path = file(catalogue({"old": seasonal(30), "kept": seasonal(30)}))
    assert "no ledger" in cli("track", path, "--ledger", ledger, "--fail-on-alarm").err
    assert not ledger.exists()
    cli("forecast", path, "--ledger", ledger)
    path = file(catalogue({"kept": seasonal(31), "new": seasonal(31)}))
    notes = cli("track", path, "--ledger", ledger, "--fail-on-alarm").err
    assert 'retired: "old"' in notes
    assert "new: It is new" in notes
    assert cli("track", path, "--ledger", ledger, "--fail-on-alarm", "--quiet").err == ""


def test_a_job_that_no_longer_watches_anything_says_so_even_when_quiet(cli, ledger):
    cli("forecast", AIRLINE, "--until", "1959-12", "--horizon", 3, "--ledger", ledger)
    assert "nothing is being watched" in cli("track", AIRLINE, "--ledger", ledger, "--quiet").err
    assert "folder" in cli("track", AIRLINE, "--ledger", ledger / "typo.db", code=1).err


def test_a_ledger_that_matches_no_series_is_said_even_when_quiet(cli, ledger):
    cli("forecast", AIRLINE, "--ledger", ledger)
    assert "none of these series" in cli("track", SOFT_DRINK, "--ledger", ledger, "--quiet").err


@pytest.mark.parametrize("command", ["forecast", "track"])
@pytest.mark.parametrize("kind", ["text", "one byte", "another database", "newer"])
def test_what_is_not_our_ledger_is_refused_and_left_alone(cli, ledger, command, kind):
    if kind == "newer":
        shutil.copy(DATA / "ledger_v1.db", ledger)
        query(ledger, "PRAGMA user_version = 2")
    elif kind == "another database":
        query(ledger, "CREATE TABLE customers (name)")
    else:
        ledger.write_text("month,sales\n" * 50 if kind == "text" else "x")
    before = ledger.read_bytes()
    message = cli(command, SOFT_DRINK, "--ledger", ledger, code=1).err
    assert ("Upgrade" if kind == "newer" else "not a winters ledger") in message
    assert ledger.read_bytes() == before


def test_a_version_1_ledger_opens_and_takes_more(cli, ledger):
    shutil.copy(DATA / "ledger_v1.db", ledger)
    run = cli("track", AIRLINE, "--ledger", ledger, "--json")
    assert (run.series["method"], run.column("forecast")) == (
        "snaive",
        PASSENGERS[120:132].tolist(),
    )
    assert [row["n"] for row in run.series["by_horizon"]] == [12, 11, 10]
    cli("forecast", AIRLINE, "--ledger", ledger)
    ((method, params),) = query(ledger, "SELECT method, params FROM records WHERE id = 13")
    assert (method, "members" in json.loads(params)) == ("auto", True)


def test_runs_at_the_same_moment_all_succeed(ledger):
    origins = [*months(4, "1960-01"), "1960-01", "1960-01"]
    runs = [
        started("forecast", AIRLINE, "--until", origin, "--ledger", ledger) for origin in origins
    ]
    runs += [started("track", AIRLINE, "--ledger", ledger) for _ in range(2)]
    messages = [run.communicate(timeout=120)[1] for run in runs]
    assert [run.returncode for run in runs] == [0] * 8, messages
    assert sorted(query(ledger, "SELECT origin FROM records")) == [
        (origin,) for origin in origins[:4]
    ]


def test_a_kill_during_the_write_leaves_the_ledger_and_the_output_whole(cli, file, ledger):
    cli("forecast", AIRLINE, "--until", "1960-06", "--ledger", ledger)
    size, output = ledger.stat().st_size, file("old", "next.csv")
    many = file(catalogue({f"item{number}": [1, 2, 4] for number in range(3000)}))
    run = started(
        "forecast", many, "-m", "naive", "--horizon", 100, "--ledger", ledger, "-o", output
    )
    wait_for(lambda: ledger.stat().st_size > size)  # pages of the open transaction have spilled
    run.kill()
    run.communicate()
    assert len(cli("track", AIRLINE, "--ledger", ledger, "--json").series["rows"]) == 6
    assert query(ledger, "SELECT series FROM records") == [("passengers",)]
    assert query(ledger, "PRAGMA integrity_check") == [("ok",)]
    assert output.read_text() == "old"
