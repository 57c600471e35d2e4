import shlex

import numpy as np
import pytest
from support import AIRLINE, BABY_MILK, PASSENGERS, SALES, SOFT_DRINK, catalogue, monthly, seasonal

import winterscli
from winterscli.methods.registry import METHODS

MILK = (BABY_MILK, "--season-length", 11, "--holdout", 11)


def test_the_published_comparison(cli):
    published = {
        "trend": (23622.3, 39.45),
        "holt:alpha=0.1,beta=0.1": (26527.6, 39.93),
        "seasonal-trend": (28360.96, 42.38),
        "seasonal-trend:index=ratio-to-trend": (28684.47, 42.6),
        "ma:window=11": (32553.83, 40.16),
    }
    methods = [f"--method={spec}" for spec in sorted(published)]
    run = cli("compare", *MILK, "--rank-by", "msd", *methods, "--json")
    assert (run.series["best"], run.column("method")) == ("trend", list(published))
    assert run.column("msd") == pytest.approx([msd for msd, _ in published.values()], abs=0.5)
    assert run.column("mape") == pytest.approx([mape for _, mape in published.values()], abs=0.011)


def test_every_family_is_ranked_against_the_baseline(cli):
    run = cli("compare", *MILK, "--json")
    assert sorted(run.column("method")) == sorted(usual := set(METHODS) - {"arima", "dma"})
    assert run.column("rank") == list(range(1, len(usual) + 1))
    assert run.column("mase") == sorted(run.column("mase"))
    assert "than the baseline snaive" in " ".join(cli("compare", *MILK, "-m", "ses").out.split())


def test_three_rolling_origins_by_default_each_with_its_own_scale():
    series = winterscli.compare(AIRLINE, "snaive").to_dict()["series"][0]
    changes = np.abs(PASSENGERS[12:] - PASSENGERS[:-12])
    mases = [changes[end : end + 12].mean() / changes[:end].mean() for end in (96, 108, 120)]
    assert (series["holdout"], series["folds"]) == (12, 3)
    assert series["rows"][0]["mad"] == pytest.approx(changes[-36:].mean())
    assert series["rows"][0]["mase"] == series["baseline"]["mase"] == pytest.approx(np.mean(mases))


def test_a_method_that_cannot_run_is_listed_with_its_reason():
    short = winterscli.compare(monthly(seasonal(10)), ["winters", "ses"], holdout=3).to_dict()
    rows = short["series"][0]["rows"]
    assert [(row["method"], row["status"], row["rank"]) for row in rows] == [
        ("ses", "ok", 1),
        ("winters", "failed", None),
    ]
    assert "14" in rows[1]["error"]
    plain = winterscli.compare(AIRLINE, ["winters", "ses"], season_length=1).to_frame()
    assert "needs a season" in plain["error"][1]


def test_without_a_scale_the_ranking_is_by_mad():
    series = winterscli.compare(monthly([5] * 9 + [6] * 3), ["naive"], holdout=3).to_dict()[
        "series"
    ][0]
    assert (series["rank_by"], series["rows"][0]["mase"], series["rows"][0]["mad"]) == (
        "mad",
        None,
        1,
    )


def test_the_summary_uses_only_series_on_which_all_ran(cli, file):
    line = 10.0 * np.arange(1, 41)
    path = file(catalogue({"a": line, "b": 2 * line, "short": line[:8]}))
    methods = ("-m", "naive", "-m", "seasonal-trend:seasonal=additive,index=ratio-to-ma")
    summary = cli("compare", path, "--holdout", 2, *methods, "--json").document["summary"]
    best, naive = summary["methods"]
    assert (summary["series"], best["wins"], best["ran"], naive["wins"], naive["ran"]) == (
        2,
        2,
        2,
        0,
        3,
    )
    assert naive["mad"] == (15 + 30) / 2
    assert "on the same 2 series" in cli("compare", path, "--holdout", 2, *methods).out


def test_a_season_that_shows_only_in_the_holdout_is_not_used(file):
    values = 100 + np.random.default_rng(0).normal(0, 1, 90)
    values[30:] += np.resize([40, 0, 0, -40, 0], 60)
    data = winterscli.read(file("\n".join(f"{value:.1f}" for value in values)))
    assert data.series[0].season_length == 5
    assert (
        winterscli.compare(data, "naive", holdout=60).to_dict()["series"][0]["season_length"] == 1
    )


def test_a_holdout_as_long_as_the_series_is_refused(cli):
    assert "--holdout" in cli("compare", BABY_MILK, "--holdout", 55, code=1).err


def test_a_lead_that_may_be_luck_is_not_recommended(file):
    walks = 100 + np.random.default_rng(0).normal(0, 5, (40, 36)).cumsum(axis=1)
    methods = ["auto", "ses", "holt", "ma", "theta", "trend", "naive", "snaive"]
    found = winterscli.compare(file(catalogue(dict(enumerate(walks)))), methods).to_dict()["series"]
    assert sum(one["best"] != "auto" for one in found) > 25
    assert sum(one["recommended"] != "auto" for one in found) <= 4


