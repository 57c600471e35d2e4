import numpy as np
import pandas as pd
import pytest
from scipy.stats import poisson
from support import monthly, months, process

import winterscli
from winterscli.errors import WintersError
from winterscli.stock.scores import Score, verdict

MEAN, UNITS = 5, np.arange(80)


def poisson_shop(count, length, means=MEAN):
    units = np.random.default_rng(0).poisson(np.reshape(means, (-1, 1)), (count, length))
    ids = np.repeat([f"s{n}" for n in range(count)], length)
    return pd.DataFrame(
        {"sku": ids, "month": months(length, "2000-01") * count, "units": units.ravel()}
    )


def played(**options):
    """A long mean knows the rate well, so the scores are those of the shelf's arithmetic."""
    made = winterscli.replay(
        poisson_shop(250, 230), "ma:window=200", lead_time=2, periods=14, **options
    )
    return made.summary["policies"][0]


@pytest.fixture(autouse=True)
def no_other_levels(monkeypatch):
    monkeypatch.setattr("winterscli.stock.rivals._LEVELS", {"service": (), "fill_rate": ()})
    monkeypatch.setattr("winterscli.stock.rivals._SHORTAGE_COSTS", ())


def beyond(level, periods):
    return (np.maximum(UNITS - level, 0) * poisson.pmf(UNITS, periods * MEAN)).sum()


def test_the_service_of_poisson_demand():
    level = poisson.ppf(0.9, 3 * MEAN)
    found = played(service=90)
    assert found["service"] == pytest.approx(100 * poisson.cdf(level, 3 * MEAN), abs=2.5)
    assert 89 < played(service=90, lost_sales=True)["service"] < 94


def test_the_fill_rate_of_poisson_demand():
    rates = [100 - 100 * (beyond(level, 3) - beyond(level, 2)) / MEAN for level in range(40)]
    assert played(fill_rate=95)["fill_rate"] == pytest.approx(
        min(r for r in rates if r >= 95), abs=1.5
    )


def test_the_least_cost_of_poisson_demand_that_waits():
    least = min(level - 3 * MEAN + 10 * beyond(level, 3) for level in range(40))
    cost = played(holding_cost=1, shortage_cost=9)["cost"]
    assert cost / (250 * 12) == pytest.approx(least, rel=0.06)


def least_cost_with_lost_sales(shortage, most=32, largest=14):
    """By relative value iteration over the stock and the next delivery, for a lead time of 2."""
    stock, mass = np.arange(most), poisson.pmf(UNITS, MEAN)
    left = np.maximum(stock[:, None] - UNITS, 0)
    cost = (left + shortage * np.maximum(UNITS - stock[:, None], 0)) @ mass
    following = np.minimum(left[:, None] + np.arange(largest)[:, None], most - 1)
    values = np.zeros((most, largest))
    for _ in range(100):
        new = cost[:, None] + np.einsum("sdyq,y->sdq", values[following], mass).min(axis=2)
        gain, values = new[0, 0], new - new[0, 0]
    return gain


def test_the_least_cost_of_poisson_demand_that_is_lost():
    made = winterscli.replay(
        poisson_shop(150, 240), "ma:window=200", lead_time=2, periods=30,
        holding_cost=1, shortage_cost=4, lost_sales=True,
    )  # fmt: skip
    rows = made.to_frame().groupby("id").tail(24)
    cost = (rows.stock + 4 * rows.short).mean()
    assert cost == pytest.approx(least_cost_with_lost_sales(4), rel=0.05)


@pytest.mark.parametrize("aim", [{}, {"lost_sales": True, "holding_cost": 1, "shortage_cost": 6}])
def test_its_orders_are_those_of_order_until(aim):
    shop = poisson_shop(12, 40, 1.7 ** np.arange(12))
    rows = winterscli.replay(shop, lead_time=2, periods=6, **aim).to_frame()
    periods = rows.period.unique()
    for at in (2, 5):
        coming = rows[rows.period.isin(periods[at - 2 : at])]
        due = coming.period.map(lambda period: str(pd.Period(period) + 2))
        made = winterscli.order(
            shop,
            until=periods[at - 1],
            lead_time=2,
            stock=rows[rows.period == periods[at - 1]][["id", "stock"]].rename(
                columns={"stock": "on_hand"}
            ),
            receipts=pd.DataFrame({"id": coming.id, "due": due, "quantity": coming.order}),
            **aim,
        )
        assert made.to_frame().order.tolist() == rows[rows.period == periods[at]].order.tolist()


