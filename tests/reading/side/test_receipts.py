"""`--receipts`. The usual history is monthly and ends in 2022-12, so 2023-03 is step 2."""

from datetime import date

import pandas as pd
import pytest
from support import AIRLINE, catalogue, monthly

import winterscli

HEAD = "sku,due,quantity\n"


def dated(last, freq, form="%Y-%m-%d"):
    dates = pd.date_range(end=last, periods=60, freq=freq).strftime(form)
    return pd.DataFrame({"date": dates, "units": 5})


def only_deliveries(read):
    (terms,) = read.terms.values()
    return terms.deliveries


def test_rows_are_summed_by_period_and_far_ones_are_kept(stocked):
    rows = "cola,2023-03-31,5\ncola,2030-01-01,9\nCOLA,2023-01-01,7\ncola,2023-03-01,5\ncola,,0\n"
    read = stocked(receipts=HEAD + rows)
    assert read.cola.deliveries == ((0, 7), (2, 10), (84, 9))
    assert (read.cola.on_order, read.terms["lemon"].deliveries) == (0, ())
    assert not (read.errors or read.cautions or "overdue" in read.notes)


def test_an_overdue_delivery_comes_next_and_until_moves_the_start(stocked):
    read = stocked(receipts=HEAD + "cola,2023-01,1\ncola,2022-12-31,2\ncola,2021-05,4")
    assert read.cola.deliveries == ((0, 7),)
    assert "lines 3 and 4: overdue" in read.notes
    assert stocked(receipts=HEAD + "cola,2022-12,1", until="2022-09").cola.deliveries == ((2, 1),)


def test_steps_count_from_the_files_end_and_not_the_items(stocked):
    history = catalogue({"cola": [100] * 30, "lemon": [40] * 36})
    read = stocked(receipts=HEAD + "cola,2023-03,1", history=history, only="cola")
    assert read.cola.deliveries == ((2, 1),)


@pytest.mark.parametrize(
    "due",
    [
        *("2023-03", "15/03/2023", "03/15/2023", "15.3.23", "15 Maret 2023", "15-Mar-23"),
        *('"March 15, 2023"', "20230315", "45000", "2023-03-15 14:30", "2023-W11", "2023-Q1"),
        "Mar-23",
    ],
)
def test_forms_of_a_date(stocked, due):
    assert stocked(receipts=f"{HEAD}cola,{due},8").cola.deliveries == ((2, 8),)


@pytest.mark.parametrize(
    ("history", "options", "due", "step"),
    [
        (dated("2024-03-04", "W-MON"), {}, "2024-03-17", 0),
        (dated("2024-03-04", "W-MON"), {}, "2024-03-18", 1),
        (dated("2024-03-04", "W-MON"), {}, "2024-04", 7),  # the week of 29 April
        (dated("2024-03-03", "W-SUN"), {"week_ending": True}, "2024-03-11", 1),
        (dated("2024-03-08", "B"), {}, "2024-03-12", 1),
        (dated("2024-03-20 23:00", "h", "%Y-%m-%d %H:%M"), {}, "21/03/2024 05:30", 5),
        (dated("2024-03-01", "D", "%m/%d/%Y"), {}, "03/05/2024", 3),
        (dated("2024-03-01", "D", "%Y.%d.%m"), {"date_format": "%Y.%d.%m"}, "2024.05.03", 3),
        (pd.DataFrame({"t": range(1, 41), "units": 5}), {}, "43", 2),
    ],
)
def test_other_calendars_and_a_lone_series_without_ids(stocked, history, options, due, step):
    receipts = f"PO number,due,quantity\nA1,{due},3\nA2,{due},4\nTotal,,7"
    read = stocked("on_hand\n1", receipts, history, **options)
    assert only_deliveries(read) == ((step, 7),)
    assert ("spans several periods" in read.notes) == (due == "2024-04")


def test_doubt_about_day_and_month_is_told_unless_a_date_settles_it(stocked):
    read = stocked(receipts=HEAD + "cola,02/03/2023,1")
    assert (read.cola.deliveries, "day first" in read.cautions) == (((2, 1),), True)
    read = stocked(receipts=HEAD + "cola,02/03/2023,1\nlemon,02/20/2023,1", only="cola")
    assert (read.cola.deliveries, read.cautions) == (((1, 1),), "")


@pytest.mark.parametrize(
    "receipts",
    [
        "id,Due Date,Quantity\ncola,2023-03-05,1200",
        "Item,ETA,Qty\ncola,2023-03-05,1200",
        "id,period,units\ncola,2023-03,1200",
        "Open orders\nAs of: 3 Jan\n\nPO,Item,Order date,Delivery date,Order qty,Received,Open qty"
        "\n7,cola,2022-11-01,2023-03-05,1500,300,1200\nTotal,,,,1500,300,1200",
        "No,Tanggal,Kode Barang,Tanggal Tiba,Jumlah\n1,20/11/2022,cola,15/03/2023,1.200",
        "sku,Date due,Qty due\ncola,2023-03-05,1200",
    ],
)
def test_an_exports_headings(stocked, receipts):
    read = stocked(receipts=receipts)
    assert (read.cola.deliveries, read.errors) == (((2, 1200),), {})
    assert "played no part" not in read.cautions


