import json
import pickle
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from support import AIRLINE, PASSENGERS, ROOT, catalogue, monthly, seasonal

import winterscli
from winterscli.analysis.hypotheses import p_value
from winterscli.engine.diagnostics import Outcome
from winterscli.output import views

AIRLINE_MODEL = "arima:order=0/1/1,seasonal_order=0/1/1,transform=log"
NOISE = np.random.default_rng(3).normal(size=200)


def diagnosed(values, method=None, **options):
    frame = pd.DataFrame({"t": np.arange(1, len(values) + 1), "y": values})
    options = {"time": "t", "value": "y", "season_length": 1} | options
    return winterscli.diagnose(frame, method, **options).to_dict()["series"][0]


def of_tests(series, key):
    return [test[key] for test in series["tests"].values()]


# From R 4.2 and tseries, on the first so many of AirPassengers: the statistics and p-values of
# adf.test, kpss.test, Box.test and shapiro.test; acf at lag 1 and the last; pacf at 2 and the last.
@pytest.mark.parametrize(
    ("count", "options", "statistics", "p_values", "correlations"),
    [
        (
            144,
            {},
            [-7.31857135, 2.73947362, 1606.08382, 0.951957709],
            [0.01, 0.01, 0, 6.83241544e-05],
            [0.948047341, 0.53218983, -0.229421874, 0.0480141274],
        ),
        (
            144,
            {"log": True, "difference": 1, "seasonal_difference": 1},
            [-5.19927465, 0.084364519, 74.2651816, 0.979894202],
            [0.01, 0.1, 4.85220781e-07, 0.0491793556],
            [-0.341123798, -0.0184181674, -0.0128092503, -0.0673318741],
        ),
        (
            77,  # 64 changes, whose cube root R rounds down to 3
            {"seasonal_difference": 1},
            [-2.447557, 0.154410378, 110.88034, 0.982588797],
            [0.39355078, 0.1, 0, 0.491988437],
            [0.669059439, -0.0282841578, 0.0994345941, 0.0205111797],
        ),
        (
            23,
            {},
            [-2.21269843, 0.235519349, 13.9586855, 0.949245817],
            [0.491352979, 0.1, 0.0158739921, 0.282255526],
            [0.648012313, -0.178921149, -0.458637256, 0.00866099354],
        ),
        (
            9,
            {},
            [-2.87582026, 0.385637457, 3.37298539, 0.947157915],
            [0.238735141, 0.0833459239, 0.185167826, 0.658905087],
            [0.5215311, -0.0223285486, -0.404287212, -0.404287212],
        ),
        (
            144,
            {"method": "naive"},  # whose errors are diff(AirPassengers)
            [-7.01767091, 0.0146263123, 334.364925, 0.985756421],
            [0.01, 0.1, 0, 0.146867958],
            [0.302855258, 0.701085535, -0.213446442, -0.041967964],
        ),
    ],
)
def test_the_numbers_are_those_of_r(count, options, statistics, p_values, correlations):
    series = diagnosed(PASSENGERS[:count], season_length=12, **options)
    assert of_tests(series, "statistic") == pytest.approx(statistics, rel=1e-6)
    assert of_tests(series, "p") == pytest.approx(p_values, rel=1e-4, abs=1e-12)
    first, second, last = (series["rows"][at] for at in (0, 1, -1))
    found = [first["acf"], last["acf"], second["pacf"], last["pacf"]]
    assert found == pytest.approx(correlations, rel=1e-6)


def test_the_descriptive_statistics_and_the_limit(cli):
    series = cli("diagnose", AIRLINE, "--json").series
    expected = {"n": 144, "mean": 280.298611, "sd": 119.966317, "min": 104, "median": 265.5}
    assert series["statistics"] == pytest.approx(expected | {"max": 622})
    assert series["rows"][0]["limit"] == pytest.approx(1.959964 / 12)
    assert "method" not in series


def test_arimas_residuals_lose_a_degree_of_freedom_for_each_arma_coefficient(cli):
    series = cli("diagnose", AIRLINE, "-m", AIRLINE_MODEL, "--json").series
    # R's, on residuals(arima(...))[-(1:13)] with fitdf = 2.
    assert of_tests(series, "statistic") == pytest.approx([-4.604, 0.1826, 23.92, 0.9914], 2e-3)
    assert of_tests(series, "p")[2:] == pytest.approx([0.3515, 0.6043], abs=1e-3)
    assert (series["statistics"]["n"], series["tests"]["ljung_box"]["df"]) == (131, 22)
    assert "log scale" in series["examined"] and "white noise" in series["conclusion"]
    for order in ("1/0/1", "1/1/1"):  # with a mean, and with a drift
        test = diagnosed(NOISE, f"arima:order={order},constant=yes")["tests"]["ljung_box"]
        assert (test["lags"], test["df"]) == (10, 8)
    test = diagnosed(NOISE, "arima:order=1/0/1", lags=2)["tests"]["ljung_box"]
    assert test["p"] is None and "more --lags" in test["verdict"]


