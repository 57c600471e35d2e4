import numpy as np
import pytest
from support import AIRLINE, PASSENGERS, monthly

import winterscli
from winterscli.monitoring.moving_range import RULES
from winterscli.monitoring.signals import Monitor

CHART = Monitor("moving-range")
SIGNAL = ("--signal", "moving-range")
CALM = [1, -1] * 10  # a mean moving range of 2


def planned(errors):
    return monthly(100.5 + np.array(errors, float)).assign(plan=100.5)


def tracked(errors, **options):
    result = winterscli.track(
        planned(errors), forecast_col="plan", signal="moving-range", **options
    )
    return result.to_dict()["series"][0]


def test_by_hand(cli, file):
    path = file(planned([2, -1, 3, -2, 1]).to_csv(index=False))
    run = cli("track", path, "--forecast-col", "plan", *SIGNAL, "--json")
    assert run.column("moving_range") == [None, 3, 4, 5, 3]
    assert run.series["moving_range"] == {
        "mean": 3.75,
        "limit": pytest.approx(9.975),
        "running": False,
        "rules": [],
    }
    assert run.column("signal") == pytest.approx(np.array([2, -1, 3, -2, 1]) / 3.75)
    text = " ".join(cli("track", path, "--forecast-col", "plan", *SIGNAL, "--plot").out.split())
    assert all(words in text for words in ("9.975 either way", "zone B at 3.337", "░ zone A"))


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("name", "signal", "flagged"),
    [
        ("beyond-limits", [2.66, 2.67, 0], [1]),
        ("2-of-3", [1.78, 0, 1.78, 0, 0, 1.78, -1.78, 1.77, 1.78, 1.78, 0], [2, 9]),
        ("4-of-5", [0.9, 0.9, -1, 0.9, 0.9, 0.89, 0.9, 0.9], [4, 7]),
        ("8-in-a-row", [*[0.1] * 7, 0, *[0.1] * 9], [15, 16]),
    ],
)
def test_each_rule_at_its_edge(name, signal, flagged, side):
    (rule,) = (rule for rule in RULES if rule.name == name)
    assert np.flatnonzero(rule.broken(side * np.array(signal)[:, None])).tolist() == flagged


@pytest.mark.parametrize(
    ("ending", "rule", "state", "words", "size", "since"),
    [
        ([-9], "beyond-limits", "outlier", "--exclude units:2021-09", -9, "2021-09"),
        ([5, 0, 5], "2-of-3", "biased", "2 of 3 errors in zone A", 5, "2021-09"),
        ([3, 3, 0, 3, 3], "4-of-5", "biased", "4 of 5 errors in zone B", 3, "2021-09"),
        ([-0.5] * 9, "8-in-a-row", "biased", "8 errors in a row", -0.55, "2021-08"),
    ],
)
def test_the_verdict_names_the_rule(ending, rule, state, words, size, since):
    series = tracked(CALM + ending)
    assert (series["moving_range"]["rules"], series["state"]) == ([rule], state)
    assert (series["size"], series["since"]) == (pytest.approx(size), since)
    assert series["direction"] == ("above" if size > 0 else "below")
    assert words in series["verdict"]


def test_an_earlier_break_is_named_but_is_no_alarm():
    series = tracked([*CALM, 12, *CALM])
    assert not series["alarm"]
    assert "2021-09 (beyond-limits)" in series["verdict"]


def test_ranges_and_runs_pass_over_an_excluded_period():
    series = tracked([*CALM, 1, 1, 1, 1, -50, 1, 1, 1, 1], exclude="2022-01")
    assert series["moving_range"]["mean"] == pytest.approx(40 / 27)
    assert series["moving_range"]["rules"] == ["8-in-a-row"]


def test_errors_that_never_vary():
    assert tracked([0] * 12)["state"] == "ok"
    assert (tracked([5] * 3)["alarm"], tracked([5] * 3)["rows"][-1]["signal"]) == (True, 999)


@pytest.mark.parametrize("count", [1, 2])
def test_too_few_errors_get_no_verdict(cli, file, count):
    path = file(planned(CALM).assign(plan=[None] * (20 - count) + [90] * count).to_csv(index=False))
    assert "No verdict yet" in cli("track", path, "--forecast-col", "plan", *SIGNAL, "--plot").out


def test_a_ledgers_limits_by_hand():
    errors = np.array([[1.0], [np.nan], [-12], [3]])
    found = CHART.watch(errors, np.array([np.sqrt(2)]))["mean_moving_range"][:, 0]
    assert found == pytest.approx([2, np.nan, 2, (10 * 2 + 13) / 11], nan_ok=True)


def test_with_a_ledger_a_later_period_changes_no_old_row(cli, tmp_path):
    ledger = tmp_path / "forecasts.db"
    for month in range(1, 12):
        cli("forecast", AIRLINE, "-m", "snaive", "--until", f"1960-{month:02}", "--ledger", ledger)
    command = ("track", AIRLINE, "--ledger", ledger, *SIGNAL)
    early, late = (cli(*command, "--until", end, "--json").series for end in ("1960-09", "1960-12"))
    assert early["rows"] == late["rows"][:8]
    assert "8-in-a-row" in early["moving_range"]["rules"]
    by_hand = np.abs(np.diff(PASSENGERS[-11:] - PASSENGERS[-23:-12])).mean()
    assert late["moving_range"]["mean"] == pytest.approx(by_hand)
    assert f"mean moving range is {by_hand:.4g}" in " ".join(cli(*command, "--plot").out.split())


def test_the_time_between_false_alarms_is_the_published_one():
    """Champ and Woodall (1987) give 91.75 periods for the four rules, with the spread known."""
    signal = np.random.default_rng(0).standard_normal((900, 2500)) / 1.128
    flags = np.any([rule.broken(signal) for rule in RULES], axis=0)
    assert (flags.argmax(axis=0) + 1).mean() == pytest.approx(91.75, rel=0.06)


def test_alarms_by_chance_match_those_of_healthy_series():
    errors = np.random.default_rng(3).standard_normal((3000, 6))
    data = planned(errors[0]).loc[np.tile(np.arange(6), 3000)]
    data = data.assign(
        sku=np.repeat([f"s{n}" for n in range(3000)], 6), units=100.5 + errors.ravel()
    )
    summary = winterscli.track(data, forecast_col="plan", signal="moving-range").summary
    assert summary["alarms"] == pytest.approx(summary["alarms_by_chance"], rel=0.25)


def test_a_slow_mover_gets_a_warning():
    result = winterscli.track(monthly([0, 0, 2, 0, 1, 0] * 5), "ses", signal="moving-range")
    assert any("symmetric" in text for text in result.warnings(0))
