"""Holidays, events, closing times and what the dates alone tell, on data with planted effects."""

import json
import sqlite3
from contextlib import closing

import holidays
import numpy as np
import pandas as pd
import pytest
from support import BABY_MILK, SOFT_DRINK, monthly, seasonal

import winterscli
from winterscli.effects import holiday_dates

INDONESIA = holidays.ID(years=range(2008, 2027), language="en_US")
EIDS = [day for day in INDONESIA if "Eid al-Fitr" in INDONESIA.get_list(day)]


def before_eid(days, first, last):
    return np.any(
        [
            ((days - pd.Timestamp(e)).days >= first) & ((days - pd.Timestamp(e)).days <= last)
            for e in EIDS
        ],
        0,
    )


def shop(frequency, start="2012-01-01", end="2025-12-31", lift=1.0, noise=0.02, seed=0):
    """Sales that double in the two weeks before Eid, with and without noise."""
    days = pd.date_range(start, end)
    truth = pd.Series(100 * (1 + lift * before_eid(days, -14, -1)), days).resample(frequency).mean()
    return truth * (1 + np.random.default_rng(seed).normal(0, noise, len(truth))), truth


def frame(values):
    return values.rename("units").rename_axis("date").reset_index()


@pytest.mark.parametrize(
    ("frequency", "start", "method"),
    [
        ("MS", "2012", "auto"),
        ("MS", "2012", "winters"),
        ("QS", "2008", "auto"),
        ("W", "2020", "ses"),
        ("D", "2021", "auto"),
        ("B", "2021", "auto"),
    ],
)
def test_a_moving_feast_is_forecast_where_it_falls(frequency, start, method):
    sales, truth = shop(frequency, start, noise=0.01)
    ahead = truth["2025":]
    result = winterscli.forecast(frame(sales[:"2024"]), method, holidays="id", horizon=len(ahead))
    rows = result.to_frame()
    assert np.abs(rows["forecast"] / ahead.to_numpy() - 1).max() < 0.2
    assert rows["forecast"].max() == pytest.approx(ahead.max(), rel=0.08)
    assert rows["baseline"].mean() == pytest.approx(100, rel=0.03)
    assert (rows.columns[-1], result.to_dict()["series"][0]["effects"][0]["name"]) == (
        "baseline",
        "Eid al-Fitr",
    )


def test_holidays_cost_under_one_percent_on_noise():
    random, errors = np.random.default_rng(0), []
    for dates, horizon, count in (
        (pd.date_range("2016", periods=96, freq="MS"), 12, 300),
        (pd.date_range("2022", periods=900), 120, 40),
    ):
        values = 100 + random.normal(0, 8, (len(dates), count))
        past = pd.DataFrame(values[:-horizon], dates[:-horizon]).add_prefix("s")
        for code in (None, "ID"):
            made = winterscli.forecast(past, holidays=code, horizon=horizon).to_frame()["forecast"]
            errors.append(np.abs(made - values[-horizon:].T.ravel()).mean())
    assert (errors[1] / errors[0] < 1.01, errors[3] / errors[2] < 1.01) == (True, True)


def test_ranges_widen_where_an_effect_is_in_doubt():
    sales, _ = shop("MS", "2019", noise=0.05)
    rows = winterscli.forecast(frame(sales[:"2024"]), "ses", holidays="ID").to_frame()
    widths = (rows["hi_95"] - rows["lo_95"]) / rows["forecast"]
    assert widths[2] > 1.2 * widths[5]


@pytest.mark.parametrize("frequency", ["MS", "D", "h"])
def test_a_series_is_the_same_alone_and_in_a_batch(frequency):
    dates = pd.date_range(
        "2022", periods={"MS": 48, "D": 500, "h": 1500}[frequency], freq=frequency
    )
    table = pd.DataFrame(np.random.default_rng(0).gamma(9, 9, (len(dates), 4)), dates).add_prefix(
        "s"
    )
    table.iloc[:7, 0], table.iloc[20, 2] = np.nan, 0
    together = winterscli.forecast(table, holidays="ID").to_dict()["series"]
    for one in together:
        assert winterscli.forecast(table, holidays="ID", only=one["id"]).to_dict()["series"] == [
            one
        ]


