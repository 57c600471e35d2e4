"""Reading the items file, the groups, and the sample that is learnt from."""

import math

import pandas as pd
import pytest
from support import as_csv, catalogue, months

import winterscli
from winterscli import WintersError
from winterscli.reading.series import selection

SALES = {"A1": [10] * 12, "B2": [20] * 12, "C3": [30] * 12}
STORES = as_csv(
    [("store", "sku", "month", "units")]
    + [
        (store, sku, month, level)
        for store, sku, level in (("N", "A", 10), ("N", "B", 20), ("S", "A", 40))
        for month in months(12)
    ]
)


@pytest.fixture
def read(file):
    def run(items, sales=None, **options):
        items = file(items, "items.csv") if isinstance(items, str) else items
        return winterscli.read(file(sales or catalogue(SALES)), items=items, **options)

    return run


def by_id(data):
    return {one.id: one for one in data.series}


def errors(data):
    return {one.id: one.error for one in data.series if one.error}


def test_every_column_but_the_id_is_an_attribute(read):
    data = read("sku,name,Colour,supplier,price,cost\nA1,Mug,red,Acme,4.5,\nB2,Pan,,,,2\n")
    mug, pan, unlisted = data.series
    assert mug.attributes == {
        "name": "Mug",
        "Colour": "red",
        "supplier": "Acme",
        "price": "4.5",
        "cost": "",
    }
    assert mug.item[:3] == ("Mug", "Acme", 4.5)
    assert math.isnan(mug.item.cost)
    assert (pan.item.cost, unlisted.attributes, unlisted.item.name) == (2, None, "")
    assert [note for note in data.notes if note.kind == "unlisted" and '"C3"' in note]


def test_an_export_with_a_title_and_its_own_headings(read):
    data = read(
        "Item master\nPrinted: today\n\nNo;Item code;Description;Vendor;Standard cost\n"
        "1;a1;Mug;Acme;1.200,50\n2;B2;Pan;Acme;Rp 3,25\nTotal;;;;\n"
    )
    assert [(one.item.name, one.item.supplier, one.item.cost) for one in data.series[:2]] == [
        ("Mug", "Acme", 1200.5),
        ("Pan", "Acme", 3.25),
    ]
    assert '"Description" as name' in " ".join(data.notes)
    assert "unsold" not in [note.kind for note in data.notes]


def test_the_sheet_of_items_is_found_in_a_workbook(read, workbook):
    sheets = {
        "About": [["Our items"]],
        "Sales": [["sku", "month", "units"], ["A1", "2020-01", 1]],
        "Items": [["sku", "name", "end"], ["A1", "Mug", pd.Timestamp("2021-03-15")]],
    }
    mug = read(workbook(sheets)).series[0]
    assert (mug.item.name, mug.calendar.label(mug.selling.last)) == ("Mug", "2021-03")


def test_a_frame_whose_ids_are_numbers(read):
    items = pd.DataFrame({"sku": [7, 8], "replaces": [None, 7]})
    data = read(items, catalogue({"007": [5] * 12, "009": [6] * 12}))
    assert by_id(data)["8"].values.tolist() == [5] * 12


def test_a_history_that_goes_by_the_names(read):
    data = read("code,name,cost\n1,A1,2\n2,B2,3\n3,C3,4\n")
    assert [one.item.cost for one in data.series] == [2, 3, 4]


def test_headings_and_a_file_of_options(cli, file, tmp_path):
    sales = file(catalogue(SALES))
    file("Ref,Was,Kind\nD4,A1,x\nA1,,x\n", "items.csv")
    options = file(
        "items = 'items.csv'\ngroup = ['kind']\nalone = true\nheading = ['replaces=Was']", "o.toml"
    )
    run = cli("forecast", sales, "--config", options, "--only", "D4", "--json")
    assert run.column("forecast")[0] == pytest.approx(10)


def test_the_items_file_is_not_overwritten(cli, file):
    items = file("sku,name\nA1,Mug\n", "items.csv")
    cli("forecast", file(catalogue(SALES)), "--items", items, "-o", items, code=1)
    assert items.read_text() == "sku,name\nA1,Mug\n"


@pytest.mark.parametrize(
    ("cells", "first", "last"),
    [
        ("2021-Q2,2022", "2021-04", "2022-12"),
        ("03/04/2021,25/12/2021", "2021-04", "2021-12"),
        ("03/04/2021,12/25/2021", "2021-03", "2021-12"),
        ("Mar 2021,2021-05-17", "2021-03", "2021-05"),
    ],
)
def test_spellings_of_start_and_end(read, cells, first, last):
    one = read(f"sku,start,end\nA1,{cells}\nB2,n/a,9999-12-31\n").series
    assert [one[0].calendar.label(number) for number in one[0].selling[:2]] == [first, last]
    assert (one[1].error, one[1].selling[:2]) == (None, (-math.inf, math.inf))


def test_a_doubtful_date_is_reported(read):
    assert [note.kind for note in read("sku,end\nA1,03/04/2021\n").cautions] == ["day-or-month"]


