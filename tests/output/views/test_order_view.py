"""Sales are constant, so that each figure can be worked out by hand."""

import zipfile

import pytest
from output.examples import HOSTILE
from python_calamine import CalamineWorkbook
from support import as_csv, catalogue, seasonal

import winterscli
from winterscli.output import views
from winterscli.output.views import purchases

STEADY = {"cola": [100] * 36, "lemon": [40] * 36, "soda": [10] * 36, "tonic": [10] * 36}
# With a lead time of 2, the levels are 300, 120, 30 and 30.
STOCK = (
    "sku,on_hand,supplier,cost\ncola,250,Fizz,2\nlemon,10,Fizz,0.5\nsoda,25,Aqua,3\n"
    "tonic,500,Aqua,4\n"
)


@pytest.fixture
def shop(file):
    def arguments(stock=STOCK, sales=STEADY):
        return [file(catalogue(sales)), "--lead-time", 2, "--stock", file(stock, "stock.csv")]

    return arguments


@pytest.fixture
def said(cli, shop):
    """The report, on one line."""
    return lambda stock, *flags: " ".join(cli("order", *shop(stock), *flags).out.split())


def sheets(path):
    book = CalamineWorkbook.from_path(path)
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


@pytest.mark.parametrize("plan", [[], ["--plan", 3]])
def test_todays_order_is_grouped_by_supplier(said, plan):
    text = said(STOCK, *plan)
    assert "Order 3 of 4 items, for 170.00; 1 (!)" in text
    pieces = [
        "Aqua: 1 item, 5 units, worth 15.00",
        "Fizz: 2 items, 160 units, worth 155.00",
        "lemon 110 0.50 55.00 10 100 !",
        "cola 50 2.00 100.00 250 0",
        "Excess stock: 1 item, 410 units, worth 1,640.00",  # 500 less 3 and 6 months of 10
    ]
    assert sorted(pieces, key=text.index) == pieces
    assert ("first of 3 planned orders" in text) == bool(plan)


@pytest.mark.parametrize("plan", [[], ["--plan", 3]])
def test_the_workbook_has_subtotals_after_its_old_sheets(cli, shop, tmp_path, plan):
    cli("order", *shop(), *plan, "-o", tmp_path / "o.xlsx")
    book = sheets(tmp_path / "o.xlsx")
    assert list(book) == ["rows", "summary", "orders", "purchases", "excess"]
    assert [row[:2] for row in book["orders"][1:]] == [["lemon", 110], ["cola", 50], ["soda", 5]]
    assert book["purchases"][1:] == [
        ["Aqua", "soda", 5, 3, 15],
        ["Total, Aqua", "", 5, "", 15],
        ["Fizz", "cola", 50, 2, 100],
        ["Fizz", "lemon", 110, 0.5, 55],
        ["Total, Fizz", "", 160, "", 155],
        ["Total", "", 165, "", 170],
    ]
    assert book["excess"][1:] == [["tonic", 500, 410, 4, 1640]]


def test_a_missing_cost_makes_the_sum_a_lower_bound(said):
    text = said(STOCK.replace("0.5", ""))
    assert "for at least 115.00" in text and "worth 100.00 (1 with no cost)" in text


def test_a_long_order_is_summed_up_but_for_the_page(cli, shop, said, tmp_path, monkeypatch):
    monkeypatch.setattr(purchases, "MOST_LINES", 2)
    text = said(STOCK)
    assert "Fizz 2 160 155.00" in text and "Fizz: 2 items" not in text and "lemon ! 110" in text
    cli("order", *shop(), "-o", tmp_path / "o.html")
    assert "<caption>Fizz: 2 items" in (tmp_path / "o.html").read_text()