def test_a_cohort_that_is_refined_in_parts_gives_each_series_its_own_result():
    dates = pd.date_range("2022", periods=800)
    table = pd.DataFrame(np.random.default_rng(0).gamma(30, 9, (800, 40)), dates).add_prefix("s")
    together = winterscli.forecast(table, holidays="ID", alone=True).to_dict()["series"]
    last = winterscli.forecast(table, holidays="ID", alone=True, only="s39").to_dict()["series"]
    assert together[-1:] == last


def test_every_country_has_holidays_that_can_be_named():
    for code in holidays.list_supported_countries(include_aliases=False):
        assert holiday_dates.country_code(code.lower()) == code
        year = holiday_dates.holidays_of(code, 2024)
        assert all(len(days) <= 2 for days in year.feasts.values()), code
    names = ("united kingdom", "AU-vic", "Australia-Victoria", "Guinea-Bissau")
    assert list(map(holiday_dates.country_code, names)) == ["GB", "AU-VIC", "AU-VIC", "GW"]


@pytest.mark.parametrize(
    ("code", "feast", "day"),
    [
        ("TR", "Eid al-Fitr", "04-10"),
        ("MY", "Eid al-Adha", "06-17"),
        ("VN", "Lunar New Year", "02-10"),
        ("CN", "Lunar New Year", "02-10"),
        ("US", "Easter", "03-31"),
        ("RS", "Easter", "05-05"),
        ("SG", "Diwali", "10-31"),
    ],
)
def test_the_feasts_of_2024(code, feast, day):
    (found,) = holiday_dates.holidays_of(code, 2024).feasts[feast]
    assert str(np.datetime64(found, "D")) == f"2024-{day}"


def test_what_cannot_be_served_or_is_in_doubt_is_said(cli, file):
    assert "Indonesia (ID)" in cli("forecast", SOFT_DRINK, "--holidays", "Indonesa", code=2).err
    assert "VIC" in cli("forecast", SOFT_DRINK, "--holidays", "AU-XX", code=2).err
    assert "dates" in cli("forecast", BABY_MILK, "--holidays", "ID", code=1).err
    for start, words in (("2058-01", "estimated"), ("2098-01", "not all known for")):
        path = file(monthly(seasonal(36), start).to_csv(index=False))
        assert words in cli("forecast", path, "--holidays", "ID").err
    path = file(SOFT_DRINK.read_text().replace("month,sales", "Bulan,Penjualan"))
    assert "--holidays ID" in cli("forecast", path).err


def test_every_command_takes_holidays(cli, file, tmp_path):
    path = file(frame(shop("MS", end="2025-03-31")[0]).to_csv(index=False))
    flag, ledger = ("--holidays", "ID"), tmp_path / "ledger.db"
    cli("track", path, "-m", "ses", "--fail-on-alarm", code=3)
    cli("track", path, "-m", "ses", "--fail-on-alarm", *flag)
    parts = cli("decompose", path, *flag, "--json").series["rows"][-1]
    assert parts["effects"] == pytest.approx(1 + 14 / 31, rel=0.05)
    assert parts["adjusted"] * parts["seasonal"] * parts["effects"] == pytest.approx(
        parts["actual"]
    )
    assert list(cli("fit", path, *flag, "--json").series["rows"][0])[-1] == "baseline"
    assert cli("grid", path, *flag, "--json").series["best"]["mape"] < 2.5
    out = " ".join(cli("forecast", path, *flag, "--ledger", ledger, "--plot").out.split())
    assert all(
        words in out
        for words in ("Eid al-Fitr lifts its peak month by ", "next strongest in 2026-03", "^ Eid")
    )
    with closing(sqlite3.connect(ledger)) as db:
        (params,) = db.execute("SELECT params FROM records").fetchone()
    assert json.loads(params)["effects"][0]["name"] == "Eid al-Fitr"
    assert "percent" not in cli("track", path, "--ledger", ledger).out


