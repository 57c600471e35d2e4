import re

import numpy as np
import pandas as pd
import pytest
from support import DATA, SOFT_DRINK, STUDY, as_csv, months

import winterscli

DRIFT = (DATA / "drifting_plan.csv", "--forecast-col", "plan")
SPIKE = (DATA / "spike_plan.csv", "--forecast-col", "plan")


def planned(errors_by_id):
    rows = [
        (name, month, 100 + error, 100)
        for name, errors in errors_by_id.items()
        for month, error in zip(months(len(errors)), errors, strict=True)
    ]
    return as_csv([("sku", "month", "actual", "plan"), *rows])


@pytest.fixture
def items(file):
    calm = list(np.resize([2, -2], 30))
    errors = {f"calm{number}": calm for number in range(8)}
    errors |= {"mild": [*calm[:-1], 14], "severe": [*calm[:-1], -60], "gone": [*calm[:20], 90]}
    return file(planned(errors)), "--forecast-col", "plan"


def test_the_published_check(cli):
    run = cli("track", SOFT_DRINK, *STUDY, "--json")
    expected = pd.read_csv(DATA / "soft_drink_tracking.csv")
    for name in ("smoothed_error", "smoothed_mad", "signal", "outlier_ratio"):
        assert run.column(name) == pytest.approx(expected[name].tolist(), rel=1e-6, abs=1e-5)
    assert run.series["limits"] == pytest.approx({"signal": 0.5636, "outlier": 3.76}, abs=1e-3)
    assert run.series["alarm"] is False
    assert "In control" in cli("track", SOFT_DRINK, *STUDY, "--fail-on-alarm").out


def test_a_test_that_can_never_fire_is_said_even_when_quiet(cli):
    run = cli("track", SOFT_DRINK, *STUDY, "--track-alpha", 0.6, "--json", "--quiet")
    expected = pd.read_csv(DATA / "soft_drink_tracking.csv")["signal_at_0.6"]
    assert run.column("signal") == pytest.approx(expected.tolist(), abs=1e-5)
    assert run.err.count("can never") == 2


def test_a_drift_is_an_alarm_with_its_direction_and_what_to_check(cli):
    run = cli("track", *DRIFT, "--fail-on-alarm", "--json", code=3)
    assert run.column("biased") == [False] * 38 + [True] * 10
    assert (run.series["direction"], run.series["since"][:4]) == ("above", "2024")
    assert all(words in run.series["verdict"] for words in ("data", "faster constants", "method"))


def test_an_outlier_offers_an_exclusion_that_then_works(cli):
    assert "--exclude actual:2023-12" in cli("track", *SPIKE, "--json").series["verdict"]
    run = cli("track", *SPIKE, "--exclude", "actual:2023-12", "--fail-on-alarm", "--json")
    assert (run.column("error")[-1], any(run.column("outlier"))) == (None, False)


@pytest.mark.parametrize("signal", ["trigg", "moving-range"])
def test_the_exclusion_can_be_pasted_into_a_file_of_options(cli, file, signal):
    path = file(planned({'12" pan\\é': [*np.resize([2, -2], 30), 500]}))
    arguments = ("track", path, "--forecast-col", "plan", "--signal", signal, "--fail-on-alarm")
    mail = cli(*arguments, "-q", code=3).err
    entry = re.search(r"to the command, or (.*) to the exclude list", mail)[1]
    assert "Alarm" not in cli(*arguments, "--config", file(f"exclude = [{entry}]", "own.toml")).err


def test_a_bias_that_a_spike_began_offers_to_exclude_the_spike(cli, file):
    path = file(planned({"a": [*np.resize([2, -2], 30), 500, 2, -2, 2]}))
    series = cli("track", path, "--forecast-col", "plan", "--json").series
    assert (series["state"], "--exclude a:2022-07" in series["verdict"]) == ("biased", True)


def test_fewer_than_three_errors_give_no_verdict(cli, file):
    run = cli("track", file(planned({"a": [1, 90]})), "--forecast-col", "plan", "--json")
    assert (run.series["alarm"], run.column("signal")) == (False, [None, None])
    assert "three" in run.series["verdict"]


def test_perfect_forecasts_raise_no_alarm_from_rounding(cli, file):
    path = file(as_csv(zip(months(40), 0.1 * np.arange(1, 41), strict=True)))
    assert set(cli("track", path, "--fail-on-alarm", "--json").column("signal")[5:]) == {0}


def test_exceptions_come_first_worst_first_and_a_retired_item_raises_none(cli, items):
    out = cli("track", *items).out
    assert out.index("severe") < out.index("mild") < out.index("chance alone")
    document = cli("track", *items, "--json").document
    assert document["series"][-1]["state"] == "retired"
    assert (document["summary"]["judged"], document["summary"]["alarms"]) == (10, 2)
    assert document["summary"]["alarms_by_chance"] == pytest.approx(0.2, abs=0.05)


@pytest.mark.parametrize(("least", "code"), [("2", 3), ("3", 0), ("20%", 3), ("21%", 0), ("0", 2)])
def test_min_alarms(cli, items, least, code, tmp_path):
    run = cli(
        "track",
        *items,
        "--fail-on-alarm",
        "--min-alarms",
        least,
        "-qo",
        tmp_path / "o.csv",
        code=code,
    )
    assert len(run.err.splitlines()) == {3: 2, 0: 0, 2: 1}[code]


def test_an_alarm_outranks_a_failed_series(cli, file):
    text = planned({"a": [*np.resize([2, -2], 20), 60], "b": [1, 2]}) + "b,2020-01,5,5\n"
    assert (
        "Failed: b"
        in cli("track", file(text), "--forecast-col", "plan", "--fail-on-alarm", code=3).err
    )
    cli("track", file(text), "--forecast-col", "plan", code=4)


def test_python_can_name_the_plan_after_reading():
    data = winterscli.read(DRIFT[0], value="actual")
    assert winterscli.track(data, forecast_col="plan").summary["alarm"] is True


@pytest.mark.parametrize("count", range(3, 9))
def test_a_wild_value_is_not_its_own_yardstick(cli, file, count):
    calm = np.resize([-1, 1], count - 1).tolist()
    for last, code in ((999_900, 3), (3, 0)):
        path = file(planned({"a": [*calm, last]}))
        cli("track", path, "--forecast-col", "plan", "--fail-on-alarm", code=code)
        cli("track", path, "--value", "actual", "--fail-on-alarm", code=code)


def test_judging_few_series_is_said_even_when_quiet(cli, file):
    calm = list(np.resize([2, -2], 9))
    path = file(planned({"a": calm, "gone": calm[:5], "new": [1] * 9}).replace("101,100", "101,"))
    message = cli("track", path, "--forecast-col", "plan", "--fail-on-alarm", "-q").err
    assert all(words in message for words in ("Only 1 of 3", "1 with under three", "--until"))


def test_the_exception_with_more_units_at_stake_comes_first(cli, file):
    errors = {"small": [*np.resize([0.1, -0.1], 29), 9], "large": [*np.resize([5, -5], 29), 60]}
    out = cli("track", file(planned(errors)), "--forecast-col", "plan").out
    assert out.index("large ") < out.index("small")
