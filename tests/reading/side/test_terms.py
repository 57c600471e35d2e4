"""An item's terms, from the flags, a file of options, the items file and the stock file."""

import math
import shlex

import pandas as pd
import pytest
from support import AIRLINE, catalogue

import winterscli
from winterscli.reading.side import terms as terms_module

MONTH = 365.25 / 12
COSTS = {"holding_cost": 1, "shortage_cost": 9}


def aim(terms):
    keys = ("service", "fill_rate", "holding_cost", "shortage_cost")
    values = (terms.service, terms.fill_rate, *terms.costs)
    return {key: value for key, value in zip(keys, values, strict=True) if not math.isnan(value)}


def row(**cells):
    return f"sku,{','.join(cells)}\ncola,{','.join(map(str, cells.values()))}\n"


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--service 90 --fill-rate 95", "--service and --fill-rate"),
        ("--fill-rate 95 --holding-cost 1 --shortage-cost 2", "--fill-rate, --holding-cost and"),
        ("--shortage-cost 2", "--holding-cost and --shortage-cost"),
        ("--holding-cost 0 --shortage-cost 2", "--holding-cost takes a cost above 0"),
        ("--holding-cost 1 --shortage-cost inf", "--shortage-cost takes"),
        ("--fill-rate 100", "--fill-rate is in percent"),
        ("--fill-rate nan", "--fill-rate is in percent"),
        ("--plan 0", "from 1 to 1,000"),
        ("--plan 1001", "from 1 to 1,000"),
    ],
)
def test_usage_errors(cli, flags, words):
    assert words in cli("order", AIRLINE, "--lead-time", 1, *flags.split(), code=2).err


@pytest.mark.parametrize("options", [{"plan": 2.5}, {"lost_sales": "no"}, {"fill_rate": "95"}])
def test_python_refuses_the_wrong_type(options):
    with pytest.raises(winterscli.WintersError, match=next(iter(options)).replace("_", "-")):
        winterscli.order(AIRLINE, lead_time=1, **options)


@pytest.mark.parametrize(
    ("toml", "given", "expected"),
    [
        ("", {}, {"service": 95}),
        ("fill_rate = 98", {}, {"fill_rate": 98}),
        ("fill_rate = 98", {"service": 95}, {"service": 95}),
        ("service = 90", COSTS, COSTS),
        ("holding_cost = 1\nshortage_cost = 5", {"fill_rate": 97}, {"fill_rate": 97}),
        ("holding_cost = 1\nshortage_cost = 5", {"shortage_cost": 9}, COSTS),
    ],
)
def test_a_flags_aim_outranks_that_of_a_file(cli, file, monkeypatch, toml, given, expected):
    seen = []

    def stop(data, policy, *_):
        seen.append((policy.aim, policy.lost_sales, policy.plan))
        raise winterscli.WintersError("Read.")

    monkeypatch.setattr(terms_module, "with_terms", stop)
    path = file(f"lead_time = 1\nlost_sales = true\nplan = 3\n{toml}", "w.toml")
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in given.items()]
    cli("order", AIRLINE, "--config", path, *flags, code=1)
    with pytest.raises(winterscli.WintersError, match="Read"):
        winterscli.order(AIRLINE, config=path, **given)
    assert seen == [(expected, True, 3)] * 2


