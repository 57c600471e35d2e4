import re
import zipfile
from xml.etree import ElementTree

import pytest
from output.examples import CHARTED, HOSTILE
from python_calamine import CalamineWorkbook
from rich.cells import cell_len
from support import as_csv, catalogue, seasonal

NAMES = {"A1": "Glass kettle", "B2": "", "C3": "Desk fan"}
LONG = "Cordless stainless steel kettle " + "with a filter " * 300 + "1.7 l, white"
WIDE = "不锈钢电热水壶" * 20 + "白色"


@pytest.fixture
def named(file):
    """The arguments for a catalogue whose items have these names, the largest item first."""

    def write(names=NAMES):
        sales = {key: (seasonal(36, at) * (20 - at)).round() for at, key in enumerate(names)}
        items = file(as_csv([("sku", "name"), *names.items()]), "items.csv")
        return [file(catalogue(sales)), "--items", items]

    return write


def sheets(path):
    book = CalamineWorkbook.from_path(path)
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


@pytest.mark.parametrize(
    "command", ["forecast", "fit", "decompose", "grid", "compare -m ses", "order --lead-time 1"]
)
def test_tables_and_headings_have_the_name_beside_the_id(cli, named, command):
    rows = [line.split()[:3] for line in cli(*command.split(), *named()).out.splitlines()]
    assert ["A1", "Glass", "kettle"] in rows and ["C3", "Desk", "fan"] in rows
    alone = cli(*command.split(), *named(), "--only", "C3").out
    assert alone.startswith("C3 (Desk fan): 36 monthly periods")


def test_no_name_adds_nothing(cli, named):
    arguments = named({"A1": "", "B2": "B2"})
    assert cli("fit", *arguments).out == cli("fit", arguments[0]).out
    assert cli("fit", *named(), "--only", "B2").out.startswith("B2: 36")


def test_alarms_and_warnings_name_their_item(cli, file):
    sales = catalogue({"A1": [*seasonal(35), 5000], "B2": seasonal(36, 1), "C3": [1, "x", 3]})
    items = file(as_csv([("sku", "name"), *NAMES.items()]), "items.csv")
    run = cli("track", file(sales), "--items", items, "--json", code=4)
    assert "Alarm: A1 (Glass kettle): " in run.err and "Failed: C3 (Desk fan): " in run.err


@pytest.mark.parametrize("command", CHARTED)
def test_charts_are_titled_with_the_name(cli, named, tmp_path, command):
    run = cli(command, *named(), "--only", "A1", "--json", "--plot", "--chart", tmp_path / "c.svg")
    assert "\nA1 (Glass kettle): " in run.err
    assert "A1 (Glass kettle)" in ElementTree.parse(tmp_path / "c.svg").getroot().itertext()


@pytest.mark.parametrize("name", HOSTILE)
def test_a_name_stays_text(cli, named, tmp_path, name):
    shown = name.replace("\x1b", "\\x1b").replace("\x07", "\\x07")
    arguments = named({"A1": name, "B2": "Mug"})
    run = cli("forecast", *arguments, "--plot", "--chart", tmp_path / "c.svg")
    assert f"A1      {shown} " in run.out and f"A1 ({shown}): forecast" in run.out
    assert f"A1 ({shown})" in ElementTree.parse(tmp_path / "c.svg").getroot().itertext()
    cli("forecast", *arguments, "--only", "A1", "-o", tmp_path / "next.xlsx")
    book = sheets(tmp_path / "next.xlsx")
    assert book["plan"][1][:2] == book["summary"][1][:2] == ["A1", name]
    with zipfile.ZipFile(tmp_path / "next.xlsx") as parts:
        cells = b"".join(parts.read(one) for one in parts.namelist() if "sheet" in one)
    assert set(re.findall(rb"<f>(\w*)", cells)) == {b"SUBTOTAL", b"IF"}  # the review's totals


@pytest.mark.parametrize(
    ("name", "start", "end"),
    [
        (LONG, "Cordless", "1.7 l, white"),
        (WIDE, "不锈钢", "白色"),
        ("x" * 99 + "\ny", "xxx", "x y"),
    ],
    ids=["long", "wide", "unbroken"],
)
def test_a_long_name_keeps_its_ends_and_the_table_whole(cli, named, name, start, end):
    lines = cli("forecast", *named({"A1": name, "B2": "Mug"}), "--plot").out.splitlines()
    assert max(map(cell_len, lines)) <= 80
    (header,) = [line for line in lines if line.startswith("Series")]
    assert header.endswith("MASE")
    title = next(line for line in lines if line.startswith("A1 ("))
    assert title.startswith(f"A1 ({start}") and "..." in title and f"{end}):" in title


def test_the_workbook_names_its_items_but_for_the_rows(cli, named, file, tmp_path):
    path, stock = tmp_path / "out.xlsx", file("sku,on_hand\nA1,0\nB2,0\nC3,0\n", "stock.csv")
    expected = [["id", "name"], *map(list, NAMES.items())]
    for arguments, sheet in [
        (["forecast", "--wide"], "plan"),
        (["forecast"], "plan"),
        (["fit"], "summary"),
        (["order", "--lead-time", 1, "--stock", stock], "orders"),
    ]:
        cli(*arguments, *named(), "-o", path)
        book = sheets(path)
        assert sorted(row[:2] for row in book[sheet]) == sorted(expected)
        assert "name" not in book.get("rows", [[]])[0]
        cli(*arguments, named()[0], "-o", path)
        assert "name" not in sheets(path)[sheet][0]


def test_the_workbooks_chart_is_titled_with_the_name(cli, named, tmp_path):
    cli("forecast", *named(), "--only", "A1", "-o", tmp_path / "next.xlsx")
    chart = zipfile.ZipFile(tmp_path / "next.xlsx").read("xl/charts/chart1.xml").decode()
    assert "<c:v>A1 (Glass kettle)</c:v>" in chart


@pytest.mark.parametrize("form", ["--format=csv", "--wide"])
def test_csv_keeps_its_columns(cli, named, form):
    with_names, without = (cli("forecast", *own, form).out for own in (named(), named()[:1]))
    assert with_names.splitlines()[0] == without.splitlines()[0]


def test_an_item_that_has_yet_to_sell_shows_no_history(cli, file):
    items = file("sku,name,like\nA1,Desk fan,\nB2,Tower fan,A1\n", "items.csv")
    sales = file(catalogue({"A1": seasonal(36)}))
    out = cli("forecast", sales, "--items", items, "--only", "B2", "--plot").out
    assert out.startswith("B2 (Tower fan): no sales yet\n")
    assert "• forecast" in out and "actual" not in out and "excluded" not in out
