"""Effects on sales with zeros and returns, against a known truth."""

import numpy as np
import pandas as pd
import pytest

import winterscli

WEEKS = pd.date_range("2021-01-04", periods=160, freq="7D")
PROMO = 1 * (np.random.default_rng(0).random(160) < 0.2)
PROMO[-4:] = 0, 1, 0, 0


def planned(sales, dates=WEEKS, ahead=4, **drivers):
    frame = pd.DataFrame({"date": dates, "units": np.asarray(sales, float), **drivers})
    frame.loc[len(frame) - ahead :, "units"] = np.nan
    return frame


def forecast(frame, **options):
    return winterscli.forecast(frame, value="units", **options).to_frame()


@pytest.mark.parametrize(("base", "lift"), [(0.3, 4), (1.5, 3), (6, 2)])
def test_a_slow_movers_promotion_gets_its_full_size(base, lift):
    random = np.random.default_rng(1)
    means = base * np.where(PROMO, lift, 1)
    items = [planned(random.poisson(means), promo=PROMO).assign(sku=f"s{n}") for n in range(60)]
    steps = forecast(pd.concat(items), driver="promo").groupby("period").forecast.mean()
    assert steps.tolist() == pytest.approx(means[-4:], rel=0.13)


def test_an_item_that_sells_only_on_promotion():
    rows = forecast(
        planned(np.random.default_rng(2).poisson(80 * PROMO), promo=PROMO), driver="promo"
    )
    assert rows.forecast.tolist() == pytest.approx([0, 80, 0, 0], abs=5)
    assert 55 < rows.lo_80[1] < rows.hi_80[1] < 110


@pytest.mark.parametrize("method", ["auto", "ses"])
def test_a_planned_closure_sells_nothing(method):
    is_open = 1 * (np.arange(160) % 13 != 1)
    frame = planned(np.random.default_rng(3).poisson(900 * is_open), open=is_open)
    rows = forecast(frame, driver="open", method=method)
    assert rows.forecast.tolist() == pytest.approx([900, 0, 900, 900], abs=25)
    assert rows.baseline.tolist() == pytest.approx([900] * 4, abs=25)


def test_a_week_of_returns_changes_little():
    sales = np.linspace(100, 600, 160) * (1 + PROMO)
    returned = np.where(np.arange(160) == 30, -4, sales)
    with_returns = forecast(planned(returned, promo=PROMO), driver="promo")
    assert with_returns.forecast.tolist() == pytest.approx(sales[-4:], rel=0.05)


@pytest.mark.parametrize(
    ("last", "weeks", "stands_in"), [(12, 2, 12), (8, 2, 10), (8, 3, 10), (9, 5, 9)]
)
def test_the_last_regular_price_stands_in(last, weeks, stands_in):
    price = np.where(np.arange(160) % 20 < 3, 8.0, 10.0)
    price[-weeks:] = last
    sales = 1e5 / price**2 * np.random.default_rng(4).normal(1, 0.02, 160)
    rows = forecast(planned(sales, ahead=0, price=price), driver="price", horizon=3)
    assert rows.forecast[2] == pytest.approx(1e5 / stands_in**2, rel=0.04)


def test_holidays_without_rows_are_closed_and_a_holiday_may_have_its_own_morrow():
    days = pd.date_range("2021-01-01", "2024-11-24")
    in_november = (days.month == 11) & (days.day_of_week == 3)
    thanksgiving = in_november & (days.day >= 22) & (days.day <= 28)
    sales = np.random.default_rng(5).poisson(300 * np.where(np.roll(thanksgiving, 1), 3, 1))
    frame = pd.DataFrame({"date": days, "units": sales})[~thanksgiving]
    rows = forecast(frame, holidays="US", horizon=6)
    assert rows.forecast.tolist() == pytest.approx([300, 300, 300, 0, 900, 300], rel=0.1, abs=8)


def test_a_shop_that_has_no_rows_only_on_a_feast_is_closed_then():
    days = pd.date_range("2022-01-01", "2025-03-28")
    eid = ["2022-05-02", "2022-05-03", "2023-04-22", "2023-04-23", "2024-04-10", "2024-04-11"]
    sales = np.random.default_rng(5).poisson(300, len(days))
    frame = pd.DataFrame({"date": days, "units": sales})[~days.isin(pd.to_datetime(eid))]
    rows = forecast(frame, holidays="ID", horizon=5)  # Eid of 2025 is on 31 March and 1 April
    assert rows.forecast.tolist() == pytest.approx([300, 300, 0, 0, 300], rel=0.1, abs=8)
