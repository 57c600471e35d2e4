import pytest
from support import as_csv, months, series_of


def column(*cells):
    return as_csv([("month", "units"), *zip(months(len(cells)), cells, strict=True)])


def test_no_other_column_makes_rupiah_decimals(read):
    sales, growth = read("month,sales,growth\n2024-01,Rp150.000,1.5%\n2024-02,Rp175.500,2.5%\n")
    assert (sales.values.tolist(), growth.values.tolist()) == ([150_000, 175_500], [1.5, 2.5])


@pytest.mark.parametrize(
    ("cells", "values", "warning"),
    [
        (["$1,200.50", "($300.00)", "-$5.25", "7-", "−2"], [1200.5, -300, -5.25, -7, -2], None),
        (["2.37 %", "-.17", "1e3"], [2.37, -0.17, 1000], None),
        (["138.099", "1.138.099"], [138099, 1138099], None),
        (["138,099", "0,5"], [138.099, 0.5], None),
        (["1,23,456", "7"], [123456, 7], None),
        (["138.099", "950"], [138.099, 950], "--thousands"),
        (["138,099", "950"], [138099, 950], "--thousands"),
        (["Rp 138.099", "Rp 950"], [138099, 950], "--thousands"),
        (["<1", "3"], [0.5, 3], "half"),
        *(([1, mark, 3], [1, 2, 3], "2020-02") for mark in ("", ".", "-", "NA", "#N/A", "***")),
    ],
)
def test_numbers(read, cells, values, warning):
    (series,) = read(column(*cells))
    assert series.values.tolist() == values
    assert warning in series.warnings[0] if warning else not series.warnings


def test_other_cells_or_a_flag_settle_a_lone_mark(read):
    (series,) = read('month,price,volume\n2020-01,6.030,"61,99M"\n2020-02,5.990,"3,4M"\n')
    assert (series.values.tolist(), series.warnings) == ([6030, 5990], ())
    assert read(column("138.099", "950"), thousands=".")[0].values[0] == 138099
    assert read(column("138,099", "950"), decimal=",")[0].values[0] == 138.099


def test_a_stray_decimal_mark_is_named_as_such_whatever_the_currency(read):
    assert "--decimal" in read(column("EUR 1.5", "EUR 2.5", "EUR 3,5"))[0].error


def test_columns_may_differ_in_their_decimal_mark(read):
    first, second = read("month;a;b\n2020-01;1.5;1,5\n2020-02;1.250;1.250\n")
    assert (first.values.tolist(), second.values.tolist()) == ([1.5, 1.25], [1.5, 1250])


@pytest.mark.parametrize("cell", ["5 pcs", "5 m", "5 bn"])
def test_a_unit_is_no_flag(cli, file, cell):
    assert cell in cli("inspect", file(f"month,n\n2020-01,4\n2020-02,{cell}\n"), code=1).err


def test_the_larger_side_of_an_account_is_the_positive_one(file):
    rows = "".join(
        f"2023-0{m}-0{d},{v}\n"
        for m in (1, 2)
        for d, v in enumerate(("1000 Cr", "10 Dr", "20 Dr"), 1)
    )
    found = series_of(file(f"date,amount\n{rows}2023-02-28,0 Cr\n"), freq="monthly")
    assert found == {"amount": ("2023-01", [970, 970])}
