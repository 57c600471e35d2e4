"""Overrides and explanations, on items whose forecasts are known by hand."""

import numpy as np
import pandas as pd
import pytest
from support import AIRLINE, monthly, seasonal

import winterscli
from winterscli.errors import WintersError
from winterscli.methods.registry import METHODS

SIZES = {"N/a": 100, "N/b": 300, "S/a": 200, "S/b": 400}
SHOP = pd.concat(
    monthly([size] * 36).assign(region=name[0], sku=name[2]) for name, size in SIZES.items()
)  # to 2022-12
NOISY = monthly(np.random.default_rng(0).normal(1000, 50, 36)).assign(sku="a")
PARTS = ["trend", "season", "effects", "override"]


def table(*rows):
    """From (id, period, kind, amount), or with a reason too."""
    return pd.DataFrame(
        {"id": name, "period": period, kind: amount, "reason": "".join(reason)}
        for name, period, kind, amount, *reason in rows
    )


def made(*rows, history=SHOP, **options):
    return winterscli.forecast(history, overrides=table(*rows), **{"horizon": 3} | options)


def january(*rows, **options):
    found = made(*rows, total_by=["region", "sku"], **options).to_frame()
    return found[found.period == "2023-01"].set_index("id").forecast.round(6).to_dict()


def test_value_and_add_shift_the_range_and_percent_scales_it():
    plain = winterscli.forecast(NOISY, horizon=3).to_frame()
    rows = [("a", "2023-01", "value", 1500), ("a", "2023-02", "add", -200)]
    found = made(*rows, ("a", "2023-03", "percent", 50), history=NOISY).to_frame()
    for name in ("forecast", "lo_95", "hi_80"):
        first, second, third = plain[name]
        expected = [first + 1500 - plain.forecast[0], second - 200, 1.5 * third]
        assert found[name].tolist() == pytest.approx(expected)
    assert found.statistical.tolist() == plain.forecast.tolist()
    assert list(found) == [*plain, "statistical"]


@pytest.mark.parametrize(("kind", "scale", "shift"), [("add", 1, 150), ("percent", 1.5, 0)])
def test_sums_and_orders_follow(kind, scale, shift):
    row = ("a", "2023-01..2023-03", kind, 50)
    plain = winterscli.forecast(NOISY, horizon=3).to_dict()["series"][0]["sum"]
    found = made(row, history=NOISY).to_dict()["series"][0]["sum"]
    assert found == pytest.approx({key: scale * plain[key] + shift for key in plain})
    for aim in ({}, {"holding_cost": 1, "shortage_cost": 30}):
        before, after = (
            winterscli.order(NOISY, lead_time=0, review=3, overrides=own, **aim)
            .to_frame()
            .order_up_to[0]
            for own in (None, table(row))
        )
        assert after == pytest.approx(scale * before + shift, rel=1e-3)


def test_a_planned_order_sees_a_later_override():
    stock = pd.DataFrame({"id": list(SIZES), "on_hand": list(SIZES.values())})
    overrides = table(("N/a", "2023-04", "add", 70))
    found = winterscli.order(SHOP, lead_time=1, stock=stock, plan=4, overrides=overrides).to_frame()
    assert found.order[:4].tolist() == [100, 100, 170, 100]


def test_an_items_override_reaches_its_totals():
    found = january(("N/a", "2023-01", "add", 50))
    assert (found["N/*"], found["*/a"], found["*/*"], found["S/*"]) == (450, 350, 1050, 600)


def test_a_totals_is_shared_in_proportion_around_the_values():
    found = january(("*/*", "2023-01", "value", 1900), ("N/a", "2023-01", "value", 100))
    assert [found[name] for name in SIZES] == [100, 600, 400, 800]
    found = january(("S/*", "2023-01", "percent", 50), ("S/a", "2023-01", "add", 200))
    assert [found[name] for name in SIZES] == [100, 300, 600, 600]


def test_a_smaller_totals_value_holds_under_a_larger_ones():
    found = january(("*/*", "2023-01", "value", 2000), ("N/*", "2023-01", "value", 800))
    assert [found[name] for name in (*SIZES, "N/*", "*/*")] == [200, 600, 400, 800, 800, 2000]


def test_order_buys_the_plan_that_forecast_shows():
    overrides = table(("N/*", "2023-01", "add", 400))
    found = winterscli.order(SHOP, lead_time=1, total_by="region", overrides=overrides).to_frame()
    assert found.demand.tolist() == pytest.approx([300, 900, 400, 800])


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([("N/a", "2023-01..2023-06", "add", 1), ("N/a", "2023-02", "value", 2)], "2 and 3: both"),
        ([("N/*", "2023-01", "value", 50), ("N/a", "2023-01", "value", 60)], "Line 2 .* line 3"),
        ([("N/c", "2023-01", "add", 1)], '2: there is no item or total "N/c". Did you mean'),
        ([("*/a", "2023-01", "add", 1)], "A total needs its flag"),
        ([("N/a", "2023-01", "add", 1), ("Total", "2023-01", "add", 1)], '3: .* "Total"'),
        ([("N/a", "soon", "add", 1)], '2: period is "soon". Write a period like 2023-01'),
        ([("N/a", "2023-03..2023-01", "add", 1)], "or a span like"),
        ([("N/a", "2023-01", "add", "lots")], 'add is "lots". Give a number'),
        ([("N/a", "2023-01", "add", "10%")], "under percent"),
        ([("N/a", "2023-01", "percent", -120)], "100% at most"),
        ([("N/a", "2023-01", "add", None)], "it has no change"),
        ([("N/a", "2023-01", "units", 5)], "needs a column value, add or percent"),
    ],
)
def test_a_row_at_fault_is_an_error_with_its_line(rows, words):
    with pytest.raises(WintersError, match=words):
        made(*rows, total_by="region")