def test_a_method_that_truly_suits_is_recommended_with_its_command(cli, file):
    growth = 50 * 1.06 ** np.arange(60) * np.random.default_rng(0).normal(1, 0.005, 60)
    path, spec = file(monthly(growth).to_csv(index=False)), "trend:shape=exponential"
    methods = ("-m", "auto", "-m", spec, "-m", "ses")
    assert cli("compare", path, *methods, "--json").series["recommended"] == spec
    assert f"-m {spec}" in " ".join(cli("compare", path, *methods).out.split())


def test_a_small_lead_across_a_catalogue_wins(file):
    random = np.random.default_rng(0)
    growth = 50 * 1.04 ** np.arange(30) * random.normal(1, 0.08, (60, 30))
    spec = "trend:shape=exponential"
    result = winterscli.compare(file(catalogue(dict(enumerate(growth)))), ["auto", spec, "ses"])
    assert result.summary["recommended"] == spec


def test_winters_is_compared_on_less_than_two_seasons():
    rows = winterscli.compare(SOFT_DRINK).to_frame().set_index("method")
    assert rows.status["winters"] == "ok"


def test_the_advice_reads_the_data_as_compare_did(cli, file):
    path, config = file(catalogue({"a b": seasonal(40)})), file('until = "2023-01"', "own.toml")
    flags = f"--holidays ID --only 'a b' --exclude 2020-03 --exclude 2020-05 --config {config}"
    out = cli("compare", path, "-m", "auto", *shlex.split(flags), "--holdout", 3, "--jobs", 1).out
    assert f"Run: winters forecast {path} {flags} -m auto\n" in out


def test_a_forecast_of_zero_is_not_recommended_for_a_slow_mover(file):
    random = np.random.default_rng(0)
    sales = (random.random((60, 48)) < 0.25) * random.integers(20, 60, (60, 48))
    result = winterscli.compare(file(catalogue(dict(enumerate(sales)))), ["auto", "naive"])
    for at, one in enumerate(result.to_dict()["series"]):
        msd = dict(zip(result.rows(at)["method"], result.rows(at)["msd"], strict=True))
        assert msd[one["recommended"]] <= msd["auto"]
    assert result.summary["recommended"] == "auto"
    assert "--rank-by msd" in " ".join(result.to_dict()["series"][0]["warnings"])


def words(run):
    return " ".join(run.out.split())


def test_the_baseline_that_is_advised_has_a_row(cli, file):
    arguments = ("--holdout", 5, "-m", "ses", "-m", "holt")
    mad = np.abs(np.subtract(SALES[19:], SALES[7:12])).mean()
    said = words(cli("compare", SOFT_DRINK, *arguments))
    assert f"snaive (baseline) {mad:,.0f} " in said
    assert "Its lead over snaive may be luck, so keep to snaive." in said
    assert "No method beats snaive, so keep" in words(cli("compare", AIRLINE, "-m", "naive"))
    path = file(catalogue({"a": SALES, "b": 3 * np.array(SALES)}))
    assert f"snaive (baseline) {2 * mad:,.0f} " in words(cli("compare", path, *arguments))
    assert "(baseline)" not in cli("compare", path, *arguments, "-m", "snaive").out
    assert "snaive" not in cli("compare", path, *arguments, "--format", "csv").out


@pytest.mark.parametrize(
    ("length", "season", "warning"),
    [
        (14, 12, "one season"),
        (15, 12, "two seasons"),
        (26, 12, "two seasons"),
        (27, 12, ""),
        (6, 1, ""),
    ],
)
def test_a_training_part_too_short_for_a_season_is_told(length, season, warning):
    result = winterscli.compare(monthly(seasonal(length)), "ses", holdout=3, season_length=season)
    told = [note for note in result.warnings(0) if note.kind == "short-training"]
    assert [warning in note for note in told] == [True] * bool(warning)


@pytest.mark.parametrize("incumbent", ["auto", "snaive"])
def test_the_advised_command_runs_the_advised_method(cli, incumbent):
    out = cli("compare", SOFT_DRINK, "-m", "winters", "-m", incumbent, "--alpha", 0.3).out
    _, _, *advised = shlex.split(out.splitlines()[-1])
    assert cli(*advised, "--json").series["method"] == incumbent


def test_the_advised_command_keeps_the_constants_of_its_method(cli, file):
    path = file(catalogue({"a": 10.0 * np.arange(1, 61)}))
    out = cli("compare", path, "-m", "holt", "--alpha", 0.3).out
    assert "Its lead over snaive is more than luck" in out
    assert out.endswith(" --alpha 0.3 -m holt\n")
