"""What the reader decides, warns of and refuses."""

import datetime
import gzip

import pandas as pd
import pytest
from support import AIRLINE, SALES, SOFT_DRINK, as_csv, catalogue, monthly, months

import winterscli
from winterscli import WintersError, limits

CLEAN = SOFT_DRINK.read_text()


def dated(periods, title="date"):
    return as_csv([(title, "units"), *((period, 10 + n % 3) for n, period in enumerate(periods))])


def column(*cells):
    return as_csv([("month", "units"), *zip(months(len(cells)), cells, strict=True)])


def days(start, count, step="D", form="%Y-%m-%d"):
    return pd.date_range(start, periods=count, freq=step).strftime(form).tolist()


@pytest.fixture
def read(file):
    return lambda text, **options: winterscli.read(file(text), **options).series


@pytest.mark.parametrize(
    ("periods", "frequency", "first", "last"),
    [
        (["Q4 2023", "Q1 2024", "Q2 2024"], "quarterly", "2023-Q4", "2024-Q2"),
        (["Q4_86", "Q1_87", "Q2_87"], "quarterly", "1986-Q4", "1987-Q2"),
        (["4Q23", "1Q24", "2Q24"], "quarterly", "2023-Q4", "2024-Q2"),
        (["Triwulan IV 2023", "Triwulan I 2024"], "quarterly", "2023-Q4", "2024-Q1"),
        (["2023.3", "2023.4", "2024.1", "2024.2"], "quarterly", "2023-Q3", "2024-Q2"),
        ([2023.5, 2023.75, 2024, 2024.25], "quarterly", "2023-Q3", "2024-Q2"),
        (days("2023-09-30", 5, "QE"), "quarterly", "2023-Q3", "2024-Q3"),
        ([2019, 2020, 2021], "yearly", "2019", "2021"),
        (["2018/19", "2019/20", "2020/21"], "yearly", "2018", "2020"),
        (days("2019-01-01", 4, "YS", "%d/%m/%Y"), "yearly", "2019", "2022"),
        (["2020-W52", "2020-W53", "2021-W01"], "weekly", "2020-12-21", "2021-01-04"),
        ([202051, 202052, 202053, 202101], "weekly", "2020-12-14", "2021-01-04"),
        (days("2024-01-05", 9, "W-FRI", "%d-%m-%Y"), "weekly", "2024-01-05", "2024-03-01"),
        (days("2024-01-04", 12, "B"), "business-daily", "2024-01-04", "2024-01-19"),
        (days("2023-01-01", 365, "D", "%d/%m/%y"), "daily", "2023-01-01", "2023-12-31"),
        (
            days("2024-02-28 22:00", 5, "h", "%m/%d/%Y %I:%M %p"),
            "hourly",
            "2024-02-28T22:00",
            "2024-02-29T02:00",
        ),
        (
            ["2024-03-31T01:00+01:00", "2024-03-31T03:00+02:00"],
            "hourly",
            "2024-03-31T01:00",
            "2024-03-31T02:00",
        ),
        (["2000-01", "2001-02", "2002-03"], "yearly", "2000", "2002"),
        (["2022", "2023*", "2024**"], "yearly", "2022", "2024"),
        ([20011001, 20011002, 20011003], "daily", "2001-10-01", "2001-10-03"),
        (["Dec-49", "Jan-50"], "monthly", "1949-12", "1950-01"),
        (["Dec-68", "Jan-69"], "monthly", "1968-12", "1969-01"),
        (["1-11", "1-12", "2-01"], "index", "11", "13"),
        (["Nov", "Dec", "Jan"], "index", "11", "13"),
        (["Week 7", "Week 8", "Week 9"], "index", "7", "9"),
        (days("2024-01-01", 70, "D", "%d-%b"), "index", "1", "70"),
    ],
)
def test_periods(read, periods, frequency, first, last):
    (series,) = read(dated(periods))
    assert (series.calendar.frequency, *series.periods()[[0, -1]]) == (frequency, first, last)
    assert (len(series.values), series.warnings) == (len(periods), ())


