import numpy as np
import pytest
from support import as_csv, catalogue, months, query

import winterscli

SALES = {"a": [10, 20, 30, 40, 50, 60], "b": [30, 30, 30, 40, 30, 20]}


def overrides(file, *rows):
    return file(as_csv([("id", "period", "add", "reason"), *rows]), "overrides.csv")


def issue(path, ledger, origins, **options):
    for until in origins:
        winterscli.forecast(path, "naive", until=until, horizon=3, ledger=ledger, **options)


def scores(result):
    rows = result.summary["value_added"]
    return {row["forecast"]: (row["n"], row["wape"], row["bias"]) for row in rows}


def of(errors, actuals):
    volume = sum(actuals)
    return pytest.approx(
        (len(errors), 100 * np.abs(errors).sum() / volume, 100 * sum(errors) / volume)
    )


def planned(file, actuals, plans):
    return file(
        as_csv([("month", "units", "plan"), *zip(months(len(plans)), actuals, plans, strict=True)])
    )


@pytest.mark.parametrize("total", [False, True])
def test_the_overrides_by_hand_and_totals_do_not_count_twice(file, ledger, total):
    path = file(catalogue(SALES))
    changes = overrides(file, ("a", "2020-05..2020-06", 8, "Tender"), ("b", "2020-05", 5, "Hope"))
    issue(path, ledger, ["2020-04", "2020-05"], overrides=changes, total=total)
    result = winterscli.track(path, ledger=ledger, total=total)
    actuals, plain = [50, 60, 30, 20], [10, 10, -10, -10]
    assert scores(result) == {
        "naive": of(plain, actuals),
        "statistical": of(plain, actuals),
        "final": of([2, 2, -15, -10], actuals),
    }
    summary = result.to_dict()["summary"]
    assert result.rows(0)["forecast"].tolist() == [48, 58]
    assert summary["value_added_verdict"] == (  # 19 and 30 of 140
        "The overrides helped: in the 3 forecasts that they changed, the WAPE was 13.6% with them, "
        "and 21.4% without."
    )
    (helped,), (hurt,) = summary["overrides_helped"], summary["overrides_hurt"]
    assert [*helped.values()] == ["a", "2020-05", "2020-06", "Tender", 110, 90, 106, 16, None]
    assert [*hurt.values()] == ["b", "2020-05", "2020-05", "Hope", 30, 40, 45, -5, None]


def test_a_totals_override_is_listed_once_and_judged_on_its_items(cli, file, ledger):
    path = file(catalogue(SALES))
    changes = overrides(file, ("*", "2020-05", 40, "[bold]Budget\x1b"))
    issue(path, ledger, ["2020-04"], overrides=changes, total=True)
    arguments = ("track", path, "--ledger", ledger, "--until", "2020-05")
    (hurt,) = cli(*arguments, "--json").document["summary"]["overrides_hurt"]
    assert (hurt["id"], hurt["gain"]) == ("*", pytest.approx(0 - 20))  # both went from 40 to 60
    table = cli(*arguments).out
    assert ("The overrides hurt" in table, "[bold]Budget\\x1b" in table) == (True, True)


def test_one_reason_in_periods_apart_is_two_overrides_and_money_ranks_them(file, ledger):
    path = file(catalogue({name: range(10, 80, 10) for name in "abc"}))
    rows = [
        ("a", "2020-05", 9, ""),
        ("a", "2020-07", -1, ""),
        ("b", "2020-05", 2, ""),
        ("c", "2020-05", 10, ""),
    ]
    issue(path, ledger, months(3, "2020-04"), overrides=overrides(file, *rows))
    prices = file("sku,price\na,1\nb,100\nc,\n", "items.csv")
    summary = winterscli.track(path, ledger=ledger, items=prices).to_dict()["summary"]
    found = [
        [(one["id"], one["gain_value"]) for one in summary[f"overrides_{k}"]]
        for k in ("helped", "hurt")
    ]
    assert found == [[("b", 200), ("a", 9), ("c", None)], [("a", -1)]]


def test_only_the_override_that_stood_last_is_judged(file, ledger):
    path = file(catalogue(SALES))
    changes = overrides(file, ("a", "2020-06", 500, "Withdrawn"))
    issue(path, ledger, ["2020-04", "2020-05"], overrides=changes)
    issue(path, ledger, ["2020-05"])
    result = winterscli.track(path, ledger=ledger)
    assert result.summary["overrides_hurt"] == []
    assert scores(result)["final"] == scores(result)["statistical"]
    assert "did no better than the naive" in result.summary["value_added_verdict"]


