"""Real exports, read as their owners meant them, or refused with a cure that works."""

import numpy as np
import pandas as pd
import pytest
from support import AIRLINE, as_csv, months, series_of

import winterscli

DAYS = pd.date_range("2024-01-01", periods=400).astype(str).tolist()


def table(columns, periods=None):
    count = len(next(iter(columns.values())))
    rows = zip(periods or months(count), *columns.values(), strict=False)
    return as_csv([("period", *columns), *rows])


def noise(low, high, seed, count=36):
    return np.random.default_rng(seed).integers(low, high, count)


def warnings_of(path, **options):
    return {note.kind: note for note in winterscli.read(path, **options).series[0].warnings}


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


@pytest.mark.parametrize("periods", [months(24), DAYS[:24], DAYS[::7][:24]])
def test_a_catalogue_of_new_items_is_no_log(file, periods):
    rows = [(period, "old", 9) for period in periods]
    rows += [(period, f"new{n}", 1) for n in range(9) for period in periods[-1 - n % 2 :]]
    assert len(series_of(file(as_csv([("date", "sku", "units"), *rows])))) == 10


@pytest.mark.parametrize("level", ["99.99999", "99.99999999999999"])
@pytest.mark.parametrize("method", ["auto", "ses"])
def test_a_level_just_under_100(cli, level, method):
    run = cli("forecast", AIRLINE, "-m", method, "--level", level, "--level", 95, "--json")
    assert all(row["hi_100"] > row["hi_95"] for row in run.series["rows"])


UNITS, PRICE = noise(50, 90, 3), np.repeat([12.5, 13, 14.5], 12)
PROMO = np.arange(36) % 4 == 0


@pytest.mark.parametrize(
    ("columns", "cure", "driver"),
    [
        ({"Satis_Adedi": UNITS, "Stok": noise(50, 90, 4)}, "--value Satis_Adedi", None),
        ({"Forecast": UNITS + 1, "Actual": noise(50, 90, 4)}, "--value Actual", None),
        ({"jumlah": UNITS, "total_harga": UNITS * 13000}, "--value jumlah", None),
        ({"jumlah": UNITS, "harga": UNITS * 13000}, "--value jumlah", None),
        ({"a": UNITS * PRICE, "b": UNITS, "c": PRICE}, "--value b", "--driver c"),
        ({"a": UNITS, "b": PRICE}, "--value a", "--driver b"),
        ({"a": UNITS + 60 * PROMO, "b": 1 * PROMO}, "--value a", "--driver b"),
        ({"Tea": UNITS, "price": noise(100, 300, 5) / 100}, "--value Tea", "--driver price"),
    ],
)
def test_different_measures_get_a_warning_even_when_quiet(cli, file, columns, cure, driver):
    path = file(table(columns))
    run = cli("forecast", path, "--quiet", "--json")
    said = run.err.split("`")[1::2]
    assert (said, len(run.document["series"])) == ([cure, *filter(None, [driver])], len(columns))
    assert "measures" not in cli("forecast", path, "-q", *" ".join(said).split()).err


@pytest.mark.parametrize(
    "names",
    [
        ("Tea", "Jam", "Rice"),
        ("Soup", "Chicken Stock", "Gravy"),
        ("Costco", "Target", "Aldi"),
        ("Sales North", "Sales South", "Sales West"),
    ],
)
@pytest.mark.parametrize("rates", [(80, 60, 90), (900, 0.3, 4), (0.2, 0.4, 0.1)])
def test_products_get_no_such_warning(file, names, rates):
    sales = np.random.default_rng(1).poisson(rates, (48, 3)).T
    assert "measures" not in warnings_of(file(table(dict(zip(names, sales, strict=True)))))


@pytest.mark.parametrize("stem", ["Normalized ", "W", "sales_", "d_"])
@pytest.mark.parametrize("items", [("P1", "P2", "P3"), ("Tea", "Jam", "Rice")])
def test_headings_that_count_up_are_periods(file, stem, items):
    rows = [(name, *range(n, n + 8)) for n, name in enumerate(items, 20)]
    found = series_of(file(as_csv([("Product_Code", *(f"{stem}{n}" for n in range(8))), *rows])))
    assert found == {name: ("0", values) for name, *values in rows}


@pytest.mark.parametrize("labels", [months(5), range(1, 6)])
@pytest.mark.parametrize("stem", ["Store ", "Line "])
def test_numbered_series_beside_periods_stay_series(file, labels, stem):
    titles = [f"{stem}{n}" for n in range(1, 9)]
    rows = [(label, *noise(5, 50, at, 8)) for at, label in enumerate(labels)]
    assert list(series_of(file(as_csv([("period", *titles), *rows])))) == titles