@pytest.mark.parametrize(
    ("periods", "following"),
    [
        (days("2024-01-02", 9, "B"), ["2024-01-15", "2024-01-16"]),
        (days("2023-12-10", 4, "W"), ["2024-01-07", "2024-01-14"]),
        (
            days("2024-02-29 20:30", 4, "h", "%Y-%m-%d %H:%M"),
            ["2024-03-01T00:30", "2024-03-01T01:30"],
        ),
        (["2023Q2", "2023Q3"], ["2023-Q4", "2024-Q1"]),
    ],
)
def test_a_forecast_continues_the_calendar(file, periods, following):
    assert (
        winterscli.forecast(file(dated(periods)), horizon=2).to_frame()["period"].tolist()
        == following
    )


def test_dates_that_are_regular_both_ways_warn_and_the_flag_settles_them(read):
    text = dated(days("2023-01-01", 12, "MS", "%d/%m/%Y"))
    assert "--date-format" in read(text)[0].warnings[0]
    (series,) = read(text, date_format="%m/%d/%Y")
    assert (series.calendar.frequency, series.warnings) == ("daily", ())


def test_the_heading_says_whether_a_code_is_a_week(read):
    codes = [202401, 202402, 202403]
    assert read(dated(codes, "Minggu"))[0].calendar.frequency == "weekly"
    assert read(dated(codes, "Bulan"))[0].calendar.frequency == "monthly"


def test_days_without_a_year_are_not_silently_taken_for_years(read):
    (series,) = read(dated(["01-Jan", "02-Jan", "03-Jan"]))
    assert (series.calendar.frequency, "--date-format" in series.warnings[0]) == ("index", True)


@pytest.mark.parametrize("year", ["2022", "2022/23"])
def test_a_fiscal_year_runs_on_into_the_next(read, year):
    (series,) = read(f"Year,Nov,Dec,Jan,Feb\n{year},1,2,3,4\n")
    assert (series.periods().tolist(), series.values.tolist()) == (
        months(4, "2022-11"),
        [1, 2, 3, 4],
    )
    assert "following calendar year" in series.warnings[0]


def test_dates_that_a_spreadsheet_half_swapped_are_pointed_out(read):
    swapped = [f"2024-{day:02}-01" for day in range(1, 13)] + days(
        "2024-01-13", 19, "D", "%d/%m/%Y"
    )
    assert "swaps day and month" in read(dated(swapped), missing="zero")[0].warnings[0]


def test_no_other_column_makes_rupiah_decimals(read):
    sales, growth = read("month,sales,growth\n2024-01,Rp150.000,1.5%\n2024-02,Rp175.500,2.5%\n")
    assert (sales.values.tolist(), growth.values.tolist()) == ([150_000, 175_500], [1.5, 2.5])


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


def test_the_last_of_a_day_in_a_statement_that_runs_backwards(read):
    text = "date,balance\n2024-01-02,4\n2024-01-02,8\n2024-01-01,10\n2024-01-01,15\n"
    assert read(text, aggregate="last")[0].values.tolist() == [10, 4]


