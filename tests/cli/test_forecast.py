import pytest
from support import AIRLINE, catalogue


def test_levels_and_the_floor(cli, file):
    path = file(catalogue({"a": [50, 41, 29, 21, 9, 2]}))
    floored = cli("forecast", path, "-m", "trend", "--level", 99.5, "--level", 50, "--json")
    assert list(floored.series["rows"][0])[2:] == ["lo_50", "hi_50", "lo_99.5", "hi_99.5"]
    assert set(floored.column("forecast")) == set(floored.column("lo_50")) == {0}
    assert (
        max(cli("forecast", path, "-m", "trend", "--allow-negative", "--json").column("forecast"))
        < 0
    )


@pytest.mark.parametrize("level", ["99.99999", "99.99999999999999"])
@pytest.mark.parametrize("method", ["auto", "ses"])
def test_a_level_just_under_100(cli, level, method):
    run = cli("forecast", AIRLINE, "-m", method, "--level", level, "--level", 95, "--json")
    assert all(row["hi_100"] > row["hi_95"] for row in run.series["rows"])
