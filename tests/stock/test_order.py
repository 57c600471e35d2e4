import numpy as np
import pandas as pd
import pytest
from support import AIRLINE, catalogue, monthly, months, seasonal

import winterscli
from winterscli.methods.registry import METHODS

STEADY = {"cola": [100] * 36, "lemon": [40] * 36, "007": [10] * 36}


@pytest.fixture
def orders(cli, file):
    """Each item's row, or its error, for a stock file."""

    def run(stock, *flags, code=0, series=STEADY):
        arguments = (file(catalogue(series)), "--stock", file(stock, "stock.csv"), *flags)
        found = cli("order", *arguments, "--json", code=code).document["series"]
        return {one["id"]: one.get("error") or one | one["rows"][0] for one in found}

    return run


def as_frame(sales):
    count, length = sales.shape
    ids = np.repeat([f"item{number}" for number in range(count)], length)
    return pd.DataFrame({"sku": ids, "month": months(length) * count, "units": sales.ravel()})


def test_the_sum_of_a_random_walk_has_the_variance_of_the_textbook():
    steps = np.random.default_rng(0).choice([-1.0, 1.0], 700)
    frame = pd.DataFrame({"t": range(1, 701), "units": 500.5 + steps.cumsum()})
    (found,) = winterscli.forecast(frame, "naive", horizon=4, level=90, season_length=1).to_dict()[
        "series"
    ]
    # 1 + 4 + 9 + 16, and the normal's 95% point
    reach = (found["sum"]["hi_90"] - found["sum"]["lo_90"]) / 2
    assert reach == pytest.approx(1.645 * 30**0.5, rel=0.04)


@pytest.mark.parametrize("method", METHODS)
def test_a_sum_lies_between_the_root_rule_and_added_limits(method):
    result = winterscli.forecast(AIRLINE, method, horizon=6, level=80)
    rows, own = result.to_frame(), result.to_dict()["series"][0]["sum"]
    widths = rows.hi_80 - rows.lo_80
    assert own["forecast"] == pytest.approx(rows.forecast.sum())
    assert own["lo_80"] < own["forecast"] < own["hi_80"]
    assert 0.8 * np.hypot.reduce(widths) < own["hi_80"] - own["lo_80"] < 1.1 * widths.sum()


def test_the_sum_of_one_period_is_its_row_and_a_short_history_has_no_range():
    (found,) = winterscli.forecast(AIRLINE, horizon=1).to_dict()["series"]
    assert found["sum"] | {"period": "1961-01"} == found["rows"][0]
    (found,) = winterscli.forecast(monthly([4, 6])).to_dict()["series"]
    assert found["sum"]["hi_80"] is None


DEMANDS = {
    "steady": lambda random, shape: random.normal(100, 15, shape).round(),
    "wandering": lambda random, shape: (
        random.normal(500, 20, shape) + random.normal(0, 10, shape).cumsum(axis=1)
    ).round(),
    "seasonal": lambda random, shape: (
        random.normal(100, 10, shape) * (1 + 0.5 * np.sin(np.arange(shape[1]) * np.pi / 6))
    ).round(),
    "slow": lambda random, shape: random.poisson(0.8, shape),
}


@pytest.mark.parametrize("service", [90, 95])
@pytest.mark.parametrize("kind", DEMANDS)
def test_years_of_ordering_give_the_service_that_was_asked_for(kind, service):
    sales, lead_time = DEMANDS[kind](np.random.default_rng(0), (80, 84)), 2
    on_hand, due, served = np.zeros(80), [np.zeros(80)] * lead_time, []
    for month in range(48, 84):
        history = as_frame(sales[:, :month])
        stock = pd.DataFrame(
            {"sku": history.sku.unique(), "on_hand": on_hand, "on_order": sum(due)}
        )
        result = winterscli.order(history, lead_time=lead_time, service=service, stock=stock)
        arriving, *due = [*due, result.columns["order"]]
        on_hand = on_hand + arriving - sales[:, month]
        served.append(on_hand >= 0)
    # Whole units come in steps, and the slow mover's Poisson steps from 90.4% to 96.4%.
    assert service - 2.5 < 100 * np.mean(served[lead_time:]) < service + 3 + 4 * (kind == "slow")


def test_packs_minimums_back_orders_and_own_terms(orders):
    found = orders(
        "Stock on 3 May\n\nSKU;On Hand;On order;Lead time;Service;Pack;Minimum\n"
        "Cola;120;50;;;25;\nlemon;-5;;0,5;99%;;\n7;29;;;;4;10\nTotal;144;50;;;;\n",
        *("--lead-time", 2),
    )
    assert [one["order"] for one in found.values()] == [150, 65, 12]
    assert [one["runs_out"] for one in found.values()] == [True, True, False]
    assert (found["lemon"]["periods"], found["lemon"]["service"]) == (1.5, 99)


@pytest.mark.parametrize(
    ("title", "value"),
    [
        ("Lead time (days)", 61),
        ("LT wks", 8.7),
        ("lead_time_in_working_days", 43.5),
        ("LeadTime", 2),
    ],
)
def test_a_lead_time_in_another_unit_is_converted(orders, title, value):
    found = orders(f"sku,on_hand,{title}\ncola,0,{value}\n")
    assert found["cola"]["periods"] == pytest.approx(3, abs=0.01)
    assert found["lemon"]["order"] is None


