import pytest
from reading.examples.exports import SOFT_DRINK_TEXT
from support import monthly

import winterscli
from winterscli import WintersError


def test_gaps_are_filled_marked_and_never_scored(cli, file):
    path = file(SOFT_DRINK_TEXT.replace("1999-08,84974\n", ""))
    run = cli("inspect", path, "--json", "--quiet")
    assert run.series["rows"][7] == {
        "period": "1999-08",
        "value": (69189 + 134498) / 2,
        "filled": True,
    }
    assert (run.series["n"], "1999-08" in run.err) == (23, True)
    assert cli("fit", path, "--json").series["accuracy"]["n"] == 23
    assert cli("fit", path, "--missing", "zero", "--json").series["accuracy"]["n"] == 24
    assert "1999-08" in cli("fit", path, "--missing", "error", code=1).err


def test_empty_ends_are_no_gaps_but_zeros_run_to_the_last_period(read):
    text = "month,a,b\n2020-01,1,\n2020-02,2,5\n2020-03,3,\n"
    assert read(text)[1].values.tolist() == [5]
    assert read(text, missing="zero")[1].values.tolist() == [5, 0]


def test_an_excluded_value_is_estimated_in_season_and_the_origin_stays():
    data = monthly([*[10, 10, 10, 40] * 3, 10, 10, 10, 999])
    (series,) = winterscli.read(
        data, exclude="units:2021-04", season_length=4, missing="error"
    ).series
    assert (len(series.values), series.values[-1]) == (16, 40)
    with pytest.raises(WintersError, match="outside"):
        winterscli.read(data, exclude="2031-04")
