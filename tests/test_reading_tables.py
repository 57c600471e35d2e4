"""Tables as offices publish them, and order logs."""

import pandas as pd
import pytest
from babel.dates import get_month_names
from support import as_csv, months, series_of

import winterscli

DAYS = pd.date_range("2024-03-01", periods=14).strftime("%Y-%m-%d").tolist()
BODY = "".join(f"{month},{n},{10 * n}\n" for n, month in enumerate(months(8), 1))
TEA_AND_JAM = {"Tea": ("2020-01", [*range(1, 9)]), "Jam": ("2020-01", [*range(10, 90, 10)])}
TWO_SHOPS = {"North": ("2020-01", [1, 2, 3]), "South": ("2020-01", [4, 5, 6])}
ACROSS = "Item,Jan 2020,Feb 2020,Mar 2020\n"
BLOCKS = {"North/Tea": ("2020-01", [1, 2, 3]), "South/Tea": ("2020-01", [4, 5, 6])}


@pytest.mark.parametrize(
    "top",
    [
        ",Tea,Jam\nUnit,k$,k$\nStart,2020-01-01,2019-01-01\nEnd,2020-08-01,2020-08-01\n"
        "No. obs,8,8\nSeries ID,A1X,A2X\n",
        "Libellé,Tea,Jam\nidBank,001234,001235\nMise à jour,01/09/2020,01/09/2020\nPériode,,\n",
        "Title,Tea,Jam\nCDID,T7,J8\nPreUnit,,\nUnit,t,t\nRelease date,14-09-2020,14-09-2020\n"
        "Next release,soon,soon\nImportant notes,,\n",
        "Title,Tea,Jam\nFrequency,Month,Month\nSeries ID,A1X,A2X\n",
        "Month,Tea,Jam\nCode,1101,1102\nBase year,2015,2015\n",
    ],
)
def test_rows_of_codes_units_and_dates_under_the_header(file, top):
    assert series_of(file(top + BODY)) == TEA_AND_JAM


@pytest.mark.parametrize("years", [2, 60])
@pytest.mark.parametrize("form", ["%Y %b", "%Y-%m", "%YM%m"])
def test_of_stacked_frequencies_the_finest_is_read(cli, file, years, form):
    rows = [(year, 99) for year in range(2021 - years, 2021)]
    rows += [(f"{year} Q{q}", 9) for year in (2018, 2019, 2020) for q in (1, 2, 3, 4)]
    rows += [(f"{day:{form}}", 1) for day in pd.date_range("2020-01", periods=9, freq="MS")]
    run = cli("inspect", file(as_csv([("period", "n"), *rows])), "--json", "-q")
    assert (run.column("period"), run.column("value")) == (months(9), [1] * 9)
    assert "Read the months" in run.err


