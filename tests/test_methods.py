import numpy as np
import pandas as pd
import pytest
from support import AIRLINE, BABY_MILK, SALES, monthly

import winterscli


def only(result):
    return result.to_dict()["series"][0]


def forecasts(data, spec, **options):
    return winterscli.forecast(data, spec, **options).to_frame()["forecast"].tolist()


def test_a_quadratic_trend_equals_r():
    series = only(winterscli.forecast(BABY_MILK, "trend:shape=quadratic", horizon=6))
    trend = series["trend"]
    assert trend["coefficients"] == pytest.approx([337.60598437, -0.37200913949, 0.04818471278])
    assert trend["t"] == pytest.approx([5.34486475469, -0.07148499008, 0.53490253604])
    assert trend["t_p"] == pytest.approx([2.038467872e-06, 0.9432860045, 0.5949973147])
    assert (trend["f"], trend["r2"]) == pytest.approx((1.798775916, 0.06470701881))
    assert [row["df"] for row in trend["anova"]] == [2, 52, 54]
    assert [row["ss"] for row in trend["anova"][:2]] == pytest.approx([81489.00, 1177864.34])
    last = series["rows"][-1]
    assert (last["lo_95"], last["hi_95"]) == pytest.approx((143.6039409, 844.8135454))


def test_an_exponential_trend_equals_r():
    series = only(winterscli.forecast(BABY_MILK, "trend:shape=exponential", horizon=1))
    assert series["trend"]["coefficients"] == pytest.approx([283.407844683, 1.006813323])
    assert series["trend"]["t"] == pytest.approx([45.148630341, 1.747427003])
    row = series["rows"][0]
    assert (row["lo_95"], row["hi_95"]) == pytest.approx((160.114242, 1073.189996))


@pytest.mark.parametrize(
    ("shape", "values"),
    [
        ("linear", 5 + 2 * np.arange(20)),
        ("quadratic", 50 + (np.arange(20) - 6) ** 2),
        ("exponential", 5 * 1.2 ** np.arange(20)),
        ("flat", np.resize([9, 11, 11, 9], 20)),
        ("flat", np.full(20, 0.1)),
    ],
)
def test_the_best_shape_is_found(shape, values):
    assert only(winterscli.fit(monthly(values), "trend:shape=best"))["params"]["shape"] == shape


def test_theta_is_close_to_thetaf_in_r():
    ahead = forecasts(AIRLINE, "theta")
    assert [ahead[0], ahead[6], ahead[11]] == pytest.approx([440.078, 602.752, 447.645], rel=0.002)


def test_browns_triple_smoothing_equals_the_textbook_form():
    a, first, second, third = 0.3, *[SALES[0]] * 3
    for value in SALES:
        first = a * value + (1 - a) * first
        second = a * first + (1 - a) * second
        third = a * second + (1 - a) * third
    level = 3 * first - 3 * second + third
    slope = (
        a / (2 * (1 - a) ** 2) * ((6 - 5 * a) * first - (10 - 8 * a) * second + (4 - 3 * a) * third)
    )
    bend = (a / (1 - a)) ** 2 * (first - 2 * second + third)
    expected = [level + slope * h + bend * h * h / 2 for h in (1, 2, 3)]
    assert forecasts(monthly(SALES), "brown:order=3,alpha=0.3", horizon=3) == pytest.approx(
        expected
    )


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ("croston:alpha=0.1", 0.9429645879),  # croston in R's forecast
        ("croston:alpha=0.1,variant=sba", 0.95 * 0.9429645879),
        # Sizes 3, 2, 4, 3 smooth to 3.125; the chance starts at 1/3 and halves without a sale.
        (
            "croston:variant=tsb,alpha=0.5,beta=0.5",
            3.125 * (((1 / 48 + 0.5) / 4 + 0.5) / 32 + 0.5) / 4,
        ),
    ],
)
def test_croston(spec, expected):
    demand = monthly([0, 0, 3, 0, 0, 0, 2, 0, 4, 0, 0, 0, 0, 3, 0, 0])
    assert forecasts(demand, spec, horizon=2) == pytest.approx([expected] * 2)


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


def test_every_window_is_scored_on_the_same_periods():
    values = pd.Series(SALES, dtype=float)
    rows = winterscli.grid(monthly(SALES), "ma", top=0).to_frame().set_index("window")
    for window in range(1, 13):
        errors = (values - values.rolling(window).mean().shift())[12:]
        assert rows["msd"][window] == pytest.approx((errors**2).mean())
    assert only(winterscli.fit(monthly(SALES), "ma"))["params"]["window"] == rows.index[0]


def test_the_grey_model_on_the_textbook_series():
    series = only(winterscli.forecast(monthly([2.874, 3.278, 3.337, 3.390, 3.679]), "gm11"))
    assert (series["params"]["a"], series["params"]["b"]) == pytest.approx(
        (-0.0372, 3.0654), abs=1e-4
    )
    assert series["rows"][0]["forecast"] == pytest.approx(3.7507, abs=1e-3)
    assert series["warnings"] == []


def test_the_grey_model_stays_exact_where_a_is_zero_and_warns_of_wild_ratios():
    assert forecasts(monthly([740] * 30), "gm11") == pytest.approx([740] * 12)
    assert "1999-02" in only(winterscli.fit(monthly(SALES, "1999-01"), "gm11"))["warnings"][0]


def test_the_network_learns_a_wave_and_obeys_its_seed():
    wave = monthly(100 + 30 * np.sin(np.arange(140) * 0.676))
    scores = winterscli.compare(wave, ["bpnn", "grey-bpnn"], holdout=10, season_length=1).to_frame()
    assert scores["mad"].max() < 4
    assert forecasts(wave, "bpnn:seed=1") != forecasts(wave, "bpnn:seed=2")


def test_indices_equal_statsmodels():
    series = only(winterscli.decompose(AIRLINE, "seasonal-trend:index=ratio-to-ma,average=mean"))
    expected = [0.91023, 0.883625, 1.007366, 0.975906, 0.981378, 1.112776, 1.226556, 1.219911]
    assert series["indices"][:8] == pytest.approx(expected, abs=1e-5)


def test_medial_indices_with_their_trend_and_cycle():
    series = only(winterscli.decompose(AIRLINE, "seasonal-trend:index=ratio-to-ma,shape=linear"))
    assert series["indices"][:3] == pytest.approx([0.910641, 0.881204, 1.008106], abs=1e-5)
    assert series["trend"]["coefficients"] == pytest.approx([88.264178, 2.645327], abs=1e-4)
    assert series["trend"]["f"] == pytest.approx(6091.881609, abs=0.01)
    cycles = [row["cycle"] for row in series["rows"]]
    assert cycles[:6] == cycles[-6:] == [None] * 6
    assert (cycles[6], cycles[137]) == pytest.approx((1.187394, 1.047918), abs=1e-5)


@pytest.mark.parametrize(("kind", "joined"), [("multiplicative", np.prod), ("additive", np.sum)])
def test_the_parts_give_back_the_series(kind, joined):
    rows = winterscli.decompose(AIRLINE, seasonal=kind).to_frame().dropna()
    parts = rows[["trend", "cycle", "seasonal", "irregular"]].to_numpy()
    assert joined(parts, axis=1) == pytest.approx(rows["actual"].to_numpy())
