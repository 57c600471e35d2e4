import pytest
from support import catalogue, seasonal

LINE = "Not shown: 1 retired item (gone)."


@pytest.fixture
def sales(file):
    """The retired item was by far the largest."""
    return file(catalogue({"gone": 50 * seasonal(26), "a": seasonal(48, 1), "b": seasonal(48, 2)}))


def listed(run):
    return [word for line in run.out.splitlines() if (word := line.split(" ")[0]) in ("gone", "a")]


@pytest.mark.parametrize(
    "command", ["forecast", "fit", "decompose", "grid", "compare -m ses", "order --lead-time 1"]
)
def test_a_summary_gives_retired_items_one_line(cli, sales, command):
    run = cli(*command.split(), sales)
    assert listed(run) == ["a"] and LINE in run.out


def test_inspect_lists_them_last(cli, sales):
    assert listed(cli("inspect", sales)) == ["a", "gone"]


def test_charts_leave_them_out_and_say_so(cli, sales, tmp_path):
    run = cli("forecast", sales, "--plot", "--chart", tmp_path / "c.svg")
    assert "a: forecast" in run.out and "gone: forecast" not in run.out
    assert LINE in (tmp_path / "c.svg").read_text()


def test_data_keeps_their_rows(cli, sales):
    assert cli("forecast", sales, "--format", "csv").out.count("\ngone,") == 12
    assert cli("forecast", sales, "--json").series["lifecycle"] == "retired"


def test_one_that_is_asked_for_is_shown(cli, sales):
    alone = cli("forecast", sales, "--only", "gone", "--plot").out
    assert "retired: it has no value after 2022-02" in alone and "gone: forecast" in alone
    assert listed(cli("forecast", sales, "--only", "gone", "--only", "a")) == ["a", "gone"]