TABLES = {
    "headings across": (f"{ACROSS}North,,,\nTea,1,2,3\nSouth,,,\nTea,4,5,6\n", BLOCKS),
    "numbered headings": (
        f"No,{ACROSS}I,North,,,\n1,Tea,1,2,3\nII,South,,,\n1,Tea,4,5,6\n",
        BLOCKS,
    ),
    "the header again": (f"North\n{ACROSS}Tea,1,2,3\n\nSouth\n{ACROSS}Tea,4,5,6\n", BLOCKS),
    "headings in the corner": (
        f"North{ACROSS[4:]}Tea,1,2,3\n\nSouth{ACROSS[4:]}Tea,4,5,6\n",
        BLOCKS,
    ),
    "an empty item is no heading": (
        f"{ACROSS}North,,,\nJam,0,0,0\nTea,1,2,3\nSouth,,,\nOat,1,1,1\nJam,,,\nTea,4,5,6\n",
        {**BLOCKS, "North/Jam": ("2020-01", [0] * 3), "South/Oat": ("2020-01", [1] * 3)},
    ),
    "names that need no heading": (
        f"{ACROSS}Big,,,\nNorth,1,2,3\nSmall,,,\nSouth,4,5,6\n",
        TWO_SHOPS,
    ),
    "nested headings": (
        f"{ACROSS}A,,,\nx,,,\nTea,1,2,3\nB,,,\nx,,,\nTea,4,5,6\n",
        {"A/Tea": BLOCKS["North/Tea"], "B/Tea": BLOCKS["South/Tea"]},
    ),
    "headings down": (
        "month,n\nNorth,\n2020-01,1\n2020-02,2\n2020-03,3\nTotal,6\n"
        "South,\n2020-01,4\n2020-02,5\n2020-03,6\nTotal,15\n",
        TWO_SHOPS,
    ),
    "a header each": (
        "month,North\n2020-01,1\n2020-02,2\n2020-03,3\n\n"
        "month,South\n2020-01,4\n2020-02,5\n2020-03,6\n",
        TWO_SHOPS,
    ),
    "later periods below": (
        f"{ACROSS}Tea,1,2,3\n\nItem,Apr 2020,May 2020,Jun 2020\nTea,4,5,6\n",
        {"Tea": ("2020-01", [1, 2, 3, 4, 5, 6])},
    ),
    "years as headings": (
        "Tahun 2020\nItem,Q1,Q2,Q3,Q4\nTea,1,2,3,4\n\nTahun 2021\nItem,Q1,Q2,Q3,Q4\nTea,5,6,7,8\n",
        {"Tea": ("2020-Q1", [*range(1, 9)])},
    ),
    "side by side, continued": (
        "month,y,,month,y\n2020-01,1,,2020-03,3\n2020-02,2,,2020-04,4\n",
        {"y": ("2020-01", [1, 2, 3, 4])},
    ),
    "side by side, under headings": (
        "North,,,South,\nmonth,y,,month,y\n2020-01,1,,2020-03,6\n2020-02,2,,2020-02,5\n"
        "2020-03,3,,2020-01,4\n",
        TWO_SHOPS,
    ),
    "side by side, under years": (
        "2020,,2021,\nmonth,y,month,y\nNov,1,Jan,3\nDec,2,Feb,4\n",
        {"y": ("2020-11", [1, 2, 3, 4])},
    ),
    "side by side, of different lengths": (
        "date,North,,month,South\n2020-01,1,,2020-02,5\n2020-02,2,,2020-03,6\n2020-03,3,,,\n",
        {"North": TWO_SHOPS["North"], "South": ("2020-02", [5, 6])},
    ),
    "an outline with quarters": (
        "Row Labels,n\n2020,10\nQtr1,6\nJan,1\nFeb,2\nMar,3\nQtr2,4\nApr,4\n",
        {"n": ("2020-01", [1, 2, 3, 4])},
    ),
    "the year beside its first month": (
        "Period,n\n2020 Oct,1\nNov,2\nDec,3\n2021 Jan,4\nFeb,5\n",
        {"n": ("2020-10", [1, 2, 3, 4, 5])},
    ),
    "Eurostat": (
        "unit,geo\\time\t2020 \t2021 \t2022 \t2023 \nT,AT\t: c\t1.5 b\t2.5 \t3.5 ep\n",
        {"T,AT": ("2021", [1.5, 2.5, 3.5])},
    ),
    "fiscal years": ("Year,n\nFY37,1\nFY38,2\nFY 39-40,3\n", {"n": ("2037", [1, 2, 3])}),
    "a year and its day": (
        "Year,DOY,n\n2020,365,1\n2020,366,2\n2021,1,3\n",
        {"n": ("2020-12-30", [1, 2, 3])},
    ),
    "footnoted years": ("Year,n\n2020 1),1\n2021²,2\n2022r,3\n", {"n": ("2020", [1, 2, 3])}),
    "a thirteenth month": (
        "Year,Period,n\n2020,M12,1\n2020,M13,9\n2021,M01,2\n2021,M02,3\n2021,M13,9\n",
        {"n": ("2020-12", [1, 2, 3])},
    ),
    "spans of days": (
        "week,n\n23 Dec - 29 Dec 2024,1\n30 Dec - 5 Jan 2025,2\n6-12 Jan 2025,3\n",
        {"n": ("2024-12-23", [1, 2, 3])},
    ),
    "a form's 30 February": (
        "Year,Month,Day,n\n2024,2,28,1\n2024,2,29,2\n2024,2,30,\n2024,2,31,0\n2024,3,1,3\n",
        {"n": ("2024-02-28", [1, 2, 3])},
    ),
    "a date written once": (
        "month,shop,n\n2020-01,North,1\n,South,4\n2020-02,North,2\n,South,5\n"
        "2020-03,North,3\n,South,6\n",
        TWO_SHOPS,
    ),
    "ordinal dates": ("date,n\n2021-059,1\n2021-060,2\n", {"n": ("2021-02-28", [1, 2])}),
    "days without a year": (
        "day,n\n27-Feb,1\n28-Feb,2\n1-Mar,3\n2-Mar,4\n",
        {"n": ("58", [1, 2, 3, 4])},
    ),
    "days past December": (
        "day,n\n30-Dec,1\n31-Dec,2\n1-Jan,3\n2-Jan,4\n",
        {"n": ("364", [1, 2, 3, 4])},
    ),
    "Buddhist days": (
        "date,n\n28/02/2567,1\n29/02/2567,2\n01/03/2567,3\n",
        {"n": ("2024-02-28", [1, 2, 3])},
    ),
    "Buddhist years": ("ปี,n\n2565,1\n2566,2\n2567,3\n", {"n": ("2022", [1, 2, 3])}),
    "Thai months": ("เดือน,n\nม.ค.-67,1\nก.พ.-67,2\nมี.ค.-67,3\n", {"n": ("2024-01", [1, 2, 3])}),
    "Russian days": (
        "Дата,n\n30 января 2024 г.,1\n31 января 2024 г.,2\n1 февраля 2024 г.,3\n",
        {"n": ("2024-01-30", [1, 2, 3])},
    ),
    "debits among credits": (
        "month,n\n2020-01,5 Cr\n2020-02,2 Dr\n2020-03,7 Cr\n",
        {"n": ("2020-01", [5, -2, 7])},
    ),
    "debits alone": ("month,n\n2020-01,5 Dr\n2020-02,2 Dr\n", {"n": ("2020-01", [5, 2])}),
}


