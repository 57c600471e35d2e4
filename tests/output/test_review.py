"""The figures of the review, worked out by hand. Under `naive` the last value is the forecast."""

import numpy as np
import pandas as pd
import pytest
from support import as_csv, catalogue, seasonal

import winterscli
from winterscli.output.concerns import concerns
from winterscli.output.groups import groups_of
from winterscli.output.review import Review
from winterscli.output.views import opening
from winterscli.running.result import LastRun


def review_of(sales, **options):
    return Review.of(winterscli.forecast(sales, "naive", **options))


def changes(review):
    heading, table, *_ = opening.report(review, {})
    return heading.text, {column.title: column.cells for column in table.columns}


@pytest.mark.parametrize("totals", [{}, {"total": True}, {"total_by": "kind"}])
def test_the_total_counts_each_sale_once_and_includes_the_retired(store, totals):
    review = review_of(store.sales, items=store.items, horizon=12, **totals)
    assert opening.headline(review) == store.headline
    assert "210 units of 2 items since retired" in opening.basis(review)


def test_without_an_items_file_an_ended_item_has_no_plan(store):
    review = review_of(store.sales, horizon=12)
    assert opening.headline(review) == (
        "The plan for 2022-01 to 2022-12 adds up to 1,980, against 1,880 last year (+5.3%)."
    )


def test_a_short_plan_meets_the_same_months_and_a_long_one_its_first_year(store):
    short = opening.headline(review_of(store.sales, horizon=2))
    assert "2022-01 to 2022-02 adds up to 330, against 330 last year" in short
    long = review_of(store.sales, horizon=18)
    assert "2022-01 to 2022-12 adds up to 1,980, against 1,880" in opening.headline(long)
    assert "goes on to 2023-06" in opening.basis(long)


def test_under_a_year_of_days_meets_the_last_week():
    days = pd.date_range("2024-01-01", periods=28)
    sales = pd.DataFrame({"day": days, "a": range(1, 29), "b": 2})
    assert opening.headline(review_of(sales, horizon=7)).endswith(
        "adds up to 210, against 189 in 2024-01-22 to 2024-01-28 (+11.1%)."
    )
    too_long = review_of(sales, horizon=70)
    assert opening.headline(too_long).endswith("adds up to 2,100.")
    assert "too short" in opening.basis(too_long)


def test_failures_and_estimates_are_owned_up_to(file):
    sales = file(catalogue({"a": [5] * 20 + [""] + [5] * 3, "b": [1] * 23 + ["2x2"]}))
    review = review_of(sales, horizon=12)
    assert "adds up to 60, against 60" in opening.headline(review)
    assert "1 past value" in opening.basis(review)
    assert "leave out 1 item that failed" in opening.basis(review)


def test_changes_are_ranked_by_money_without_the_retired(store):
    heading, table = changes(review_of(store.sales, items=store.items, horizon=12))
    assert heading.endswith("on last year") and table["sku"] == ["new", "007"]
    assert table["In money"] == ["+2,400", "+220"]
    assert table["Note"][0] == 'Replaces "old", which sold 180'


def test_with_a_ledger_the_changes_are_those_since_its_last_run(store):
    result = winterscli.forecast(store.sales, "naive", items=store.items, horizon=3)
    before = result.columns["forecast"].copy()
    before[:3], before[3:6] = [100, 100, np.nan], [55, 55, np.nan]
    result.last_run = LastRun("2021-11", before)
    heading, table = changes(Review.of(result))
    # 40 bags at the median price of 6 outweigh 20 mugs at 2.
    assert heading.endswith("since the last run") and table["sku"] == ["bag", "007"]
    assert (table["Last run"], table["Now"]) == (["110", "200"], ["70", "220"])
    result.last_run = LastRun("2021-11", before * np.nan)
    assert changes(Review.of(result))[0].endswith("on last year")


def test_what_needs_a_decision(file):
    series = {name: seasonal(36, at).round() for at, name in enumerate(["calm", "big", "small"])}
    series |= {"wild": [*seasonal(35), 5000], "broken": [1, "2x2", 3]}
    series |= {"stopped": [*seasonal(30).round(), *[0] * 6], "long gone": [9] * 20 + [0] * 16}
    rows = [
        ("big", "2023-02", 30, "Tender"),
        ("small", "2023-02", 20, ""),
        ("*", "2023-05", 90, ""),
    ]
    result = winterscli.forecast(
        file(catalogue(series)),
        items=file("sku,like\nlaunch,calm\n", "items.csv"),
        overrides=file(as_csv([("id", "period", "percent", "reason"), *rows]), "changes.csv"),
        total=True,
    )
    found = {result.data.series[at].id: one for at, one in concerns(Review.of(result)).items()}
    assert [(name, one.notice) for name, one in found.items()] == [
        ("broken", "failed"),
        ("*", "check data"),
        ("wild", "check data"),
        ("stopped", "stopped"),
        ("big", "large override"),
        ("launch", "wide range"),
    ]
    assert found["big"].text.endswith("(Tender).") and "no reason" in found["*"].text


def test_filters_are_the_groups_or_else_the_categories(store):
    def groups(sales, **options):
        return groups_of(winterscli.forecast(sales, "naive", **options).data)

    kinds = ["Home", "Shop", "Home", "Home", "Shop"]
    assert groups(store.sales, items=store.items) == {"kind": kinds}
    assert groups(store.sales, items=store.items, total_by="kind")["kind"][5:] == [
        "Home",
        "Shop",
        "",
    ]
    assert list(groups(store.sales, items=store.items, group="price")) == ["price"]
    rows = [(s, k, year, 1) for s in (1, 2) for k in "ab" for year in (2020, 2021, 2022)]
    frame = pd.DataFrame(rows, columns=["store", "sku", "year", "units"])
    assert groups(frame, id=["store", "sku"]) == {"store": list("1122"), "sku": list("abab")}