def test_columns_that_may_change_the_meaning_get_a_warning(stocked):
    read = stocked(receipts="sku,due,quantity,Open qty,Status\ncola,2023-03,9,4,closed")
    assert "--heading 'quantity=Open qty'" in read.cautions
    assert '"Status" played no part' in read.cautions


def test_a_workbook_parquet_and_a_frame(stocked, workbook, tmp_path):
    frame = pd.DataFrame({"sku": ["cola"], "A": pd.to_datetime(["2023-03-05"]), "B": [2.5]})
    frame.to_parquet(tmp_path / "open.parquet")
    book = workbook({"about": [["Orders"]], "open": [list(frame), ["cola", date(2023, 3, 5), 2.5]]})
    for source in (frame, tmp_path / "open.parquet", book):
        read = stocked(receipts=source, heading={"due": "A", "quantity": "B"})
        assert read.cola.deliveries == ((2, 2.5),)


@pytest.mark.parametrize(
    "receipts",
    [
        HEAD,
        "Open orders\n\nItem,ETA,Open qty\n",
        "Item,ETA,Qty\nTotal,,0\n",
        pd.DataFrame(),
        pd.DataFrame(columns=["id", "due", "quantity"]),
    ],
)
def test_nothing_may_be_on_its_way(stocked, receipts):
    read = stocked(receipts=receipts)
    assert (read.cola.deliveries, read.errors, read.cautions) == ((), {}, "")


@pytest.mark.parametrize("head", [HEAD, "Item,ETA,Qty\n"])
@pytest.mark.parametrize(
    ("row", "name", "words"),
    [
        ("lemon,soon,5", "lemon", 'line 2: due is "soon"'),
        ("lemon,,5", "lemon", "line 2: due is empty"),
        ("lemon,2023-02-30,5", "lemon", "such as 2023-01"),
        ("lemon,12 Jan,5", "lemon", "with its year"),
        ("lemon,2000,5", "lemon", "line 2: due"),
        ("lemon,2023-03,lots", "lemon", 'line 2: quantity is "lots"'),
        ("lemon,2023-03,-5\nlemon,2023-03,", "lemon", "See also line 3"),
        ("lemno,2023-03,5", "lemno", 'line 2: the history has no such item. Did you mean "lemon"?'),
    ],
)
def test_a_bad_row_fails_only_its_item(stocked, head, row, name, words):
    read = stocked(receipts=head + row)
    assert list(read.errors) == [name] and words in read.errors[name]
    assert read.terms[name] is None and read.cola.on_hand == 1
    assert stocked(receipts=head + row, only="cola").errors == {}


def test_a_row_of_another_item_is_not_given_to_a_lone_series(stocked):
    read = stocked("on_hand\n1", HEAD + "fig,2023-03,5", monthly([5] * 36))
    assert (list(read.errors), read.terms["units"].deliveries) == (["fig"], ())


def test_ids_of_several_columns_or_one(stocked):
    history = pd.concat(monthly([9] * 36).assign(store=s, item=i) for s in "NS" for i in "ab")
    stock = "store,item,on_hand\nN,a,1\nN,b,1\nS,a,1\nS,b,1"
    for receipts in ("item,store,due,quantity\na,S,2023-03,5", "id,due,quantity\nS/a,2023-03,5"):
        read = stocked(stock, receipts, history)
        assert [name for name, terms in read.terms.items() if terms.deliveries] == ["S/a"]


def test_on_order_and_receipts_both_count_with_a_warning(stocked):
    stock = "sku,on_hand,on_order\ncola,1,30\nlemon,1,20"
    read = stocked(stock, HEAD + "cola,2023-03,30")
    assert (read.cola.on_order, read.cola.deliveries) == (30, ((2, 30),))
    assert "Both count" in read.warnings["cola"] and not read.warnings["lemon"]


def test_the_command(cli, file):
    stock = file("on_hand\n5\n", "stock.csv")
    arguments = ("order", AIRLINE, "-m", "naive", "--lead-time", 1, "--receipts")
    bad, odd = file("due,quantity\nsoon,1\n", "bad.csv"), file("A,B\n5,1961-02\n", "odd.csv")
    assert "--receipts needs --stock" in cli(*arguments, bad, code=2).err
    assert "overwrite" in cli(*arguments, bad, "--stock", stock, "-o", bad, code=1).err
    assert cli(*arguments, odd, "--stock", stock, code=1).cured


def test_a_file_of_options_names_it_and_a_failure_is_exit_4(cli, file):
    sales = file(catalogue({"cola": [100] * 36, "lemon": [40] * 36}))
    file("sku,on_hand\ncola,1\nlemon,2", "stock.csv")
    file("sku,When,quantity\nlemon,soon,5", "open.csv")
    toml = file(
        "stock = 'stock.csv'\nreceipts = 'open.csv'\nlead_time = 1\nheading = 'due=When'", "w.toml"
    )
    assert "open.csv, line 2" in cli("order", sales, "--config", toml, "-q", code=4).err
    assert winterscli.order(sales, config=toml).to_frame()["id"].tolist() == ["cola"]
    cli("forecast", sales, "--config", toml)
