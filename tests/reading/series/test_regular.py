import pytest
from reading.examples.exports import SOFT_DRINK_TEXT, days
from support import as_csv, months, series_of

from winterscli import WintersError


def test_the_last_of_a_day_in_a_statement_that_runs_backwards(read):
    text = "date,balance\n2024-01-02,4\n2024-01-02,8\n2024-01-01,10\n2024-01-01,15\n"
    assert read(text, aggregate="last")[0].values.tolist() == [10, 4]


@pytest.mark.parametrize(
    ("how", "values"), [("sum", [4, 0, 5]), ("mean", [2, 3.5, 5]), ("last", [3, 4, 5])]
)
def test_aggregating(read, how, values):
    assert (
        read(
            "month,y\n2020-01,1\n2020-03,5\n2020-01,3\n2020-04,\n", aggregate=how, until="2020-03"
        )[0].values.tolist()
        == values
    )


@pytest.mark.parametrize(
    ("periods", "freq", "values", "left_out"),
    [
        (days("2024-01-01", 100), "monthly", [31, 29, 31], "2024-04"),
        (days("2024-01-20", 41), "monthly", [29], "2024-01"),
        (days("2024-01-01", 65, "B"), "monthly", [23, 21, 21], None),
        (days("2024-01-03", 8, "W-WED"), "monthly", [5], "2024-02"),
        (days("2024-01-03", 19), "weekly", [7, 7], "2024-01-01"),
        (months(23), "yearly", [12], "2021"),
        (days("2024-01-01", 60, "h", "%Y-%m-%d %H:%M"), "daily", [24, 24], "2024-01-03"),
        (days("2024-01-01", 10, "15min", "%Y-%m-%d %H:%M"), "hourly", [4, 4], "2024-01-01T02:00"),
    ],
)
def test_summing_leaves_out_a_period_covered_in_part(read, periods, freq, values, left_out):
    (series,) = read(as_csv([("date", "n"), *((period, 1) for period in periods)]), freq=freq)
    assert series.values.tolist() == values
    assert left_out in series.warnings[0] if left_out else not series.warnings


def test_summing_warns_of_holes_inside_a_period(read):
    assert (
        "1999-08"
        in read(SOFT_DRINK_TEXT.replace("1999-08,84974\n", ""), freq="quarterly")[0].warnings[0]
    )
    assert "line 9" in read(SOFT_DRINK_TEXT.replace("84974", ""), freq="quarterly")[0].warnings[0]


def test_a_mistyped_year_is_refused_even_with_zeros(read):
    with pytest.raises(WintersError, match="2200-12"):
        read(SOFT_DRINK_TEXT.replace("2000-12", "2200-12"), missing="zero")


def test_empty_future_cells_are_not_summed_to_zero_but_absent_rows_are(file):
    text = (
        "month,shop,n\n2020-01,A,1\n2020-01,B,2\n2020-01,C,3\n2020-02,A,4\n2020-02,B,\n2020-03,A,\n"
    )
    found = series_of(file(text), id="shop", aggregate="sum")
    assert [values for _, values in found.values()] == [[1, 4], [2], [3, 0]]
    planned = as_csv([("month", "n"), *zip(months(12), [1] * 7 + [""] * 5, strict=True)])
    assert series_of(file(planned), freq="quarterly")["n"][1] == [3, 3]
    budgeted = planned.replace("\n", ",1\n").replace("n,1", "n,budget")
    assert series_of(file(budgeted), freq="quarterly")["n"][1] == [3, 3]
