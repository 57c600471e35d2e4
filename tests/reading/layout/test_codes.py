import pytest
from reading.examples.exports import DAYS, noise, table, warnings_of
from reading.examples.tables import FORTNIGHT
from support import as_csv, series_of


@pytest.mark.parametrize(
    ("title", "size"),
    [("Online (INR)", 10**5), ("HP", 10**9), ("Mobile", 10**10), ("Zip", 10**4), ("Outlet", 100)],
)
@pytest.mark.parametrize("options", [{}, {"freq": "quarterly"}])
def test_a_heading_alone_drops_no_quantity(file, title, size, options):
    path = file(table({title: noise(size, 4 * size, 1), "Other": noise(size, 4 * size, 2)}))
    assert list(series_of(path, **options)) == [title, "Other"]
    assert not warnings_of(path, **options)


def test_a_column_in_doubt_is_kept_with_a_warning(file):
    path = file(table({"Zip": noise(10_000, 99_999, 1), "Tea": noise(5, 50, 2)}))
    assert list(series_of(path)) == ["Zip", "Tea"]
    assert "`--value Tea`" in warnings_of(path)["doubtful-codes"]


@pytest.mark.parametrize("title", ["Barcode", "Kolom"])
def test_barcodes_of_mixed_lengths_are_no_series(file, title):
    codes = ["4006381333931", "5901234123457", "A010002", "9780306406157", "96385074"]
    codes += ["8711253001202", "036000291452", ""]
    rows = [(DAYS[n // 3], codes[n % 8], 2) for n in range(48)]
    found = series_of(file(as_csv([("date", title, "qty"), *rows])), freq="daily")
    assert found == {"qty": (DAYS[0], [6] * 16)}


@pytest.mark.parametrize(
    ("title", "cells", "is_series"),
    [
        ("Billing Phone", [6281234567891, 6285712345672], False),
        ("Buyer", ["+15550101002", "+15550101007"], False),
        ("Zip", [90210, 10001], False),
        ("Vch No.", [17, 12], False),
        ("Zip sales", [20150, 20300], True),
        ("Invoice No", [5001, 5002], False),
        ("x", [4006381333931, 5901234123457, 9780306406157, 8711253001202], False),
        ("Phone", [150, 170], True),
        ("Phone", [150_000_000, 172_500_000], True),
        ("Number of orders", [5001, 5002], True),
    ],
)
def test_numbers_that_identify_are_not_series(file, title, cells, is_series):
    rows = [(day, 5, cells[n % len(cells)]) for n, day in enumerate(FORTNIGHT)]
    found = series_of(file(as_csv([("date", "qty", title), *rows])), freq="daily")
    assert list(found) == ["qty", title][: 1 + is_series]


def test_a_heading_alone_does_not_make_sales_a_code(file):
    rows = "".join(f"2023-0{m},{m}17,{m}23,{m}28116175\n" for m in (3, 1, 4, 2))
    found = series_of(file(f"month,Zip,Barcode scanners,Mobile\n{rows}"))
    assert list(found) == ["Zip", "Barcode scanners", "Mobile"]
