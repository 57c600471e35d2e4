import pickle

import numpy as np
import pandas as pd
import pytest
from support import ROOT, monthly, seasonal

import winterscli

REGIONS, ITEMS = ("North", "N/A"), ("cola", "lemon", "1/2 kg")


def shop(length=48, **changed):
    """Two regions by three items, of which the last is a slow mover."""
    frames = []
    for number, (region, item) in enumerate((r, i) for r in REGIONS for i in ITEMS):
        values = seasonal(60, number, 0.1).round()
        if item == ITEMS[2]:
            values = np.random.default_rng(number).poisson(0.5, 60)
        frames.append(monthly(values[:length]).assign(region=region, item=item))
    return pd.concat(frames, ignore_index=True).assign(**changed)


def by_id(result, column="forecast"):
    return result.to_frame().pivot(index="period", columns="id", values=column)


def test_items_add_up_to_crossed_totals_that_have_their_own_ranges():
    result = winterscli.forecast(shop(), total_by=["item", "Region"])
    totals = [one["id"] for one in result.to_dict()["series"] if one.get("is_total")]
    assert totals == ["*/cola", "*/lemon", "*/1/2 kg", "North/*", "N/A/*", "*/*"]
    made, high = by_id(result), by_id(result, "hi_80")
    items = [f"{region}/{item}" for region in REGIONS for item in ITEMS]
    assert np.allclose(made["*/*"], made[items].sum(axis=1), rtol=1e-12)
    assert np.allclose(made["N/A/*"], made[items[3:]].sum(axis=1), rtol=1e-12)
    assert np.allclose(made["*/1/2 kg"], made[items[2::3]].sum(axis=1), rtol=1e-12)
    assert (made >= 0).all(axis=None) and (high >= made).all(axis=None)
    assert (high["*/*"] < high[items].sum(axis=1)).all()
    assert result.to_dict()["series"][-1]["sum"]["forecast"] == pytest.approx(made["*/*"].sum())


def test_the_gap_is_shared_by_the_error_deviations():
    frame = pd.DataFrame({"a": seasonal(48, 1, 0.2), "b": seasonal(48, 2, 0.05)})
    frame["month"] = monthly(frame.a).month
    alone = winterscli.forecast(frame.assign(c=frame.a + frame.b), horizon=1)
    (a, b, whole), sizes = (
        alone.columns["forecast"],
        [s["accuracy"]["rmse"] for s in alone.to_dict()["series"]],
    )
    expected = [a, b] + (whole - a - b) * np.array(sizes[:2]) / sum(sizes)
    found = winterscli.forecast(frame, horizon=1, total=True)
    assert found.columns["forecast"] == pytest.approx([*expected, expected.sum()])
    assert found.to_dict()["series"][-1]["id"] == "*"


def test_a_column_that_the_ids_do_not_need_can_group_them():
    frame = shop().query("region == 'North'").drop(columns="region")
    frame["kind"] = np.where(frame["item"] == ITEMS[2], "food", "drink")
    ids = [one["id"] for one in winterscli.forecast(frame, total_by="kind").to_dict()["series"]]
    assert ids == ["drink/cola", "drink/lemon", "food/1/2 kg", "drink/*", "food/*", "*/*"]


@pytest.mark.parametrize("column", ["colour", "month"])
def test_a_column_that_names_no_series_is_refused(column):
    with pytest.raises(winterscli.WintersError, match=column):
        winterscli.forecast(shop(), total_by=column)


def test_a_total_says_what_it_covers():
    spans = {"old": (0, 30, 50), "new": (30, 48, 50), "all": (0, 48, 20), "bad": (0, 48, "x")}
    frame = pd.concat(
        monthly([size] * 48)[start:stop].assign(sku=name)
        for name, (start, stop, size) in spans.items()
    )
    result = winterscli.forecast(frame, total=True, value="units", horizon=24)
    made, said = by_id(result), " ".join(result.to_dict()["series"][-1]["warnings"])
    assert made["*"].dropna().tolist() == pytest.approx([70] * 24)
    assert made.old.max() == 0 and "retired" in result.to_dict()["series"][0]["warnings"][-1]
    assert 'leaves out "bad"' in said and "later first" in said and "earlier last" in said