def test_two_kinds_of_change_on_a_row_are_an_error():
    with pytest.raises(WintersError, match="2: it has add and percent"):
        winterscli.forecast(SHOP, overrides=table(("N/a", "2023-01", "add", 1)).assign(percent=5))


def test_what_is_left_out_gets_a_note():
    result = made(
        ("N/a", "2022-12", "add", 1),
        ("N/a", "2023-04", "add", 1),
        ("S/a", "2023-01", "add", 1),
        ("*/*", "2023-01", "add", 1),
        ("N/a", "2022-11..2023-01", "add", 5, "Tender"),
        only="N/a",
        total=True,
    )
    notes = " ".join(result.notes)
    for words in ("have passed", "past the horizon", "--only left out", "just a part"):
        assert words in notes
    applied = {"id": "N/a", "period": "2023-01", "value": None, "add": 5, "percent": None}
    assert result.summary["overrides"] == [{**applied, "reason": "Tender", "line": 6}]
    assert (result.reasons(0), len(result.waiting_overrides)) == (["Tender", "", ""], 3)


def test_doubtful_rows_are_warned_of():
    result = made(("N/a", "2023-01", "add", -150), ("N/b", "2023-01", "percent", 0.1))
    assert result.to_frame().forecast[0] == 0
    assert "would make its forecast -50" in result.series[0].urgent[0]
    assert "If 10% was meant" in result.cautions[0]


def test_an_empty_file_changes_nothing(cli, file):
    path = file("id,period,value,add,percent,reason\n")
    run = cli("forecast", AIRLINE, "--overrides", path, "--json")
    assert run.column("statistical") == run.column("forecast")


def test_an_input_is_never_overwritten(cli, file):
    path = file("period,add\n1961-01,5\n")
    assert cli("forecast", AIRLINE, "--overrides", path, "--json").document["summary"]["overrides"]
    cli("forecast", AIRLINE, "--overrides", path, "-o", path, code=1)


@pytest.mark.parametrize("method", ["auto", "winters", "theta", "seasonal-trend", "snaive"])
def test_the_parts_of_a_known_trend_and_season(method):
    steps = np.arange(84)
    trend, index = 500 + 2.0 * steps * (method != "snaive"), 1 + 0.3 * np.sin(steps * np.pi / 6)
    rows = winterscli.forecast(monthly((trend * index)[:72]), method, explain=True).to_frame()
    assert rows.trend.tolist() == pytest.approx(trend[72:], rel=0.03)
    assert rows.season.tolist() == pytest.approx((trend * (index - 1))[72:], abs=20)
    assert rows.last_year.tolist() == pytest.approx((trend * index)[60:72])


@pytest.mark.parametrize("method", METHODS)
def test_the_parts_add_up_under_every_method(method):
    history = monthly(seasonal(48)).assign(sku="a")
    rows = made(("a", "2024-02", "add", 9), history=history, method=method, explain=True).to_frame()
    assert rows[PARTS].sum(axis=1).tolist() == pytest.approx(rows.forecast.tolist())
    assert rows.override.tolist() == pytest.approx([0, 9, 0])
    assert rows.season.any() or method not in ("auto", "winters")
    assert not rows.season.any() or method not in ("ses", "holt", "naive", "ma", "trend")


@pytest.mark.parametrize("step", ["h", "D", "7D"])
def test_the_trend_of_short_periods_is_their_mean(step):
    dates = pd.date_range("2020-01-06", periods=840 if step != "7D" else 210, freq=step)
    cycle = {"h": 24, "D": 7, "7D": 52.18}[step]
    truth = 200 + 80 * np.sin(2 * np.pi * np.arange(len(dates)) / cycle)
    history = pd.DataFrame({"date": dates, "units": np.random.default_rng(0).poisson(truth)})
    rows = winterscli.forecast(history, explain=True).to_frame()
    assert rows.trend.tolist() == pytest.approx([200] * len(rows), rel=0.08)


def test_a_totals_parts_are_its_items_and_last_year_has_the_retired():
    items = [monthly(seasonal(36, seed)).assign(sku=name) for seed, name in enumerate("abc")]
    history = pd.concat([*items[:2], items[2][:30]])
    rows = winterscli.forecast(history, total=True, explain=True).to_frame()
    whole = rows[rows.id == "*"].set_index("period")
    summed = rows[rows.id != "*"].groupby("period")[[*PARTS, "last_year"]].sum()["2023":]
    pd.testing.assert_frame_equal(whole[summed.columns], summed)


def test_the_largest_cause_is_named():
    promo = 1 * np.isin(np.arange(48), [4, 9, 15, 20, 38, 39, 40])
    units = np.where(np.arange(48) < 36, 100 + 80 * promo + np.arange(48) % 2, np.nan)
    history = monthly(units).assign(promo=promo, sku="a")

    def cause(**options):
        found = winterscli.forecast(history, driver="promo", **options)
        return found.series[0].answer.explanation.cause()

    assert "above last year's sales" in cause()
    assert "cause is holidays, events and drivers, with +2" in cause()
    assert "the overrides, with -600" in cause(overrides=table(("a", "2023", "add", -50)))


def test_an_item_whose_rows_have_ended_can_be_given_a_plan():
    history = SHOP[(SHOP.region == "N") | (SHOP.month < "2022-07")]
    found = made(("S/a", "2023-02", "value", 70), history=history, total=True).to_frame()
    assert found.forecast[found.id == "S/a"].tolist() == [0, 70, 0]
    assert found.forecast[found.id == "*/*"].tolist() == pytest.approx([400, 470, 400])