@pytest.mark.parametrize(
    ("stock", "items", "flags", "expected", "warning"),
    [
        ({}, {}, COSTS, COSTS, ""),
        ({"service": 80}, {"fill_rate": 70}, COSTS, {"service": 80}, ""),
        ({"fill_rate": 0.98}, {"service": 70}, {}, {"fill_rate": 98}, ""),
        ({"service": ""}, {"fill_rate": "70%"}, {"service": 90}, {"fill_rate": 70}, ""),
        (COSTS, {"service": 70}, {"fill_rate": 90}, COSTS, ""),
        ({"holding_cost": 3}, {}, COSTS, COSTS | {"holding_cost": 3}, ""),
        ({"shortage_cost": 9}, {"holding_cost": 1, "shortage_cost": 2}, {}, COSTS, ""),
        ({"shortage_cost": 9}, {"fill_rate": 70}, {}, {"fill_rate": 70}, "no holding_cost"),
        ({}, {"holding_cost": 1}, {}, {"service": 95}, "items.csv, line 2: holding_cost is left"),
        ({"fill_rate": 98, "service": 80}, {}, {}, {"service": 80}, "service counts"),
        ({"fill_rate": 98, **COSTS}, {}, {}, {"fill_rate": 98}, "fill_rate counts"),
        ({"fill_rate": 100}, {}, COSTS, COSTS, 'fill_rate is "100", so it is left out'),
        ({"holding_cost": 0}, {}, COSTS, COSTS, "above 0"),
        ({"holding_cost": "25%"}, {}, COSTS, COSTS, "not in percent"),
    ],
)
def test_an_item_has_exactly_one_aim(stocked, stock, items, flags, expected, warning):
    read = stocked(row(on_hand=1, **stock), flags=flags, items=row(name="Cola", **items))
    assert aim(read.cola) == expected
    assert warning in read.warnings["cola"] and bool(warning) == bool(read.warnings["cola"])


def test_the_stock_file_outranks_the_items_file_cell_by_cell(stocked):
    head = "supplier,cost,maximum,lead_time_sd"
    read = stocked(
        f"sku,on_hand,{head},holding_cost\ncola,1,Fizz,2,0,0.5,4\nlemon,1,,,,,",
        items=f"sku,{head}\ncola,Old,7,70,3\nlemon,Sour,8,80,",
    )
    found = [(t.supplier, t.cost, t.maximum, t.lead_time_sd) for t in read.terms.values()]
    assert found == [("Fizz", 2, 0, 0.5), ("Sour", 8, 80, 0)]
    assert "stock.csv: obeyed lead_time_sd, maximum, supplier and cost." in read.notes
    assert "items.csv: obeyed maximum." in read.notes
    assert "obeyed" not in stocked(row(on_hand=1, service=90, pack=2)).notes


@pytest.mark.parametrize("cell", ["lots", "-1"])
@pytest.mark.parametrize("key", ["maximum", "lead_time_sd", "cost"])
def test_a_bad_cell_of_a_further_column_is_left_out(stocked, key, cell):
    read = stocked(row(on_hand=1, **{key: cell}), items=row(**{key: 7}))
    assert (getattr(read.cola, key), read.errors) == (7, {})
    assert f'line 2: {key} is "{cell}", so it is left out' in read.warnings["cola"]


def test_on_order_with_a_date_is_a_delivery(stocked):
    stock = "sku,on_hand,on_order,due\ncola,1,30,2023-03-09\nlemon,1,20,soon"
    read = stocked(stock, "sku,due,quantity\ncola,2023-03,5\ncola,2023-01,6")
    assert (read.cola.on_order, read.cola.deliveries) == (0, ((0, 6), (2, 35)))
    assert (read.terms["lemon"].on_order, read.terms["lemon"].deliveries) == (20, ())
    assert 'line 3: due is "soon"' in read.warnings["lemon"] and "obeyed due" in read.notes
    read = stocked("sku,on_hand,on_order,due\ncola,1,30,\nlemon,1,0,soon")
    assert (read.cola.on_order, set(read.warnings.values())) == (30, {""})
    assert '"Due" played no part' in stocked(row(on_hand=1, Due=50)).cautions


@pytest.mark.parametrize("on_hand", ["on_hand", "Closing stock"])
@pytest.mark.parametrize(
    ("title", "cell", "field", "value"),
    [
        ("Max", 50, "maximum", 50),
        ("Target fill rate", 98, "fill_rate", 98),
        ("Lead time std dev", 1, "lead_time_sd", 1),
        ("ETA", "2023-03-01", "deliveries", ((2, 9),)),
    ],
)
def test_a_synonym_of_a_further_column_is_only_offered(stocked, on_hand, title, cell, field, value):
    stock = row(**{on_hand: 1, "on_order": 9, title: cell})
    read = stocked(stock)
    assert getattr(read.cola, field) != value
    _, heading = shlex.split(read.cautions.split("`")[1])
    assert getattr(stocked(stock, heading=heading).cola, field) == value


