import numpy as np
import pandas as pd
import pytest
from support import AIRLINE, monthly, seasonal

import winterscli
from winterscli.engine.distribution import heavy_tailed_quantile

T = np.arange(60.0)
PATTERN = np.array([10, 12, 15, 20, 30, 45, 50, 42, 28, 18, 13, 11.0])
SUMMER = np.array([0, 0, 0, 20, 60, 110, 150, 140, 70, 25, 0, 0.0])
DECEMBER = np.array([*[0.0] * 11, 500])


def noisy(level, count, seed=0):
    return level * (1 + np.random.default_rng(seed).normal(0, 0.03, count))


def changed(values, at, to):
    return np.where(np.arange(len(values)) == at, to, values)


# Each history, with the truth about its next twelve months and the miss that is allowed.
CASES = {
    "one point": ([40], 40, 0),
    "three points": ([21, 25, 22], 22.7, 2),
    "a constant": ([740] * 30, 740, 1e-9),
    "all zeros": ([0] * 30, 0, 0),
    "a line": (30 + 10 * T[:30], 330 + 10 * T[:12], 1e-6),
    "a short line": (10 * T[1:7], 70 + 10 * T[:12], 1e-6),
    "a line from zero": (10 * T[:30], 300 + 10 * T[:12], 1e-6),
    "a line into the floor": (290 - 12 * T[:25], 0, 0),
    "a pure season": (np.tile(PATTERN, 4), PATTERN, 1e-6),
    "a season on a line": (5 * T[:24] + np.tile(PATTERN, 2), 5 * T[24:36] + PATTERN, 0.01),
    "a season and a half": (np.resize(PATTERN, 18), np.roll(PATTERN, -6), 0.1),
    "negatives": (np.tile(PATTERN, 4) - 30, PATTERN - 30, 1e-6),
    "near 1e15": (1e15 * np.tile(PATTERN, 3), 1e15 * PATTERN, 1e9),
    "closed months": (np.tile(SUMMER, 4) * noisy(1, 48), SUMMER, 7),
    "December only": (np.tile(DECEMBER, 3), DECEMBER, 1e-6),
    "a peak seen twice": (np.tile(DECEMBER + 10, 2) * noisy(1, 24), DECEMBER + 10, 30),
    "discontinued": ([*noisy(80, 11), *[0] * 19], 0, 0),
    "just launched": ([*[0] * 30, 100, 110, 105], 105, 5),
    "intermittent": (np.resize([0, 0, 3, 0, 0, 0, 2, 0, 4, 0, 0], 36), 0.8, 0.4),
    "a collapse": ([*noisy(1000, 40), *noisy(100, 3)], 100, 10),
    "a wild value": (changed(noisy(100, 36), 20, 1e6), 100, 5),
    "a wild last value": (changed(noisy(100, 36), 35, 1e4), 100, 8),
    "a wild zero": (changed(noisy(100, 36), 33, 0), 100, 5),
    "a wild sale among few": (changed(np.resize([0, 0, 3, 0, 2], 40), 37, 5000), 1, 0.5),
}


@pytest.mark.parametrize("name", CASES)
def test_it_answers_sensibly(name):
    history, truth, slack = CASES[name]
    series = winterscli.forecast(monthly(history)).to_dict()["series"][0]
    rows = pd.DataFrame(series["rows"])
    assert rows["forecast"].to_numpy() == pytest.approx(np.broadcast_to(truth, 12), abs=slack)
    assert sum(series["params"]["members"].values()) == pytest.approx(1)
    if len(history) >= 3:
        assert rows["hi_95"].max() <= 3 * max(np.max(history), np.max(truth)) + 1e-9


def test_with_two_points_the_limits_are_null_and_it_says_why():
    series = winterscli.forecast(monthly([40, 44])).to_dict()["series"][0]
    assert series["rows"][0]["lo_95"] is series["rows"][0]["hi_80"] is None
    assert "fewer than three" in series["warnings"][0]


@pytest.mark.parametrize(
    ("history", "words"),
    [
        (seasonal(60, slope=3), "a strong season, a rising trend"),
        (noisy(100, 60), "no season, no clear trend"),
        (CASES["intermittent"][0], "intermittent"),
        (CASES["discontinued"][0], "stopped"),
    ],
)
def test_it_says_what_it_found(cli, file, history, words):
    out = cli("forecast", file(monthly(history).to_csv(index=False))).out
    assert words in out
    assert "Method: auto, combining" in out


def test_a_value_that_it_sets_aside_is_named():
    warnings = winterscli.forecast(monthly(CASES["a wild value"][0])).to_dict()["series"][0][
        "warnings"
    ]
    assert "2021-09" in warnings[0]


def test_only_a_wild_last_value_is_said_even_when_quiet(cli, file):
    for name, said in (("a wild value", False), ("a wild last value", True)):
        path = file(monthly(CASES[name][0]).to_csv(index=False))
        assert ("one-off" in cli("forecast", path, "--quiet").err) == said


def test_a_crash_that_was_recovered_from_leaves_no_trend():
    history = noisy(100, 60) * np.concatenate([np.ones(20), np.linspace(0.2, 1, 20), np.ones(20)])
    assert winterscli.forecast(monthly(history)).to_frame()["forecast"].max() < 110


def test_it_forecasts_the_last_year_of_airline_passengers():
    assert winterscli.compare(AIRLINE, "auto", holdout=12).to_frame()["mape"][0] < 5


@pytest.mark.parametrize(
    ("step", "seasons", "count", "holdout"),
    [("D", (7,), 120, 14), ("h", (24, 168), 800, 48), ("W", (52,), 117, 13)],
)
def test_a_strong_stable_season_beats_theta_and_snaive(step, seasons, count, holdout):
    random = np.random.default_rng(0)
    logs = random.normal(0, 0.05, (count, 25))
    for season in seasons:
        logs += random.normal(0, 0.25, (season, 25))[np.arange(count) % season]
    dates = pd.date_range("2022-01-02", periods=count, freq=step)
    table = pd.DataFrame(100 * np.exp(logs), dates).add_prefix("s")
    summary = winterscli.compare(table, ["auto", "theta", "snaive"], holdout=holdout).summary
    assert summary["methods"][0]["method"] == "auto"


def test_its_ranges_hold_on_a_wandering_seasonal_series():
    random = np.random.default_rng(0)
    logs = np.cumsum(random.normal(0, 0.02, (84, 400)), axis=0) + random.normal(0, 0.05, (84, 400))
    values = np.resize(PATTERN, 84)[:, None] * np.exp(logs)
    table = pd.DataFrame(values[:72], monthly(T[:1].repeat(72))["month"]).add_prefix("s")
    rows, actual = winterscli.forecast(table).to_frame(), values[72:].T.ravel()
    for level, slack in ((80, 6), (95, 3)):
        held = 100 * np.mean((rows[f"lo_{level}"] <= actual) & (actual <= rows[f"hi_{level}"]))
        assert held == pytest.approx(level, abs=slack)


def test_growth_does_not_explode_over_a_long_horizon():
    history = 100 * 1.08**T * noisy(1, 60)
    rows = winterscli.forecast(monthly(history), horizon=600).to_frame()
    assert rows["forecast"].max() < 100 * history[-1]


def test_the_quantiles_equal_r():
    assert [heavy_tailed_quantile(p) for p in (0.9, 0.975)] == pytest.approx(
        [1.143214868, 1.991164128]
    )


def test_months_with_a_season_of_24_are_not_hours():
    found = winterscli.forecast(monthly(seasonal(360), "1990-01"), season_length=24).to_dict()
    assert "hour" not in found["series"][0]["params"]["found"]
