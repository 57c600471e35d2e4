"""Each country's feasts and weekends, against published dates, the moon and planted effects."""

import re
from datetime import date, timedelta

import holidays
import numpy as np
import pandas as pd
import pytest
from dateutil.easter import EASTER_ORTHODOX, easter

import winterscli
from winterscli.effects.holiday_dates import holidays_of

EPOCH = date(1970, 1, 1)
COUNTRIES = holidays.list_supported_countries(include_aliases=False)
# The first mean new moon of 2000 in days from 1970, and the mean month (Meeus, 1998, chapter 49).
NEW_MOON, LUNATION = 10962.6, 29.530589


def days_of(code, feast, year):
    return [EPOCH + timedelta(day) for day in holidays_of(code, year).feasts.get(feast, [])]


@pytest.mark.parametrize(
    ("code", "feast", "days"),
    [
        ("SA", "Eid al-Fitr", "2024-04-10"),  # the days off began on the 9th or before
        ("SA", "Eid al-Adha", "2024-06-16"),
        ("OM", "Eid al-Fitr", "2023-04-22"),  # a day after Saudi Arabia's
        ("MY", "Eid al-Fitr", "2023-04-22"),  # with an extra day off before it
        ("TR", "Eid al-Adha", "2006-01-10 2006-12-31"),
        ("TR", "Eid al-Adha", "2007-12-20"),  # January's days off belong to the last one
        ("GH", "Eid al-Fitr", "2023-04-22"),
        ("KE", "Eid al-Fitr", "2024-04-10"),
        ("NP", "Eid al-Fitr", "2024-04-11"),
        ("LK", "Diwali", "2024-10-31"),
        ("IN", "Diwali", "2025-10-20"),
        ("HK", "Lunar New Year", "2023-01-22"),  # a Sunday
        ("CX", "Lunar New Year", "2023-01-22"),
        ("SG", "Lunar New Year", "2007-02-18"),
        ("VN", "Lunar New Year", "2007-02-17"),  # a day before China's
        ("MN", "Lunar New Year", "2025-03-01"),  # a month after China's
        ("MU", "Lunar New Year", "2024-02-10"),
        *((code, "Easter", "2024-05-05") for code in ("RU", "KZ", "KG", "EG", "JO", "UA", "GR")),
        *((code, "Easter", "2024-03-31") for code in ("AM", "BY", "LB", "UY")),
        *((code, "Orthodox Easter", "2024-05-05") for code in ("AL", "BA", "BY", "LB")),
        ("AO", "Christmas", "2024-12-25"),
        ("UY", "Christmas", "2024-12-25"),  # "Family Day"
        ("AM", "Christmas", "2024-01-06"),
        ("EG", "Christmas", "2023-01-07"),  # listed only as observed, on the 8th
        ("ES-MD", "Christmas", "2022-12-25"),
        ("BY", "Christmas", "2024-01-07 2024-12-25"),
    ],
)
def test_published_dates(code, feast, days):
    assert list(map(str, days_of(code, feast, int(days[:4])))) == days.split()


@pytest.mark.parametrize("code", ["EG", "AZ", "TM"])
def test_another_spring_festival_is_a_holiday_of_its_own(code):
    year = holidays_of(code, 2024)
    assert "Lunar New Year" not in year.feasts
    assert "Spring Festival" in year.days_off.values()


# Wider than the product's own words, so that a holiday which the library renames is noticed.
SPELLINGS = {
    ("Eid al-Fitr",): "fitr|ramadan (feast|bayram)|korit|puasa",
    ("Eid al-Adha",): "adha\\b|sacrifice|tabaski|kurban|bakr|arafa",
    ("Lunar New Year",): "lunar|(chinese|korean) (new|spring)|\\btet\\b|seollal|tsagaan",
    ("Diwali",): "d(i|ee)(pa)?[vw]ali|la(x|ksh)mi p",
    ("Easter", "Orthodox Easter"): "easter\\b|(good|holy) (fri|sat)|maundy|pascha",
    ("Christmas",): "^[^(]*christmas",
}
# The days from the mean new moon: an Eid waits for the crescent, and Adha is on the month's tenth.
# Each has a day to spare, since the true moon may be 14 hours off and a time zone as much.
MOON_AGES = {
    "Eid al-Fitr": (-1, 4.5),
    "Eid al-Adha": (8, 13.5),
    "Lunar New Year": (-2, 2),
    "Diwali": (-3, 2),
}


