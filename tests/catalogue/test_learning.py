"""Simulated catalogues, whose true seasons and effects are known."""

import numpy as np
import pandas as pd
import pytest
from support import months

import winterscli
from winterscli.catalogue.cycles import Cycle
from winterscli.catalogue.seasons import _repeating

WINTER = np.exp(0.8 * np.cos(2 * np.pi * np.arange(12) / 12))
SUMMER = np.roll(WINTER, 6)
FLAT = np.ones(12)


def item(name, season, age=48, level=200, noise=0.05, seed=0, end=48):
    """Monthly from January, to December after four years."""
    random = np.random.default_rng([seed, *name.encode()])
    units = level * np.resize(season, end) * np.exp(random.normal(0, noise, end))
    return pd.DataFrame({"sku": name, "month": months(end), "units": units.round(1)})[-age:]


def shop(*more, count=12):
    old = [item(f"h{n}", WINTER) for n in range(count)]
    return pd.concat([*old, *(item(f"f{n}", SUMMER) for n in range(count)), *more])


def rows(table, name="new", **options):
    found = winterscli.forecast(table, **options).to_frame()
    return found[found.id == name].reset_index(drop=True)


def head(table, name="new", **options):
    return winterscli.forecast(table, only=name, **options).to_dict()["series"][0]


def off(forecast, truth):
    return np.abs(np.asarray(forecast) - truth).sum() / np.sum(truth)


@pytest.mark.parametrize("season", [WINTER, SUMMER])
def test_a_new_item_finds_its_like_without_groups(season):
    table = shop(item("new", season, age=5, level=50))
    assert off(rows(table).forecast, 50 * season) < 0.12
    assert off(rows(table, alone=True).forecast, 50 * season) > 0.35
    assert head(table)["params"]["found"].startswith("a season borrowed from the catalogue, ")
    assert "borrowed" not in head(table, alone=True)["params"]["found"]


def test_a_group_tells_what_one_month_cannot():
    table = shop(item("new", WINTER, age=1, level=50))
    table["kind"] = np.where(table.sku.str.startswith("f"), "fans", "heaters")
    plain, grouped = rows(table, id="sku"), rows(table, id="sku", group="kind")
    assert off(grouped.forecast, 50 * WINTER) < 0.12 < 0.35 < off(plain.forecast, 50 * WINTER)


def test_a_group_that_means_nothing_changes_little():
    table = shop(item("new", WINTER, age=5, level=50))
    table["kind"] = table.sku.str[-1].map(lambda last: "ab"[ord(last) % 2])
    assert off(rows(table, id="sku", group="kind").forecast, 50 * WINTER) < 0.12


def test_an_old_item_keeps_a_clear_season_of_its_own():
    peak = np.where(np.arange(12) == 3, 3.0, 1.0)
    assert off(rows(shop(item("odd", peak)), "odd").forecast, 200 * peak) < 0.07
    assert off(rows(shop(item("flat", FLAT)), "flat").forecast, 200 * FLAT) < 0.05