def test_fortnights_are_numbered_with_a_warning(read):
    (series,) = read(dated(days("2024-01-01", 9, "14D")))
    assert (len(series.values), series.season_length) == (9, 26)
    assert "apart" in series.warnings[0]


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


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("105207", "1O5207", ["line 14", '"sales"', '"1O5207"']),
        ("138099", "13809x", ["line 2", '"13809x"']),
        ("225316", "225316 kg", ["line 25", "225316 kg"]),
        ("105207", "105$207", ["line 14"]),
        ("105207", "1e999", ["line 14", "limit"]),
        ("105207", "105,207", ["line 14", "3 cells"]),
        ("105207", '"105207', ["line 14", "quotation"]),
        ("1999-01", "1999-0l", ["line 2", "1999-0l"]),
        ("1999-01", "January", ["line 2", "January"]),
        ("1999-07", "1999-13", ["line 8", "1999-13"]),
        ("1999-07", "1999", ["line 8"]),
        ("1999-07", "", ["line 8", "no period"]),
        ("2000-12", "Desmber 2000", ["line 25", "Desmber"]),
        ("2000-12", "1999-04", ["1999-04", "lines 5 and 25", "--aggregate"]),
        ("2000-12", "2200-12", ["2200-12", "line 25", "mistyped year"]),
    ],
)
def test_a_slip_is_an_error_that_says_where(cli, file, old, new, words):
    message = cli("inspect", file(CLEAN.replace(old, new)), code=1).err
    assert all(word in message for word in words), message


@pytest.mark.parametrize(
    "content", ["", "month,sales\n", b"%PDF-1.4\x00", b"PK\x03\x04no", b"\x1f\x8bno"]
)
def test_a_file_without_data_is_named(cli, file, content):
    assert "sales.csv" in cli("forecast", file(content), code=1).err


def test_a_missing_file_and_a_wrong_column(cli):
    assert "soft_drink.csv?" in cli("fit", SOFT_DRINK.with_name("softdrink.csv"), code=1).err
    assert '"month" and "sales"' in cli("fit", SOFT_DRINK, "--value", "units", code=1).err
    assert cli("fit", SOFT_DRINK, "--value", "SALES", "--time", 1, "--json").series["id"] == "sales"


def test_a_bad_series_fails_alone_and_only_skips_it(cli, file):
    text = catalogue({"007": SALES, "NA": [1, "x", 3], "B": SALES}) + "B,2020-01,4\n"
    run = cli("inspect", file(text), "--json", "--quiet", code=4)
    found = [(one["id"], one["status"], len(one["rows"])) for one in run.document["series"]]
    assert found == [("007", "ok", 24), ("NA", "failed", 0), ("B", "failed", 0)]
    assert len(run.err.splitlines()) == 2
    assert cli("inspect", file(text), "--only", "007", "--quiet").err == ""
    assert '"007"' in cli("inspect", file(text), "--only", "07", code=1).err


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("month,cola,lemon,Total\n2020-01,1,2,3\n2020-02,4,5,9\n", ["cola", "lemon"]),
        ("month,Price,Total\n2020-01,1,20\n2020-02,4,90\n", ["Price", "Total"]),
        ("month,101,102\n2020-01,1,2\n2020-02,4,5\n", ["101", "102"]),
        ("year,2001,2002\n2020,1,2\n2021,4,5\n", ["2001", "2002"]),
        ("month,May,June\n2020-01,1,2\n2020-02,4,5\n", ["May", "June"]),
        ("item,2020-01,2020-02\n007,1,2\nNA,4,5\nTotal,5,7\n", ["007", "NA"]),
        ("item,2020-01,2020-02\nTotal Care,1,2\nTotal Wash,4,5\n", ["Total Care", "Total Wash"]),
        ("sku,month,y\nA,2020-01,1\nA,2020-02,2\n", ["A"]),
        ("store,month,y\n1,2020-01,1\n2,2020-01,2\n1,2020-02,3\n2,2020-02,4\n", ["1", "2"]),
        (
            "kota,month,y\nBone,2020-01,1\n,2020-02,2\nGowa,2020-01,3\n,2020-02,4\n",
            ["Bone", "Gowa"],
        ),
        (
            "k,month,a,b\nx,2020-01,1,2\ny,2020-01,1,2\nx,2020-02,1,2\n",
            ["x/a", "x/b", "y/a", "y/b"],
        ),
        (
            "city,kind,month,y\n"
            + "".join(f"{c},{k},{m},1\n" for m in months(3) for c in "AB" for k in "xy"),
            ["A/x", "A/y", "B/x", "B/y"],
        ),
        ("item,Jan-24,,Feb-24,\n,plan,sold,plan,sold\nA,9,8,9,7\n", ["A/plan", "A/sold"]),
        ("area,land,,crop,\n,2021,2022,2021,2022\nAceh,1,3,7,9\n", ["Aceh/land", "Aceh/crop"]),
        ("area,2020 [YR2020],2021 [YR2021]\nAceh,1,3\nBali,7,9\n", ["Aceh", "Bali"]),
        ("138,5\n118,4\n101,1\n", ["value"]),
    ],
)
def test_which_series_a_layout_holds(read, text, ids):
    found = read(text)
    assert [(one.id, one.error) for one in found] == [(name, None) for name in ids]