@pytest.mark.parametrize(
    "names", [("1月", "2月", "3月", "4月"), ("январь", "февраль", "март", "апрель")]
)
def test_a_few_foreign_months_beside_a_rank_and_a_total(file, names):
    rows = [("排名", "省份", "城市", *names, "总额"), (1, "甲", "子", 5, 6, 7, 9, 27)]
    rows += [(2, "甲", "丑", 1, 2, 4, 3, 10)]
    assert series_of(file(as_csv(rows))) == {"子": ("1", [5, 6, 7, 9]), "丑": ("1", [1, 2, 4, 3])}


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


YEARS = {"Tea": [10, 20, 30], "Jam": [1, 2, 4]}


@pytest.mark.parametrize("form", ["compact", "outline", "by year", "by month"])
def test_a_pivot_table_with_subtotals_on_top(file, form):
    periods = months(3) if form == "by month" else ["2020", "2021", "2022"]
    rows = [("Item", "Year", "Net") if form == "outline" else ("Row Labels", "Net")]
    indent = [""] * (form == "outline")
    for name, values in YEARS.items() if form != "by year" else ():
        rows += [(name, *indent, sum(values))]
        rows += [(*indent, *pair) for pair in zip(periods, values, strict=True)]
    for at, year in enumerate(periods) if form == "by year" else ():
        rows += [(year, sum(own[at] for own in YEARS.values()))]
        rows += [(name, own[at]) for name, own in YEARS.items()]
    rows += [("Grand Total", *indent, 67)]
    assert series_of(file(as_csv(rows))) == {n: (periods[0], own) for n, own in YEARS.items()}


@pytest.mark.parametrize("labels", [range(1, 13), months(12), ["Jan", "Feb", "Mar", "Apr"] * 1])
@pytest.mark.parametrize("heading", ["", "Not"])
def test_a_note_beside_the_table_is_no_id(file, labels, heading):
    rows = [[label, 5 + at, "", ""] for at, label in enumerate(labels)]
    rows[0][3] = "ask the warehouse"
    assert list(series_of(file(as_csv([("month", "sales", "", heading), *rows])))) == ["sales"]
    bare = [row[1:] for row in rows]
    assert list(series_of(file(as_csv([("sales", "", heading), *bare])))) == ["sales"]


@pytest.mark.parametrize(
    ("title", "cycle"), [("Week of the month", 4), ("Day of week", 7), ("Tanggal", 30)]
)
def test_numbers_that_go_round_are_no_period(file, title, cycle):
    sales = noise(200, 400, 1, 70).tolist()
    path = file(as_csv([(title, "Orders"), *((1 + n % cycle, v) for n, v in enumerate(sales))]))
    assert series_of(path, value="Orders") == series_of(path) == {"Orders": ("1", sales)}


def test_days_that_start_over_for_each_item_are_periods(file):
    rows = [(name, day, day) for name in "AB" for day in range(3, 10)]
    assert series_of(file(as_csv([("sku", "day", "n"), *rows])))["B"] == ("3", [*range(3, 10)])


RUSSIAN = "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь"


@pytest.mark.parametrize(
    ("titles", "year", "names"),
    [
        (("Yıl", "Ay"), "{}", range(1, 13)),
        (("Rok", "Miesiąc"), "{}", range(1, 13)),
        (("Năm", "Tháng"), "{}", range(1, 13)),
        (("Năm", "Tháng"), "{}", [f"Tháng {n}" for n in range(1, 13)]),
        (("x", "y"), "{}", [f"Thg {n}" for n in range(1, 13)]),
        (("年份", "月份"), "{}", range(1, 13)),
        (("年", "月"), "{}年", [f"{n}月" for n in range(1, 13)]),
        (("연도", "월"), "{}년", [f"{n}월" for n in range(1, 13)]),
        (("Год", "Месяц"), "{} год", RUSSIAN.split()),
    ],
)
@pytest.mark.parametrize("month_first", [False, True])
@pytest.mark.parametrize("across", [False, True])
def test_the_year_and_the_month_apart(file, titles, year, names, month_first, across):
    sales = noise(200, 400, 1, 24).tolist()
    parts = [titles, *((year.format(y), name) for y in (2020, 2021) for name in names)]
    rows = [
        (*own[:: -1 if month_first else 1], value)
        for own, value in zip(parts, ["n", *sales], strict=True)
    ]
    rows = list(zip(*rows, strict=True)) if across else rows
    assert series_of(file(as_csv(rows))) == {"n": ("2020-01", sales)}