def test_a_p_value_beyond_its_table_is_a_bound():
    series = diagnosed(NOISE)
    assert of_tests(series, "bound") == ["below", "above", None, None]
    assert of_tests(series, "rejected") == [True, False, False, False]
    adf, kpss = of_tests(series, "verdict")[:2]
    assert "ADF rejects" in adf and "p < 0.01" in adf
    assert "KPSS does not reject" in kpss and "p > 0.10" in kpss
    assert "p > 0.99" in diagnosed(1.03 ** np.arange(200) + NOISE / 9)["tests"]["adf"]["verdict"]
    assert p_value(Outcome(1, 0.0499)) == ("<", "0.050")


@pytest.mark.parametrize(
    ("values", "options", "words"),
    [
        (NOISE, {}, r"agree that the values are stationary\.$"),
        (NOISE.cumsum(), {"difference": 1}, r"that the differenced values are stationary\.$"),
        (np.exp(NOISE), {"log": True}, r"that the logarithms are stationary\.$"),
        (np.exp(NOISE.cumsum()), {"log": True, "difference": 1}, "the differenced logarithms are"),
        (NOISE, {"difference": 2}, "one difference too many"),
        (NOISE.cumsum(), {}, r"not stationary\. Next, try --difference 1\.$"),
        (NOISE.cumsum().cumsum(), {"difference": 1}, r"try --difference 2\.$"),
        (NOISE + 50 + np.arange(200), {}, r"disagree.*trend.*try --difference 1\.$"),
        ((NOISE + 1).cumsum(), {"method": "naive"}, "white noise.*fits are too low"),
        (PASSENGERS[:23], {}, "neither rejects"),
        (PASSENGERS, {"season_length": 12}, r"try --log --seasonal-difference 1\.$"),
        (PASSENGERS, {"season_length": 12, "method": "naive"}, "most at lag 12"),
    ],
)
def test_the_conclusion_says_what_to_try_next(values, options, words):
    assert re.search(words, diagnosed(values, **options)["conclusion"])


@pytest.mark.parametrize(
    ("values", "options", "made", "words"),
    [
        ([5], {}, [], "at least 7 values, and has 1"),
        ([5, 9, 6], {}, ["normality"], "at least 4"),
        ([5, 9, 6, 8, 4, 9], {}, ["kpss", "ljung_box", "normality"], "at least 7"),
        ([7] * 30, {}, [], "do not vary"),
        ([7] * 30, {"method": "auto"}, [], "errors do not vary"),
        (np.arange(30) / 10, {"difference": 1}, [], "differenced values do not vary"),
        (np.arange(30) / 10, {"method": "naive"}, [], "do not vary"),
        (np.arange(30) / 10, {}, ["kpss", "ljung_box", "normality"], "exact rule"),
        (np.resize(NOISE, 5001), {}, ["adf", "kpss", "ljung_box"], "at most 5,000"),
    ],
)
def test_a_test_that_cannot_be_made_says_why(values, options, made, words):
    series = diagnosed(values, **options)
    assert [name for name, test in series["tests"].items() if test["p"] is not None] == made
    assert words in " ".join(of_tests(series, "verdict"))
    assert made or not any(row["acf"] or row["pacf"] for row in series["rows"])


@pytest.mark.parametrize("unit", [1e-30, 1e90])
def test_the_unit_does_not_matter(unit):
    assert of_tests(diagnosed(NOISE * unit), "p") == pytest.approx(of_tests(diagnosed(NOISE), "p"))


def test_small_changes_in_large_values_are_kept():
    assert diagnosed([1e15, 1e15 + 2, 1e15 + 1] * 4)["statistics"]["min"] == 1e15


def test_lags_are_at_most_a_quarter_of_the_history():
    assert [len(diagnosed(NOISE[:n])["rows"]) for n in (200, 39, 3)] == [10, 9, 0]
    series = diagnosed(NOISE, lags=51)
    assert len(series["rows"]) == 50 and "cut to 50" in series["warnings"][0]


