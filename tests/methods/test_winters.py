import json

import pandas as pd
import pytest
from columns import batch_of
from methods.fitting import model_of
from support import DATA, ROOT, SALES, SOFT_DRINK, STUDY, as_csv, catalogue

from winterscli.methods.winters import Winters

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


@pytest.mark.parametrize(
    ("keys", "freedom"),
    [
        ("init=season-means,gamma=0.1", 24 - 5),  # a level, a trend and three free indices
        ("init=season-means", 24 - 6),
        ("init=first-season,gamma=0.1", 24 - 4),  # the first season has no errors
        ("init=regression,gamma=0.1", 12 - 3 / 2),  # half warms up, and bears half the indices
    ],
)
def test_the_degrees_of_freedom(keys, freedom):
    model = model_of(f"winters:alpha=0.3,beta=0.1,{keys}", SALES, season=4)
    assert model.predict(1).freedom == pytest.approx([freedom])


def test_from_a_season_and_two_periods_up_to_two_seasons_the_start_is_the_first_season():
    batch = batch_of(*(SALES[:count] for count in (8, 7, 6, 5)), season=4)
    (handover,) = Winters(seasonal="additive").handovers(batch)
    assert handover.remark.about.tolist() == [False, True, True, False]
    assert handover.method.init == "first-season"
