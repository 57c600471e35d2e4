import datetime

import pytest
from reading.examples.years import WHOLE, YEARS, year
from support import SALES, series_of

CONTENTS = [
    ("Description", "Series ID", "Series start", "Series end", "No. obs"),
    *(
        (f"Turnover {n}", f"A{n}X", datetime.date(1980 + n * n, 1, 1), "2000-12", 9)
        for n in range(5)
    ),
]


def test_sheets_are_joined_and_those_without_data_left_out(cli, workbook):
    path = workbook({"Cover": [["Report"]], "List": CONTENTS, **{n: year(n) for n in YEARS}})
    assert series_of(path, sheet=["2000", 3]) == series_of(path, all_sheets=True) == WHOLE
    assert '"Cover" and "List"' in cli("inspect", path, "--all-sheets").err
    assert "twice" in cli("inspect", path, "--sheet", "1999", "--sheet", "3", code=1).err
    run = cli("inspect", path, "--json", "--quiet")
    assert (run.column("value"), 'Sheet "2000"' in run.err) == (SALES[:12], True)
    assert cli("inspect", path, "--sheet", "1999", "--quiet").err == ""


def test_a_sheet_of_other_things_is_no_warning(cli, workbook):
    path = workbook({"Sales": year("1999"), "Costs": year("1999", "cost")})
    assert cli("inspect", path, "--quiet").err == ""


def test_a_slip_names_its_sheet_and_does_not_pass_it_over(cli, workbook):
    path = workbook({"Data": [*year("1999"), ("2000-01", "1O5")], "More": year("2000")})
    for flags in ((), ("--all-sheets",)):
        assert 'sheet "Data", line 14' in cli("inspect", path, *flags, code=1).err


def test_a_summary_sheet_is_not_added_to_its_parts(cli, workbook):
    days = [("day", "units"), *((f"1999-01-{day:02}", 1) for day in range(1, 32))]
    path = workbook({"Summary": year("1999"), "Jan": days})
    run = cli("inspect", path, "--all-sheets", "--freq", "monthly", "--json", "-q")
    assert (run.column("value"), "Summary" in run.err) == ([31], True)


@pytest.mark.parametrize(("name", "expected"), [("Rekap", 30), ("Total", 30), ("East", 60)])
def test_a_sheet_that_is_named_as_the_sum_of_the_others_is_left_out(workbook, name, expected):
    sheets = {
        own: [("month", "units"), *((f"2023-0{month}", size) for month in range(1, 5))]
        for own, size in (("North", 10), ("South", 20), (name, 30))
    }
    found = series_of(workbook(sheets), all_sheets=True, freq="monthly")
    assert found == {"units": ("2023-01", [expected] * 4)}