def test_repeats_without_an_evident_id_list_the_candidates(read):
    text = "zone,month,y\n" + "".join(
        f"{z},{m},{z * 1.5 + n}\n" for n, m in enumerate(months(4)) for z in (3, 8)
    )
    with pytest.raises(WintersError, match=r'"zone".*--id'):
        read(text)
    assert [one.id for one in read(text, id="zone")] == ["3", "8"]


def test_a_bare_column_has_its_season_detected_and_reported(cli, file):
    series = cli("inspect", file("\n".join(map(str, SALES))), "--json").series
    assert (series["frequency"], series["season_length"], series["total"]) == ("index", 12, 3147921)
    assert "--season-length" in series["warnings"][0]


def test_gaps_are_filled_marked_and_never_scored(cli, file):
    path = file(CLEAN.replace("1999-08,84974\n", ""))
    run = cli("inspect", path, "--json", "--quiet")
    assert run.series["rows"][7] == {
        "period": "1999-08",
        "value": (69189 + 134498) / 2,
        "filled": True,
    }
    assert (run.series["n"], "1999-08" in run.err) == (23, True)
    assert cli("fit", path, "--json").series["accuracy"]["n"] == 23
    assert cli("fit", path, "--missing", "zero", "--json").series["accuracy"]["n"] == 24
    assert "1999-08" in cli("fit", path, "--missing", "error", code=1).err


def test_empty_ends_are_no_gaps_but_zeros_run_to_the_last_period(read):
    text = "month,a,b\n2020-01,1,\n2020-02,2,5\n2020-03,3,\n"
    assert read(text)[1].values.tolist() == [5]
    assert read(text, missing="zero")[1].values.tolist() == [5, 0]


@pytest.mark.parametrize(
    ("how", "values"), [("sum", [4, 0, 5]), ("mean", [2, 3.5, 5]), ("last", [3, 4, 5])]
)
def test_aggregating(read, how, values):
    assert (
        read(
            "month,y\n2020-01,1\n2020-03,5\n2020-01,3\n2020-04,\n", aggregate=how, until="2020-03"
        )[0].values.tolist()
        == values
    )


@pytest.mark.parametrize(
    ("periods", "freq", "values", "left_out"),
    [
        (days("2024-01-01", 100), "monthly", [31, 29, 31], "2024-04"),
        (days("2024-01-20", 41), "monthly", [29], "2024-01"),
        (days("2024-01-01", 65, "B"), "monthly", [23, 21, 21], None),
        (days("2024-01-03", 8, "W-WED"), "monthly", [5], "2024-02"),
        (days("2024-01-03", 19), "weekly", [7, 7], "2024-01-01"),
        (months(23), "yearly", [12], "2021"),
        (days("2024-01-01", 60, "h", "%Y-%m-%d %H:%M"), "daily", [24, 24], "2024-01-03"),
        (days("2024-01-01", 10, "15min", "%Y-%m-%d %H:%M"), "hourly", [4, 4], "2024-01-01T02:00"),
    ],
)
def test_summing_leaves_out_a_period_covered_in_part(read, periods, freq, values, left_out):
    (series,) = read(as_csv([("date", "n"), *((period, 1) for period in periods)]), freq=freq)
    assert series.values.tolist() == values
    assert left_out in series.warnings[0] if left_out else not series.warnings


