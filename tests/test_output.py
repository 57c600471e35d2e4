import csv
import io
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook
from support import AIRLINE, SALES, SOFT_DRINK, STUDY, catalogue, monthly, seasonal

from winterscli.cli import destination

HOSTILE = [
    "=1+1",
    "<b>x</b>",
    "[/red]",
    "$a_$",
    "\x1b[31mred\x07",
    "<r>&</r>",
    "@sum",
    "{=1}",
    "007",
]
CHARTED = ["fit", "forecast", "track", "compare", "decompose"]


@pytest.fixture
def hostile(file):
    return file(catalogue({name: seasonal(30, at) * (20 - at) for at, name in enumerate(HOSTILE)}))


@pytest.mark.parametrize("command", [*CHARTED, "grid", "inspect"])
@pytest.mark.parametrize(
    "ids", [["x"], ["a very long name of an item, " * 3, "b"]], ids=["one", "many"]
)
@pytest.mark.parametrize("size", [1e-4, 1e7])
def test_tables_fit_80_columns(cli, file, command, ids, size):
    path = file(catalogue({name: [f"{value * size:.4f}" for value in SALES] for name in ids}))
    out = cli(command, path, *(["-m", "ses"] if command == "compare" else [])).out
    # A command stays on one line, so that it can be copied.
    assert max(len(line) for line in out.splitlines() if not line.startswith("Run: ")) <= 80
    assert "…" not in out
    assert "nan" not in out
    assert ("--format csv" in out) or len(ids) == 1


def test_a_number_too_wide_for_the_table_is_moved_and_never_cut(cli, file):
    path = file(catalogue({"a": [value * 10**7 for value in SALES]}))
    out = cli("forecast", path, *STUDY).out
    for row in cli("forecast", path, *STUDY, "--json").series["rows"]:
        assert all(f"{row[key]:,.0f}" in out for key in ("forecast", "lo_80", "hi_95"))


def test_text_stays_text_in_json_csv_and_the_table(cli, hostile):
    assert [one["id"] for one in cli("forecast", hostile, "--json").document["series"]] == HOSTILE
    rows = list(csv.DictReader(io.StringIO(cli("forecast", hostile, "--format", "csv").out)))
    assert [row["id"] for row in rows[::12]] == ["'" * (name[0] in "=@") + name for name in HOSTILE]
    run = cli("fit", hostile, "--plot")
    assert all(name in run.out for name in HOSTILE if name.isprintable())
    assert "\x1b" not in run.out + run.err
    assert r"\x1b[31mred\x07" in run.out


