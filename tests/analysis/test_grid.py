import pandas as pd
import pytest
from support import DATA, SOFT_DRINK

import winterscli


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
