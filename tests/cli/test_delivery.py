import os

import pytest
from support import AIRLINE, SALES, SOFT_DRINK, catalogue, process


def test_one_short_series_does_not_stop_the_others(cli, file):
    path = file(catalogue({"007": SALES, "new": [1, 2], "B": SALES}))
    series = cli("forecast", path, "-m", "winters", "--json", code=4).document["series"]
    assert [one["status"] for one in series] == ["ok", "failed", "ok"]
    assert "All 3 series failed" in cli("forecast", path, "-m", "ma:window=40", code=1).err


@pytest.mark.parametrize("form", ["csv", "json", "table"])
def test_a_closed_pipe_ends_quietly(form):
    reading, writing = os.pipe()
    os.close(reading)
    done = process("fit", AIRLINE, "--format", form, stdout=writing)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_plot_keeps_out_of_json(cli):
    run = cli("forecast", SOFT_DRINK, "--plot", "--json")
    assert (run.series["id"], "┌" in run.err) == ("sales", True)