def test_estimates_count_in_a_history_but_not_among_errors():
    def with_gaps(rows, method=None):
        frame = monthly(PASSENGERS).drop(rows)
        return winterscli.diagnose(frame, method, missing="interpolate").to_dict()["series"][0]

    series = with_gaps([30, 50])
    assert series["statistics"]["n"] == 144 and "estimates for 2 periods" in series["warnings"][-1]
    series = with_gaps([30, 50], "naive")
    assert series["statistics"]["n"] == 141 and "skip 2 periods" in series["warnings"][-1]
    series = with_gaps(range(30, 80))
    assert of_tests(series, "p") == [None] * 4
    assert "50 of 144 periods are estimates" in series["tests"]["adf"]["verdict"]


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ("--lags 0", 2, "--lags"),
        ("--difference -1", 2, "--difference"),
        ("--seasonal-difference 12", 2, "how often"),
        ("-m ses --log", 2, "leave out --log"),
        ("--alpha 0.2 --difference 1", 2, "leave out --difference"),
        ("--seasonal-difference 1 --season-length 1", 1, "needs a season"),
        ("--seasonal-difference 1 --until 1949-12", 1, "leave no value"),
        ("-m naive --until 1949-01", 1, "history"),
    ],
)
def test_a_bad_request_is_refused(cli, arguments, code, words):
    assert words in cli("diagnose", AIRLINE, *arguments.split(), code=code).err


def test_a_flag_outranks_the_config_files_rival(cli, file):
    path = file('method = "naive"\nlags = 5', "a.toml")
    series = cli("diagnose", AIRLINE, "--config", path, "--log", "--json").series
    assert (series["examined"], len(series["rows"])) == ("the logarithms of the history", 5)
    assert winterscli.diagnose(AIRLINE, config=path, log=True).to_dict()["series"] == [series]
    path = file("log = true\nseasonal_difference = 1", "b.toml")
    assert "once at lag 12" in cli("diagnose", AIRLINE, "--config", path).out
    assert "errors of ses" in cli("diagnose", AIRLINE, "--config", path, "-m", "ses").out


def test_effects_without_a_method_are_said_to_play_no_part(cli):
    assert "played no part" in cli("diagnose", AIRLINE, "--holidays", "US", "-q").err


def test_auto_learns_from_the_catalogue_as_in_fit():
    shop = winterscli.read(ROOT / "sample_data" / "shop_sales.csv", only="H01")
    errors = winterscli.fit(shop, "auto").to_frame()["error"]
    series = winterscli.diagnose(shop, "auto").to_dict()["series"][0]
    assert series["statistics"]["sd"] == pytest.approx(errors.std())


@pytest.mark.parametrize(("flags", "code"), [(["--log"], 4), (["-m", "naive"], 0)])
def test_many_series_in_every_format(cli, file, tmp_path, flags, code):
    values = {"a": seasonal(60), "b": seasonal(41, 1), "zero": [3, 0, 4] * 9, "flat": [2] * 30}
    path = file(catalogue(values | {"tiny": [4, 6]}))
    together = cli("diagnose", path, *flags, "--json", code=code).document["series"]
    assert together[1] == cli("diagnose", path, *flags, "--only", "b", "--json").series
    assert code == 0 or "2020-02 is not" in together[2]["error"]
    run = cli("diagnose", path, *flags, "--plot", "--chart", tmp_path / "c.svg", code=code)
    assert ">a: the " in (tmp_path / "c.svg").read_text()  # a figure says what was examined
    assert "Series by verdict" in run.out and "a: partial autocorrelations" in run.out
    for name in ("r.html", "r.xlsx"):
        cli("diagnose", path, *flags, "-o", tmp_path / name, code=code)
    assert "Shapiro-Wilk has no verdict" in (tmp_path / "r.html").read_text()
    with zipfile.ZipFile(tmp_path / "r.xlsx") as book:
        assert b"tests.adf.statistic" in book.read("xl/sharedStrings.xml")


def test_a_result_can_travel_between_processes():
    result = winterscli.diagnose(AIRLINE, "ses")
    assert json.dumps(pickle.loads(pickle.dumps(result)).to_dict()) == json.dumps(result.to_dict())


def test_the_charts_of_errors():
    result = winterscli.diagnose(monthly([10, 13, 12, 18, 16]), "naive")  # errors 3, -1, 6, -2
    _, _, normal, histogram, by_fit, in_order = (
        p.traces[-1] for p in views.chart(result, 0).panels
    )
    assert normal.x == pytest.approx([-1.049, -0.299, 0.299, 1.049])  # R's qnorm(ppoints(4))
    assert (normal.y.tolist(), histogram.y.tolist()) == ([-2, -1, 3, 6], [2, 1, 1])
    assert (by_fit.x.tolist(), by_fit.y.tolist()) == ([10, 13, 12, 18], [3, -1, 6, -2])
    assert result.data.series[0].calendar.label(in_order.x[0]) == "2020-02"
