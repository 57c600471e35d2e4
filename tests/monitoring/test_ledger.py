import json
import os
import shutil
import signal
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import (
    AIRLINE,
    DATA,
    PASSENGERS,
    SOFT_DRINK,
    catalogue,
    months,
    query,
    seasonal,
    started,
    wait_for,
)

import winterscli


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
            alarms.append((count - 1, result.to_dict()["series"][0]["direction"]))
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
    quiet = cli("track", path, "--ledger", ledger, "--fail-on-alarm", "--quiet").err
    assert (len(quiet.splitlines()), "None of 2 series could be judged" in quiet) == (1, True)


def test_a_job_that_no_longer_watches_anything_says_so_even_when_quiet(cli, ledger):
    cli("forecast", AIRLINE, "--until", "1960-08", "--ledger", ledger)
    assert "still runs" in cli("track", AIRLINE, "--ledger", ledger, "--quiet").err
    assert "typo" in cli("track", AIRLINE, "--ledger", ledger.with_name("typo"), "--quiet").err
    assert "folder" in cli("track", AIRLINE, "--ledger", ledger / "typo.db", code=1).err


def test_a_ledger_that_matches_no_series_is_said_even_when_quiet(cli, ledger):
    cli("forecast", AIRLINE, "--ledger", ledger)
    assert "none of these series" in cli("track", SOFT_DRINK, "--ledger", ledger, "--quiet").err


@pytest.mark.parametrize("command", ["forecast", "track"])
@pytest.mark.parametrize("kind", ["text", "one byte", "another database", "newer"])
def test_what_is_not_our_ledger_is_refused_and_left_alone(cli, ledger, command, kind):
    if kind == "newer":
        shutil.copy(DATA / "ledger_v1.db", ledger)
        query(ledger, "PRAGMA user_version = 3")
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


def dated(dates, values):
    return pd.DataFrame({"date": dates, "units": values}).to_csv(index=False)


def test_a_monthly_job_on_daily_data_is_late_only_by_its_own_pace(cli, file, ledger):
    path = file(dated(pd.date_range("2024-01-01", "2024-06-30"), seasonal(182)))
    for until in ("2024-02", "2024-03", "2024-04"):
        cli("forecast", path, "--until", until, "--horizon", 99, "--ledger", ledger)
    assert cli("track", path, "--until", "2024-05", "--ledger", ledger, "-q").err.count("runs") == 0
    assert "still runs" in cli("track", path, "--ledger", ledger, "-q").err


def test_a_rolling_export_of_four_weekly_data_is_paired_by_its_dates(cli, file, ledger):
    dates, values = pd.date_range("2021-01-04", periods=36, freq="28D"), np.resize([99, 101], 36)
    values[-1] = 5
    for end in range(30, 36):
        path = file(dated(dates[end - 26 : end], values[end - 26 : end]))
        cli("forecast", path, "-m", "naive", "--ledger", ledger)
    path = file(dated(dates[10:], values[10:]))
    run = cli("track", path, "--ledger", ledger, "--fail-on-alarm", "--json", code=3)
    assert run.column("forecast") == values[29:35].tolist()


def test_four_weekly_records_that_were_kept_by_number_still_pair(cli, file, ledger):
    path = file(dated(pd.date_range("2021-01-04", periods=12, freq="28D"), range(12)))
    cli("forecast", path, "-m", "naive", "--until", 9, "--ledger", ledger)
    query(ledger, "UPDATE records SET frequency = 'index', origin_number = 9")
    assert cli("track", path, "--ledger", ledger, "--json").column("forecast") == [8] * 3


