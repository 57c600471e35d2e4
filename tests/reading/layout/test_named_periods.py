import pytest
from reading.examples.years import MONTH_NAMES, WHOLE, YEARS
from support import SALES, series_of


@pytest.mark.parametrize(
    ("sheets", "day"),
    [
        (("2021年1月", "2021年2月", "2021年3月"), "{}号"),
        (("2021년 1월", "2021년 2월", "2021년 3월"), "{}일"),
        (("Январь 2021", "Февраль 2021", "Март 2021"), "{}"),
        (("Jan 2021", "Feb 2021", "Mar 2021"), "Day {}"),
    ],
)
def test_a_sheet_for_each_month(workbook, sheets, day):
    book = {
        name: [("date", "n"), *((day.format(d), size) for d in range(1, size + 1))]
        for name, size in zip(sheets, (31, 28, 31), strict=True)
    }
    found = series_of(workbook(book), all_sheets=True)
    assert found == {"n": ("2021-01-01", [31] * 31 + [28] * 28 + [31] * 31)}


@pytest.mark.parametrize(
    "sheets",
    [
        {y: [("month", "units"), *zip(MONTH_NAMES, v, strict=True)] for y, v in YEARS.items()},
        {f"Sales {y}": [("Bulan", "units"), *enumerate(v, 1)] for y, v in YEARS.items()},
        {f"FY{y[2:]}": [("item", *MONTH_NAMES), ("units", *v)] for y, v in YEARS.items()},
        {
            f"{name} {y}": [("item", "qty"), ("units", value)]
            for y, v in YEARS.items()
            for name, value in zip(MONTH_NAMES, v, strict=True)
        },
    ],
)
def test_a_sheets_name_gives_the_year_or_the_period(workbook, sheets):
    sheets = {
        name: rows + [("more", 1)] * (len(rows[0]) == len(rows) == 2)
        for name, rows in sheets.items()
    }
    assert series_of(workbook(sheets), all_sheets=True)["units"] == WHOLE["units"]


def test_a_sheets_name_gives_the_month_of_its_days(workbook):
    lengths = {"Januari 2024": 31, "2024-02": 29}
    down = {m: [("Tanggal", "tea"), *((d + 1, 7) for d in range(n))] for m, n in lengths.items()}
    across = {m: [("item", *range(1, n + 1)), ("tea", *[7] * n)] for m, n in lengths.items()}
    for sheets in (down, across):
        assert series_of(workbook(sheets), all_sheets=True) == {"tea": ("2024-01-01", [7] * 60)}


def test_a_year_in_the_name_is_not_given_to_two_years_of_months(workbook):
    path = workbook({"Plan 2000": [("month", "units"), *zip(MONTH_NAMES * 2, SALES, strict=True)]})
    assert series_of(path) == {"units": ("1", SALES)}


def test_sheets_of_months_without_a_year_keep_their_items_apart(workbook):
    sheets = {
        name: [("Nama Barang", "Qty"), ("Gula", 10 + at), ("Beras", 50 + at), ("Kopi", 7)]
        for at, name in enumerate(("Januari", "Februari", "Maret"))
    }
    found = series_of(workbook(sheets), all_sheets=True)
    assert (found["Gula"][1], found["Beras"][1]) == ([10, 11, 12], [50, 51, 52])
