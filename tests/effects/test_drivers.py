"""Prices, promotions and stock-outs, on sales with planted effects."""

import numpy as np
import pandas as pd
import pytest
from support import monthly

import winterscli

ALONE = {"driver": ["price", "promo"], "alone": True}
BOTH = {"driver": ["price", "promo"]}
FLAGS = ("--driver", "price", "--driver", "promo")
PLAN = {"price": [10, 8, 10, 8], "promo": [0, 0, 1, 1]}
EXPECTED = [500, 781, 750, 1172]  # 500 (price / 10)^-2 (1 + promo / 2)


def weeks(seed=0, count=120, noise=0.03, elasticity=-2.0, lift=0.5):
    """The history, then four planned weeks without sales."""
    random = np.random.default_rng(seed)
    price = np.append(random.choice([10, 10, 10, 9, 8, 7], count), PLAN["price"])
    promo = np.append(random.random(count) < 0.2, PLAN["promo"]).astype(int)
    units = (
        500
        * (price / 10) ** elasticity
        * (1 + lift * promo)
        * random.lognormal(0, noise, count + 4)
    )
    units[count:] = np.nan
    dates = pd.date_range(end="2025-01-27", periods=count + 4, freq="W-MON").strftime("%Y-%m-%d")
    return pd.DataFrame({"week": dates, "units": units.round(2), "price": price, "promo": promo})


def ahead(source, *method, **options):
    return winterscli.forecast(source, *method, **options).to_frame()["forecast"].tolist()


def warnings_of(source, **options):
    return " ".join(winterscli.forecast(source, **options).to_dict()["series"][0]["warnings"])


@pytest.mark.parametrize("method", ["auto", "ses", "trend", "ma", "theta"])
def test_a_plan_is_forecast_by_any_method(method):
    rows = winterscli.forecast(weeks(), method, **BOTH).to_frame()
    assert rows["forecast"].tolist() == pytest.approx(EXPECTED, rel=0.06)
    assert rows["baseline"].tolist() == pytest.approx([500] * 4, rel=0.06)


def test_a_planted_elasticity_is_recovered_within_honest_limits():
    many = pd.concat(weeks(seed, noise=0.15).assign(sku=f"s{seed}") for seed in range(300))
    heads = winterscli.forecast(many, **BOTH).to_dict()["series"]
    found = pd.DataFrame(one for head in heads for one in head["effects"] if one["name"] == "price")
    truth = 100 * (1.01**-2 - 1)
    assert found["percent"].mean() == pytest.approx(truth, rel=0.03)
    assert ((found["lo"] < truth) & (truth < found["hi"])).mean() >= 0.9
    assert set(found["per"]) == {"+1% of price"}


def test_a_driver_of_noise_costs_under_one_percent():
    many = pd.concat(
        weeks(s, noise=0.15, elasticity=0, lift=0).assign(sku=f"s{s}") for s in range(500)
    )
    actual = 500 * np.random.default_rng(0).lognormal(0, 0.15, 2000)
    plain, driven = (
        np.abs(ahead(many, value="units", horizon=4, **more) - actual).mean()
        for more in ({}, {"driver": "price"})
    )
    assert driven < 1.01 * plain


@pytest.mark.parametrize(
    "words", [("no", "yes"), ("FALSE", "TRUE"), ("", "x"), ("", "1"), ("Tidak", "Ya")]
)
def test_ways_to_write_a_flag(file, words):
    table = weeks()
    path = file(table.assign(promo=np.array(words)[table["promo"]]).to_csv(index=False))
    assert ahead(path, **BOTH) == ahead(table, **BOTH)


def test_each_name_has_its_own_effect():
    table = weeks(elasticity=0)
    kind = np.where(table["promo"], "display", np.where(table["price"] == 8, "leaflet", "none"))
    table = table.assign(kind=kind, units=table["units"] * np.where(kind == "leaflet", 1.2, 1))
    assert ahead(table, value="units", driver="kind") == pytest.approx(
        [500, 600, 750, 750], rel=0.04
    )


def test_steady_inflation_is_no_fall_in_demand_and_a_promotion_leaves_a_dip():
    table = weeks()
    inflated = table.assign(price=table["price"] * 1.005 ** np.arange(124))
    assert ahead(inflated, "ses", **BOTH) == pytest.approx(EXPECTED, rel=0.06)
    after = (table["promo"].shift() == 1) & (table["promo"] == 0)
    table = table.assign(
        units=table["units"] * np.where(after, 0.7, 1), promo=[*table["promo"][:120], 1, 0, 0, 0]
    )
    assert ahead(table, **BOTH)[1] == pytest.approx(781 * 0.7, rel=0.06)