def test_a_new_reason_is_a_new_record_but_an_explanation_is_not(file, ledger):
    path = file(catalogue({"a": SALES["a"]}))
    issue(path, ledger, ["2020-04"])
    issue(path, ledger, ["2020-04"], explain=True, overrides=overrides(file))
    for reason in ("Tendr", "Tender'); --", "Tender'); --"):
        issue(path, ledger, ["2020-04"], overrides=overrides(file, ("a", "2020-06", 8, reason)))
    assert query(ledger, "SELECT * FROM overridden") == [
        (2, 2, 40, "a", "Tendr"),
        (3, 2, 40, "a", "Tender'); --"),
    ]
    query(ledger, "DELETE FROM records WHERE id = 3")
    for table in ("forecasts", "ranges"):
        query(ledger, f"DELETE FROM {table} WHERE record = 3")
    issue(path, ledger, ["2020-05"])
    assert winterscli.track(path, ledger=ledger).summary["overrides_helped"] == []


def test_naive_forecasts_know_nothing_after_the_origin(file, ledger):
    path = file(catalogue({"a": [1, 2, 4, 8, 16, 32, 64]}))
    issue(path, ledger, ["2020-04"], season_length=2)
    actuals = [16, 32, 64]
    found = scores(winterscli.track(path, ledger=ledger, season_length=2))
    assert found["naive"] == of([16 - 8, 32 - 8, 64 - 8], actuals)
    assert found["snaive"] == of([16 - 4, 32 - 8, 64 - 4], actuals)
    # The estimate for an excluded origin would draw on the value after it.
    found = scores(winterscli.track(path, ledger=ledger, season_length=2, exclude="2020-04"))
    assert found["naive"] == of([16 - 4, 32 - 4, 64 - 4], actuals)
    assert found["snaive"] == of([16 - 4, 32 - 2, 64 - 4], actuals)


def test_forecasts_made_elsewhere_meet_the_naive_ones_on_the_same_periods(cli, file):
    path = planned(file, [10, 30, 12, 28, 14, 33], [99, 99, 11, 30, "", 30])
    result = winterscli.track(path, forecast_col="plan", season_length=2)
    actuals = [12, 28, 33]
    assert scores(result) == {
        "naive": of([-18, 16, 19], actuals),
        "snaive": of([2, -2, 5], actuals),
        "final": of([1, -2, 3], actuals),
    }
    assert (
        "beat the seasonal naive forecast"
        in cli("track", path, "--forecast-col", "plan", "--season-length", 2).out
    )
    assert "overrides_helped" not in result.summary


def test_an_item_never_borrows_a_naive_forecast_from_its_neighbour(file):
    rows = [
        (name, month, size, size) for name, size in (("a", 5), ("b", 900)) for month in months(4)
    ]
    path = file(as_csv([("sku", "month", "units", "plan"), *rows]))
    assert scores(winterscli.track(path, forecast_col="plan"))["naive"] == (6, 0, 0)


def test_without_sales_or_without_forecasts_there_is_no_percentage(cli, file, ledger):
    path = planned(file, [0, 0, 0, 0], [1, 2, 1, 2])
    run = cli("track", path, "--value", "units", "--forecast-col", "plan", "--json")
    assert [row["wape"] for row in run.document["summary"]["value_added"]] == [None, None]
    assert run.document["summary"]["value_added_verdict"] is None
    assert scores(winterscli.track(file(catalogue(SALES)), ledger=ledger)) == {}


def test_with_prices_the_alarms_are_ranked_by_money(cli, file):
    steady = np.resize([1, -1], 23).tolist()
    misses = {"cheap": 300, "dear": -40, "unpriced": 500}
    rows = [
        (name, month, 1000 + error, 1000)
        for name, miss in misses.items()
        for month, error in zip(months(24), [*steady, miss], strict=True)
    ]
    path = file(as_csv([("sku", "month", "units", "plan"), *rows]))
    prices = file("sku,price\ncheap,2\ndear,50\nunpriced,\n", "items.csv")
    arguments = ("track", path, "--forecast-col", "plan")

    def order(run):
        return [line.split(": ")[1] for line in run.err.splitlines() if line.startswith("Alarm")]

    assert order(cli(*arguments, "-q")) == ["unpriced", "cheap", "dear"]
    run = cli(*arguments, "--items", prices, "--json")
    assert order(run) == ["dear", "cheap", "unpriced"]
    assert [one.get("size_value") for one in run.document["series"]] == [600, -2000, None]
    assert "off by 2,000 a period" in run.err
    assert "-2,000" in cli(*arguments, "--items", prices).out
