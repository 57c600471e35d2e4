import shutil

import pytest
from support import AIRLINE, DATA, catalogue, process, query, started, wait_for

import winterscli

VERSION_1 = (DATA / "ledger_v1.db").read_bytes()
OLD_TABLES = ("records", "forecasts", "ranges", "current_records")


@pytest.fixture
def old(ledger):
    ledger.write_bytes(VERSION_1)
    return ledger


def test_track_reads_version_1_and_changes_no_byte(cli, old):
    old.chmod(0o444)
    summary = cli("track", AIRLINE, "--ledger", old, "--json").document["summary"]
    *_, snaive, statistical, final = ((row["n"], row["wape"]) for row in summary["value_added"])
    assert snaive == statistical == final == (12, pytest.approx(100 * (5714 - 5140) / 5714))
    assert (old.read_bytes(), list(old.parent.iterdir())) == (VERSION_1, [old])


def test_the_first_forecast_migrates_and_says_so_once(cli, old):
    arguments = ("forecast", AIRLINE, "--ledger", old, "--quiet")
    (line,) = cli(*arguments).err.splitlines()
    assert "from version 1 to 2" in line
    assert query(old, "PRAGMA user_version") == [(2,)]
    assert cli(*arguments).err == ""


def test_a_new_ledger_is_not_said_to_be_migrated(cli, ledger):
    assert "igrated" not in cli("forecast", AIRLINE, "--ledger", ledger).err


def test_verdicts_tables_and_a_scripts_own_objects_outlast_the_migration(cli, old):
    query(old, "CREATE INDEX mine ON forecasts (period)")
    query(old, "CREATE VIEW every AS SELECT * FROM current_records JOIN forecasts ON record = id")

    def state():
        tables = [query(old, f"SELECT * FROM {name}") for name in (*OLD_TABLES, "every")]
        indexed = query(old, "SELECT * FROM forecasts INDEXED BY mine WHERE period = '1960-12'")
        return tables, indexed, winterscli.track(AIRLINE, ledger=old).to_dict()

    before = state()
    cli("forecast", AIRLINE, "-m", "snaive", "--until", "1960-11", "--horizon", 3, "--ledger", old)
    for table in OLD_TABLES[:3]:  # a range may differ in its last bit on another machine
        query(old, f"DELETE FROM {table} WHERE {'id' if table == 'records' else 'record'} > 12")
    assert (query(old, "PRAGMA user_version"), state()) == ([(2,)], before)


def test_a_name_that_a_script_has_taken_stops_the_migration(cli, old):
    query(old, "CREATE VIEW Known_Warnings AS SELECT 1")
    before = old.read_bytes()
    assert "Rename yours" in cli("forecast", AIRLINE, "--ledger", old, code=1).err
    assert old.read_bytes() == before
    cli("track", AIRLINE, "--ledger", old)


def many_forecasts(file, ledger):
    many = file(catalogue({f"item{number}": [1, 2, 4] for number in range(3000)}))
    return ("forecast", many, "-m", "naive", "--horizon", 100, "--ledger", ledger, "--jobs", 1)


def test_a_kill_during_the_migration_leaves_version_1_whole(cli, file, old):
    run = started(*many_forecasts(file, old), "-o", old.with_name("next.csv"))
    wait_for(lambda: old.stat().st_size > len(VERSION_1))  # the open transaction has spilled
    run.kill()
    run.communicate()
    assert len(cli("track", AIRLINE, "--ledger", old, "--json").series["rows"]) == 12
    assert old.read_bytes() == VERSION_1


@pytest.mark.parametrize("spare", [-20_000, 0, 4096])
def test_a_full_disk_leaves_version_1_whole(cli, old, spare):
    """The journal cannot be written, or the first new table, or the second."""
    resource = pytest.importorskip("resource")
    limit = max(len(VERSION_1) + spare, 1000)
    run = process(
        *("forecast", AIRLINE, "-m", "naive", "--ledger", old),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    assert (run.returncode, b"free space" in run.stderr, b"igrated" in run.stderr) == (
        1,
        True,
        False,
    )
    cli("track", AIRLINE, "--ledger", old)
    assert old.read_bytes() == VERSION_1


def test_a_version_2_ledger_opens_with_its_overrides_and_warnings(cli, file, ledger):
    shutil.copy(DATA / "ledger_v2.db", ledger)
    path = file(AIRLINE.read_text().replace("1955-03,267\n", ""))
    run = cli("track", path, "--ledger", ledger, "--json", "--quiet")
    assert ("1955-03" in run.series["warnings"][0], "1955-03" in run.err) == (True, False)
    summary = run.document["summary"]
    gains = [
        (one["reason"], one["gain"])
        for k in ("helped", "hurt")
        for one in summary[f"overrides_{k}"]
    ]
    assert gains == [("Summer fares", 70), ("Strike feared", -56)]
    assert "igrated" not in cli("forecast", path, "--ledger", ledger).err
