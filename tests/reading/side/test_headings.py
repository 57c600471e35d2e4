"""Side files under the headings that exports give them, and `--heading`."""

import shlex

import pandas as pd
import pytest
from support import catalogue, monthly

import winterscli

# With a lead time of 2, an item is topped up to three months: 300 of cola and 120 of lemon.
STEADY = {"cola": [100] * 36, "lemon": [40] * 36}
DAYS = pd.date_range("2024-01-01", "2024-06-30")
FAIRS = ["2024-01-09", "2024-02-14", "2024-03-21", "2024-04-26", "2024-06-01", "2024-07-03"]


def offered(message):
    """The flags that a message offers, as a shell would pass them."""
    return shlex.split(" ".join(message.split("`")[1::2]))


@pytest.fixture
def order(cli, file):
    def run(stock, *flags, code=0, lead_time=("--lead-time", 2), history=None):
        stock = file(stock, "stock.csv") if isinstance(stock, str) else stock
        sales = file(history or catalogue(STEADY))
        arguments = ("order", sales, "--stock", stock, *lead_time, "-m", "naive", "--json")
        return cli(*arguments, *flags, code=code)

    return run


def orders(run):
    return [one["rows"][0]["order"] for one in run.document["series"]]


@pytest.mark.parametrize(
    ("stock", "taken"),
    [
        ("sku,Start Inventory,End Inventory,In Transit\ncola,7,120,50", '"End Inventory" as on_h'),
        ("Item,ONHAND_QTY,Stock Value,PO Qty Outstanding\ncola,120,9,50", "as on_order"),
        ("Item,Available Qty,Inbound,Available\ncola,120,50,yes", '"Inbound" as on_order'),
        ("Item,Status,Quantity,Incoming\ncola,In Stock,120,50", '"Quantity" as on_hand'),
        ("Stock\nItem,Closing Stock (pcs)\ncola,170", '"Item" as id'),
        ("No,Kode Barang,Stok Awal,Masuk,Stok Akhir\n1,cola,5,6,170", '"Kode Barang" as id'),
        ("Kode,Saldo Akhir,Dalam Perjalanan,Kemasan\ncola,120,50,botol", '"Kemasan" holds no'),
        ("sku,Inventory,In Transit W+1,In Transit W+2\ncola,120,20,30", 'W+2" as on_order'),
    ],
)
def test_synonyms_are_taken_and_told(order, stock, taken):
    run = order(stock)
    assert orders(run) == [130, None]
    assert taken in run.err


def test_indonesian_headings_make_a_dot_group_thousands(order):
    run = order("Kode Barang,Stok Akhir\ncola,1.200\n")
    assert run.series["rows"][0]["position"] == 1200


@pytest.mark.parametrize(
    ("stock", "expected"),
    [
        ("sku,Q1X,Q2X\ncola,120,50", 180),
        ("No,Item,Price,Stock at 31 May\n1,cola,3,120", 180),
        ("Report: May\n\nItem,Inventory value (USD),Shelf inventory\ncola,3,120", 180),
        ("sku,Available,Physical stock\ncola,100,120", 180),
        ("sku,Q1X,Inbound,On PO\ncola,120,9,50", 130),
        ('sku,"Owner\'s $HOME\ncount = 1"\ncola,120', 180),
    ],
)
def test_a_refusal_lists_the_headings_and_its_cure_works(order, stock, expected):
    message = order(stock, code=1).err
    assert "Its headings are" in message
    assert orders(order(stock, *offered(message)))[0] == expected


def test_a_file_that_no_heading_can_cure_is_told_what_to_add(order):
    assert "Add a column of numbers" in order("sku,colour\ncola,red", code=1).err
    assert "heading of its own" in order("sku,Qty,Qty\ncola,1,2", code=1).err
    assert '"Code" and "Qty"' in order("Code,Qty\nfig,1\n", code=1).err


@pytest.mark.parametrize(
    ("stock", "before", "after"),
    [
        ("sku,on_hand,Inbound\ncola,120,50", 180, 130),
        ("sku,Stock,End Inventory\ncola,120,170", 180, 130),
        ("sku,on_hand,On order,In transit\ncola,120,20,30", 160, 130),
        ("sku,on_hand,Supplier lead time (months)\ncola,120,3", 180, 280),
        ("sku,on_hand,Units per case\ncola,120,50", 180, 200),
    ],
)
def test_a_file_with_its_names_takes_no_synonym_but_offers_it(order, stock, before, after):
    run = order(stock)
    assert orders(run)[0] == before
    assert orders(order(stock, *offered(run.err)))[0] == after