@pytest.mark.parametrize(("stop", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_waiting_for_a_lock_is_said_and_can_be_stopped(cli, ledger, stop, code):
    cli("forecast", AIRLINE, "--ledger", ledger)
    with closing(sqlite3.connect(ledger)) as holder:
        holder.execute("BEGIN IMMEDIATE")
        run = started("forecast", SOFT_DRINK, "--ledger", ledger, "-q")
        assert b"Waiting" in run.stderr.readline()
        run.send_signal(stop)
        run.communicate(timeout=60)
    assert run.returncode == code


def test_a_refused_rename_records_nothing_and_replaces_nothing(cli, file, ledger, monkeypatch):
    output, chart, rename = file("old", "next.xlsx"), file("old", "next.svg"), os.replace

    def refuse(source, target):
        if Path(target) == output:
            raise PermissionError(13, "Permission denied")
        rename(source, target)

    cli("forecast", AIRLINE, "--ledger", ledger)
    monkeypatch.setattr(os, "replace", refuse)
    run = cli("forecast", SOFT_DRINK, "--ledger", ledger, "-o", output, "--chart", chart, code=1)
    assert "has it open" in run.err
    assert query(ledger, "SELECT series FROM records") == [("passengers",)]
    assert [path.read_text() for path in (output, chart)] == ["old", "old"]
    assert len(list(ledger.parent.iterdir())) == 3


def test_a_path_is_not_made_a_uri(cli, ledger, monkeypatch):
    """On Windows, that of a share names a host, which SQLite rejects."""
    monkeypatch.setattr(Path, "as_uri", lambda path: f"file://server{path}")
    cli("forecast", AIRLINE, "--ledger", ledger)
    assert query(ledger, "SELECT count(*) FROM records") == [(1,)]


@pytest.mark.parametrize(
    ("edit", "periods"),
    [
        ("DELETE FROM forecasts WHERE record = 12", 12),
        ("DELETE FROM forecasts WHERE horizon > 1", 12),
        ("DELETE FROM records WHERE id > 6", 8),
        ("DELETE FROM forecasts", 0),
        ("DELETE FROM records", 0),
        ("UPDATE forecasts SET forecast = 'x' WHERE horizon = 1", 11),
        ("UPDATE records SET params = ''", 12),
    ],
)
def test_a_ledger_that_was_edited_by_hand_goes_on(cli, ledger, edit, periods):
    shutil.copy(DATA / "ledger_v1.db", ledger)
    query(ledger, edit)
    assert len(cli("track", AIRLINE, "--ledger", ledger, "--json").series["rows"]) == periods
    cli("forecast", AIRLINE, "--until", "1960-11", "-m", "naive", "--ledger", ledger)
    assert cli("track", AIRLINE, "--ledger", ledger, "--json").column("forecast")[-1] == 390


def test_a_name_that_is_no_text_is_printed(cli, ledger):
    path = ledger.with_name(os.fsdecode(b"caf\xe9.db"))
    assert "caf" in cli("track", AIRLINE, "--ledger", path, "--json").document["notes"][1]
    cli("forecast", AIRLINE, "--ledger", path, "--json")


def test_an_export_that_has_lost_most_items_is_not_silent(cli, file, tmp_path):
    series, ledger = {f"s{n}": seasonal(30, n) for n in range(5)}, tmp_path / "forecasts.db"
    cli("forecast", file(catalogue(series)), "--ledger", ledger)
    for kept, told in ((4, False), (2, True)):
        path = file(catalogue(dict(list(series.items())[:kept])))
        assert ("export is whole" in cli("track", path, "--ledger", ledger, "-q").err) == told


def test_a_forecast_that_replaces_a_plan_with_overrides_says_so(cli, file, tmp_path):
    sales = file(catalogue({"cola": [100] * 24, "lemon": [40] * 24}))
    plain = ["forecast", sales, "-m", "naive", "--ledger", tmp_path / "plans.db", "--quiet"]
    changes = ["--overrides", file("id,period,add\ncola,2022-02,50\n", "changes.csv")]
    for quiet in (plain, plain + changes, plain + changes, [*plain, "--only", "lemon"]):
        assert not cli(*quiet).err
    assert 'plan for "cola" had overrides' in cli(*plain).err
    assert not cli(*plain).err