def test_a_unit_in_brackets_makes_another_column(stocked):
    read = stocked(row(**{"on_hand": 1, "Maximum (weeks)": 4}))
    assert read.cola.maximum == math.inf and '"Maximum (weeks)" played no part' in read.cautions


def test_a_history_by_supplier_still_finds_its_rows(stocked):
    assert stocked("Vendor,on_hand\ncola,5\nlemon,6").cola.on_hand == 5


@pytest.mark.parametrize(
    ("stock", "items", "periods"),
    [
        ({"lead_time_sd": 7}, {}, 7),
        ({"Lead time (days)": 60, "lead_time_sd": 7}, {}, 7 / MONTH),
        ({"Lead time (days)": 60, "Lead time SD (weeks)": 7}, {}, 49 / MONTH),
        ({"Lead time (days)": 60, "lead_time_sd_periods": 7}, {}, 7),
        ({"lead_time": 2, "lead_time_sd_d": 7}, {}, 7 / MONTH),
        ({"lead_time_sd": 7}, {"Lead time (days)": 60}, 7 / MONTH),
        ({"lead_time": 2}, {"Lead time (days)": 60, "lead_time_sd": 7}, 7 / MONTH),
    ],
)
def test_the_unit_of_a_lead_times_deviation(stocked, stock, items, periods):
    read = stocked(row(on_hand=1, **stock), items=row(name="Cola", **items))
    assert (read.cola.lead_time_sd, read.cautions) == (pytest.approx(periods), "")


def test_a_deviation_in_days_is_left_out_of_numbered_periods(stocked):
    history = pd.DataFrame({"t": range(1, 41), "cola": 5})
    read = stocked(row(on_hand=1, lead_time_sd_days=3), history=history)
    assert read.cola.lead_time_sd == 0 and "so it is left out" in read.cautions


@pytest.mark.parametrize(
    ("freq", "title", "lead_time", "warned"),
    [
        ("MS", "lead_time", 14, True),
        ("MS", "lead_time", 12, False),
        ("MS", "Lead time (months)", 30, False),
        ("MS", "Lead time (periods)", 30, False),
        ("MS", "Lead time (days)", 400, False),
        ("W", "lead_time", 30, True),
        ("W", "lead_time", 14, False),
        ("QS", "lead_time", 7, True),
        ("D", "lead_time", 90, False),
    ],
)
def test_a_lead_time_that_looks_like_days(stocked, freq, title, lead_time, warned):
    history = pd.DataFrame({"date": pd.date_range("2012", periods=40, freq=freq), "cola": 5})
    cells = {title: lead_time}
    for read in (
        stocked(row(on_hand=1, **cells), history=history, flags={"lead_time": 90}),
        stocked(None, history=history, items=row(**cells)),
    ):
        assert ("looks like days" in read.cautions) == warned


def test_that_warning_is_given_once_under_quiet_with_its_cure(cli, file):
    sales = file(catalogue({name: [5] * 36 for name in "abc"}))
    stock = file("sku,on_hand,lead_time\na,1,30\nb,1,45\nc,1,", "stock.csv")
    (line,) = cli("order", sales, "--stock", stock, "--lead-time", 61, "-q").err.splitlines()
    assert "stock.csv, line 2" in line and '"Lead time (days)"' in line
    assert "`--lead-time 2`" in line


@pytest.mark.parametrize(
    ("ids", "of_history", "of_stock"),
    [
        (("Łódź", "Kraków"), "cp1250", "cp1250"),
        (("Łódź", "Kraków"), "cp1250", "utf-8"),
        (("Łódź", "Kraków"), "cp1250", "utf-16"),
        (("Café", "Müller"), "utf-8", "cp1252"),
        (("Café", "Müller"), "utf-16-le", "cp1252"),
    ],
)
def test_a_side_file_shares_the_historys_code_page_unless_it_shows_another_encoding(
    stocked, file, ids, of_history, of_stock
):
    history = file(catalogue({name: [9] * 12 for name in ids}).encode(of_history))
    stock = file("sku,on_hand\n{},5\n{},7\n".format(*ids).encode(of_stock), "stock.csv")
    found = stocked(stock, history=history, encoding=of_history)
    assert not found.errors
    assert [found.terms[name].on_hand for name in ids] == [5, 7]