def test_an_unknown_unit_is_refused_and_unused_numbers_are_named(cli, file):
    arguments = ("order", AIRLINE, "--lead-time", 1, "-q", "--stock")
    assert "moons" in cli(*arguments, file("on_hand,Lead time (moons)\n1,2\n"), code=1).err
    assert '"Inbound"' in cli(*arguments, file("on_hand,Inbound\n1,2\n")).err


@pytest.mark.parametrize(
    ("row", "name", "words"),
    [
        ("lemon,lots,", "lemon", "line 3"),
        ("lemon,,", "lemon", "line 3"),
        ("lemon,3,20", "lemon", "50 to 99.9"),
        ("lemon,3,\nlemon,4,", "lemon", "lines 3 and 4"),
        ("lime,3,", "lime", "line 3"),
    ],
)
def test_a_fault_in_the_stock_file_fails_only_its_item(orders, row, name, words):
    found = orders(f"sku,on_hand,service\ncola,100,\n{row}\n", "--lead-time", 1, code=4)
    assert words in found[name]
    assert found["cola"]["order"] == 100


def test_an_item_without_stock_gets_no_order_and_a_warning(cli, file):
    stock = file("sku,on_hand\ncola,1\n007,0\n", "stock.csv")
    run = cli("order", file(catalogue(STEADY)), "--lead-time", 1, "--stock", stock, "--json", "-q")
    assert run.document["series"][1]["rows"][0]["order"] is None
    assert "lemon: The stock file lacks it" in run.err


def test_retired_and_stopped_items_are_not_reordered(orders):
    series = {"new": [50] * 36, "old": [50] * 30, "dead": [*[40, 60] * 12, *[0] * 12]}
    found = orders("sku,on_hand\nnew,0\nold,0\ndead,0\n", "--lead-time", 0, series=series)
    assert [one["order"] for one in found.values()] == [50, 0, 0]
    assert "retired" in found["old"]["warnings"][0]


@pytest.mark.parametrize(
    "flags",
    [
        "",
        "--lead-time -1",
        "--lead-time nan",
        "--lead-time 1 --service 0.95",
        "--review 0 --stock x",
    ],
)
def test_bad_terms_are_usage_errors(cli, flags):
    assert "Error: " in cli("order", AIRLINE, *flags.split(), code=2).err


def test_ids_of_several_columns_match_in_any_order():
    history = pd.concat(
        monthly([size] * 24).assign(region=region, item="1/2 kg")
        for region, size in (("N/A", 10), ("South", 20))
    )
    history = pd.concat([history, history.assign(item="1 kg")])
    stock = pd.DataFrame({"Item": "1/2 kg", "Region": ["South", "N/A"], "on hand": [5, 6]})
    rows = winterscli.order(history, lead_time=0, stock=stock, id=["region", "item"]).to_frame()
    assert rows.order[:2].tolist() == [4, 15]


def test_a_planned_promotion_raises_the_order():
    random, promo = np.random.default_rng(0), np.arange(62) % 5 == 0
    frame = monthly(np.where(promo, 200, 100) + random.normal(0, 2, 62)).assign(promo=promo * 1)
    frame.loc[60:, "units"] = np.nan
    rows = winterscli.order(frame, lead_time=1, driver="promo").to_frame()
    assert rows.demand[0] == pytest.approx(300, rel=0.03)


def test_the_table_and_the_workbook_lead_with_the_most_urgent(cli, file, tmp_path):
    stock = file("sku,on_hand\ncola,250\nlemon,10\n007,500\n", "stock.csv")
    arguments = ("order", file(catalogue(STEADY)), "--lead-time", 2, "--stock", stock)
    run = cli(*arguments)
    assert (
        run.out.index("lemon   !") < run.out.index("cola")
        and "007" not in run.out.split("Excess")[0]
    )
    assert "long before today" in run.err
    cli(*arguments, "-o", tmp_path / "orders.xlsx")
    sheet = pd.read_excel(tmp_path / "orders.xlsx", "orders", engine="calamine")
    assert sheet[["id", "order"]].values.tolist() == [["lemon", 110], ["cola", 50]]
    cli(*arguments, "-o", tmp_path / "orders.html")
    assert "lemon" in (tmp_path / "orders.html").read_text()
    assert "overwrite" in cli(*arguments, "-o", stock, code=1).err


def test_one_series_gets_a_sentence_and_a_chart(cli, file):
    history = file(monthly(seasonal(48).round()).to_csv(index=False))
    run = cli(
        "order", history, "--lead-time", 3, "--stock", file("on_hand\n9\n", "s.csv"), "--plot"
    )
    assert "now: 9 on hand" in run.out and "stock left" in run.out


@pytest.mark.parametrize("horizon", [3, 6, 12, 24])
def test_the_range_of_the_airlines_sum_is_narrower_than_added_limits(horizon):
    result = winterscli.forecast(AIRLINE, horizon=horizon)
    rows, own = result.to_frame().sum(), result.to_dict()["series"][0]["sum"]
    assert own["hi_80"] - own["lo_80"] < rows.hi_80 - rows.lo_80
    assert own["hi_95"] - own["lo_95"] < rows.hi_95 - rows.lo_95


def test_a_lumpy_item_keeps_its_safety_stock_through_a_long_pause():
    history = monthly([*[0, 40, 0, 70, 60] * 12, *[0] * 20])
    assert winterscli.order(history, lead_time=2).columns["order_up_to"][0] > 0
