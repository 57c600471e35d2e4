import pandas as pd
import pytest
from support import as_csv, months


@pytest.mark.parametrize("years", [2, 60])
@pytest.mark.parametrize("form", ["%Y %b", "%Y-%m", "%YM%m"])
def test_of_stacked_frequencies_the_finest_is_read(cli, file, years, form):
    rows = [(year, 99) for year in range(2021 - years, 2021)]
    rows += [(f"{year} Q{q}", 9) for year in (2018, 2019, 2020) for q in (1, 2, 3, 4)]
    rows += [(f"{day:{form}}", 1) for day in pd.date_range("2020-01", periods=9, freq="MS")]
    run = cli("inspect", file(as_csv([("period", "n"), *rows])), "--json", "-q")
    assert (run.column("period"), run.column("value")) == (months(9), [1] * 9)
    assert "Read the months" in run.err
