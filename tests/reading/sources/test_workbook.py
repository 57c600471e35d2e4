import pandas as pd
import pytest
from reading.examples.forms import assert_soft_drink
from reading.examples.years import WHOLE, year
from support import DATA, SALES, series_of

import winterscli


@pytest.mark.parametrize("name", ["soft_drink.xls", "soft_drink.ods"])
def test_other_workbooks(name):
    assert_soft_drink(winterscli.read(DATA / name))


@pytest.mark.parametrize("stored", [0, "", "#REF!"])
def test_formulas_without_a_result_are_left_out_with_a_warning(cli, workbook, stored):
    path = workbook({"Data": year("1999")}, lambda s: s.write_formula("B13", "=B12", None, stored))
    run = cli("inspect", path, "--json", "--quiet")
    assert (run.column("value"), "formula" in run.err, "save" in run.err) == (
        SALES[:11],
        True,
        True,
    )


def test_calculated_formulas_are_read_and_none_at_all_is_the_cause(cli, workbook):
    def formulas(values):
        return lambda s: [s.write_formula(r, 1, "=1", None, v) for r, v in enumerate(values, 1)]

    assert series_of(workbook({"D": year("1999")}, formulas([5, 0])))["units"][1][:2] == [5, 0]
    path = workbook({"D": year("1999")}, formulas([0] * 12))
    assert "never been calculated" in cli("inspect", path, code=1).err


@pytest.mark.parametrize("stray", [" ", "note"])
def test_a_far_off_cell_is_no_obstacle(workbook, stray):
    path = workbook({"Data": year("1999")}, lambda sheet: sheet.write("XFD1048576", stray))
    assert series_of(path) == {"units": ("1999-01", SALES[:12])}


def test_lines_keep_their_numbers_past_an_empty_expanse(cli, workbook):
    rows = [*year("1999")[:3], *[()] * 90_000, ("1999-03", "x"), ("1999-04", 4)]
    assert "line 90004" in cli("inspect", workbook({"Data": rows}), code=1).err


def test_the_last_instant_of_a_period_stays_in_it(workbook):
    ends = pd.period_range("1999-01", periods=24, freq="M").to_timestamp(how="end")
    assert series_of(pd.DataFrame({"when": ends, "units": SALES})) == WHOLE
    for stamps in (ends.floor("us"), ends.floor("ms") - pd.Timedelta("2ms")):
        assert (
            series_of(workbook({"D": [("when", "units"), *zip(stamps, SALES, strict=True)]}))
            == WHOLE
        )
    hours = pd.period_range("2024-01-01", periods=30, freq="h").to_timestamp(how="end")
    assert series_of(pd.DataFrame({"t": hours, "n": 1})) == {"n": ("2024-01-01T00:00", [1] * 30)}
