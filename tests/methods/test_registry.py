"""What every method promises, checked over the whole registry."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from methods.fitting import forecasts
from support import monthly, months, seasonal

import winterscli
from winterscli.methods.base import Tunable
from winterscli.methods.registry import METHODS, parse_method

SPECS = [
    *METHODS,
    "winters:seasonal=additive,init=first-season,phi=auto",
    "winters:init=next-point",
    "brown:order=3",
    "wma:weights=1/2/3",
    "trend:shape=best",
    "trend:shape=exponential",
    "seasonal-trend:index=ratio-to-ma,shape=best",
    "seasonal-trend:index=ratio-to-trend,seasonal=additive",
    "gm11:transform=weakening",
    "bpnn:activation=sigmoid,lags=3",
    "croston:variant=tsb",
]
RANDOM = np.random.default_rng(0)
SERIES = {
    "long": seasonal(61, 1),
    "seasonal": seasonal(40, 2),
    "twin": seasonal(40, 3),
    "short": seasonal(17, 4),
    "negative": seasonal(30, 5) - 220,
    "sparse": RANDOM.poisson(0.6, 38) * 1.0,
    "constant": np.full(26, 7.0),
    "zeros": np.zeros(25),
    "huge": seasonal(36, 6) * 1e15,
    "shocked": seasonal(45, 7) * np.where(np.arange(45) > 35, 0.1, 1),
    "launched": np.where(np.arange(44) > 15, seasonal(44, 8), 0),
    "gap": np.where(np.arange(37) == 20, np.nan, seasonal(37, 9)),
    "three": np.array([21.0, 25, 22]),
    "one": np.array([40.0]),
}
TABLE = pd.DataFrame({name: pd.Series(v, months(len(v))) for name, v in SERIES.items()})
LIMITS = ["lo_95", "lo_80", "forecast", "hi_80", "hi_95"]
every_method = pytest.mark.parametrize("spec", SPECS)


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ("naive", [8, 8, 8]),
        ("snaive", [6, 8, 6]),
        ("ma:window=2", [7, 7.5, 7.25]),
        ("wma:weights=1/3", [7.5, 7.625, 7.59375]),
        ("ses:alpha=0.5", [6.4375] * 3),  # from the mean, 5: 3.5, 3.75, 4.875, 6.4375
    ],
)
def test_by_hand(spec, expected):
    assert forecasts(monthly([2, 4, 6, 8]), spec, horizon=3, season_length=2) == expected


@every_method
def test_each_series_gets_nested_finite_ranges_or_a_reason(spec):
    document = winterscli.forecast(TABLE, spec, horizon=15).to_dict()
    assert document["series"][0]["status"] == "ok"
    for series in document["series"]:
        if series["status"] == "failed":
            assert "needs" in series["error"] or "negative" in series["error"]
            assert series["rows"] == []
        elif series["id"] == "one":
            assert {row["hi_95"] for row in series["rows"]} == {None}
        else:
            table = pd.DataFrame(series["rows"])[LIMITS].to_numpy(float)
            assert np.isfinite(table).all(), series["id"]
            assert (np.diff(table) >= 0).all(), series["id"]


@every_method
def test_a_series_gives_the_very_same_alone_and_in_a_batch(spec):
    together = winterscli.forecast(TABLE, spec).to_dict()
    assert together == winterscli.forecast(TABLE, spec).to_dict()
    for series in together["series"]:
        if series["status"] == "ok":
            assert winterscli.forecast(TABLE, spec, only=series["id"]).to_dict()["series"] == [
                series
            ]


@every_method
def test_held_out_values_cannot_reach_the_forecast(spec):
    """Far above any forecast, raising the actuals by 1000 must raise the MAD by just that."""

    def mad(height):
        values = np.append(seasonal(47), [np.nan, *[height] * 6])  # the gap borders the holdout
        return winterscli.compare(monthly(values), spec, holdout=6).to_frame()["mad"][0]

    assert mad(6000) - mad(5000) == pytest.approx(1000, abs=1e-6)


@pytest.mark.parametrize("spec", [spec for spec in SPECS if "bpnn" not in spec])
@settings(max_examples=3)
@given(seed=st.integers(0, 99), factor=st.sampled_from([1e-6, 37.0, 1e12]))
def test_scaling_the_data_scales_the_forecast(spec, seed, factor):
    values = seasonal(41, seed)
    plain, scaled = (winterscli.forecast(monthly(values * f), spec).to_frame() for f in (1, factor))
    assert scaled[LIMITS].to_numpy() / factor == pytest.approx(plain[LIMITS].to_numpy(), rel=1e-5)


@every_method
def test_the_stated_minimum_is_enough_and_less_is_refused(spec):
    needed = parse_method(spec).minimum(12)
    assert len(winterscli.forecast(monthly(seasonal(needed)), spec).to_frame()) == 12
    if needed > 1:
        with pytest.raises(winterscli.WintersError, match=f"at least {needed} periods"):
            winterscli.forecast(monthly(seasonal(needed - 1)), spec)


@every_method
def test_every_command_has_the_method(cli, file, spec):
    path = file(monthly(seasonal(40)).to_csv(index=False))
    assert "In-sample fit" in cli("fit", path, "-m", spec).out
    assert "Limits" in cli("track", path, "-m", spec).out
    tunable = isinstance(parse_method(spec), Tunable)
    run = cli("grid", path, "-m", spec, code=0 if tunable else 2)
    assert "Rank" in run.out if tunable else "grid works for" in run.err


@pytest.mark.parametrize("spec", ["ses", "holt", "damped", "brown", "theta", "croston"])
def test_the_grid_scores_what_fit_then_gets(spec):
    data = monthly(seasonal(40))
    best = winterscli.grid(data, spec).to_dict()["series"][0]["best"]
    constants = {key: best[key] for key in ("alpha", "beta", "phi") if key in best}
    accuracy = winterscli.fit(data, spec, **constants).to_dict()["series"][0]["accuracy"]
    assert accuracy["msd"] == pytest.approx(best["msd"])