def test_the_workbook_has_real_numbers_and_plain_text(cli, hostile, tmp_path):
    cli("forecast", hostile, "-o", tmp_path / "next.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "next.xlsx")
    header, *rows = book.get_sheet_by_name("rows").to_python()
    expected = cli("forecast", hostile, "--json")
    assert header[:3] == ["id", "period", "forecast"]
    assert [row[0] for row in rows[::12]] == HOSTILE
    assert [row[2] for row in rows[:12]] == pytest.approx(expected.column("forecast"), rel=1e-14)
    header, first, *_ = book.get_sheet_by_name("summary").to_python()
    assert first[header.index("accuracy.mad")] == pytest.approx(expected.series["accuracy"]["mad"])


@pytest.mark.parametrize("command", [*CHARTED, "grid", "inspect"])
def test_every_command_writes_a_workbook_and_a_page(cli, tmp_path, command):
    for name in ("result.xlsx", "result.html"):
        cli(command, SOFT_DRINK, "-o", tmp_path / name)
    assert CalamineWorkbook.from_path(tmp_path / "result.xlsx").sheet_names[:2] == [
        "rows",
        "summary",
    ]
    page = (tmp_path / "result.html").read_text()
    assert "<table>" in page
    assert ("<img" in page) == (command in CHARTED)


@pytest.mark.parametrize("command", CHARTED)
def test_charts_show_real_periods(cli, tmp_path, command):
    drawn = cli(command, SOFT_DRINK, "--plot", "--chart", tmp_path / "chart.svg").out
    assert re.search(r"┘\n +(\d{4}-\d\d +)+\d{4}-\d\d", drawn)
    assert max(map(len, drawn.splitlines())) <= 80
    assert "2000-01" in (tmp_path / "chart.svg").read_text()


@pytest.mark.parametrize(
    ("name", "magic"),
    [("c.png", b"\x89PNG"), ("c.pdf", b"%PDF"), ("c.svg", b"<?xml"), ("r.xlsx", b"PK")],
)
def test_files_are_the_same_each_time(cli, tmp_path, name, magic):
    def written():
        cli("forecast", AIRLINE, "-o" if name.endswith("xlsx") else "--chart", tmp_path / name)
        return (tmp_path / name).read_bytes()

    assert (first := written()) == written()
    assert first.startswith(magic)


@pytest.mark.parametrize("values", [[5], [0] * 9, [7, 7, 7], [1e15, 1e15 + 2, 1e15 + 1]])
def test_degenerate_series_can_be_drawn(cli, file, tmp_path, values):
    path = file(catalogue({"a": values}))
    for command in ("forecast", "track"):
        assert "a: " in cli(command, path, "--plot", "--chart", tmp_path / "c.svg").out


def test_many_series_are_drawn_largest_first_and_counted(cli, hostile, tmp_path):
    run = cli("forecast", hostile, "--chart", tmp_path / "c.svg")
    drawing = (tmp_path / "c.svg").read_text()
    assert "Showing 4 of 9 series" in run.err
    assert "--only" in drawing
    assert all(name in drawing for name in ("=1+1", "$a_$"))
    assert "@sum" not in drawing


def test_a_plot_keeps_out_of_json(cli):
    run = cli("forecast", SOFT_DRINK, "--plot", "--json")
    assert (run.series["id"], "┌" in run.err) == ("sales", True)


def test_without_the_charts_extra_the_error_says_how_to_get_it(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(destination, "find_spec", lambda name: None)
    assert ".[charts]" in cli("forecast", SOFT_DRINK, "--chart", tmp_path / "c.png", code=1).err


def test_parquet_is_read_and_written(cli, tmp_path):
    frame = pd.DataFrame({"sku": "007", "units": np.float32([0.1, 0.2, 0.3, 0.4])})
    frame.set_index(pd.period_range("2024-01", periods=4, freq="M")).to_parquet(
        tmp_path / "a.parquet"
    )
    assert cli("inspect", tmp_path / "a.parquet", "--json").column("value") == [0.1, 0.2, 0.3, 0.4]
    cli("forecast", tmp_path / "a.parquet", "-m", "naive", "-o", tmp_path / "b.parquet")
    first = pd.read_parquet(tmp_path / "b.parquet").iloc[0].tolist()
    assert first[:3] == ["007", "2024-05", 0.4]
    (tmp_path / "c.parquet").write_bytes((tmp_path / "a.parquet").read_bytes()[:-20])
    assert "damaged Parquet" in cli("inspect", tmp_path / "c.parquet", code=1).err


def test_wide_gives_series_by_periods(cli, file, tmp_path):
    arguments = (
        "forecast",
        file(catalogue({"=a": [5] * 6, "b": [7] * 5})),
        "--horizon=2",
        "-mnaive",
    )
    run = cli(*arguments, "--wide")
    assert run.out == "id,2020-07,2020-08\n'=a,5.0,5.0\nb,7.0,\n" and 'gaps for "b"' in run.err
    assert "--wide" in cli(*arguments, "--wide", "--json", code=2).err
    for flags, sheets in (((), ["rows", "summary", "plan"]), (("--wide",), ["plan", "summary"])):
        cli(*arguments, *flags, "-o", tmp_path / "plan.xlsx")
        book = pd.read_excel(tmp_path / "plan.xlsx", None, engine="calamine")
        assert list(book) == sheets
        assert book["plan"][["id", "2020-07"]].values.tolist() == [["=a", 5], ["b", 7]]


def test_the_workbook_of_one_series_has_a_chart_of_its_cells(cli, tmp_path):
    cli("forecast", AIRLINE, "-o", tmp_path / "next.xlsx")
    chart = zipfile.ZipFile(tmp_path / "next.xlsx").read("xl/charts/chart1.xml").decode()
    assert "<c:f>chart!$C$2:$C$73</c:f>" in chart


def test_failures_of_one_kind_are_grouped_with_the_cure_once(cli, file):
    series = {f"bad{n}": [1, f"x{n}", 3, 4] for n in range(19)} | {"good": [1, 2, 3, 4]}
    arguments = ("forecast", file(catalogue(series)))
    said = cli(*arguments, code=4).err
    assert (said.count("Failed: "), said.count("Correct it")) == (4, 1)
    assert "bad3, bad4" in said and "8 more" in said
    assert sum("error" in one for one in cli(*arguments, "--json", code=4).document["series"]) == 19


def test_one_series_is_not_said_to_be_several(cli, file):
    flags = [f"--exclude=2020-0{month}" for month in range(1, 7)]
    said = cli("forecast", file(catalogue({"a": seasonal(36)})), *flags).err
    assert "Likewise 3 more times" in said and "series" not in said


def test_a_number_says_what_it_is_and_a_slow_mover_has_no_mape_note(cli, file):
    text = catalogue({4: [0, 1, 0, 2] * 6, 5: [9] * 24}).replace("sku", "Store")
    run = cli("forecast", file(text))
    assert re.search(r"\nStore +Next.*\n.*\n5 .*\n4 ", run.out) and "MAPE" not in run.err
    assert cli("forecast", file(text), "--only", 4).out.startswith("Store 4: 24 monthly")


def test_a_long_id_breaks_between_its_words(cli, file):
    name = "Yogyakarta/Supermarket_Malioboro/Strawberry_milkshake"
    out = cli("forecast", file(catalogue({name: SALES, "b": SALES}))).out
    assert all(word in out for word in re.split("[/_]", name))


@pytest.mark.parametrize("command", ["compare", "track", "grid", "fit", "decompose", "inspect"])
def test_every_command_writes_parquet_with_the_columns_of_its_csv(cli, tmp_path, command):
    cli(command, AIRLINE, "-o", tmp_path / "out.parquet")
    header = cli(command, AIRLINE, "--format", "csv").out.partition("\n")[0]
    assert ",".join(pd.read_parquet(tmp_path / "out.parquet")) == header


def test_parquet_may_hold_lists_and_bytes(cli, tmp_path):
    frame = monthly([1, 2, 3]).assign(sku=b"007", tags=[["a"], [], ["b", "c"]])
    frame.to_parquet(tmp_path / "a.parquet")
    run = cli("inspect", tmp_path / "a.parquet", "--json")
    assert (run.series["id"], run.column("value"), '"tags"' in run.err) == ("007", [1, 2, 3], True)
    assert "is a folder" in cli("inspect", tmp_path, code=1).err