def test_no_order_sees_the_sales_after_it():
    shop = poisson_shop(12, 40, 30)
    spoilt = shop.assign(units=shop.units.mask(shop.month >= "2003-03", 500))
    clean, other = (
        winterscli.replay(one, lead_time=1, periods=4).to_frame() for one in (shop, spoilt)
    )
    known = clean.period <= "2003-03"
    assert clean.order[known].equals(other.order[known])
    assert not clean.order.equals(other.order)


def test_a_surprise_by_hand():
    history = monthly([100] * 30 + [100, 100, 150, 100, 100])
    options = {"lead_time": 1, "periods": 5, "holding_cost": 1, "shortage_cost": 3}
    made = winterscli.replay(history, lost_sales=True, **options)
    rows, scores = made.to_frame(), {one["policy"]: one for one in made.summary["policies"]}
    assert rows.order[:3].tolist() == [0, 100, 100]
    assert rows.received[:4].tolist() == [0, 0, 100, 100]
    assert (rows.short[:4].tolist(), rows.stock[:4].tolist()) == ([0, 0, 50, 0], [100, 0, 0, 0])
    # Cover 3 starts with 300, and the scored periods end with 100, 50, 50 and 125.
    assert scores["cover 3"] == {
        "policy": "cover 3", "fill_rate": 100, "service": 100,
        "stock": 81.25, "short": 0, "cost": 325,
    }  # fmt: skip
    assert winterscli.replay(history, **options).to_frame().stock[2] == -50


def test_new_and_retired_items_are_played_while_they_can_be():
    shop = poisson_shop(4, 30, 50)
    gone = (shop.sku == "s0") & (shop.month > "2002-01")
    late = (shop.sku == "s1") & (shop.month < "2001-09")
    too_late = (shop.sku == "s2") & (shop.month < "2002-05")
    made = winterscli.replay(shop[~(gone | late | too_late)], lead_time=1, periods=12)
    rows = made.to_frame().set_index(["id", "period"])
    assert rows.loc["s1"].index[0] == "2001-12"
    assert rows.loc["s0"].order["2002-03":].sum() == 0 < rows.loc["s0"].stock.iloc[-1]
    assert "not scored" in made.to_dict()["series"][2]["warnings"][0]


def test_too_many_periods_are_refused_with_the_most():
    with pytest.raises(WintersError, match="`--periods 17`"):
        winterscli.replay(monthly([5] * 20), lead_time=1, periods=30)


def test_a_pipe_is_read_for_each_period():
    text = monthly([100] * 20).to_csv(index=False).encode()
    done = process("replay", "-", "--lead-time", 1, "--periods", 3, input=text)
    assert (done.returncode, b"served 100.0% of demand" in done.stdout) == (0, True)


def score(name, fill_rate, stock, cost=np.nan):
    return Score(name, fill_rate, 0, stock, 0, np.nan, cost)


@pytest.mark.parametrize(
    ("ours", "words"),
    [
        (score("service 95", 95, 150), "served 95.0% of demand with 25% less stock than"),
        (
            score("service 95", 95, 220),
            "The rule won: these orders served 95.0% of demand with 10%",
        ),
        (score("service 95", 99.5, 220), "which no rule of cover did: cover 4 served 99.0%"),
        (
            score("shortage cost 9", 95, 0, 40),
            "cost 20% less than the best rule of cover (cover 4)",
        ),
    ],
)
def test_the_verdict(ours, words):
    said = verdict([ours, score("cover 3", 91, 100, 60), score("cover 4", 99, 300, 50)])
    assert words in said
    assert ("know no season" in said) != ("The rule won" in words)
