import click
import pytest
from support import AIRLINE, SALES, SOFT_DRINK

import winterscli
from winterscli import api
from winterscli.cli.main import winters

OPTIONS = """
method = "naive"
horizon = 3
level = [90]
until = 1960-06-30
exclude = "1955-01"
ledger = "kept.db"
signal = "cusum"
format = "csv"
"""


def test_commands_share_a_file_and_flags_outrank_it(cli, file):
    path = file(OPTIONS, "winters.toml")
    run = cli("forecast", AIRLINE, "--config", path, "--horizon", 2, "--json")
    assert (run.column("forecast"), "hi_90" in run.series["rows"][0]) == ([535, 535], True)
    assert path.with_name("kept.db").exists()
    run = cli("track", AIRLINE, "--config", path, "--until", 1960, "--json")
    assert (run.series["signal"], run.column("forecast")) == ("cusum", [535, 535])
    assert cli("inspect", AIRLINE, "--config", path).out.startswith("id,period")


def test_python_takes_the_same_file(file):
    path = file(OPTIONS, "winters.toml")
    rows = winterscli.forecast(AIRLINE, "snaive", config=path, horizon=1).to_frame()
    assert (rows["forecast"].tolist(), rows.columns[-1]) == ([548], "hi_90")
    assert len(winterscli.read(AIRLINE, config=path).series[0].values) == 138


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("horizont = 3", "Did you mean horizon?"),
        ("horizon = 2.5", "horizon"),
        ("horizon = [1, 2]", "one value"),
        ("quiet = 'no'", "true or false"),
        ("freq = 'often'", "often"),
        ("[forecast]\nhorizon = 3", '"forecast"'),
        ("horizon: 3", "line 1"),
    ],
)
def test_a_bad_file_is_a_usage_error(cli, file, text, words):
    assert words in cli("forecast", AIRLINE, "--config", file(text, "w.toml"), code=2).err


def test_python_and_the_commands_know_the_same_keys():
    options = (one for command in winters.commands.values() for one in command.params)
    keys = {one.name for one in options if isinstance(one, click.Option) and one.expose_value}
    assert keys == api.call.KEYWORDS


def test_a_named_method_takes_only_the_files_constants_that_it_has(cli, file):
    study = file("alpha = 0.6\nbeta = 0.1\ngamma = 0.1\n", "study.toml")
    arguments = ("forecast", SOFT_DRINK, "--config", study)
    assert cli(*arguments, "-m", "snaive", "--json").column("forecast") == SALES[12:]
    assert cli(*arguments, "-m", "ses", "--json").series["params"]["alpha"] == 0.6
    assert winterscli.forecast(SOFT_DRINK, "ses", config=study).series[0].params["alpha"] == 0.6
    cli("compare", SOFT_DRINK, "--config", study, "-m", "naive")
    assert "no key" in cli(*arguments, "-m", "snaive", "--alpha", 0.6, code=2).err
    contradictory = file('method = "snaive"\nalpha = 0.6\n', "own.toml")
    assert "no key" in cli("forecast", SOFT_DRINK, "--config", contradictory, code=2).err
