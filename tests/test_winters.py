import json

import numpy as np
import pandas as pd
import pytest
from support import DATA, ROOT, SALES, SOFT_DRINK, STUDY, as_csv, catalogue, monthly

import winterscli

REFERENCES = json.loads((DATA / "reference_forecasts.json").read_text())
QUARTERS = pd.period_range("2020Q1", periods=16, freq="Q")
LOPSIDED = as_csv(zip(QUARTERS, [400, 150, 100, 120] * 4, strict=True))


def test_the_fit_equals_minitab(cli):
    run = cli("fit", SOFT_DRINK, *STUDY, "--json")
    printed = pd.read_csv(DATA / "minitab_fit.csv")
    last_digits = {"level": 1, "trend": 0.02, "seasonal": 1e-5, "fitted": 1, "error": 0.1}
    for name, tolerance in last_digits.items():
        assert run.column(name) == pytest.approx(printed[name].tolist(), abs=tolerance)
    assert run.series["accuracy"]["mad"] == pytest.approx(12160, abs=0.5)
    assert run.series["accuracy"]["msd"] == pytest.approx(2.53e8, abs=5e5)
    assert run.series["accuracy"]["mape"] == pytest.approx(9.5618, abs=1e-3)


def test_the_grid_equals_minitab(cli):
    series = cli("grid", SOFT_DRINK, "--metric", "mad", "--top", 0, "--json").series
    printed = pd.read_csv(DATA / "minitab_grid.csv")
    both = printed.merge(pd.DataFrame(series["rows"]), on=["alpha", "beta", "gamma"])
    assert (series["evaluated"], len(both)) == (729, len(printed))
    assert both["mad_y"].tolist() == pytest.approx(both["mad_x"].tolist(), abs=1)
    assert both["mape_y"].tolist() == pytest.approx(both["mape_x"].tolist(), abs=0.51)
    assert series["best"] == series["rows"][0]
    assert [series["best"][key] for key in ("alpha", "beta", "gamma")] == [0.6, 0.1, 0.1]


def test_the_grid_ranks_by_msd_and_keeps_a_given_constant(cli):
    series = cli("grid", SOFT_DRINK, "--json").series
    assert (series["best"]["alpha"], len(series["rows"])) == (0.5, 10)
    assert series["best"]["msd"] == pytest.approx(251443837.9, abs=1)
    fixed = cli("grid", SOFT_DRINK, "--gamma", 0.3, "--json")
    assert (fixed.series["evaluated"], set(fixed.column("gamma"))) == (81, {0.3})


def test_a_grid_too_large_for_one_pass_keeps_the_same_best_rows():
    top = winterscli.grid(SOFT_DRINK, step=0.019, top=5).to_frame()
    every = winterscli.grid(SOFT_DRINK, step=0.019, top=0).to_frame()
    assert len(every) == 51**3
    assert top.equals(every.head(5))


@pytest.mark.parametrize("case", REFERENCES, ids=lambda case: case["name"])
def test_reference_forecasts(cli, case):
    run = cli("forecast", ROOT / "sample_data" / case["sample"], *case["options"].split(), "--json")
    assert run.column("forecast") == pytest.approx(case["forecasts"], abs=case["tolerance"])


def test_the_optimiser_beats_the_study_and_respects_what_is_fixed(cli):
    assert cli("fit", SOFT_DRINK, "--metric", "mad", "--json").series["accuracy"]["mad"] < 12159
    params = cli("fit", SOFT_DRINK, "--beta", 0.25, "--phi", "auto", "--json").series["params"]
    assert params["beta"] == 0.25
    assert 0.8 <= params["phi"] <= 0.98


def test_a_lopsided_season_gets_the_start_that_suits_it(cli, file):
    path = file(LOPSIDED)
    run = cli("forecast", path, "-m", "winters", "--json")
    assert run.series["params"]["init"] == "season-means"
    assert run.column("forecast") == pytest.approx([400, 150, 100, 120])
    assert (
        "--init season-means"
        in cli("fit", path, "-m", "winters:alpha=.2,beta=.2,gamma=.2", code=1).err
    )
    assert "season-means fits far better" in cli("grid", path).err


def test_a_zero_makes_the_default_additive_and_is_named_otherwise(cli, file):
    path = file(catalogue({"a": [*SALES[:6], 0, *SALES[7:]]}, "1999-01"))
    series = cli("fit", path, "--json").series
    assert series["params"]["seasonal"] == "additive"
    assert any("1999-07" in text and "additive" in text for text in series["warnings"])
    assert any("MAPE leaves out" in text for text in series["warnings"])
    assert "1999-07" in cli("fit", path, "--seasonal", "multiplicative", code=1).err


def test_without_a_season_holt_runs_under_its_own_name(cli):
    run = cli("fit", SOFT_DRINK, "--season-length", 1, "--json")
    assert run.series["method"] == "holt"
    assert "no season" in run.err


def simulate(multiplicative, count, runs=400, alpha=0.3, beta=0.1, gamma=0.1):
    random = np.random.default_rng(1)
    level, trend = np.full(runs, 1000.0), np.full(runs, 4.0)
    wave = np.tile(0.25 * np.sin(np.arange(12) * np.pi / 6 + 1)[:, None], runs)
    indices, values = 1 + wave if multiplicative else 1000 * wave, []
    for period in range(count):
        base, index, noise = level + trend, indices[period % 12].copy(), random.normal(size=runs)
        actual = base * index * (1 + 0.02 * noise) if multiplicative else base + index + 20 * noise
        new = alpha * (actual / index if multiplicative else actual - index) + (1 - alpha) * base
        level, trend = new, beta * (new - level) + (1 - beta) * trend
        seen = actual / level if multiplicative else actual - level
        indices[period % 12] = gamma * seen + (1 - gamma) * index
        values.append(actual)
    return np.array(values)


@pytest.mark.parametrize("kind", ["additive", "multiplicative"])
@pytest.mark.parametrize("constants", [{}, {"alpha": 0.3, "beta": 0.1, "gamma": 0.1}])
def test_ranges_hold_on_data_from_the_model(kind, constants):
    values = simulate(kind == "multiplicative", 120)
    values = values[:, values.min(axis=0) > 0]
    frame = pd.DataFrame(values[:108], index=monthly(values[:108, 0])["month"]).add_prefix("s")
    rows = winterscli.forecast(frame, seasonal=kind, **constants).to_frame()
    actual = values[108:].T.ravel()
    for level, slack in ((80, 5), (95, 3.5)):
        held = 100 * np.mean((rows[f"lo_{level}"] <= actual) & (actual <= rows[f"hi_{level}"]))
        assert held == pytest.approx(level, abs=slack)


def test_ranges_widen_with_the_horizon():
    rows = winterscli.forecast(
        SOFT_DRINK, seasonal="additive", alpha=0.4, horizon=30, allow_negative=True
    ).to_frame()
    assert (np.diff(rows["hi_95"] - rows["lo_95"]) > 0).all()
