"""Properties of `auto` on simulated items, whose true mean is known."""

import numpy as np
import pandas as pd
import pytest
from shapes import SHAPES, scores, simulated
from support import catalogue, monthly

import winterscli

LEVELS = (50, 80, 95, 99)


def rows_of(history, **options):
    return winterscli.forecast(history, id="sku", value="units", **options).to_frame()


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("frequency", "a_month", "years"),
    [("monthly", 300, 2.5), ("monthly", 15, 4), ("weekly", 20, 3), ("daily", 60, 3.5)],
)
def test_the_years_sum_is_near_the_truth(shape, frequency, a_month, years):
    off, error = scores(*simulated(SHAPES[shape], frequency, a_month, years, count=10, seed=1))
    assert off <= 10
    assert error < 0.25


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("a_month", [10, 300])
def test_one_more_ordinary_period_changes_little(shape, a_month):
    history, truth = simulated(SHAPES[shape], "monthly", a_month, 3, count=10, seed=2)
    next_month = truth.iloc[0].round().rename("units").rename_axis("sku").reset_index()
    longer = pd.concat([history, next_month.assign(date=truth.index[0])])
    before = rows_of(history, horizon=12).groupby("id").tail(11).groupby("id").forecast.sum()
    after = rows_of(longer, horizon=11).groupby("id").forecast.sum()
    assert (after / before).between(0.8, 1.25).sum() >= 9  # a new value may confirm a step
    assert (after / before).between(0.6, 1.6).all()


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("a_month", [2, 300])
def test_ranges_nest_and_a_sum_of_one_period_is_that_period(shape, a_month):
    history, _ = simulated(SHAPES[shape], "monthly", a_month, 2.5, count=6, seed=3)
    rows = rows_of(history, level=LEVELS)
    keys = [*(f"lo_{level}" for level in LEVELS[::-1]), "forecast", *(f"hi_{n}" for n in LEVELS)]
    steps = np.diff(rows[keys].to_numpy(), axis=1)
    assert (steps >= -1e-6).all()
    smooth = (rows["hi_99"] % 1 != 0) & (rows.forecast > 1)
    assert (steps[smooth, len(LEVELS) :] > 0).all()
    for one in winterscli.forecast(history, horizon=1, level=LEVELS).to_dict()["series"]:
        assert [one["sum"][key] for key in keys] == pytest.approx([one["rows"][0][k] for k in keys])


@pytest.mark.parametrize("method", ["auto", "winters", "ses"])
@pytest.mark.parametrize("shape", ["a season", "growth", "two peaks a year", "a step down"])
@pytest.mark.parametrize("share", [0.7, 1.0])
def test_marking_a_stockout_never_lowers_the_forecast(method, shape, share):
    history, _ = simulated(SHAPES[shape], "monthly", 300, 4, count=10, seed=4)
    typical = history.groupby("sku").units.transform("quantile", 0.8)
    marked = (history.units > typical) | (np.random.default_rng(0).random(len(history)) < 0.03)
    history = history.assign(units=history.units.mask(marked, history.units * share).round())
    plain = rows_of(history, method=method)
    aware = rows_of(history.assign(empty=marked), method=method, stockout="empty")
    assert (aware.forecast >= plain.forecast * (1 - 1e-9)).all()
    assert aware.forecast.sum() > plain.forecast.sum()


def test_a_promotion_that_sold_out_is_not_taken_for_a_weak_one():
    random, promo = np.random.default_rng(0), np.arange(108) % 9 == 6
    demand = random.poisson(np.where(promo, 300, 100)).astype(float)
    empty = promo & (np.arange(108) % 4 == 0)
    weeks = pd.date_range("2022-01-03", periods=108, freq="7D")
    frame = pd.DataFrame({"week": weeks, "units": np.where(empty, 180, demand), "promo": 1 * promo})
    frame.loc[104:, "units"] = np.nan
    found = winterscli.forecast(frame.assign(empty=1 * empty), driver="promo", stockout="empty")
    assert found.to_frame().forecast[1] == pytest.approx(300, rel=0.07)


def test_a_column_that_marks_stockouts_is_pointed_out(cli, file):
    frame = monthly([20, 22, 19, 21] * 5 + [0, 0]).assign(stok_habis=["tidak"] * 20 + ["ya"] * 2)
    assert "--stockout stok_habis" in cli("forecast", file(frame.to_csv(index=False))).err
    unmarked = frame.assign(stok_habis="tidak")
    assert "--stockout" not in cli("forecast", file(unmarked.to_csv(index=False))).err


@pytest.mark.parametrize("values", [[3] * 30, [0, 0, 0, 0, 0, 0, 0, 0, 2, 5, 9, 0] * 3])
def test_a_history_without_error_has_no_range(values):
    rows = winterscli.forecast(monthly(values)).to_frame()
    for key in ("lo_95", "forecast", "hi_95"):
        assert rows[key].tolist() == pytest.approx(values[-12:], abs=0.02)
    order = winterscli.order(monthly(values), lead_time=11).to_frame()
    assert order.order_up_to[0] == sum(values[-12:])


def test_the_unit_of_sale_does_not_matter(file):
    sales = np.random.default_rng(5).poisson(0.8 + 0.7 * np.sin(np.arange(48) * np.pi / 6))
    rows = winterscli.forecast(file(catalogue({"one": sales, "dozen": 12 * sales})))
    by_id = rows.to_frame().groupby("id").forecast.agg(list)
    assert by_id["dozen"] == pytest.approx(12 * np.array(by_id["one"]))


def test_a_few_rising_months_level_off_with_a_warning():
    result = winterscli.forecast(monthly([90, 120, 170, 300, 480, 700]))
    assert result.to_frame().forecast.max() < 2 * 700
    assert "may be a season" in result.to_dict()["series"][0]["warnings"][0]


@pytest.mark.parametrize("size", [2, 200])
@pytest.mark.parametrize("weeks", [230, 260])
def test_a_peak_keeps_its_week_after_a_year_of_53(size, weeks):
    dates = pd.date_range("2017-01-02", periods=weeks + 52, freq="7D")
    peak = dates.isocalendar().week.to_numpy() == 20
    sales = np.random.default_rng(0).poisson(size * (1 + 9 * peak))
    rows = winterscli.forecast(pd.DataFrame({"week": dates, "units": sales})[:weeks]).to_frame()
    assert rows.forecast.argmax() == peak[weeks:].argmax()


def test_a_warning_names_its_week_after_a_year_of_53():
    dates = pd.date_range("2019-01-07", periods=150, freq="7D")
    sales = np.random.default_rng(0).poisson(300, 150) * np.where(dates == "2021-03-01", 30, 1)
    result = winterscli.forecast(pd.DataFrame({"week": dates, "units": sales}))
    assert "2021-03-01" in result.to_dict()["series"][0]["warnings"][0]


@pytest.mark.parametrize(("size", "retired"), [(4, False), (400, True)])
def test_only_a_small_item_may_lack_its_last_row_by_chance(file, size, retired):
    path = file(catalogue({"short": [size, size + 1] * 12, "whole": [50, 60] * 12 + [50]}))
    orders = winterscli.order(path, lead_time=1).to_frame().set_index("id")
    assert (orders.order_up_to["short"] == 0) == retired
    assert retired or orders.period["short"] == orders.period["whole"]
