import numpy as np
import pytest
from reading.examples.exports import DAYS, cured, days
from reading.examples.tables import FORTNIGHT
from support import as_csv, months, series_of


@pytest.mark.parametrize("periods", [months(24), DAYS[:24], DAYS[::7][:24]])
def test_a_catalogue_of_new_items_is_no_log(file, periods):
    rows = [(period, "old", 9) for period in periods]
    rows += [(period, f"new{n}", 1) for n in range(9) for period in periods[-1 - n % 2 :]]
    assert len(series_of(file(as_csv([("date", "sku", "units"), *rows])))) == 10


@pytest.mark.parametrize("number", ["FP{}", "{}"])
def test_a_log_without_a_quantity_is_counted(cli, file, number):
    rows = [(number.format(1000 + n), DAYS[n // 3], "AB"[n % 2]) for n in range(30)]
    path = file(as_csv([("No Faktur", "Tgl", "Motor"), *rows]))
    assert cured(cli, path).column("value") == [3] * 10
    assert (
        "--aggregate count" in cli("inspect", path, "--freq", "daily", code=int("F" in number)).err
    )
    by_model = series_of(path, aggregate="count", id="Motor")
    assert by_model["A"] == (DAYS[0], [2, 1] * 5)


def test_a_count_of_a_column_skips_its_empty_cells(file):
    rows = [(DAYS[n // 3], "" if n % 3 else "late") for n in range(12)]
    found = series_of(file(as_csv([("date", "fault"), *rows])), aggregate="count", value="fault")
    assert found == {"fault": (DAYS[0], [1] * 4)}


def test_a_sparse_log_gets_one_message_and_keeps_its_items(cli, file):
    random = np.random.default_rng(0)
    rows = sorted((DAYS[day], f"Item {n}", 1) for n in range(9) for day in random.choice(366, 30))
    rows += [(day, "Bread", 1) for day in DAYS[:366]]
    path = file(as_csv([("Order_Date", "Product", "Quantity"), *rows]))
    run = cli("forecast", path, "--json", code=4)
    assert run.err.count("Failed") == 1
    assert [one["frequency"] for one in run.cured.document["series"]] == ["monthly"] * 10


@pytest.mark.parametrize("label", ["Total Harian", ""])
def test_subtotals_among_transactions_are_not_summed_in(read, label):
    rows = [
        (day, *row) for day in days("2024-01-13", 2) for row in (("A", 1), ("B", 2), (label, 3))
    ]
    assert read(as_csv([("date", "item", "n"), *rows]), freq="daily")[0].values.tolist() == [3, 3]


def test_a_blank_id_among_transactions_is_not_the_one_above(read):
    text = "date,who,n\n2024-01-01,A,1\n2024-01-01,,20\n2024-01-02,A,3\n2024-01-02,,40\n"
    found = read(text, id="who", freq="daily")
    assert {one.id: one.values.tolist() for one in found} == {"A": [1, 3], "(blank)": [20, 40]}


def test_a_log_is_refused_with_the_options_that_read_it(cli, file):
    rows = [(f"SO-{n // 2}", FORTNIGHT[n // 4], f"P-{n}", 2.5) for n in range(40)]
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
    rows = [("" if gappy and n % 3 == 1 else FORTNIGHT[n + 2], FORTNIGHT[n], 5) for n in range(12)]
    path = file(as_csv([(*titles, "qty"), *rows]))
    assert series_of(path, freq="daily") == {"qty": (FORTNIGHT[0], [5] * 12)}


def test_a_further_line_takes_its_invoices_date_and_a_new_invoice_does_not(cli, file):
    rows = [("Tgl", "Nota", "Toko", "Barang", "Jumlah")]
    rows += [(day, f"N{n}", "A", "Semen", 5) for n, day in enumerate(FORTNIGHT)]
    path = file(as_csv([*rows, ("", "", "", "Pasir", 2)]))
    assert series_of(path, freq="daily", id="Toko") == {"A": (FORTNIGHT[0], [*[5] * 13, 7])}
    path = file(as_csv([*rows, ("", "N99", "A", "Pasir", 2)]))
    assert "line 16" in cli("inspect", path, "--freq", "daily", code=1).err


def test_a_sparse_catalogue_is_no_log_where_no_row_means_no_sale(file):
    rows = "".join(f"S{n // 2},2023-{1 + n * 5 % 12:02},1\n" for n in range(60))
    path = file(f"sku,month,units\n{rows}")
    assert len(series_of(path, missing="zero")) == 30
    assert "--missing zero" in series_of(path)["S0"]


@pytest.mark.parametrize("invoice_numbers", [False, True])
@pytest.mark.parametrize(
    ("offsets", "freq"),
    [
        ([2, 2, 41, 83, 91], "monthly"),  # 4 weeks of 14 have a sale, and all 4 months
        ([n * 7 + n % 3 for n in range(17)], "weekly"),  # all 17 weeks
        ([n * 7 + n % 4 for n in range(17) if n % 3 != 1], "weekly"),  # 11 of 16 weeks
    ],
)
def test_the_offered_frequency_has_a_sale_in_most_periods(
    cli, file, offsets, freq, invoice_numbers
):
    rows = [("Invoice", "date", "sales")]
    rows += [(f"INV-{n}", DAYS[day], 100 + n) for n, day in enumerate([*offsets, *offsets])]
    path = file(as_csv(rows if invoice_numbers else [row[1:] for row in rows]))
    assert f"`--freq {freq}" in cli("inspect", path, code=1).err