def test_compare_learns_effects_from_the_training_part_alone():
    sales, _ = shop("MS")
    spoilt = sales.where(sales.index < "2025", 1e4)
    made = [
        winterscli.compare(frame(one), "auto", holidays="ID", holdout=12)
        .series[0]
        .answer.held_out.forecasts
        for one in (sales, spoilt)
    ]
    assert np.array_equal(*made)


def test_a_holiday_that_closes_the_shop_and_negative_values():
    days = pd.date_range("2021-01-01", "2024-12-31")
    closed = days.isin(pd.to_datetime(list(holidays.DE(years=range(2021, 2025)))))
    sales = pd.Series(np.random.default_rng(0).normal(100, 5, len(days)) * ~closed, days)
    for shift in (0, -120):
        rows = winterscli.forecast(frame(sales[:"2024-09"] + shift), holidays="DE").to_frame()
        assert rows["forecast"].to_numpy() - shift == pytest.approx(
            [100, 100, 0, *[100] * 4], abs=9
        )


@pytest.fixture
def paydays(file):
    days = pd.date_range("2024-01-01", "2024-09-20")
    sales = 100 * (1 + 0.5 * (days.day == 25)) * np.random.default_rng(0).normal(1, 0.02, len(days))
    return file(pd.DataFrame({"date": days, "a": sales, "b": sales}).to_csv(index=False))


@pytest.mark.parametrize(
    "text",
    [
        "name,start\n" + "".join(f"Payday,2024-{month:02}-25\n" for month in range(1, 13)),
        "Jadwal\n\nNama;Mulai;Selesai\nPayday;25/01/2024;\n"
        + "".join(f";25/{m}/2024;25/{m}/2024\n" for m in range(2, 13)),
    ],
)
def test_the_users_events(cli, file, paydays, text):
    run = cli("forecast", paydays, "--events", file(text, "events.csv"), "-m", "ses", "--json")
    assert run.column("forecast") == pytest.approx([*[100] * 4, 150, 100, 100], rel=0.03)
    (effect,) = run.series["effects"]
    assert (effect["name"], effect["kind"], effect["lo"] < 50 < effect["hi"]) == (
        "Payday",
        "event",
        True,
    )


def test_events_of_one_series_and_those_never_seen(cli, file, paydays):
    rows = "".join(f"Payday,2024-{month:02}-25,b\n" for month in range(1, 13))
    events = file(f"name,start,id\n{rows}Fair,2024-09-22,\nFair,2024-05-01,c\n", "events.csv")
    run = cli("forecast", paydays, "--events", events, "-m", "ses", "--json", "-q")
    peaks = [max(row["forecast"] for row in one["rows"]) for one in run.document["series"]]
    assert peaks == pytest.approx([101, 150], rel=0.04)
    assert all(words in run.err for words in ('"Fair"', "no effect", "line 15", '"c"'))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("what,when\nFair,2024-01-05\n", "name and start"),
        ("name,start\nFair,2024-01-05\nFair,soon\n", 'line 3: "soon"'),
        ("name,start,end\nFair,2024-01-05,2024-01-02\n", "line 2 ends before"),
    ],
)
def test_a_bad_file_of_events(cli, file, paydays, text, words):
    assert words in cli("forecast", paydays, "--events", file(text, "events.csv"), code=1).err