@pytest.mark.parametrize("name", HOSTILE)
def test_a_supplier_stays_text(cli, shop, tmp_path, name):
    stock = as_csv([("sku", "on_hand", "supplier"), ("cola", 0, name), ("lemon", 0, "B")])
    shown = name.replace("\x1b", "\\x1b").replace("\x07", "\\x07")
    assert f"\n{shown}: 1 item, 300 units\n" in cli("order", *shop(stock)).out
    for kind in ("xlsx", "html"):
        cli("order", *shop(stock), "-o", tmp_path / f"o.{kind}")
    assert [name, "cola"] in [row[:2] for row in sheets(tmp_path / "o.xlsx")["purchases"]]
    with zipfile.ZipFile(tmp_path / "o.xlsx") as parts:
        assert not any(b"<f>" in parts.read(one) for one in parts.namelist() if "sheet" in one)
    assert "<b>x" not in (tmp_path / "o.html").read_text()


@pytest.mark.parametrize(("maximum", "order"), [(280, "30"), (250, "nothing")])
def test_a_maximum_is_named_where_it_holds_an_order_down(said, maximum, order):
    stock = f"sku,on_hand,maximum\ncola,250,{maximum}\nlemon,100,120\n"
    text = said(stock, "--only", "cola")
    assert f"Order {order} now" in text and f"short of 300, but its maximum is {maximum}." in text
    assert 'below the aim for "cola".' in said(stock)
    assert "maximum" not in said(stock, "--only", "lemon")


def test_lost_sales_add_up_in_the_sentence(said):
    text = said(STOCK, "--only", "lemon", "--lost-sales")
    assert "Order 40 now" in text
    assert "a demand of 120, less 70 lost before the delivery, and a safety stock of 0." in text
    assert "a demand of 30, with 470 left over." in said(STOCK, "--only", "tonic", "--lost-sales")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--service", 90], "a 90% chance of not running out"),
        (["--fill-rate", 98], "serving 98% of demand"),
        (["--holding-cost", 1, "--shortage-cost", 9], "the least cost, at 1 for a unit held and 9"),
    ],
)
def test_the_aim_is_said_in_words(said, flags, words):
    for chosen in ([], ["--only", "cola"]):
        assert f"The aim is {words}" in said(STOCK, *flags, *chosen)


def test_an_item_that_runs_out_is_listed_without_an_order(said, file):
    receipts = file("sku,due,quantity\nlemon,2023-03,500\n", "receipts.csv")
    assert "lemon ! 0 510" in said(STOCK, "--receipts", receipts).split("with no order")[1]


def test_one_items_plan(said):
    text = said(STOCK, "--only", "cola", "--plan", 2)
    assert "2023-01 2023-03 50 250 300 300 50 2023-02 2023-04 100 200 300 300 0" in text


def traces(file, sales, stock, **options):
    result = winterscli.order(file(catalogue(sales)), stock=file(stock, "stock.csv"), **options)
    (panel,) = views.chart(result, 0).panels
    return {trace.label: trace for trace in panel.traces}, result.data.end


def test_the_chart_has_the_stock_and_what_arrives_within_its_own_horizon(file):
    receipts = file("sku,due,quantity\ncola,2023-01,30\ncola,2023-09,7\n", "receipts.csv")
    stock = "sku,on_hand,lead_time\ncola,150,1\nlemon,0,9\n"
    found, now = traces(file, STEADY, stock, lead_time=1, receipts=receipts, plan=2)
    drawn = {
        label: dict(zip((trace.x - now).tolist(), trace.y.round(6).tolist(), strict=True))
        for label, trace in found.items()
    }
    assert drawn["stock"] == {0: 150, 1: 80, 2: 0, 3: 0}
    assert drawn["open deliveries"] == {1: 30} and drawn["planned orders"] == {2: 20, 3: 100}


def test_the_range_ends_where_a_sale_may_be_lost(file):
    sales = {"cola": seasonal(36).round()}
    for lost_sales, count in [(False, 4), (True, 2)]:
        found, _ = traces(file, sales, "on_hand\n5\n", lead_time=2, lost_sales=lost_sales)
        band = found["90% range"]
        assert len(band.x) == count and (band.y.min() == 0) == lost_sales
        assert (band.y <= found["stock"].y[:count]).all()
        assert (found["stock"].y[:count] <= band.top).all()
