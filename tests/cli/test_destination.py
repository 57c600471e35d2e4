from reading.examples.years import YEARS, year
from support import SOFT_DRINK, as_csv, process


def test_output_to_dev_stdout_keeps_what_a_log_holds(file):
    log = file("before\n", "log")
    with log.open("ab") as stream:
        process("forecast", SOFT_DRINK, "--format", "csv", "-o", "/dev/stdout", stdout=stream)
    assert log.read_text().startswith("before\nid,period,forecast")


def test_output_never_overwrites_the_input_or_the_ledger(cli, file, tmp_path):
    source, link = file(SOFT_DRINK.read_text()), tmp_path / "link.csv"
    link.symlink_to(source)
    assert "the input" in cli("forecast", source, "-o", link, code=1).err
    with source.open("rb") as stream:
        assert process("forecast", "-", "-o", source, stdin=stream).returncode == 1
    assert source.read_text() == SOFT_DRINK.read_text()
    ledger = tmp_path / "forecasts.db"
    assert "the ledger" in cli("forecast", source, "--ledger", ledger, "-o", ledger, code=1).err
    cli("forecast", source, "--ledger", ledger)
    assert "ledger" in cli("forecast", source, "--json", "-o", ledger, code=1).err


def test_no_input_is_overwritten(cli, file):
    paths = [file(as_csv(year(name)), f"{name}.csv") for name in YEARS]
    assert "the input" in cli("inspect", *paths, "-o", paths[1], code=1).err
