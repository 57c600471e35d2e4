import pandas as pd
import pytest
from support import catalogue, seasonal


def test_wide_gives_series_by_periods(cli, file, tmp_path):
    arguments = (
        "forecast",
        file(catalogue({"=a": [5] * 6, "b": [7] * 5})),
        "--horizon=2",
        "-mnaive",
    )
    run = cli(*arguments, "--wide")
    assert run.out == "id,2020-07,2020-08\n'=a,5.0,5.0\nb,7.0,\n" and 'gaps for "b"' in run.err
    assert "--wide" in cli(*arguments, "--wide", "--json", code=2).err
    for flags, sheets in (((), ["rows", "summary", "plan"]), (("--wide",), ["plan", "summary"])):
        cli(*arguments, *flags, "-o", tmp_path / "plan.xlsx")
        book = pd.read_excel(tmp_path / "plan.xlsx", None, engine="calamine")
        assert list(book) == [*sheets, "review", "overrides"]
        assert book["plan"][["id", "2020-07"]].values.tolist() == [["=a", 5], ["b", 7]]


@pytest.mark.parametrize("flags", [[], ["--wide"], ["--explain", "--jobs", 2]])
def test_rows_written_block_by_block_are_the_same(cli, file, monkeypatch, flags):
    series = {f"={n}": seasonal(36 - 7 * (n % 3), n) for n in range(9)} | {"none": [""] * 36}
    arguments = ("forecast", file(catalogue(series)), "-m", "winters", "--format", "csv", *flags)
    whole = cli(*arguments, code=4)
    monkeypatch.setattr("winterscli.output.csv_sink._FEWEST_ROWS", 0)
    monkeypatch.setattr("winterscli.output.csv_sink._IN_MEMORY", 100)
    monkeypatch.setattr("winterscli.output.csv_text.write", None)
    monkeypatch.setattr("winterscli.running.blocks._SERIES_PER_BLOCK", 2)
    monkeypatch.setattr("winterscli.running.blocks._SORTED_TOGETHER", 5)
    monkeypatch.setattr("winterscli.running.execution._WORTH_A_POOL", 0)
    assert cli(*arguments, code=4) == whole
