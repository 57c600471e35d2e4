import numpy as np
import pandas as pd
import pytest
from methods.fitting import forecasts, only
from support import monthly, months

import winterscli

SPEC = "trend:shape=s-curve"
# The census of the United States from 1790 to 1970, in millions: R's `uspop`.
CENSUS = [3.93, 5.31, 7.24, 9.64, 12.9, 17.1, 23.2, 31.4, 39.8, 50.2, 62.9, 76, 92, 105.7]
CENSUS += [122.8, 131.7, 151.3, 179.3, 203.2]
T = np.arange(1.0, 37)


def logistic(time, b0=2.0, b1=60.0, b2=0.8):
    return 1000 / (b0 + b1 * b2**time)


def table_of(series):
    return pd.DataFrame({name: pd.Series(v, months(len(v))) for name, v in series.items()})


def test_the_census_as_r_fits_it():
    """By `nls` in R 4.2, with the delta method on its `vcov` for the limits."""
    series = only(winterscli.forecast(monthly(CENSUS), SPEC, horizon=5))
    trend, rows = series["trend"], series["rows"][::4]
    assert trend["exponent"] == 3
    assert trend["coefficients"] == pytest.approx([3.169123274, 204.4571345, 0.7817019817])
    assert trend["t"] == pytest.approx([10.1888162, 6.712906634, 69.32399995], rel=1e-5)
    assert trend["anova"][1]["ss"] == pytest.approx(276.7714209)
    assert trend["inflection"] == pytest.approx(16.91925639)
    limits = [trend["asymptote_lo"], trend["asymptote_hi"]]
    assert limits == pytest.approx([256.2717379, 388.526839], rel=1e-5)
    assert [row["forecast"] for row in rows] == pytest.approx([214.9105783, 268.5841862])
    assert [row["hi_95"] for row in rows] == pytest.approx([228.8733422, 301.0561868], rel=1e-5)


def test_the_table_has_the_equation_and_the_asymptote(cli, file):
    out = cli("fit", file(monthly(logistic(T)).to_csv(index=False)), "-m", SPEC).out
    assert "10^3 / (2 + 60 * 0.8^t)" in out
    assert "Asymptote: 500 " in out
    assert "Intercept: 16.13" in out


@pytest.mark.parametrize("truth", [(2, 60, 0.8), (4, 0.05, 1.25)], ids=["rising", "falling"])
@pytest.mark.parametrize("unit", [1e-9, 1, 1e12])
def test_an_exact_curve_is_continued(truth, unit):
    found = forecasts(monthly(unit * logistic(T, *truth)), SPEC, horizon=24)
    assert np.array(found) / unit == pytest.approx(logistic(np.arange(37, 61), *truth))


def test_the_limits_hold_as_often_as_they_say():
    noise = np.random.default_rng(0).normal(0, 4, (600, 30))
    paths = logistic(np.arange(1, 31)) + noise
    data = table_of({f"s{at}": path[:20] for at, path in enumerate(paths)})
    series = winterscli.forecast(data, SPEC, horizon=10).to_dict()["series"]
    last = pd.DataFrame(one["rows"][-1] | one["trend"] for one in series)
    assert ((last.lo_80 < paths[:, -1]) & (paths[:, -1] < last.hi_80)).mean() == pytest.approx(
        0.8, abs=0.05
    )
    assert ((last.asymptote_lo < 500) & (last.asymptote_hi > 500)).mean() == pytest.approx(
        0.95, abs=0.03
    )


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (np.append(0, logistic(T)), "above zero, and that of 2020-01 is not"),
        (np.full(20, 7.0), "a rise or a fall"),
        (np.resize([9.0, 11], 20), "a rise or a fall"),
        (100 * 1.1**T, "needs a bend"),
        (100 * 0.9**T, "needs a bend"),
        (np.append(np.resize([99.0, 101], 30), 40), "level or jumps"),
        ([1, 3, 7, 9], "at least 5 periods"),
    ],
)
def test_a_series_without_an_s_is_refused(values, words):
    with pytest.raises(winterscli.WintersError, match=words):
        winterscli.forecast(monthly(values), SPEC)


@pytest.mark.parametrize(
    ("values", "words"),
    [(100 + 5 * T, "straight line"), (logistic(T[:13]), "steepest"), (logistic(T), None)],
)
def test_a_doubtful_asymptote_gets_a_warning(values, words):
    warnings = only(winterscli.forecast(monthly(values), SPEC))["warnings"]
    assert [words in text for text in warnings] == ([True] if words else [])


def test_random_walks_get_no_wild_forecast_and_the_same_alone():
    random = np.random.default_rng(1)
    walks = {f"s{n}": 100 * np.exp(random.normal(0, 0.2, n).cumsum()) for n in range(8, 60)}
    data = table_of(walks)
    sound = [
        one
        for one in winterscli.forecast(data, SPEC, horizon=200).to_dict()["series"]
        if one["rows"]
    ]
    assert 10 < len(sound) < len(walks)
    for one in sound:
        assert all(0 <= row["forecast"] < 4 * walks[one["id"]].max() for row in one["rows"])
    for one in sound[:4]:
        assert only(winterscli.forecast(data, SPEC, horizon=200, only=one["id"])) == one


def test_a_season_on_an_s_curve():
    time = np.arange(1, 73)
    truth = logistic(time, b2=0.88) * (1 + 0.2 * np.sin(2 * np.pi * time / 12))
    spec = "seasonal-trend:shape=s-curve,index=ratio-to-ma"
    assert forecasts(monthly(truth[:60]), spec) == pytest.approx(truth[60:], rel=0.02)
    with pytest.raises(winterscli.WintersError, match="needs a bend"):
        forecasts(monthly(1.05**time), spec)


def test_best_never_takes_it():
    fitted = only(winterscli.fit(monthly(logistic(T)), "trend:shape=best"))
    assert fitted["params"]["shape"] == "quadratic"