@pytest.mark.parametrize(
    ("rows", "failed", "words"),
    [
        ("A1,B22,,,,", ["A1"], ["line 2", '"B22"', 'Did you mean "B2"?']),
        ("D4,,C33,,,", ["D4"], ["line 2", 'Did you mean "C3"?']),
        ("A1,B2,,,,\nB2,A1,,,,", ["A1", "B2"], ["line 2", "circle"]),
        ("A1,,A1,,,", ["A1"], ["circle"]),
        ("A1,,,,,\nA1,,,,,", ["A1"], ["lines 2 and 3"]),
        ("A1,,,,,lots", ["A1"], ['line 2: cost is "lots"']),
        ("A1,,B2,0,,", ["A1"], ["line 2: factor", "above 0"]),
        ("A1,,,,soon,", ["A1"], ['line 2: end is "soon"']),
        ("D4,X9,,,,\nE5,D4,,,,", ["D4", "E5"], ['"X9"']),
        ("D4,E5,,,,\nE5,,,,,", ["D4"], ['"E5" has no history']),
    ],
)
def test_a_fault_fails_only_the_items_that_it_touches(read, rows, failed, words):
    found = errors(read(f"sku,replaces,like,factor,end,cost\n{rows}\n"))
    assert list(found) == failed
    assert [word for word in words if word not in found[failed[0]]] == []


def test_a_row_at_fault_retires_nothing(read):
    old = read("sku,replaces,start\nD4,A1,soon\n").series[0]
    assert (old.selling.last, old.warnings[0].kind) == (math.inf, "not-retired")


def test_items_without_history_are_counted_in_one_note(read):
    data = read("sku,name\nA1,a\nB2,b\nC3,c\nD4,d\nE5,e\n")
    assert (list(by_id(data)), [note.kind for note in data.notes]) == (list(SALES), ["unsold"])
    assert "2 items" in data.notes[0]


def test_a_row_for_each_sku_serves_every_store(read):
    data = by_id(read("sku,name,replaces\nA,Old,\nB,Pan,\nC,New,A\n", STORES))
    assert {name: (one.item.name, one.values[0]) for name, one in data.items()} == {
        "N/A": ("Old", 10),
        "N/B": ("Pan", 20),
        "S/A": ("Old", 40),
        "N/C": ("New", 10),
        "S/C": ("New", 40),
    }


def test_a_link_may_leave_out_its_own_store(read):
    data = by_id(read("store,sku,replaces\nS,A,\nS,C,A\nN,C,N/B\n", STORES))
    assert (data["S/C"].values[0], data["N/C"].values[0]) == (40, 20)


def test_groups_come_from_items_ids_and_constant_columns(read):
    rows = [line.split(",") for line in STORES.splitlines()]
    sales = as_csv([[*rows[0], "aisle"], *([*row, {"A": 1, "B": 2}[row[1]]] for row in rows[1:])])
    data = read("sku,Kind\nA,cup\n", sales, group=["kind", "store", "aisle"])
    expected = {"N/A": ("cup", "N", "1"), "N/B": ("", "N", "2"), "S/A": ("cup", "S", "1")}
    assert {one.id: one.groups for one in data.series} == expected
    assert {one.id: one.groups for one in data.neighbours} == expected


@pytest.mark.parametrize(("column", "words"), [("month", "never varies"), ("size", "no column")])
def test_a_column_that_is_no_group(read, column, words):
    with pytest.raises(WintersError, match=words):
        read("sku,name\nA1,Mug\n", group=column)


def test_the_sample_is_of_the_whole_file_in_any_order(file, monkeypatch):
    monkeypatch.setattr(selection, "_SAMPLE", 10)
    header, *rows = catalogue({f"I{n}": [n + 1] * 6 for n in range(40)}).splitlines()
    forwards, backwards = (
        file("\n".join([header, *rows[::step]]), f"sales{step}.csv") for step in (1, -1)
    )

    def sample(source, **options):
        data = winterscli.read(source, **options)
        return [(one.id, one.values.tolist()) for one in data.neighbours]

    assert len(sample(forwards)) == 10
    assert sample(forwards) == sample(backwards) == sample(forwards, only="I3")
    assert sample(forwards, alone=True) == []


def test_the_sample_holds_real_sales_with_their_exclusions(read):
    items = "sku,replaces,like\nB2,A1,\nD4,,C3\n"
    data = read(
        items, catalogue(SALES | {"C3": [30] * 11 + [900]}), only="D4", exclude="C3:2020-12"
    )
    assert {one.id: one.values.tolist() for one in data.neighbours} == SALES


def test_unchosen_series_leave_no_trace(cli, file):
    sound = catalogue({"A1": [10, 12] * 6})
    others = catalogue({"B2": [5, "", 5, 5], "C3": [1, "oops", 3]}).partition("\n")[2]
    items = file("sku,cost\nA1,1\nB2,free\nZ9,2\n", "items.csv")

    def run(sales, command):
        flags = ("--only", "A1", "--items", items, "--json")
        exclusion = ("--exclude", "B2:2019-01") * ("B2" in sales)
        done = cli(command, file(sales), *flags, *exclusion, *["--alone"] * (command != "inspect"))
        return done.out, done.err

    for command in ("inspect", "forecast"):
        assert run(sound + others, command) == run(sound, command)