def test_an_item_of_three_years_that_is_like_no_other_borrows_nothing():
    def weekly(name, truth):
        units = np.random.default_rng(list(name.encode())).poisson(np.resize(truth, 156))
        weeks = pd.date_range("2021-01-04", periods=156, freq="7D")
        return pd.DataFrame({"sku": name, "week": weeks, "units": units})

    wave = 300 + 150 * np.sin(np.arange(52) * np.pi / 26)
    peaks = [weekly(f"p{n}", wave * (1 + (np.arange(52) // 2 == n))) for n in range(26)]
    table = pd.concat([*peaks, *(weekly(f"w{n}", wave) for n in range(26))])
    series = winterscli.forecast(table).to_dict()["series"]
    borrows = np.array(["borrowed" in one["params"]["found"] for one in series])
    assert borrows[:26].mean() < 0.2 < 0.8 < borrows[26:].mean()


def test_noisy_items_borrow():
    table = pd.concat(item(f"n{n}", WINTER, age=30, noise=0.4) for n in range(40))
    shared, alone = (winterscli.forecast(table, alone=a).to_frame() for a in (None, True))
    truth = np.tile(200 * WINTER, 40)
    assert off(shared.forecast, truth) < 0.8 * off(alone.forecast, truth)


def test_the_range_holds_the_doubt_about_a_borrowed_season():
    random = np.random.default_rng(1)
    seasons = [WINTER ** random.uniform(-1, 1) for _ in range(160)]
    ages = [48] * 60 + [3] * 100
    table = pd.concat(item(f"s{n:03}", seasons[n], ages[n] + 12, end=60) for n in range(160))
    made = winterscli.forecast(table, until="2023-12").to_frame()[60 * 12 :]
    actual = table[table.month >= "2024"].units.to_numpy()[60 * 12 :]
    assert 0.75 < ((made.lo_80 <= actual) & (actual <= made.hi_80)).mean() < 0.99


def test_a_promotion_that_all_items_shared_once_is_no_season():
    table = pd.concat([*(item(f"s{n}", FLAT) for n in range(30)), item("new", FLAT, age=4)])
    table.loc[table.month == "2023-03", "units"] *= 2
    assert rows(table).forecast[2] == pytest.approx(200, rel=0.1)


def test_two_laps_by_hand():
    # Means of ±2, and laps that differ from them by 1: a lap's variance is 2, and a mean's is 1.
    course = np.array([3.0, -1, 3, -1, 1, -3, 1, -3])
    found = _repeating(course, np.ones(8), np.arange(8) % 4, Cycle(4, 2, 1.0))
    error = 1 + 3**-0.5  # taken a standard error higher, with 2 * 2 - 1 differences
    assert found.noise == pytest.approx(2)
    assert found.logs == pytest.approx(np.array([2, -2, 2, -2]) * (4 - error) / 4)


@pytest.mark.parametrize(
    ("step", "periods", "age", "year"),
    [("QS", 16, 3, 4), ("7D", 160, 20, 52.18), ("D", 900, 100, 365.25), ("B", 700, 80, 261)],
)
def test_other_frequencies(step, periods, age, year):
    horizon, random = round(year / 2), np.random.default_rng(0)
    dates = pd.date_range("2020-01-06", periods=periods + horizon, freq=step)
    truth = 300 * np.exp(0.6 * np.sin(2 * np.pi * np.arange(len(dates)) / year))
    truth *= np.where(dates.day_of_week == 4, 1.5, 1) if year > 60 else 1
    table = pd.concat(
        pd.DataFrame({"sku": name, "day": dates, "units": random.poisson(truth)})[
            periods - own : periods
        ]
        for name, own in {"new": age, **dict.fromkeys("abcdefghij", periods)}.items()
    )
    assert off(rows(table, horizon=horizon).forecast, truth[periods:]) < 0.08


def test_what_is_learnt_does_not_depend_on_only_jobs_or_the_order_of_rows(monkeypatch):
    table = shop(item("new", WINTER, age=5))
    whole = rows(table)
    pd.testing.assert_frame_equal(rows(table, only="new"), whole, check_exact=True)
    pd.testing.assert_frame_equal(rows(table.sample(frac=1, random_state=0)), whole)
    monkeypatch.setattr("winterscli.running.blocks._SERIES_PER_BLOCK", 4)
    monkeypatch.setattr("winterscli.running.execution._WORTH_A_POOL", 0)
    pd.testing.assert_frame_equal(rows(table, jobs=2), whole, check_exact=True)


def spoilt(table, since):
    later = (table.month >= since) & (table.sku != "new")
    return table.assign(units=table.units.mask(later, table.units[::-1].to_numpy() * 3))


def test_a_back_test_sees_nothing_of_the_neighbours_future():
    table = shop(item("new", WINTER, age=14))
    table = table[(table.month != "2023-06") | (table.sku != "h0")]  # a gap at the origin

    def scores(table, **options):
        found = winterscli.compare(table, "auto", holdout=6, only="new", **options)
        return found.to_frame().mad[0]

    assert scores(spoilt(table, "2023-07")) == scores(table) < scores(table, alone=True) / 3
    assert scores(spoilt(table, "2023-05")) != scores(table)


@pytest.mark.parametrize("since", ["2022-11", "2023-07", "2023-12"])
def test_tracking_a_fit_sees_nothing_of_the_neighbours_future(since):
    table = shop(item("new", WINTER, age=15))
    clean, other, alone = (
        winterscli.track(one, only="new", alone=alone).to_frame()
        for one, alone in ((table, None), (spoilt(table, since), None), (table, True))
    )
    known = clean.period <= since
    assert clean.forecast[known].tolist() == other.forecast[known].tolist()
    assert clean.error.abs().mean() < 0.8 * alone.error.abs().mean()


@pytest.mark.parametrize(
    "wild",
    [
        np.where(np.arange(48) == 40, 1e12, 1.0),
        10.0 ** (np.arange(48) % 7 * 20),
        np.where(np.arange(48) % 2, 1e200, 0),
        np.sin(np.arange(48)) * 1e6,
        np.zeros(48),
    ],
)
def test_one_wild_item_spoils_no_other(wild):
    table = shop(item("new", WINTER, age=5, level=50), item("wild", FLAT).assign(units=wild))
    assert off(rows(table).forecast, 50 * WINTER) < 0.13


def test_a_named_method_and_series_that_share_no_periods_learn_nothing():
    table = shop(item("new", WINTER, age=5))
    assert rows(table, method="holt").equals(rows(table, method="holt", alone=True))
    parts = [item(f"s{n}", WINTER)[: 30 + n] for n in range(12)]
    numbered = pd.concat(one.assign(month=np.arange(len(one)) + 1) for one in parts)
    options = {"name": "s11", "season_length": 12, "time": "month"}
    assert rows(numbered, **options).equals(rows(numbered, alone=True, **options))


def promoted(name, age, lift, offers, seed):
    random, weeks = np.random.default_rng(seed), pd.date_range("2022-01-03", periods=84, freq="7D")
    promo = (random.random(84) < offers) | (np.arange(84) == 81)
    promo[[80, 82, 83]] = False
    units = random.poisson(100 * np.where(promo, lift, 1)).astype(float)
    units[80:] = np.nan
    columns = {"sku": name, "kind": name[0], "week": weeks, "units": units, "promo": 1 * promo}
    return pd.DataFrame(columns)[80 - age :]


@pytest.mark.parametrize("age", [3, 12])
def test_a_new_item_borrows_the_effect_of_a_promotion(age):
    old = [promoted(f"{k}{n}", 80, 2 + 2 * (k == "n"), 0.2, n) for k in "no" for n in range(8)]
    table = pd.concat([*old, promoted("new", age, 4, 0, 99)])
    options = {"id": "sku", "value": "units", "driver": "promo"}
    assert rows(table, alone=True, **options).forecast[1] < 120
    plain, grouped = rows(table, **options), rows(table, group="kind", **options)
    assert plain.forecast[1] == pytest.approx(100 * 8**0.5, rel=0.15)
    assert plain.lo_95[1] < 200 < 400 < plain.hi_95[1]
    assert grouped.forecast[1] == pytest.approx(400, rel=0.15)
    assert "its effect is that on the other items" in str(head(table, **options)["warnings"])


def test_an_item_that_ignores_promotions_is_believed():
    old = [promoted(f"o{n}", 80, 3, 0.2, n) for n in range(10)]
    table = pd.concat([*old, promoted("new", 80, 1, 0.2, 99)])
    assert rows(table, id="sku", value="units", driver="promo").forecast[1] < 112


def test_a_new_item_borrows_the_effect_of_eid():
    days, random = pd.date_range("2021-01-01", "2024-03-01"), np.random.default_rng(0)
    until = pd.to_datetime(["2021-05-13", "2022-05-02", "2023-04-22"]).values[:, None] - days.values
    rush = ((until > np.timedelta64(0)) & (until <= np.timedelta64(7, "D"))).any(axis=0)
    table = pd.concat(
        pd.DataFrame({"sku": name, "day": days, "units": random.poisson(100 + 150 * rush)})[-age:]
        for name, age in {"new": 120, **dict.fromkeys("abcdef", len(days))}.items()
    )
    found = rows(table, holidays="ID", horizon=60).set_index("period").forecast
    assert found["2024-04-03":"2024-04-09"].mean() == pytest.approx(250, rel=0.12)
    assert found["2024-04-20":].mean() == pytest.approx(100, rel=0.1)