@pytest.mark.parametrize(
    ("title", "value", "flags"),
    [
        ("Supplier Lead Time (days)", 61, ()),
        ("Lead Time Vendor (weeks)", 8.7, ()),
        ("Lama Pengiriman (hari kerja)", 43.5, ()),
        ("PLIFZ [d]", 61, ("--heading", "lead_time=PLIFZ [d]")),
        ("TransitDays", 61, ("--heading", "lead_time=transit days")),
        ("Plan D", 2, ("--heading", "lead_time=Plan D")),
    ],
)
def test_a_lead_time_keeps_the_unit_of_its_heading(order, title, value, flags):
    run = order(f"sku,on_hand,{title}\ncola,0,{value}\n", *flags, lead_time=())
    assert run.series["lead_time"] == pytest.approx(2, abs=0.01)
    assert ("history's periods" in run.err) == (title == "Plan D")


def test_the_cure_for_a_missing_lead_time(order):
    stock = "sku,on_hand,Price,Days at sea\ncola,0,4,61\n"
    flags = offered(order(stock, lead_time=(), code=2).err)
    assert order(stock, *flags, lead_time=()).series["lead_time"] == pytest.approx(2, abs=0.01)


def test_columns_are_added_up_and_a_bad_part_fails_its_item(order):
    flags = [f"--heading=on_hand={name}" for name in "AB"]
    assert orders(order("sku,A,B\ncola,-5,25\nlemon,,20", *flags)) == [280, 100]
    assert 'on_hand is "lots"' in order("sku,A,B\ncola,5,lots\nlemon,1,2", *flags, code=4).err


def test_a_heading_finds_its_sheet(order, workbook):
    book = workbook({"a": [["sku", "stock"], ["cola", 1]], "b": [["sku", "Q1"], ["cola", 120]]})
    assert orders(order(book.rename(book.with_stem("s")), "--heading", "on_hand=Q1"))[0] == 180


@pytest.mark.parametrize(
    "flags",
    ["", "--heading store=Gudang --heading item=Kode", "--heading id=Kode --heading id=Gudang"],
)
def test_ids_of_several_columns_under_other_headings(order, flags):
    history = pd.concat(
        monthly([10] * 24).assign(store=store, item=item) for store in "NS" for item in "ab"
    )
    stock = "Kode,Nama,Gudang,Sisa\na,x,N,1\nb,y,N,2\na,x,S,3\nb,y,S,4\n"
    run = order(stock, *flags.split(), history=history.to_csv(index=False))
    assert orders(run) == [29, 28, 27, 26]


def test_row_numbers_are_no_silent_rival_of_the_ids(order):
    history = catalogue({"1": [100] * 36, "2": [40] * 36})
    assert orders(order("No,Kode,Sisa\n1,2,20\n2,1,100", history=history)) == [200, 100]
    stock = "No,Kode,Stok\n1,2,20\n2,1,100"
    run = order(stock, history=history)
    assert orders(run) == [280, 20]
    assert orders(order(stock, *offered(run.err), history=history)) == [200, 100]


@pytest.mark.parametrize(
    ("flags", "code", "words"),
    [
        ("colour=A", 2, "on_hand, on_order, lead_time, service, pack, minimum, fill_rate"),
        ("A=pack", 2, "Did you mean --heading pack=A?"),
        ("pack", 2, "KEY=NAME"),
        ("pack=Cartn", 1, "Give --heading pack=Carton instead"),
        ("start=A", 1, "--events"),
        ("pack=A pack=Carton", 1, "cannot both be pack"),
        ("pack=A minimum=A", 1, "the same column"),
    ],
)
def test_a_heading_that_is_wrong(order, flags, code, words):
    flags = [f"--heading={one}" for one in flags.split()]
    assert words in order("sku,on_hand,A,Carton\ncola,1,2,3", *flags, code=code).err


def test_a_file_of_options_serves_both_commands_and_python(cli, file):
    sales, stock = file(catalogue(STEADY)), file("X,Q1\ncola,120\nlemon,20", "stock.csv")
    toml = file("stock = 'stock.csv'\nlead_time = 2\nheading = ['on_hand=Q1', 'id=X']", "w.toml")
    assert orders(cli("order", sales, "--config", toml, "--json")) == [180, 100]
    cli("forecast", sales, "--config", toml)
    assert "--stock" in cli("forecast", sales, "--heading", "on_hand=Q1", code=1).err
    assert len(winterscli.forecast(sales, config=toml).series) == 2
    data, frame = winterscli.read(sales), pd.read_csv(stock)
    for heading in ("on_hand=Q1", ["on_hand=Q1"], {"on_hand": "Q1"}):
        result = winterscli.order(data, lead_time=2, stock=frame, heading=heading)
        assert result.to_frame().order.tolist() == [180, 100]


