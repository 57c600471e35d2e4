import zipfile

import pytest
from output.examples import CHARTED, HOSTILE
from python_calamine import CalamineWorkbook
from support import AIRLINE, SOFT_DRINK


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


def test_the_workbook_of_one_series_has_a_chart_of_its_cells(cli, tmp_path):
    cli("forecast", AIRLINE, "-o", tmp_path / "next.xlsx")
    chart = zipfile.ZipFile(tmp_path / "next.xlsx").read("xl/charts/chart1.xml").decode()
    assert "<c:f>chart!$C$2:$C$73</c:f>" in chart
