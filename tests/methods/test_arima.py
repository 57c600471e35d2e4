"""The expected values are those of R 4.2's `arima`, or of a dense Gaussian likelihood."""

import numpy as np
import pytest
from scipy import linalg, signal, stats
from support import AIRLINE, PASSENGERS, SALES, monthly, seasonal

import winterscli
from winterscli.engine.batch import Batch
from winterscli.engine.stationarity import kpss_statistic, seasonal_strength
from winterscli.errors import WintersError
from winterscli.methods.arima.likelihood import Arma, deviance, innovations

AIRLINE_MODEL = "arima:order=0/1/1,seasonal_order=0/1/1,transform=log"


def made(values, spec="arima", **options):
    return winterscli.forecast(monthly(values), spec, **options).to_dict()["series"][0]


def column(rows, name):
    return [row[name] for row in rows]


def test_the_likelihood_is_that_of_the_whole_covariance_matrix():
    ar, ma = np.array([0.5, -0.2, 0, 0.3]), np.array([0.4, 0, 0, 0, 0, -1.3])
    values = np.random.default_rng(0).normal(3, 1, 40)
    weights = signal.lfilter([1, *ma], [1, *-ar], np.eye(2000)[0])
    matrix = linalg.toeplitz([weights[lag:] @ weights[: 2000 - lag] for lag in range(40)])
    variance = (values - 3) @ np.linalg.solve(matrix, values - 3) / 40
    batch = Batch.of([values], 1)
    errors = innovations(Arma(ar[:, None], ma[:, None], np.array([3.0])), batch)
    assert -deviance(errors.for_least_squares(batch), batch.lengths) / 2 == pytest.approx(
        stats.multivariate_normal(np.full(40, 3.0), variance * matrix).logpdf(values)
    )


# The coefficients, their standard errors, the log-likelihood, and the 1st and 24th forecast and
# standard error.
FROM_R = {
    ("air", "order=2/1/1,seasonal_order=0/1/0"): (
        [0.595981, 0.214275, -0.981877],
        [0.088818, 0.0879662, 0.0292017],
        -504.924,
        [445.635, 499.858],
        [11.3727, 31.0109],
    ),
    ("air", "order=1/0/0,seasonal_order=1/1/0,constant=yes"): (
        [0.764059, -0.157297, 2.60125],
        [0.0564593, 0.097962, 0.300256],
        -509.355,
        [445.36, 495.043],
        [11.4204, 23.5886],
    ),
    ("drink", "order=1/0/1,seasonal_order=0/0/0,constant=yes"): (
        [0.899859, -0.53389, 142467],
        [0.122005, 0.19932, 25580],
        -283.923,
        [186554, 146360],
        [32758, 42692.2],
    ),
    ("drink", "order=0/1/1,seasonal_order=0/0/1,constant=no"): (
        [-0.565558, 0.999948],
        [0.155697, 0.681315],
        -269.251,
        [171250, 232242],
        [26529.2, 83435.4],
    ),
}


@pytest.mark.parametrize("case", FROM_R)
def test_given_orders_equal_rs(case):
    values, spec = {"air": PASSENGERS, "drink": SALES}[case[0]], f"arima:{case[1]}"
    coefficients, errors, loglik, means, deviations = FROM_R[case]
    found = made(values, spec, horizon=24, level=95)
    assert column(found["coefficients"], "value") == pytest.approx(coefficients, 2e-3, 2e-3)
    assert column(found["coefficients"], "se") == pytest.approx(errors, rel=0.01)
    assert found["loglik"] == pytest.approx(loglik, abs=0.01)
    rows = found["rows"][::23]
    assert column(rows, "forecast") == pytest.approx(means, rel=1e-3)
    widths = [(row["hi_95"] - row["forecast"]) / 1.959964 for row in rows]
    assert widths == pytest.approx(deviations, rel=3e-3)


def test_the_search_finds_the_airline_model_and_fit_shows_it(cli):
    out = " ".join(cli("fit", AIRLINE, "-m", "arima:transform=log").out.split())
    assert "(1 - B)(1 - B^12) ln y = (1 - 0.4018B)(1 - 0.5569B^12) e" in out
    assert "ma1 -0.4018 0.0896 -4.48 0.000" in out
    assert "ARIMA(0,1,1)(0,1,1)[12] -483.20" in out
    last = made(PASSENGERS, AIRLINE_MODEL)["rows"][-1]
    assert (last["forecast"], last["hi_95"]) == pytest.approx((477.24, 560), abs=0.1)


def test_the_search_finds_a_known_process():
    shocks = np.random.default_rng(0).normal(0, 1, 400)
    values = 100 + signal.lfilter([1], [1, -0.9, 0.5], shocks)
    assert made(values, season_length=1)["model"] == "ARIMA(2,0,0) with mean"
    assert made(np.cumsum(1 + shocks), season_length=1)["model"] == "ARIMA(0,1,0) with drift"


def test_the_tests_for_differences():
    assert kpss_statistic(Batch.of([PASSENGERS], 12), np.array([4])) == pytest.approx(2.7395, 1e-4)
    noise = np.random.default_rng(0).normal(100, 1, 144)
    strong, weak = seasonal_strength(Batch.of([np.log(PASSENGERS), noise], 12))
    assert strong > 0.9 > 0.3 > weak


@pytest.mark.parametrize(
    ("values", "expected"), [([7.0] * 20, [7, 7]), (5.0 + 2 * np.arange(30), [65, 67])]
)
def test_an_exact_rule_is_continued_and_reported(values, expected):
    found = made(values, horizon=2)
    assert column(found["rows"], "forecast") == pytest.approx(expected)
    assert (found["loglik"], "exact rule" in found["warnings"][0]) == (None, True)


def test_a_root_near_the_unit_circle_is_reported():
    noise = np.random.default_rng(0).normal(100, 1, 80)
    found = made(noise, "arima:order=0/2/1,seasonal_order=0/0/0")
    assert "differenced too often" in found["warnings"][0]
    found = made(np.arange(200.0) ** 1.5, "arima:order=1/0/0,seasonal_order=0/0/0")
    assert "another difference" in found["warnings"][0]
    assert 0 < found["rows"][-1]["forecast"] < 3000


@pytest.mark.parametrize(
    ("values", "spec", "options", "words"),
    [
        (seasonal(16), AIRLINE_MODEL, {}, "at least 26 periods"),
        (seasonal(40) - 200, AIRLINE_MODEL, {}, "values above 0"),
        (seasonal(40), AIRLINE_MODEL, {"season_length": 1}, "needs a season"),
        (seasonal(400), "arima", {"season_length": 168}, "seasonal_order=0/1/0"),
        (seasonal(40), "arima:order=0/2/0,constant=yes", {}, "runs away"),
        (seasonal(40), "arima:order=1/1", {}, "as in 0/1/1"),
    ],
)
def test_refusals_have_a_cure(values, spec, options, words):
    with pytest.raises(WintersError, match=words):
        made(values, spec, **options)