@pytest.fixture
def forecast(cli, file):
    """Each region sells 100 a day, and about 200 on the days of a fair."""
    units = 100 + 100 * DAYS.isin(pd.to_datetime(FAIRS)) + DAYS.day % 3
    frames = [pd.DataFrame({"date": DAYS, "region": name, "units": units}) for name in ("N", "S")]
    sales = file(pd.concat(frames).to_csv(index=False))

    def run(events, *flags, code=0):
        arguments = ("--events", file(events, "events.csv"), "-m", "ses", "--horizon", 5, "--json")
        return cli("forecast", sales, *arguments, *flags, code=code)

    return run


def peaks(run):
    """Each region's days of July with a fair."""
    rows = [one["rows"] for one in run.document["series"]]
    return [[int(row["period"][-2:]) for row in own if row["forecast"] > 125] for own in rows]


def fairs(header, row):
    return "\n".join([header, *(row.format(day, at) for at, day in enumerate(FAIRS))])


@pytest.mark.parametrize(
    ("header", "row", "taken"),
    [
        ("Tanggal,Keterangan", "{},Pasar", '"Keterangan" as name'),
        ("No,Tgl,Hari,Nama Hari Libur", "{1},{0},Senin,Pasar", '"Tgl" as start'),
        ("date,type,locale,description", "{},Event,Local,Fair", '"type" and "locale" played no'),
        ("id,Holiday Date,holidayName", "{1},{0},Fair", '"holidayName" as name'),
        ("Promo,Valid From,Valid To", "Fair,{0},{0}", '"Valid To" as end'),
    ],
)
def test_synonyms_in_a_file_of_events(forecast, header, row, taken):
    run = forecast(fairs(header, row))
    assert peaks(run) == [[3], [3]]
    assert taken in run.err


@pytest.mark.parametrize(
    ("header", "row"),
    [("No,Year,what,when", "{1},2024,Fair,{0}"), ("Tanggal,Libur,Keterangan", "{},Pasar,Cuti")],
)
def test_the_cure_for_a_file_of_events(forecast, header, row):
    flags = offered(forecast(fairs(header, row), code=1).err)
    assert peaks(forecast(fairs(header, row), *flags)) == [[3], [3]]


def test_prophets_windows_are_offered_and_then_obeyed(forecast):
    text = fairs("holiday,ds,lower_window,upper_window", "Fair,{},-1,1")
    run = forecast(text)
    assert peaks(run) == [[3], [3]]
    day, dates = pd.Timedelta(days=1), pd.to_datetime(FAIRS)
    spelt = pd.DataFrame({"name": "Fair", "start": dates - day, "end": dates + day})
    wide = forecast(text, *offered(run.err))
    assert wide.column("forecast") == forecast(spelt.to_csv(index=False)).column("forecast")
    assert wide.column("forecast") != run.column("forecast")
    assert "line 2" in forecast(text.replace(",-1", ",soon"), *offered(run.err), code=1).err


def test_an_event_is_kept_to_the_series_that_it_names(forecast):
    text = fairs("name,date,region", "Fair,{},S")
    run = forecast(text)
    assert peaks(run) == [[3], [3]]
    assert peaks(forecast(text, *offered(run.err))) == [[], [3]]
    assert peaks(forecast(text.replace("name", "description"))) == [[], [3]]
    assert peaks(forecast(text.replace("region", "Z"), "--heading", "region=Z")) == [[], [3]]


@pytest.mark.parametrize(
    ("title", "yes", "no"), [("event_name_1", "Fair", ""), ("IsHoliday", 1, 0)]
)
def test_a_calendar_of_all_days_has_events_only_where_it_names_one(forecast, title, yes, no):
    days = pd.date_range(FAIRS[0], "2024-07-31").strftime("%Y-%m-%d")
    rows = [f"{day},{yes if day in FAIRS else no}" for day in days]
    run = forecast("\n".join([f"date,{title}", *rows]))
    assert peaks(run) == [[3], [3]]
    assert "199 of its dates" in run.err


def test_store_1_is_not_item_1():
    history = pd.concat(monthly([10] * 24).assign(store=s, item=i) for s in "12" for i in "12")
    events = pd.DataFrame(
        {"item": ["2", "1"], "store": ["1", ""], "date": "2021-03-01", "description": ["A", "B"]}
    )
    known = winterscli.read(history, events=events, id=["store", "item"]).regressors.events
    assert {name: list(own) for name, own in known.items()} == {"A": ["1/2"], "B": ["1/1", "2/1"]}