def test_a_planned_promotion_shows_in_the_totals():
    random, frames = np.random.default_rng(0), []
    for number in range(12):
        promo = (np.arange(62) % 5 == 1) & (number == 0)
        units = np.where(promo, 200, 100) * random.normal(1, 0.02 if number == 0 else 0.2, 62)
        units[60:] = np.nan
        frames.append(monthly(units).assign(sku=f"s{number}", promo=promo * 1))
    result = winterscli.forecast(pd.concat(frames), driver="promo", total=True)
    made, baseline = by_id(result), by_id(result, "baseline")
    assert (made - baseline)["*"].tolist() == pytest.approx([0, 100], abs=12)
    assert np.allclose(baseline["*"], baseline.drop(columns="*").sum(axis=1))


def test_totals_use_the_holidays():
    exports = pd.read_csv(ROOT / "sample_data" / "indonesia_exports.csv")
    result = winterscli.forecast(
        exports.assign(more=exports.exports / 2), holidays="ID", total=True
    )
    assert "Eid al-Fitr" in [one["name"] for one in result.to_dict()["series"][-1]["effects"]]


def test_a_ledger_records_totals_and_track_judges_them(cli, file, tmp_path):
    flags = ("--total-by", "region", "--ledger", tmp_path / "forecasts.db")
    frame = shop(54)
    frame.loc[frame.month == "2024-06", "units"] *= 3
    path = file(frame.to_csv(index=False))
    for month in range(1, 6):
        cli("forecast", path, "--until", f"2024-0{month}", *flags)
    last = cli("track", path, *flags, "--json").document["series"][-1]
    assert (last["id"], last["is_total"], last["alarm"]) == ("*/*", True, True)
    assert last["rows"][-1]["actual"] == frame.units[frame.month == "2024-06"].sum()
    excluded = cli("track", path, *flags, "--exclude", "*/*:2024-06", "--json")
    assert excluded.document["summary"]["alarms"] == 0
    assert "--total" in cli("track", path, *flags[2:]).err


def test_track_sums_a_plan_and_fits_totals():
    frame = shop(plan=100)
    planned = winterscli.track(frame, total=True, value="units", forecast_col="plan")
    assert set(planned.rows(6)["forecast"]) == {600}
    assert winterscli.track(shop(), total=True).summary["judged"] == 7


def test_the_table_leads_with_the_totals(cli, file):
    out = cli("forecast", file(shop().to_csv(index=False)), "--total-by", "region").out
    assert out.index("*/*") < out.index("North/*") < out.index("North/cola")


def test_an_item_that_has_just_retired_does_not_haunt_its_total():
    frame = pd.concat([monthly([500] * 35).assign(sku="big"), monthly([30] * 36).assign(sku="a")])
    result = winterscli.forecast(frame, total=True)
    assert by_id(result, "hi_95")["*"].max() == pytest.approx(30)


@pytest.mark.parametrize("age", [1, 4])
def test_an_item_that_has_just_been_launched_takes_nothing_from_the_others(age):
    old = [monthly(100 + seasonal(48, n, 0.2) / 20).assign(sku=f"s{n}") for n in range(3)]
    frame = pd.concat([*old, monthly([300] * 48)[-age:].assign(sku="new")])
    alone = by_id(winterscli.forecast(frame, horizon=2))
    result = winterscli.forecast(frame, horizon=2, total=True)
    assert by_id(result)["*"].tolist() == pytest.approx(alone.sum(axis=1).tolist(), rel=0.01)
    assert "effects" not in result.to_dict()["series"][-1]


def test_a_quiet_job_hears_of_a_retirement_once(cli, file):
    for length, told in ((35, True), (34, False)):
        frame = pd.concat([monthly([50] * n).assign(sku=f"s{n}") for n in (length, 36)])
        run = cli("forecast", file(frame.to_csv(index=False)), "--total", "--quiet", "--wide")
        assert ("retired" in run.err) == told
        assert run.out.splitlines()[1] == f"s{length}" + ",0.0" * 12


def test_a_recorded_total_is_judged_only_on_the_items_that_it_covered(cli, file, tmp_path):
    flags, frame = ("--total", "--ledger", tmp_path / "forecasts.db"), shop(54)
    new = monthly([5000] * 54)[-1:].assign(region="North", item="new")
    path = file(text := pd.concat([frame, new]).to_csv(index=False))
    for month in range(1, 6):
        cli(
            "forecast",
            file(frame.to_csv(index=False), "a.csv"),
            "--until",
            f"2024-0{month}",
            *flags,
        )
    total = cli("track", path, *flags, "--json").document["series"][-1]
    assert (total["state"], "new ones" in " ".join(total["warnings"])) == ("ok", True)
    cli("track", path, *flags, "--exclude", "*/*:2024-06")
    mistyped = file(text.replace("2020-03,", "2020-03,O", 1))
    total = cli("track", mistyped, *flags, "--json", code=4).document["series"][-1]
    assert "cannot be judged" in total["error"]


