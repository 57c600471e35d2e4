import pandas as pd
from support import catalogue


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