@pytest.mark.parametrize("form", TABLES)
def test_tables(file, form):
    text, expected = TABLES[form]
    assert series_of(file(text)) == expected


@pytest.mark.parametrize(
    "language", ["ru", "el", "ro", "hu", "fi", "cs", "hr", "vi", "ko", "ar", "hi"]
)
@pytest.mark.parametrize("width", ["wide", "abbreviated"])
def test_months_in_other_languages(file, language, width):
    names = list(get_month_names(width, "stand-alone", language).values())
    values = [*range(1, 13)]
    for rows in (
        [("x", "y", "n"), *((2020, name, n) for name, n in zip(names, values, strict=True))],
        [("x", *(f"{name} 2020" for name in names)), ("n", *values)],
    ):
        assert series_of(file(as_csv(rows))) == {"n": ("2020-01", values)}


@pytest.mark.parametrize("cell", ["5 pcs", "5 m", "5 bn"])
def test_a_unit_is_no_flag(cli, file, cell):
    assert cell in cli("inspect", file(f"month,n\n2020-01,4\n2020-02,{cell}\n"), code=1).err


def test_a_summary_beside_the_data_is_left_out_with_a_warning(cli, file):
    rows = [[day, 1] for day in DAYS]
    rows[0] += ["", "Mar 2024", 14]
    rows[1] += ["", "Apr 2024", 0]
    run = cli("inspect", file(as_csv([("date", "n", "", "month", "sum"), *rows])), "--json", "-q")
    assert (len(run.document["series"]), run.series["total"], "Left out" in run.err) == (
        1,
        14,
        True,
    )


def test_stacked_tables_are_not_advised_to_be_summed(cli, file):
    path = file("month,Tea,Jam\n" + BODY + BODY)
    message = cli("inspect", path, code=1).err
    assert ("start over" in message, "--aggregate" in message) == (True, False)
    assert "start over" in cli("inspect", path, "--aggregate", "sum", "-q").err