@pytest.mark.parametrize(("title", "flags"), [("W/E", ()), ("date", ("--week-ending",))])
def test_weeks_that_go_by_their_last_day_keep_their_events(cli, file, title, flags):
    sundays = pd.date_range("2022-01-09", periods=104, freq="7D")
    sales = [200 if week % 9 == 0 else 100 + week % 2 for week in range(100)]
    path = file(as_csv([(title, "units"), *zip(sundays.date, sales, strict=False)]))
    fridays = (sundays - pd.Timedelta(days=2)).date[[*range(0, 100, 9), 102]]
    events = file(as_csv([("name", "start"), *(("Fair", day) for day in fridays)]), "events.csv")
    run = cli("forecast", path, "--events", events, "--horizon", 4, "--json", *flags)
    assert run.column("period") == sundays[100:].astype(str).tolist()
    assert run.column("forecast") == pytest.approx([100, 100, 200, 100], rel=0.06)
    until = series_of(path, until="2022-01", week_ending=True)
    assert until == {"units": ("2022-01-09", sales[:4])}


def test_days_are_summed_into_weeks_that_end_on_sunday(file):
    path = file(table({"n": range(21)}, DAYS))
    assert series_of(path, freq="weekly", week_ending=True) == {"n": ("2024-01-07", [21, 70, 119])}


def cured(cli, path, *flags, code=1):
    """The data after the cure that the refusal offered."""
    return cli("inspect", path, "--json", *flags, code=code).cured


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


def test_words_for_missing_cells(cli, file):
    rows = [[DAYS[n // 2], 5] for n in range(20)]
    rows[2][1], rows[5][1], rows[6][0] = "ERROR", "UNKNOWN", "ERROR"
    run = cured(cli, file(as_csv([("date", "spent"), *rows])), "--freq", "daily")
    assert run.column("value") == [10, 5, 5, 5, *[10] * 6]
    assert "1 row without a period" in run.err


def test_six_dates_a_month_are_summed_by_month(cli, file):
    days = [f"{month}-{day:02}" for month in months(12) for day in (1, 6, 11, 16, 21, 26)]
    assert cured(cli, file(table({"n": [2] * 72}, days))).column("value") == [12] * 12


def test_a_sparse_log_gets_one_message_and_keeps_its_items(cli, file):
    random = np.random.default_rng(0)
    rows = sorted((DAYS[day], f"Item {n}", 1) for n in range(9) for day in random.choice(366, 30))
    rows += [(day, "Bread", 1) for day in DAYS[:366]]
    path = file(as_csv([("Order_Date", "Product", "Quantity"), *rows]))
    run = cli("forecast", path, "--json", code=4)
    assert run.err.count("Failed") == 1
    assert [one["frequency"] for one in run.cured.document["series"]] == ["monthly"] * 10


def test_a_repeated_period_is_summed_within_its_item(cli, file):
    rows = [(month, name, 1) for name in "AB" for month in months(9)] + [("2020-01", "B", 5)]
    run = cured(cli, file(as_csv([("month", "sku", "n"), *rows])), code=4)
    assert [one["total"] for one in run.document["series"]] == [9, 14]


def test_numbers_that_tell_the_series_apart_are_offered_as_the_id(cli, file):
    rows = [
        (month, plant, 10 * plant + at) for plant in (1, 2) for at, month in enumerate(months(9))
    ]
    run = cured(cli, file(as_csv([("month", "plant", "n"), *rows])))
    assert [one["id"] for one in run.document["series"]] == ["1", "2"]


def test_working_days_before_1970_stay_apart(file):
    days = pd.bdate_range("1969-12-22", periods=15).astype(str)
    assert series_of(file(table({"n": range(15)}, list(days)))) == {"n": (days[0], [*range(15)])}


def test_one_row_that_adds_up_the_next_by_chance_is_no_subtotal(file):
    names, values = ["A", "", "", "A", "", "", "A", ""], [5, 2, 3, 4, 1, 1, 6, 2]
    rows = [(name, month, n) for name, month, n in zip(names, months(8), values, strict=True)]
    found = winterscli.read(file(as_csv([("sku", "month", "n"), *rows])), id="sku")
    assert "rows left out" not in found.decisions
