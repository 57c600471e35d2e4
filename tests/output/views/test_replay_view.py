import pandas as pd
import pytest
from support import catalogue, seasonal

import winterscli
from winterscli.output import views

# A naive forecast misses each last jump: cola's by 10, and lemon's by 60.
JUMPS = {"cola": [100] * 19 + [110], "lemon": [40] * 19 + [100], "soda": [10] * 20}
FLAGS = ("-m", "naive", "--lead-time", 1, "--periods", 4)


@pytest.fixture
def sales(file):
    return file(catalogue(JUMPS))


def test_the_verdict_leads_and_the_most_short_items_follow(cli, sales):
    summary = cli("replay", sales, *FLAGS, "--json").document["summary"]
    text = " ".join(cli("replay", sales, *FLAGS).out.split())
    assert text.startswith(f"Summary of 3 series {summary['verdict']} Policies over the last 4")
    assert all(f" {one['policy']} " in text for one in summary["policies"])
    assert text.index("2 of 3 items") < text.index("lemon 60 66.7") < text.index("cola 10 96.8")
    assert "soda" not in text


def test_one_series_has_its_periods_with_the_warm_up_marked(cli, sales):
    out = cli("replay", sales, *FLAGS, "--only", "lemon").out
    rows = [line.split() for line in out.splitlines() if line.startswith("2021-")]
    assert rows[0] == ["2021-05", "40", "0", "0", "40", "0", "warm-up"]
    assert rows[-1] == ["2021-08", "100", "40", "60", "-60", "40"]
    assert out.count("warm-up") == 1


def test_a_shortage_never_rounds_to_a_full_rate(cli, file):
    path = file(catalogue({"cola": [10_000] * 19 + [10_001], "soda": [1] * 20}))
    assert "cola 1 99.9 " in " ".join(cli("replay", path, *FLAGS).out.split())


@pytest.mark.parametrize("chosen", [[], ["--only", "lemon"]])
def test_every_format(cli, sales, tmp_path, chosen):
    arguments = ("replay", sales, *FLAGS, *chosen)
    summary = cli(*arguments, "--json").document["summary"]
    drawn = cli(*arguments, "--plot", "--chart", tmp_path / "c.svg", "-o", tmp_path / "r.xlsx").out
    assert drawn.count("fill rate (%) against stock") == 1
    assert max(map(len, drawn.splitlines())) <= 80
    assert "Mean stock, in units" in (tmp_path / "c.svg").read_text()
    book = pd.read_excel(tmp_path / "r.xlsx", None, engine="calamine")
    assert book["policies"].to_dict("records") == list(map(pytest.approx, summary["policies"]))
    assert book["verdict"].verdict[0] == summary["verdict"]
    cli(*arguments, "-o", tmp_path / "r.html")
    assert summary["verdict"] in (tmp_path / "r.html").read_text()


@pytest.mark.parametrize("aim", [{}, {"fill_rate": 85}, {"holding_cost": 1, "shortage_cost": 6}])
def test_the_chart_marks_the_asked_policy_and_leaves_off_large_covers(file, aim):
    path = file(catalogue({name: seasonal(40, at).round() for at, name in enumerate("ab")}))
    result = winterscli.replay(path, "ses", lead_time=1, periods=6, **aim)
    asked, *_, largest = result.summary["policies"]
    (panel,) = views.opening_chart(result).panels
    aims, rules, mark = panel.traces
    assert (*mark.x, *mark.y) == (asked["stock"], asked["fill_rate"])
    assert asked["stock"] in aims.x and list(aims.x) == sorted(aims.x)
    assert rules.x.max() < largest["stock"] and panel.x_title.endswith(" to 12)")