def test_summing_warns_of_holes_inside_a_period(read):
    assert "1999-08" in read(CLEAN.replace("1999-08,84974\n", ""), freq="quarterly")[0].warnings[0]
    assert "line 9" in read(CLEAN.replace("84974", ""), freq="quarterly")[0].warnings[0]


def test_summing_guesses_no_id_but_lists_candidates(cli, file):
    run = cli(
        "inspect", file(catalogue({"a": [1] * 6, "b": [2] * 6})), "--freq", "quarterly", "--json"
    )
    assert (run.column("value"), '"sku"' in run.err) == ([9, 9], True)


def test_a_mistyped_year_is_refused_even_with_zeros(read):
    with pytest.raises(WintersError, match="2200-12"):
        read(CLEAN.replace("2000-12", "2200-12"), missing="zero")


def test_from_and_until_include_their_ends():
    (series,) = winterscli.read(AIRLINE, from_="Mar 1950", until=1951).series
    assert series.periods()[[0, -1]].tolist() == ["1950-03", "1951-12"]
    # This could also be written for the fiscal year 2000 to 2001.
    assert winterscli.read(SOFT_DRINK, until="2000-01").series[0].periods()[-1] == "2000-01"


def test_an_excluded_value_is_estimated_in_season_and_the_origin_stays():
    data = monthly([*[10, 10, 10, 40] * 3, 10, 10, 10, 999])
    (series,) = winterscli.read(
        data, exclude="units:2021-04", season_length=4, missing="error"
    ).series
    assert (len(series.values), series.values[-1]) == (16, 40)
    with pytest.raises(WintersError, match="outside"):
        winterscli.read(data, exclude="2031-04")


def test_max_age(cli, file):
    start = pd.Period(datetime.date.today(), "M") - 8
    path = file(monthly([5] * 6, str(start)).to_csv(index=False))
    cli("forecast", path, "--max-age", 3)
    assert "3 periods before today" in cli("forecast", path, "--max-age", 2, code=1).err


def test_inspect_shows_its_decisions(cli, file):
    text = "Laporan;\nBulan;Omzet\nJan-99;1.200,5\nFeb-99;3\nTotal;1.203,5\n"
    out = cli("inspect", file(text.encode("utf-16"))).out
    for words in (
        "utf-16",
        "semicolon",
        '"Bulan"',
        "decimal comma",
        "1999",
        "monthly",
        "line 5 (totals)",
    ):
        assert words in out


def test_the_cleaned_data_and_a_forecast_read_back(cli, file):
    source = file(
        catalogue({"=1+1": [*SALES[:5], "", *SALES[6:]], "''=x": SALES, "007": [1.125] * 24})
    )
    cleaned = file(cli("inspect", source, "--format", "csv").out, "clean.csv")
    forecast = cli("forecast", source, "--format", "csv").out
    assert cli("forecast", cleaned, "--format", "csv").out == forecast
    again = cli("inspect", file(forecast, "next.csv"), "--json").document["series"]
    assert [(one["id"], one["first"]) for one in again] == [
        (i, "2022-01") for i in ("=1+1", "'=x", "007")
    ]


@pytest.mark.parametrize(
    ("limit", "size", "content"),
    [
        ("FILE_BYTES", 300, CLEAN),
        ("FILE_BYTES", 3000, gzip.compress(b"1\n" * 9000)),
        ("COLUMNS", 1, CLEAN),
        ("CELLS", 40, CLEAN),
        ("PERIODS", 23, CLEAN),
    ],
    ids=["bytes", "unpacked", "columns", "cells", "periods"],
)
def test_limits(cli, file, monkeypatch, limit, size, content):
    monkeypatch.setattr(limits, limit, size)
    assert f"limit of {size:,}" in cli("inspect", file(content), code=1).err
