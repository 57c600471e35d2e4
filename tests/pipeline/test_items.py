"""What `replaces`, `like`, `start` and `end` do, on histories whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from support import months

import winterscli
from winterscli import WintersError
from winterscli.api import inspect
from winterscli.pipeline.stages.like import credible_scale

SEASON = np.array([200, 160, 120, 80, 60, 40, 40, 60, 80, 120, 160, 200.0])
FLAT = [100] * 36  # 2020 to 2022


def sales(**series):
    """Each series ends in 2022-12. None stands for no row."""
    rows = [
        (name, month, value)
        for name, values in series.items()
        for month, value in zip(months(36)[-len(values) :], values, strict=True)
        if value is not None
    ]
    return pd.DataFrame(rows, columns=["sku", "month", "units"])


def items(**rows):
    return pd.DataFrame([{"sku": name, **cells} for name, cells in rows.items()])


def run(command, history, listing, **options):
    document = command(history, items=listing, **{"alone": True} | options).to_dict()
    return {one["id"]: one for one in document["series"]}


def forecast(history, listing, **options):
    return run(winterscli.forecast, history, listing, **options)


def column(series, name="forecast"):
    return [row[name] for row in series["rows"]]


def noisy(level, count=36, seed=0):
    return (level * np.random.default_rng(seed).normal(1, 0.05, count)).round().tolist()


def test_a_successor_takes_over_at_its_start():
    found = forecast(sales(A=FLAT), items(B={"replaces": "A", "factor": 1.5, "start": "2023-04"}))
    assert column(found["A"]) == pytest.approx([100] * 3 + [0] * 9)
    assert column(found["B"]) == pytest.approx([0] * 3 + [150] * 9)
    assert (found["A"]["lifecycle"], found["B"]["lifecycle"]) == ("active", "new")


def test_a_chain_and_a_merger():
    history = sales(A=[40] * 12 + [None] * 24, B=[80] * 24, X=[20] * 36)
    listing = items(C={"replaces": "A|B | X", "factor": 0.5}, B={"replaces": "A", "factor": 2})
    assert winterscli.read(history, items=listing, only="C").series[0].values.tolist() == [50] * 36
    found = forecast(history, listing)
    assert column(found["C"]) == pytest.approx([50] * 12)
    for name in "ABX":
        assert (found[name]["lifecycle"], found[name]["sum"]["hi_95"]) == ("retired", 0)
        assert column(found[name], "period") == months(12, "2023-01")


@pytest.mark.parametrize("gap", [0, None])
@pytest.mark.parametrize("link", ["replaces", "like"])
def test_the_time_since_the_lender_sold_out_is_no_fall(link, gap):
    found = forecast(sales(A=[100] * 31 + [gap] * 5, X=FLAT), items(B={link: "A"}))
    assert column(found["B"]) == pytest.approx([100] * 12)


@pytest.mark.parametrize("method", ["auto", "winters", "snaive"])
@pytest.mark.parametrize("own", [[], [0] * 36, [np.nan] * 36])
def test_a_like_lends_its_season_and_level(method, own):
    history = sales(A=np.tile(SEASON, 3), **({"B": own} if own else {}))
    listing = items(B={"like": "A", "factor": 0.5}, C={"like": "B", "factor": 3})
    found = forecast(history, listing, method=method)
    assert column(found["B"]) == pytest.approx(SEASON / 2, rel=0.02)
    assert column(found["C"]) == pytest.approx(SEASON * 1.5, rel=0.02)


def test_own_sales_outweigh_the_factor():
    def level(count):
        history = sales(A=np.tile(SEASON, 3), B=3 * SEASON[-count:])
        return sum(column(forecast(history, items(B={"like": "A"}))["B"])) / SEASON.sum()

    assert 1.2 < level(1) < 2.8
    assert level(8) == pytest.approx(3, rel=0.05)


def test_the_credibility_of_own_sales():
    # One period weighs as much as the factor: the geometric mean of 4 and 1, half the variance.
    assert credible_scale(np.array([400.0]), np.array([100.0]), 1) == pytest.approx((2, 0.125))
    # Errors of 50% twice: the noise is (0.25 + 0.5) / 2, so the credibility is 0.25 / 0.4375 = 4/7.
    found = credible_scale(np.array([100.0, 300]), np.array([100.0, 100]), 1)
    assert found == pytest.approx((2 ** (4 / 7), 0.25 * 3 / 7))
    # No sale where 0.25 were expected has Poisson's noise of 4, and a credibility of 1/17.
    assert credible_scale(np.zeros(1), np.array([0.25]), 1)[0] == pytest.approx(16 / 17)


@pytest.mark.parametrize(("link", "share"), [("replaces", 0.25), ("like", 0.5)])
def test_an_untried_item_has_a_wider_range_that_does_not_average_out(link, share):
    found = forecast(sales(A=noisy(100), X=noisy(100)), items(B={link: "A"}))

    def width(row):
        return (row["hi_80"] - row["lo_80"]) / row["forecast"]

    assert width(found["X"]["rows"][0]) < 0.2
    # The 80% limits of Student's t with 5 degrees of freedom are 1.14 standard deviations away.
    assert width(found["B"]["rows"][0]) == pytest.approx(2 * 1.143 * share, rel=0.06)
    assert width(found["B"]["sum"]) == pytest.approx(2 * 1.27 * share, rel=0.06)


def test_the_noise_of_a_like_does_average_out():
    history = sales(A=np.random.default_rng(0).normal(100, 25, 36).round())
    found = forecast(history, items(B={"like": "A"}))["B"]["sum"]
    # The level's 50% beside 25% over the root of 12. Noise that went together would give 1.42.
    assert (found["hi_80"] - found["lo_80"]) / found["forecast"] == pytest.approx(1.29, abs=0.05)


def test_a_sum_gains_no_doubt_after_the_end():
    history, listing = sales(A=np.cumsum(noisy(10))), items(A={"end": "2023-01"})
    whole, short = (forecast(history, listing, horizon=n)["A"]["sum"] for n in (12, 2))
    assert whole["forecast"] == short["forecast"]
    assert whole["hi_95"] == pytest.approx(short["hi_95"], rel=0.02)


def test_zeros_outside_the_span_of_sale_do_not_trouble_a_named_method():
    history = sales(A=[*np.tile(SEASON, 3)[:30], *[0] * 6], B=[0] * 6 + [*np.tile(SEASON, 3)[6:]])
    listing = items(A={"end": "2022-06"}, B={"start": "2020-07"})
    found = forecast(history, listing, method="winters", seasonal="multiplicative")
    assert column(found["A"], "hi_95") == [0] * 12
    assert column(found["B"]) == pytest.approx(SEASON, rel=0.02)


@pytest.mark.parametrize("name", ["A", "B", "C", "D"])
def test_an_item_keeps_its_numbers_under_only(name):
    history = sales(A=noisy(100), B=noisy(30, 5, 1), C=noisy(50, 4, 2), X=noisy(70, seed=3))
    listing = items(B={"replaces": "A"}, C={"like": "B"}, D={"like": "C"})
    whole = forecast(history, listing, alone=False)
    assert forecast(history, listing, only=name, alone=False) == {name: whole[name]}


def test_a_back_test_sees_none_of_the_likes_future():
    def scores(last):
        history = sales(A=[*noisy(100, 33), *last], B=noisy(50, 9, 1))
        options = {"method": ["auto", "snaive"], "holdout": 3, "only": "B"}
        return run(winterscli.compare, history, items(B={"like": "A"}), **options)["B"]["rows"]

    assert scores([100] * 3) == scores([5000, 0, np.nan])
    assert [row["status"] for row in scores([100] * 3)] == ["ok", "ok"]


def test_a_lenders_promotions_come_with_its_history():
    history = sales(A=[100, 100, 100, 200] * 9).assign(promo=[0, 0, 0, 1] * 9)
    plan = pd.DataFrame({"sku": list("AABBCC"), "month": months(2, "2023-01") * 3})
    listing = items(B={"replaces": "A"}, C={"like": "A"})
    options = {"driver": "promo", "season_length": 1, "total": True}
    found = forecast(history, listing, future=plan.assign(promo=[0, 1] * 3), **options)
    for name in "BC":
        assert column(found[name]) == pytest.approx([100, 200], rel=0.1)


def test_an_exclusion_reaches_an_inherited_period():
    history, listing = sales(A=[100] * 35 + [900]), items(B={"replaces": "A"})
    found = forecast(history, listing, only="B", exclude="B:2022-12")
    assert column(found["B"]) == pytest.approx([100] * 12)


def test_work_on_histories_leaves_out_an_item_without_one():
    history, listing = sales(A=FLAT), items(B={"like": "A"}, C={"replaces": "A"})
    assert list(run(winterscli.fit, history, listing)) == ["A", "C"]
    assert list(run(inspect, history, listing)) == ["A"]
    with pytest.raises(WintersError, match="No history yet"):
        run(winterscli.fit, history, listing, only="B")


def test_lifecycle_needs_no_items_file():
    history = sales(A=FLAT, B=[50] * 5, C=[100] * 30 + [None] * 6)
    found = winterscli.forecast(history).to_dict()["series"]
    assert [one["lifecycle"] for one in found] == ["active", "new", "retired"]
    assert [one["attributes"] for one in found] == [{}] * 3


class TestTotals:
    @pytest.mark.parametrize("start", ["", "2023-04"])
    @pytest.mark.parametrize("method", ["auto", "winters"])
    def test_a_handed_over_history_counts_once(self, start, method):
        listing = items(A={"kind": "k"}, B={"kind": "k", "replaces": "A", "start": start})
        result = winterscli.forecast(sales(A=FLAT, X=FLAT), method, items=listing, total_by="kind")
        totals = {one["id"]: column(one) for one in result.to_dict()["series"][3:]}
        assert totals == {
            "k/*": pytest.approx([100] * 12),
            "(blank)/*": pytest.approx([100] * 12),
            "*": pytest.approx([200] * 12),
        }
        assert result.data.series[-1].values.tolist() == [200] * 36

    @pytest.mark.parametrize("method", ["auto", "winters"])
    def test_a_total_of_only_new_or_retired_items(self, method):
        history = sales(A=noisy(100), C=[50] * 30 + [None] * 6)
        listing = items(B={"kind": "new", "like": "A"}, C={"kind": "old", "end": "2022-06"})
        found = forecast(history, listing, total_by="kind", method=method)
        for name in ("forecast", "hi_80"):
            assert column(found["new/*"], name) == pytest.approx(column(found["B"], name), rel=0.15)
        assert found["new/*"]["sum"]["hi_80"] == pytest.approx(found["B"]["sum"]["hi_80"], rel=0.15)
        assert column(found["old/*"], "hi_95") == [0] * 12
        assert (found["new/*"]["lifecycle"], found["old/*"]["lifecycle"]) == ("new", "retired")

    def test_ids_follow_the_flag_and_choose_their_items(self):
        listing = items(A={"kind": "k", "vendor": "v"}, B={"kind": "k", "vendor": "w"})
        found = forecast(sales(A=FLAT, B=FLAT), listing, total_by="supplier,kind", only="w/k/*")
        assert list(found) == ["B", "w/k/*", "*"]

    def test_an_attribute_that_the_history_has_too_changes_no_id(self):
        history = sales(A=FLAT, B=FLAT).assign(kind="x")
        found = forecast(history, items(A={"kind": "k"}, B={"kind": "k"}), total_by="kind")
        assert list(found) == ["A", "B", "k/*", "*"]

    def test_a_clash_of_ids(self):
        with pytest.raises(WintersError, match='Two totals would be called "x/\\*"'):
            forecast(sales(A=FLAT), items(A={"kind": "x", "size": "x"}), total_by=["kind", "size"])


class TestOrders:
    @staticmethod
    def order(listing, stock=None, **options):
        stock = pd.DataFrame({"sku": listing["sku"], "on_hand": 0, **(stock or {})})
        found = run(winterscli.order, sales(A=FLAT), listing, stock=stock, **options)
        return {name: one.get("error") or one["rows"][0]["order"] for name, one in found.items()}

    @pytest.mark.parametrize(
        ("end", "amount"), [("2023-12", 400), ("2023-03", 300), ("2023-02", 0)]
    )
    def test_nothing_is_bought_past_the_end(self, end, amount):
        assert self.order(items(A={"end": end}), lead_time=2, review=2) == {"A": amount}

    @pytest.mark.parametrize(("start", "amount"), [("2023-03", 38), ("2023-04", 0)])
    def test_it_buys_whole_units_ahead_of_the_start(self, start, amount):
        listing = items(A={}, B={"like": "A", "factor": 0.376, "start": start})
        assert self.order(listing, lead_time=2, service=50)["B"] == amount

    def test_the_stock_file_outranks_the_items_file(self):
        listing = items(A={"lead_time": 2, "pack": 70}, Z={})
        assert self.order(listing) == {"A": 350}
        assert self.order(listing, {"lead_time": [1, 1]}, lead_time=5) == {"A": 210}

    def test_terms_need_no_stock_file(self):
        found = run(winterscli.order, sales(A=FLAT), items(A={"Lead time (months)": 3}))
        assert column(found["A"], "order_up_to") == [400]
        with pytest.raises(WintersError, match='no lead_time for "A"'):
            run(winterscli.order, sales(A=FLAT), items(A={"name": "Mug"}))

    def test_a_bad_term_fails_only_an_order(self):
        history, listing = sales(A=FLAT, B=FLAT), items(A={"pack": "box"}, B={"pack": "6"})
        assert forecast(history, listing)["A"]["status"] == "ok"
        found = run(winterscli.order, history, listing, lead_time=1)
        assert (found["B"]["status"], 'pack is "box"' in found["A"]["error"]) == ("ok", True)


class TestTracking:
    HISTORY = sales(A=[*noisy(100, 34), 0, 0], X=noisy(100, seed=1))

    def test_a_planned_stop_is_no_alarm(self):
        def states(listing):
            found = run(winterscli.track, self.HISTORY, listing, total=True, method="ses")
            return [one["state"] for one in found.values()]

        assert states(items(A={"end": "2022-10"})) == ["retired", "ok", "ok"]
        assert states(items(A={"name": "Mug"})) == ["biased", "ok", "biased"]

    def test_a_ledger_is_judged_on_each_items_own_sales(self, tmp_path):
        history = sales(A=[100] * 33 + [0] * 3, B=[100] * 3)
        listing = items(B={"replaces": "A", "start": "2022-10"})
        options = {"ledger": tmp_path / "ledger.db", "total": True}
        for until in months(6, "2022-06"):
            forecast(history, listing, until=until, **options)
        found = run(winterscli.track, history, listing, **options)
        assert [one["state"] for one in found.values()] == ["retired", "ok", "ok"]
        assert column(found["*"], "error") == pytest.approx([0] * 6, abs=1e-6)
        assert column(found["B"], "period") == months(3, "2022-10")