def test_a_log_is_refused_with_the_options_that_read_it(cli, file):
    rows = [(f"SO-{n // 2}", DAYS[n // 4], f"P-{n}", 2.5) for n in range(40)]
    path = file(as_csv([("Order ID", "Order Date", "Product ID", "Sales"), *rows]))
    options = cli("forecast", path, code=1).err.split("`")[1].split()
    assert cli("inspect", path, *options, "--json").column("value") == [10] * 10


@pytest.mark.parametrize(
    "titles",
    [
        ("Ship date", "Created at"),
        ("Tgl Bayar", "Tgl Pesanan"),
        ("Date A", "Date B"),
        ("Lieferdatum", "Bestelldatum"),
        ("Tanggal Pesanan Selesai", "Tanggal Pembayaran"),
    ],
)
def test_a_sale_counts_when_it_was_ordered(file, titles):
    gappy = titles[0] == "Date A"
    rows = [("" if gappy and n % 3 == 1 else DAYS[n + 2], DAYS[n], 5) for n in range(12)]
    path = file(as_csv([(*titles, "qty"), *rows]))
    assert series_of(path, freq="daily") == {"qty": (DAYS[0], [5] * 12)}


def test_a_further_line_takes_its_invoices_date_and_a_new_invoice_does_not(cli, file):
    rows = [("Tgl", "Nota", "Toko", "Barang", "Jumlah")]
    rows += [(day, f"N{n}", "A", "Semen", 5) for n, day in enumerate(DAYS)]
    path = file(as_csv([*rows, ("", "", "", "Pasir", 2)]))
    assert series_of(path, freq="daily", id="Toko") == {"A": (DAYS[0], [*[5] * 13, 7])}
    path = file(as_csv([*rows, ("", "N99", "A", "Pasir", 2)]))
    assert "line 16" in cli("inspect", path, "--freq", "daily", code=1).err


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
    rows = [(day, 5, cells[n % len(cells)]) for n, day in enumerate(DAYS)]
    found = series_of(file(as_csv([("date", "qty", title), *rows])), freq="daily")
    assert list(found) == ["qty", title][: 1 + is_series]


def test_empty_future_cells_are_not_summed_to_zero_but_absent_rows_are(file):
    text = (
        "month,shop,n\n2020-01,A,1\n2020-01,B,2\n2020-01,C,3\n2020-02,A,4\n2020-02,B,\n2020-03,A,\n"
    )
    found = series_of(file(text), id="shop", aggregate="sum")
    assert [values for _, values in found.values()] == [[1, 4], [2], [3, 0]]
    planned = as_csv([("month", "n"), *zip(months(12), [1] * 7 + [""] * 5, strict=True)])
    assert series_of(file(planned), freq="quarterly")["n"][1] == [3, 3]
    budgeted = planned.replace("\n", ",1\n").replace("n,1", "n,budget")
    assert series_of(file(budgeted), freq="quarterly")["n"][1] == [3, 3]


def test_tables_side_by_side_each_have_their_foreign_months(file):
    names = get_month_names("wide", "stand-alone", "el")
    rows = [[f"{names[m]} 2003", m, "", f"{names[m]} 2004", 12 + m] for m in range(1, 13)]
    text = as_csv([["month", "Tea", "", "month", "Tea"], *rows])
    assert series_of(file(text)) == {"Tea": ("2003-01", list(range(1, 25)))}


@pytest.mark.parametrize("ids", [("32 b", "34 c"), ("720p", "1080p"), ("3*", "4*")])
def test_ids_may_look_like_flagged_values(file, ids):
    rows = "".join(f"2023-0{month},{name},{month}\n" for month in (1, 2, 3, 4) for name in ids)
    found = series_of(file(f"month,size,units\n{rows}"))
    assert found == dict.fromkeys(ids, ("2023-01", [1, 2, 3, 4]))


def test_a_heading_alone_does_not_make_sales_a_code(file):
    rows = "".join(f"2023-0{m},{m}17,{m}23,{m}28116175\n" for m in (3, 1, 4, 2))
    found = series_of(file(f"month,Zip,Barcode scanners,Mobile\n{rows}"))
    assert list(found) == ["Zip", "Barcode scanners", "Mobile"]


def test_days_numbered_like_buddhist_years_stay_numbers(file):
    assert series_of(file("day,v\n2501,1\n2502,2\n2503,3\n")) == {"v": ("2501", [1, 2, 3])}


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("delivery_month,created,units", "2023-0{0},2022-1{1}-0{0},{0}"),
        ("month,units,,updated,other", "2023-0{0},{0},,2023-0{0}-1{1},7"),
    ],
)
def test_a_second_date_does_not_displace_the_months(file, header, row):
    text = "\n".join([header, *(row.format(month, month % 2) for month in range(1, 7))])
    assert series_of(file(text))["units"] == ("2023-01", [1, 2, 3, 4, 5, 6])


def test_a_heading_may_label_its_date(file):
    days = "".join(f"Date: 2024-03-0{day},\nLatte,{day}\nBun,9\n" for day in (4, 5, 6))
    assert series_of(file(f"Item,Qty\n{days}"))["Latte"] == ("2024-03-04", [4, 5, 6])


def test_named_blocks_that_are_joined_get_a_warning(file):
    text = "Month,Sales\nStore North,\n2023-01,1\n2023-02,2\nStore South,\n2023-03,9\n2023-04,9\n"
    assert "--id section" in winterscli.read(file(text)).series[0].warnings[0]
    assert list(series_of(file(text), id="section")) == ["Store North", "Store South"]


def test_the_larger_side_of_an_account_is_the_positive_one(file):
    rows = "".join(
        f"2023-0{m}-0{d},{v}\n"
        for m in (1, 2)
        for d, v in enumerate(("1000 Cr", "10 Dr", "20 Dr"), 1)
    )
    found = series_of(file(f"date,amount\n{rows}2023-02-28,0 Cr\n"), freq="monthly")
    assert found == {"amount": ("2023-01", [970, 970])}


def test_a_sparse_catalogue_is_no_log_where_no_row_means_no_sale(file):
    rows = "".join(f"S{n // 2},2023-{1 + n * 5 % 12:02},1\n" for n in range(60))
    path = file(f"sku,month,units\n{rows}")
    assert len(series_of(path, missing="zero")) == 30
    assert "--missing zero" in series_of(path)["S0"]
