"""Start values, and the equations that `fit --steps` writes out."""

import pytest
from methods.fitting import only
from support import SOFT_DRINK, catalogue, monthly, seasonal

import winterscli

SPECS = [
    "ses",
    "holt",
    "damped",
    "brown:alpha=0.3",
    "brown:order=3,alpha=0.3",
    "brown:order=3,alpha=1",
    "winters",
    "winters:seasonal=additive,init=next-point,phi=0.9",
    "ma:window=3",
    "wma:weights=1/2/4",
    "dma:window=3",
    "trend",
]


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ("ses:init=first", (2, None, None, 0)),
        ("holt", (0, 2, None, 0)),
        ("brown", (2, 0, None, 1)),
        ("winters:init=first-season,seasonal=additive", (3, 2, [-1, 1], 2)),
    ],
)
def test_start_values_by_hand(spec, expected):
    start = only(winterscli.fit(monthly([2, 4, 6, 8]), spec, season_length=2))["start"]
    assert start == dict(zip(("level", "trend", "indices", "t"), expected, strict=True))


def test_only_a_smoothers_fit_has_start_values(cli):
    assert "Start values, before 1999-01: level" in cli("fit", SOFT_DRINK).out
    assert "start" not in cli("forecast", SOFT_DRINK, "-m", "ses", "--json").series
    for method in ("auto", "ma"):
        assert "start" not in cli("fit", SOFT_DRINK, "-m", method, "--json").series


def test_steps_by_hand():
    found = winterscli.fit(monthly([10, 4, 6]), "ses:alpha=0.25,init=first", steps=2)
    assert [(s["period"], s["symbols"], s["numbers"]) for s in only(found)["steps"]][3:] == [
        ("2020-02", "F(t) = L(t-1)", "F(2) = 10"),
        ("2020-02", "e(t) = Y(t) - F(t)", "e(2) = 4 - 10 = -6"),
        (
            "2020-02",
            "L(t) = α × Y(t) + (1 - α) × L(t-1)",
            "L(2) = 0.25 × 4 + (1 - 0.25) × 10 = 8.5",
        ),
    ]


@pytest.mark.parametrize("spec", SPECS)
def test_the_steps_add_up_as_written_and_reach_the_engines_fit(spec):
    series = only(winterscli.fit(monthly(seasonal(30)), spec, steps=4))
    for step in series["steps"]:
        arithmetic = step["numbers"].split(" = ")[1].replace("×", "*").replace("^", "**")
        assert eval(arithmetic) == pytest.approx(step["value"], abs=0.01), step
    fitted = [(row["period"], row["fitted"]) for row in series["rows"] if row["fitted"]][:4]
    written = [(s["period"], s["value"]) for s in series["steps"] if s["name"] == "forecast"]
    assert dict(written) == pytest.approx(dict(fitted))


def test_the_table_has_the_symbols_and_then_the_numbers(cli):
    out = cli("fit", SOFT_DRINK, "-m", "ma:window=2", "--steps", 99).out
    symbols, numbers = "F(t) = (Y(t-n) + ... + Y(t-1)) / n", "1999-03  F(3) = (138099 + 118418) / 2"
    assert out.index(symbols) < out.index(numbers) < out.index("e(24) =")


def test_each_of_many_series_has_its_steps(cli, file):
    path = file(catalogue({"a": seasonal(30), "short": [1], "b": seasonal(36, 1)}))
    arguments = ("fit", path, "-m", "holt", "--steps", 1)
    a, b, short = sorted(
        cli(*arguments, "--json", code=4).document["series"], key=lambda s: s["id"]
    )
    assert b["steps"] == cli(*arguments, "--json", "--only", "b").series["steps"] != a["steps"]
    assert "steps" not in short
    assert "For the steps, choose a series" in cli(*arguments, code=4).out


@pytest.mark.parametrize("method", ["auto", "theta", "trend:shape=quadratic"])
def test_other_methods_have_no_steps(cli, method):
    assert (
        "a linear trend, but not" in cli("fit", SOFT_DRINK, "-m", method, "--steps", 2, code=2).err
    )


def test_steps_are_counted_from_one(cli):
    assert "1 or more" in cli("fit", SOFT_DRINK, "--steps", 0, code=2).err


def test_rows_alone_say_that_they_lack_the_steps(cli):
    assert "--steps" in cli("fit", SOFT_DRINK, "--steps", 1, "--format", "csv").err
