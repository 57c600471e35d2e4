import pandas as pd
import pytest
from reading.examples.exports import DAYS, cured, table
from support import as_csv, months, series_of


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


def test_six_dates_a_month_are_summed_by_month(cli, file):
    days = [f"{month}-{day:02}" for month in months(12) for day in (1, 6, 11, 16, 21, 26)]
    assert cured(cli, file(table({"n": [2] * 72}, days))).column("value") == [12] * 12


def test_working_days_before_1970_stay_apart(file):
    days = pd.bdate_range("1969-12-22", periods=15).astype(str)
    assert series_of(file(table({"n": range(15)}, list(days)))) == {"n": (days[0], [*range(15)])}