def test_auto_alone_uses_the_yearly_season_of_days_and_takes_no_growth_for_one():
    days, random = pd.date_range("2021-01-01", "2023-11-20"), np.random.default_rng(0)
    sales = pd.Series(100 * (1 + (days.month == 12)) * random.normal(1, 0.05, len(days)), days)
    rows = winterscli.forecast(frame(sales), horizon=50).to_frame()
    assert rows["forecast"][[5, 12, 39, 45]].tolist() == pytest.approx(
        [100, 200, 200, 100], rel=0.1
    )
    assert "baseline" not in rows
    assert winterscli.forecast(frame(sales), "ses", horizon=50).to_frame()["forecast"].max() < 120
    growing = pd.Series(np.linspace(100, 200, 380) * random.normal(1, 0.03, 380), days[:380])
    assert winterscli.forecast(frame(growing), horizon=60).to_frame()["forecast"].min() > 190
    assert (
        "no yearly season"
        in winterscli.forecast(frame(sales[:200]), horizon=60).to_dict()["series"][0]["warnings"][0]
    )


def test_auto_knows_a_months_weekdays():
    days = pd.date_range("2015-01-01", "2024-12-31")
    sales = pd.Series(100.0 * (days.day_of_week < 5), days).resample("MS").sum()
    rows = winterscli.forecast(frame(sales[:"2023"])).to_frame()
    assert rows["forecast"].tolist() == pytest.approx(sales["2024":].tolist(), rel=0.015)


def test_hours_get_their_day_their_week_and_their_own_ranges():
    hours = pd.date_range("2024-01-01", periods=24 * 70 + 5, freq="h")
    truth = np.where(
        hours.day_of_week < 5, 10 + 90 * (hours.hour == 8), 10 + 50 * (hours.hour == 14)
    )
    sales = truth * np.random.default_rng(0).normal(1, 0.1, len(hours))
    past = pd.Series(sales[:-168], hours[:-168])
    for source, options in ((frame(past), {}), (frame(past)[["units"]], {"season_length": 24})):
        rows = winterscli.forecast(source, horizon=168, **options).to_frame()
        assert rows["forecast"].tolist() == pytest.approx(truth[-168:], rel=0.2)
        widths = (rows["hi_80"] - rows["lo_80"]).groupby(truth[-168:]).mean()
        assert widths[100] > 4 * widths[10]
        assert 0.7 < np.mean((rows["lo_80"] < sales[-168:]) & (sales[-168:] < rows["hi_80"])) < 0.95


@pytest.mark.parametrize("method", ["auto", "winters", "naive"])
def test_a_weekday_without_rows_is_closed(cli, file, method):
    days = pd.date_range("2024-01-01", "2024-02-10")
    path = file(frame(pd.Series(100.0, days[days.day_of_week < 6])).to_csv(index=False))
    run = cli("forecast", path, "-m", method, "--json")
    assert run.column("forecast") == pytest.approx([0, *[100] * 6])
    assert (run.column("hi_95")[0], "Sunday" in run.err) == (0, True)
    filled = cli("forecast", path, "-m", method, "--missing", "interpolate", "--json")
    assert filled.column("forecast") == pytest.approx([100] * 7)


def test_nights_without_rows_are_closed_and_a_chance_gap_is_not(cli, file):
    hours = pd.date_range("2024-01-01", periods=24 * 30, freq="h")
    path = file(
        frame(pd.Series(5.0, hours[(hours.hour >= 9) & (hours.hour < 17)])).to_csv(index=False)
    )
    run = cli("forecast", path, "--json")
    assert run.column("forecast") == pytest.approx([0] * 16 + [5] * 8)
    assert "from 17:00 to 09:00" in run.err
    days = pd.date_range("2024-01-01", periods=16).delete([6, 13])
    assert (
        min(
            cli("forecast", file(frame(pd.Series(5.0, days)).to_csv(index=False)), "--json").column(
                "forecast"
            )
        )
        > 4
    )


def test_a_sunday_opening_now_and_then_leaves_the_others_closed():
    days = pd.date_range("2024-01-01", periods=7 * 30 - 1)
    opened = days[(days.day_of_week < 6) | (days == "2024-01-07") | (days == "2024-05-05")]
    (series,) = winterscli.read(frame(pd.Series(100.0, opened))).series
    assert series.values.sum() == 100 * len(opened)
    assert "seldom a row on Sunday" in series.notes[0] and not series.warnings
