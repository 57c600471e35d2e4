"""The two sheets of a forecast's workbook that are for people."""

import re
import shutil
import subprocess
import zipfile

import pytest
from output.examples import HOSTILE
from python_calamine import CalamineWorkbook
from support import AIRLINE, as_csv, catalogue

from winterscli.output import review_sheet

HEADINGS = ["id", "period", "value", "add", "percent", "reason"]
OVERRIDES = [
    ["007", "2022-03", "", 12.5, "", "=1+1"],
    ["007", "2022-04..2022-06", "", "", -50, "<r>&</r>"],
    ["Home/*", "2022-08", 400, "", "", "007"],
    ["bag", "2025-01", 0, "", "", "Past the horizon, so it waits"],
]


@pytest.fixture
def plan(tmp_path):
    return tmp_path / "plan.xlsx"


@pytest.fixture
def overridden(cli, store, file, plan):
    """Write the plan with overrides. Returns a function for the rows that a file of them gives."""
    arguments = ["forecast", *store.arguments, "--total-by", "kind", "--overrides"]
    first = file(as_csv([HEADINGS, *OVERRIDES, ["bag", "2021-01", 1, "", "", ""]]), "o.csv")
    cli(*arguments, first, "-o", plan)
    return lambda path=first: cli(*arguments, path, "--format", "csv").out


def cells(path, sheet):
    return CalamineWorkbook.from_path(path).get_sheet_by_name(sheet).to_python()


def columns(path):
    """By heading: the total, and then the rows."""
    total, headings, *rows = cells(path, "review")[3:]
    return dict(zip(headings, map(list, zip(total, *rows, strict=True)), strict=True))


def xml(path, sheet):
    number = CalamineWorkbook.from_path(path).sheet_names.index(sheet) + 1
    with zipfile.ZipFile(path) as parts:
        return parts.read(f"xl/worksheets/sheet{number}.xml").decode()


def test_it_opens_on_the_review_after_the_sheets_for_scripts(cli, store, plan):
    cli("forecast", *store.arguments, "-o", plan)
    sheets = CalamineWorkbook.from_path(plan).sheet_names
    assert sheets == ["rows", "summary", "plan", "review", "overrides"]
    assert [sheet for sheet in sheets if "tabSelected" in xml(plan, sheet)] == ["review"]
    assert re.search(r'xSplit="2" ySplit="5".*<autoFilter ref="A5:\w+10"', xml(plan, "review"))
    assert cells(plan, "review")[1][0] == store.headline


def test_last_year_stands_beside_the_plan_with_totals_that_follow_a_filter(cli, store, plan):
    cli("forecast", *store.arguments, "--total", "-o", plan)
    found = columns(plan)
    assert found["Item"] == ["Total", "new", "007", "bag", "old", "gone"]
    assert found["Lifecycle"][1:] == ["new", "active", "active", "retired", "retired"]
    assert found["Last year"] == [1880, 40, 1210, 420, 180, 30]
    assert found["Plan"] == [1980, 240, 1320, 420, 0, 0]
    assert found["Plan in money"] == [5520, 2880, 2640, "", 0, 0]
    assert found["Change %"][0] == pytest.approx(100 / 1880)
    assert found["2022-12"] == [165, 20, 110, 35, 0, 0]
    assert "<f>SUBTOTAL(109,F6:F10)</f><v>1980" in xml(plan, "review")


def test_one_series_has_a_row_for_each_period(cli, store, plan):
    cli("forecast", *store.arguments, "--horizon", 13, "--only", "007", "-o", plan)
    found = columns(plan)
    assert found["Last year"] == [1210, *[100] * 11, 110, ""]
    assert found["Plan"] == [1320, *[110] * 12, ""] and found["Later plan"][-1] == 110


def test_a_large_job_keeps_its_totals(cli, store, plan, monkeypatch):
    monkeypatch.setattr(review_sheet, "MOST_ITEMS", 2)
    monkeypatch.setattr(review_sheet, "MOST_PERIODS", 11)
    cli("forecast", *store.arguments, "-o", plan)
    found = columns(plan)
    assert found["Item"][-1] == "3 others" and found["Last year"] == [1880, 40, 1210, 630]
    assert "2022-01" not in found


@pytest.mark.parametrize("wide", [[], ["--wide"]])
def test_read_as_a_history_it_is_its_first_sheet(cli, store, plan, wide):
    cli("forecast", *store.arguments, *wide, "-o", plan)
    assert f'Read sheet "{"plan" if wide else "rows"}"' in cli("inspect", plan, "--json").err


def test_all_sheets_does_not_read_the_review(cli, plan):
    cli("forecast", AIRLINE, "-m", "naive", "-o", plan)
    ids = [one["id"] for one in cli("inspect", plan, "--all-sheets", "--json").document["series"]]
    assert ids and not any("review" in name or "Last year" in name for name in ids)


def test_an_empty_form_has_only_headings_and_changes_nothing(cli, store, plan):
    cli("forecast", *store.arguments, "-o", plan)
    assert cells(plan, "overrides") == [HEADINGS]
    assert xml(plan, "overrides").count("<dataValidation ") == 6
    with zipfile.ZipFile(plan) as parts:
        styles = parts.read("xl/styles.xml").decode().partition("<cellXfs")[2]
    formats = re.findall(r'<xf numFmtId="(\d+)"', styles)
    used = re.findall(r'<col min="(\d)"[^>]*style="(\d+)"', xml(plan, "overrides"))
    assert [column for column, style in used if formats[int(style)] == "49"] == ["1", "2", "6"]
    run = cli("forecast", *store.arguments, "--overrides", plan, "--json")
    assert run.column("forecast") == run.column("statistical") == [110] * 12


def test_the_form_is_read_back(overridden, plan):
    assert cells(plan, "overrides") == [HEADINGS, *OVERRIDES]
    assert overridden(plan) == overridden() and "\n007,2022-03,122.5," in overridden(plan)


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_the_form_is_read_back_after_libreoffice_has_saved_it(overridden, plan, tmp_path):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "saved", plan]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=300)
    saved = tmp_path / "saved" / plan.name
    assert overridden(saved) == overridden()
    assert columns(saved)["Last year"][0] == 1880


def test_names_suppliers_and_reasons_stay_text(cli, file, plan):
    sales = file(catalogue({text: [30 - at] * 24 for at, text in enumerate(HOSTILE)}))
    items = [(text, HOSTILE[at - 1], text) for at, text in enumerate(HOSTILE)]
    items = file(as_csv([("sku", "name", "=supplier"), *items]), "items.csv")
    changes = [[text, "2022-01", "", 1, "", text] for text in HOSTILE]
    overrides = file(as_csv([HEADINGS, *changes]), "o.csv")
    arguments = [sales, "--items", items, "--group", "=supplier", "-m", "naive"]
    cli("forecast", *arguments, "--overrides", overrides, "-o", plan)
    again = cli("forecast", *arguments, "--overrides", plan, "--json").document["summary"]
    assert [(one["id"], one["reason"]) for one in again["overrides"]] == [(x, x) for x in HOSTILE]
    found = columns(plan)
    assert found["Item"][1:10] == found["=supplier"][1:10] == found["Note"][1:10] == HOSTILE
    assert sorted(found["Name"][1:10]) == sorted(HOSTILE)
    assert cells(plan, "overrides")[1:] == changes and "<f>" not in xml(plan, "overrides")
    assert set(re.findall(r'<c r="[A-Z]+(\d+)"[^>]*><f>', xml(plan, "review"))) == {"4"}