def check_feasts(code, year):
    country, _, region = code.partition("-")
    listed = holidays.country_holidays(country, region or None, year, language="en_US")
    for feasts, spelling in SPELLINGS.items():
        named = [day for day, name in listed.items() if re.search(spelling, name.lower())]
        for day in named:
            near = {year, (day - timedelta(9)).year, (day + timedelta(9)).year}
            found = [one for feast in feasts for y in near for one in days_of(code, feast, y)]
            reach = 3 if "Easter" in feasts else 9  # the two Easters may be a week apart
            assert any(abs((one - day).days) <= reach for one in found), (code, day, listed[day])
    for feast, (youngest, oldest) in MOON_AGES.items():
        for day in holidays_of(code, year).feasts.get(feast, []):
            age = (day + 0.5 - NEW_MOON - youngest) % LUNATION
            assert age <= oldest - youngest, (code, year, feast, age + youngest)
    for day in days_of(code, "Easter", year):
        assert day in (easter(year), easter(year, EASTER_ORTHODOX))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("year", [2007, 2021, 2022, 2023, 2024, 2030])
def test_every_countrys_feasts_lie_by_their_days_off_and_by_the_moon(year):
    for code in COUNTRIES:
        check_feasts(code, year)


def forecast(sales, code, horizon):
    table = sales.rename("units").rename_axis("date").reset_index()
    result = winterscli.forecast(table, holidays=code, horizon=horizon)
    effects = {one["name"]: one["percent"] for one in result.to_dict()["series"][0]["effects"]}
    return result.to_frame()["forecast"].to_numpy(), effects


def week_before(days, feasts):
    return days.isin(
        [pd.Timestamp(day) - pd.Timedelta(days=n) for day in feasts for n in range(3, 9)]
    )


def noisy(truth, noise):
    return truth * np.random.default_rng(0).normal(1, noise, len(truth))


def test_two_easters_each_have_their_own_effect():
    days, years = pd.date_range("2016-01-01", "2024-05-31"), range(2016, 2025)
    western = week_before(days, [easter(year) for year in years])
    orthodox = week_before(days, [easter(year, EASTER_ORTHODOX) for year in years])
    truth = pd.Series(100 * (1 + 0.2 * western) * (1 + 0.6 * orthodox), days)
    made, effects = forecast(noisy(truth[:"2024-02"], 0.02), "BY", 92)
    assert made == pytest.approx(truth["2024-03":].to_numpy(), rel=0.06)
    assert (effects["Easter"], effects["Orthodox Easter"]) == pytest.approx((20, 60), abs=5)


def test_a_feast_counts_in_a_year_that_gave_no_day_off_for_it():
    """The Philippines gave none for the new year of 2023, a Sunday."""
    days = pd.date_range("2019-01-01", "2023-01-31")
    new_years = ["2019-02-05", "2020-01-25", "2021-02-12", "2022-02-01", "2023-01-22"]
    eves = [pd.Timestamp(day) - pd.Timedelta(days=n) for day in new_years for n in range(1, 8)]
    truth = pd.Series(100 * (1 + 0.5 * days.isin(eves)), days)
    made, _ = forecast(noisy(truth[:"2022"], 0.02), "PH", 31)
    assert made == pytest.approx(truth["2023":].to_numpy(), rel=0.06)


@pytest.mark.parametrize(
    ("code", "monday", "weekend"),
    [
        ("DE", "2024-01-08", "Sat Sun"),
        ("EG", "2024-01-08", "Fri Sat"),
        ("IR", "2024-01-08", "Fri"),
        ("AE", "2021-12-13", "Fri Sat"),
        ("AE", "2022-01-10", "Sat Sun"),
        ("SA", "2013-06-10", "Thu Fri"),  # it changed at the end of that month
        ("SA", "2013-07-08", "Fri Sat"),
        ("MY-KTN", "2024-01-08", "Fri Sat"),
    ],
)
def test_the_weekend_is_that_of_the_country_at_the_time(code, monday, weekend):
    week = pd.date_range(monday, periods=7)
    found = holidays_of(code, week[0].year).weekends
    assert [day.day_name()[:3] for day in week if (day.date() - EPOCH).days in found] == (
        weekend.split()
    )


def test_the_mix_of_weekdays_follows_a_change_of_the_weekend():
    days = pd.date_range("2014-01-01", "2024-12-31")
    rest = np.where(days.year < 2022, days.day_of_week.isin([4, 5]), days.day_of_week >= 5)
    truth = pd.Series(100.0 * ~rest, days).resample("MS").sum()
    made, _ = forecast(noisy(truth[:"2023"], 0.003), "AE", 12)
    assert made == pytest.approx(truth["2024":].to_numpy(), rel=0.015)
