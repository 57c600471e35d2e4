import pandas as pd
import pytest
from reading.examples.exports import days
from support import as_csv, months, series_of

import winterscli


def dated(periods, title="date"):
    return as_csv([(title, "units"), *((period, 10 + n % 3) for n, period in enumerate(periods))])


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


def test_fortnights_are_numbered_with_a_warning(read):
    (series,) = read(dated(days("2024-01-01", 9, "14D")))
    assert (len(series.values), series.season_length) == (9, 26)
    assert "apart" in series.warnings[0]


def test_hours_that_drift_in_a_spreadsheet_are_whole():
    hours = pd.date_range("2024-01-01", periods=50, freq="h") - pd.to_timedelta(range(50), "ms")
    assert series_of(pd.DataFrame({"t": hours, "n": 1})) == {"n": ("2024-01-01T00:00", [1] * 50)}


def test_a_sale_keeps_its_local_date_and_hours_run_evenly():
    hours = pd.date_range("2024-03-30", "2024-04-02 23:00", freq="h", tz="Europe/Berlin")
    frame = pd.DataFrame({"time": hours, "n": 1})
    assert series_of(frame, freq="daily") == {"n": ("2024-03-30", [24, 23, 24, 24])}
    assert series_of(frame)["n"][1] == [1] * 95


def test_a_column_of_hours_may_write_them_with_a_dot(file):
    text = "tanggal;jam;qty\n" + "".join(f"13/09/2025;{h:02}.00;{h}\n" for h in (8, 9, 10, 11))
    assert series_of(file(text)) == {"qty": ("2025-09-13T08:00", [8, 9, 10, 11])}


@pytest.mark.parametrize(("zone", "warned"), [("UTC", True), ("Asia/Jakarta", False)])
def test_local_midnights_that_were_stored_as_utc_get_a_warning(zone, warned):
    days = pd.date_range("2024-01-01", periods=9, tz="Asia/Jakarta").tz_convert(zone)
    (series,) = winterscli.read(pd.DataFrame({"day": days, "units": range(9)})).series
    assert any("midnights" in text for text in series.warnings) == warned


def test_days_numbered_like_buddhist_years_stay_numbers(file):
    assert series_of(file("day,v\n2501,1\n2502,2\n2503,3\n")) == {"v": ("2501", [1, 2, 3])}


def test_a_heading_may_label_its_date(file):
    days = "".join(f"Date: 2024-03-0{day},\nLatte,{day}\nBun,9\n" for day in (4, 5, 6))
    assert series_of(file(f"Item,Qty\n{days}"))["Latte"] == ("2024-03-04", [4, 5, 6])