def test_every_layout_gives_the_same_forecast(file):
    table, expected = weeks(), ahead(weeks(), **BOTH)
    history, plan = table[:120], table[120:].drop(columns="units")
    assert ahead(history, future=plan, **BOTH) == expected
    dotted = plan.assign(
        week=pd.to_datetime(plan["week"]).dt.strftime("%d.%m.%Y"), price=plan["price"] * 1.0
    )
    assert (
        ahead(history, future=file(dotted.to_csv(index=False, sep=";", decimal=",")), **BOTH)
        == expected
    )
    assert ahead(table.assign(more=table["units"]), **ALONE) == expected * 2
    assert ahead(file(table.set_index("week").T.rename_axis("line").to_csv()), **BOTH) == expected
    long = pd.concat(table.assign(sku=name) for name in "ab")
    assert ahead(long, **ALONE) == expected * 2
    assert ahead(long.dropna(), future=plan, **ALONE) == expected * 2
    under_periods = long.pivot(index="sku", columns="week").swaplevel(axis=1).sort_index(axis=1)
    assert (
        ahead(file(under_periods.to_csv().replace("\nsku" + "," * 372, "")), **ALONE)
        == expected * 2
    )
    assert ahead(
        history.drop(columns="week"), future=plan.drop(columns="week"), **BOTH
    ) == pytest.approx(expected, rel=0.04)


def test_a_plan_of_items_by_periods():
    long = pd.concat(weeks(lift=0).assign(sku=name) for name in "ab").drop(columns="promo")
    plan = long[long["units"].isna()].pivot(index="sku", columns="week", values="price")
    assert ahead(long.dropna(), driver="price", future=plan) == ahead(long, driver="price")


def test_under_freq_a_driver_is_averaged():
    days = pd.DataFrame(
        {"day": pd.date_range("2024-01-01", periods=70), "n": 1, "price": [2, 4] * 35}
    )
    (series,) = winterscli.read(days, freq="weekly", driver="price").series
    assert series.drivers[:2, 0] == pytest.approx([20 / 7, 22 / 7])


def test_what_a_plan_lacks_or_gets_wrong_is_said(cli, file):
    long = pd.concat(weeks().assign(sku=name) for name in "abc").dropna()
    path = file(long.to_csv(index=False))
    plan = "sku,week,price,promo\na,2025-01-06,0.8,0\na,2025-01-13,10,0\n"
    plan += "z,2025-01-06,9,0\nc,2025-01-06,low,0\n"
    run = cli("forecast", path, *FLAGS, "--future", file(plan, "plan.csv"), "--json", "-q", code=4)
    slipped, unplanned, failed = run.document["series"]
    assert 1000 < slipped["rows"][0]["forecast"] < 3000
    assert [row["forecast"] for row in unplanned["rows"]] == pytest.approx([500] * 2, rel=0.2)
    assert 'plan.csv, line 5: "low"' in failed["error"]
    assert all(
        words in run.err
        for words in (
            "of 0.8 in 2025-01-06",
            "b: The drivers",
            "--future",
            'line 4: the history has no "z"',
        )
    )
    assert "--driver" in cli("forecast", path, "--future", path, code=2).err
    assert '"promo"' in cli("forecast", path, "--driver", "discount", code=1).err


def test_drivers_that_tell_nothing_or_too_much():
    table = weeks()
    table = table.assign(flat=3, twice=2 * table["price"], takings=table["units"] * table["price"])
    options = {"value": "units", "horizon": 4}
    result = winterscli.forecast(table, driver=["price", "promo", "flat", "twice"], **options)
    assert result.to_frame()["forecast"].tolist() == pytest.approx(EXPECTED, rel=0.06)
    assert {
        one["percent"]
        for one in result.to_dict()["series"][0]["effects"]
        if one["name"] in ("flat", "twice")
    } == {0}
    assert all(
        words in " ".join(result.to_dict()["series"][0]["warnings"])
        for words in ("never varies", "only repeats")
    )
    assert "result of the sales" in warnings_of(table, driver="takings", **options)
    table.loc[[5, 9], ["units", "price"]] = 0
    assert "just when nothing sold" in warnings_of(table, driver="price", **options)
    table.loc[20, "price"] = np.nan
    assert "carried forward" in warnings_of(table, driver="price", **options)


