import pytest
from output.examples import HOSTILE
from rich.cells import cell_len
from support import AIRLINE, as_csv, catalogue

HEADINGS = ("id", "period", "value", "add", "percent", "reason")


@pytest.fixture
def overridden(file):
    def write(*rows, size=100):
        sales = file(catalogue({"cola": [size] * 24, "lemon": [40] * 24}))
        return [sales, "-m", "naive", "--overrides", file(as_csv([HEADINGS, *rows]), "o.csv")]

    return write


def words(run):
    return [line.split() for line in run.out.splitlines()]


@pytest.mark.parametrize("only", [[], ["--only", "cola"]])
@pytest.mark.parametrize("command", ["forecast", "order --lead-time 2"])
def test_the_overrides_are_listed_with_their_reasons(cli, overridden, command, only):
    arguments = overridden(
        ("cola", "2022-01", "", 1500, "", "Tender"), ("cola", "2022-02..2022-03", "", "", -50, "")
    )
    lines = words(cli(*command.split(), *arguments, *only))
    assert ["cola", "2022-01", "+1,500", "Tender"] in lines
    assert ["cola", "2022-02..2022-03", "-50%"] in lines


def test_many_are_counted(cli, overridden):
    rows = [("cola", f"2022-{month:02}", 7, "", "", "") for month in range(1, 12)]
    out = cli("forecast", *overridden(*rows), "--horizon", 12).out
    assert "11 overrides applied" in out and out.count("set to 7") == 8 and "and 3 more" in out


def test_one_series_shows_what_the_model_said(cli, overridden):
    arguments = overridden(("cola", "2022-02", "", 50, "", ""))
    run = cli("forecast", *arguments, "--only", "cola", "--plot")
    assert ["2022-02", "150", "100"] in [line[:3] for line in words(run)]
    assert "+ statistical" in run.out and "Trend" not in run.out
    assert "tatistical" not in cli("forecast", *arguments, "--only", "lemon", "--plot").out
    assert cli("forecast", *arguments, "--wide").out.splitlines()[1].startswith("cola,100.0,150.0,")


def test_explain_adds_the_parts_and_the_cause_within_80_columns(cli, overridden):
    arguments = overridden(("cola", "2022-02", "", 500_000, "", "why " * 40), size=1_000_000)
    run = cli("forecast", *arguments, "--only", "cola", "--explain")
    assert ["Period", "Forecast", "Trend", "Override", "Last", "year"] in words(run)
    assert ["2022-02", "1,500,000", "1,000,000", "500,000", "1,000,000"] in words(run)
    assert "largest cause is the overrides" in " ".join(run.out.split())
    assert max(map(cell_len, run.out.splitlines())) <= 80


def test_the_simple_run_has_none_of_it(cli):
    out = cli("forecast", AIRLINE).out
    assert not any(word in out for word in ("Last year", "cause", "verride", "Statistical"))


@pytest.mark.parametrize("command", ["forecast", "order --lead-time 1"])
def test_a_reason_stays_text(cli, overridden, command):
    for reason in HOSTILE:
        out = cli(*command.split(), *overridden(("cola", "2022-01", 5, "", "", reason))).out
        assert reason.replace("\x1b", "\\x1b").replace("\x07", "\\x07") in out and "\x1b" not in out
