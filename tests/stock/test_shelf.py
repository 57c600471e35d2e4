"""Steady demand, for which every figure can be worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from support import monthly

import winterscli

STEADY = monthly([100] * 36)  # to 2022-12


def ordered(stock, *receipts, history=STEADY, lead_time=2, **options):
    coming = pd.DataFrame(receipts, columns=["due", "quantity"]) if receipts else None
    made = winterscli.order(
        history, stock=pd.DataFrame([stock]), receipts=coming, lead_time=lead_time, **options
    )
    return made.to_dict()["series"][0]


def column(series, name):
    return [row[name] for row in series["rows"]]


@pytest.mark.parametrize(
    ("on_hand", "receipts", "waiting", "lost", "runs_out"),
    [
        (0, [], 300, 100, True),
        (150, [], 150, 100, True),
        (250, [], 50, 50, False),
        (0, [("2023-01", 200)], 100, 100, False),
        (0, [("2022-11", 200)], 100, 100, False),  # overdue
        (0, [("2023-02-15", 250)], 50, 0, True),  # January's 100 are lost, so 50 are left over
        (100, [("2023-03", 60)], 140, 40, True),
        (200, [("2023-04", 500)], 100, 100, False),  # after the covered periods
    ],
)
def test_deliveries_serve_from_their_dates(on_hand, receipts, waiting, lost, runs_out):
    for lost_sales, order in ((False, waiting), (True, lost)):
        found = ordered({"on_hand": on_hand}, *receipts, lost_sales=lost_sales)
        row = found["rows"][0]
        assert (row["order"], row["order_up_to"]) == (order, row["position"] + order)
        assert (found["runs_out"], found["stockout_chance"]) == (runs_out, 100 * runs_out)


@pytest.mark.parametrize("aim", [{"service": 90}, {"holding_cost": 1, "shortage_cost": 9}])
def test_the_shelf_must_last_until_a_delivery_late_in_the_cycle(aim):
    found = ordered({"on_hand": 100}, ("2023-04", 300), lead_time=1, review=3, **aim)
    assert column(found, "order") == [200]  # for February and March


def test_part_of_a_period():
    assert column(ordered({"on_hand": 20}, lead_time=0.5, lost_sales=True), "order") == [100]
    assert column(ordered({"on_hand": 70}, lead_time=0.5, lost_sales=True), "order") == [80]


def test_a_fill_rate_leaves_that_share_unserved():
    found = ordered({"on_hand": 200}, fill_rate=90)
    assert (column(found, "order"), found["service"]) == ([90], 0)


def test_an_uncertain_lead_time():
    found = ordered({"on_hand": 250, "lead_time_sd": 0.5})
    assert found["rows"][0]["order_up_to"] == pytest.approx(300 + 1.645 * 50, abs=1)
    assert found["stockout_chance"] == pytest.approx(15.87, abs=0.2)  # beyond one deviation


@pytest.mark.parametrize(
    ("terms", "order"),
    [
        ({"maximum": 170}, 120),
        ({"maximum": 170, "pack": 50}, 100),
        ({"maximum": 170, "minimum": 400}, 120),
        ({"maximum": 40}, 0),
        ({"maximum": 500, "minimum": 400}, 400),
    ],
)
def test_a_maximum_outranks_the_minimum_and_rounds_down(terms, order):
    assert column(ordered({"on_hand": 50, **terms}), "order") == [order]


def test_the_plan_follows_packs_and_later_deliveries():
    found = ordered({"on_hand": 250, "pack": 150}, ("2023-06", 200), plan=5)
    assert column(found, "period") == ["2023-01", "2023-02", "2023-03", "2023-04", "2023-05"]
    assert column(found, "position") == [250, 300, 200, 450, 350]
    assert column(found, "order") == [150, 0, 150, 0, 0]
    assert column(found, "projected") == [50, 100, 0, 50, 150]
    assert "projected" not in ordered({"on_hand": 250})["rows"][0]


def test_a_later_order_has_the_safety_stock_of_a_fresh_forecast():
    history = monthly(np.random.default_rng(0).normal(1000, 50, 60))
    safety = column(
        ordered({"on_hand": 0}, history=history, method="ses:alpha=0.3", plan=6), "safety_stock"
    )
    assert safety[1:] == pytest.approx([safety[0]] * 5, rel=0.05)


def test_the_least_cost_buys_less_before_an_items_end():
    history = monthly(np.random.default_rng(0).normal(1000, 150, 60).round()).assign(sku="a")
    options = {"history": history, "lead_time": 0, "holding_cost": 1, "shortage_cost": 9}
    stays, ends = (
        ordered(
            {"sku": "a", "on_hand": 0},
            items=pd.DataFrame({"sku": ["a"], "end": end}),
            id="sku",
            **options,
        )
        for end in ("2030-01", "2025-01")
    )
    assert stays["service"] == pytest.approx(90, abs=1)
    # What is left is held for six more months: 9 / (9 + 7).
    assert ends["service"] == pytest.approx(56, abs=6)


def test_suppliers_and_excess_stock():
    history = pd.concat(STEADY.assign(sku=name) for name in "abcd")
    stock = pd.DataFrame(
        {
            "sku": list("abcd"),
            "on_hand": [0, 250, 1000, 100],
            "supplier": list("XXYY"),
            "cost": [1, 2, 3, 4],
        }
    )
    summary = winterscli.order(history, stock=stock, lead_time=2).summary
    assert summary["suppliers"] == [
        {"supplier": "X", "items": 2, "units": 350, "value": 400},
        {"supplier": "Y", "items": 1, "units": 200, "value": 800},
    ]
    assert summary["excess"] == {"items": 1, "units": 100, "value": 300}  # past nine months


@pytest.mark.parametrize("aim", [{}, {"fill_rate": 97}, {"holding_cost": 1, "shortage_cost": 7}])
def test_an_order_does_not_depend_on_the_other_items_chosen(aim):
    random, names = np.random.default_rng(0), [f"s{n}" for n in range(14)]
    history = pd.concat(
        monthly(random.poisson(1.6**n / 2, 36)).assign(sku=name) for n, name in enumerate(names)
    )
    stock = pd.DataFrame({"sku": names, "on_hand": 5, "lead_time": [1, 2.5] * 7})
    stock["lead_time_sd"] = [0, 0, 0.4] * 4 + [0, 0]
    receipts = pd.DataFrame({"sku": names[::3], "due": "2023-02", "quantity": 4})
    options = {"stock": stock, "receipts": receipts, "lost_sales": True, "plan": 2, **aim}
    whole = winterscli.order(history, **options).to_dict()["series"]
    for at in (0, 3, 8, 13):
        assert winterscli.order(history, only=names[at], **options).to_dict()["series"] == [
            whole[at]
        ]


def test_the_service_is_that_which_a_maximum_leaves():
    assert ordered({"on_hand": 50, "maximum": 170})["service"] == 0