@pytest.mark.parametrize("values", [[0] * 46 + [300] * 2, [300] * 46 + [0] * 2])
def test_coming_and_going_may_be_written_as_zeros(values):
    old = [monthly(100 + seasonal(48, n, 0.2) / 20).assign(sku=f"s{n}") for n in range(2)]
    frame = pd.concat([*old, monthly(values).assign(sku="big")])
    alone, joined = (by_id(winterscli.forecast(frame, total=asked)) for asked in (False, True))
    assert joined.s0.tolist() == pytest.approx(alone.s0.tolist(), rel=0.01)


def mixed_catalogue(seed):
    """Items of very unequal sizes, of which some are launched, retired or slow."""
    random, frames = np.random.default_rng(seed), []
    for number in range(random.integers(2, 9)):
        mean = 10 ** random.uniform(-0.5, 4) * seasonal(48, number + seed, 0.05, 0) / 200
        units, turn = random.poisson(mean), random.integers(1, 47)
        kind = random.choice(["steady", "launched", "retired", "stopped", "dip"]) if number else ""
        units[: turn if kind == "launched" else 0] = 0
        units[{"stopped": turn, "dip": 47}.get(kind, 48) :] = 0
        rows = monthly(units)[: turn if kind == "retired" else 48]
        frames.append(rows.assign(group=f"g{number % 2}", sku=f"s{number}"))
    return pd.concat(frames)


@pytest.mark.parametrize("seed", range(25))
def test_totals_do_not_harm_their_items(seed):
    data = winterscli.read(mixed_catalogue(seed), id=["group", "sku"])
    alone = winterscli.forecast(data, level=99.9).to_frame().query("period >= '2024'")
    joined = winterscli.forecast(data, level=99.9, total_by="group").to_frame()
    both = alone.merge(joined, on=["id", "period"], suffixes=("", "_joined"))
    both = both[both.id.isin([one.id for one in data.series if not one.ended])]
    assert both.forecast_joined.between(both["lo_99.9"], both["hi_99.9"]).all()
    items, whole = joined[~joined.id.str.contains(r"\*")], joined[joined.id == "*/*"]
    coming = items[items.period >= "2024"].groupby("period")
    assert whole.forecast.tolist() == pytest.approx(coming.forecast.sum().tolist())
    assert (whole["hi_99.9"].to_numpy() <= 2 * coming["hi_99.9"].sum().to_numpy()).all()


def test_a_launch_is_no_growth():
    frame = pd.concat(
        [monthly([100] * 48)[start:].assign(sku=f"s{start}") for start in (0, 12, 30)]
    )
    assert by_id(winterscli.forecast(frame, total=True))["*"].tolist() == pytest.approx([300] * 12)


def test_order_buys_the_plan_that_forecast_shows(cli, file):
    plan = by_id(winterscli.forecast(shop(), total_by="region", horizon=3)).sum()
    orders = winterscli.order(shop(), total_by="region", lead_time=2).to_frame().set_index("id")
    assert orders.demand.to_dict() == pytest.approx(
        plan[:].drop(["N/A/*", "North/*", "*/*"]).to_dict()
    )
    path, config = file(shop().to_csv(index=False)), file("total = true", "winters.toml")
    shared = cli("order", path, "--lead-time", 2, "--config", config, "--format", "csv")
    assert shared.out == cli("order", path, "--lead-time", 2, "--format", "csv").out
    assert "skips total" in shared.err


def test_items_with_a_star_in_their_id_are_missed_when_they_vanish(cli, file, tmp_path):
    frame = pd.concat(monthly([9] * 12).assign(sku=name) for name in ("6*330ml", "4*1l", "tea"))
    cli("forecast", file(frame.to_csv(index=False)), "--ledger", ledger := tmp_path / "l.db")
    rest = file(frame[frame.sku == "tea"].to_csv(index=False))
    assert "lacks 2 of the 3" in cli("track", rest, "--ledger", ledger, "--quiet").err


def test_a_result_can_be_pickled():
    result = winterscli.forecast(shop(), total=True, holidays="ID")
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