def test_the_table_and_the_chart_tell_the_effects(cli, file):
    path = file(weeks(noise=0.001).to_csv(index=False))
    out = cli("forecast", path, *FLAGS, "--holidays", "ID", "--plot").out
    assert all(
        words in out
        for words in (
            "A 10% lower price sells 23% more",
            "sales are 50% higher",
            "+ baseline",
            "^ promo",
        )
    )
    assert "--driver price --driver promo" in cli("forecast", path).err


def test_compare_gives_a_fold_its_drivers_and_nothing_else():
    table = weeks()[:120]
    spoilt = table.assign(units=table["units"].where(table.index < 110, 9e4))
    clean, other = (winterscli.compare(one, "auto", holdout=10, **BOTH) for one in (table, spoilt))
    rows = clean.to_frame()
    assert rows["method"].tolist() == ["auto", "auto without effects"]
    assert (rows["mape"][0] < 4, rows["mape"][1] > 15) == (True, True)
    assert sorted(clean.series[0].answer.held_out.forecasts.tolist()) == sorted(
        other.series[0].answer.held_out.forecasts.tolist()
    )


def test_a_series_is_the_same_alone_and_in_a_batch():
    long = pd.concat(weeks(seed, 100 + seed // 2).assign(sku=f"s{seed}") for seed in range(5))
    for one in winterscli.forecast(long, **BOTH).to_dict()["series"]:
        assert winterscli.forecast(long, only=one["id"], **BOTH).to_dict()["series"] == [one]


def test_hourly_drivers():
    hours, random = pd.date_range("2024-01-01", periods=24 * 40, freq="h"), np.random.default_rng(0)
    heat, offer = random.normal(0, 3, len(hours)), np.repeat(random.random(40) < 0.3, 24)
    truth = 100 * np.exp(0.05 * heat) * (1 + offer)
    table = pd.DataFrame(
        {
            "time": hours,
            "n": truth * random.lognormal(0, 0.02, len(hours)),
            "heat": heat,
            "offer": offer,
        }
    )
    table.loc[24 * 36 :, "n"] = np.nan
    assert ahead(table, driver=["heat", "offer"]) == pytest.approx(truth[24 * 36 :], rel=0.08)


def test_sold_out_periods_are_not_demand():
    table = monthly([300, 302, 298, 301, 40, 300, 299, 0, 10]).assign(
        out=[*[""] * 4, "x", "", "", "x", "x"]
    )
    result = winterscli.forecast(table, "ses", stockout="out", horizon=1)
    assert result.to_frame().columns[-1] == "hi_95"
    assert result.to_frame()["forecast"][0] == pytest.approx(300, abs=2)
    assert "3 sold-out periods" in result.to_dict()["series"][0]["warnings"][0]


@pytest.mark.parametrize(
    ("history", "plan"),
    [(("T", "Y"), ("T", "Y")), (("tidak", "ya"), ("T", "Y")), (("F", "T"), ("F", "T"))],
)
def test_t_is_true_beside_f_and_tidak_beside_y(history, plan):
    frame = weeks()
    past, coming = (
        part.assign(promo=np.array(words)[part.promo])
        for part, words in ((frame[:-4], history), (frame[-4:].drop(columns="units"), plan))
    )
    assert ahead(past, future=coming, **BOTH) == pytest.approx(EXPECTED, rel=0.05)


@pytest.mark.parametrize("order", [["promo", "price", "units"], ["units", "price", "promo"]])
@pytest.mark.parametrize("marks", [("", "x"), ("no", "yes")])
def test_a_row_of_marks_is_read_wherever_it_stands(file, order, marks):
    frame = weeks()
    frame["promo"] = np.array(marks)[frame.promo]
    across = frame.set_index("week")[order].T.rename_axis("measure")
    assert ahead(file(across.to_csv()), **BOTH) == pytest.approx(EXPECTED, rel=0.05)


def test_a_plan_may_be_marks_under_its_periods(file):
    frame = weeks(elasticity=0).drop(columns="price").assign(sku="tea")
    frame["promo"] = np.array(["no", "yes"])[frame.promo]
    plan = file(f"sku,{','.join(frame.week[-4:])}\ntea,no,yes,no,no\n", "plan.csv")
    found = ahead(frame[:-4], driver="promo", future=plan)
    assert found == pytest.approx([500, 750, 500, 500], rel=0.05)
