import pytest
from reading.examples.exports import noise
from support import as_csv, series_of


@pytest.mark.parametrize(
    ("title", "cycle"), [("Week of the month", 4), ("Day of week", 7), ("Tanggal", 30)]
)
def test_numbers_that_go_round_are_no_period(file, title, cycle):
    sales = noise(200, 400, 1, 70).tolist()
    path = file(as_csv([(title, "Orders"), *((1 + n % cycle, v) for n, v in enumerate(sales))]))
    assert series_of(path, value="Orders") == series_of(path) == {"Orders": ("1", sales)}


def test_days_that_start_over_for_each_item_are_periods(file):
    rows = [(name, day, day) for name in "AB" for day in range(3, 10)]
    assert series_of(file(as_csv([("sku", "day", "n"), *rows])))["B"] == ("3", [*range(3, 10)])


def test_a_comment_may_stand_before_the_time_column(file):
    text = "sku;month;units\na;2024-01;1\na;2024-02;2\n# page 2\n# 7;2024-01;3\n# 7;2024-02;4\n"
    assert series_of(file(text)) == {"a": ("2024-01", [1, 2]), "# 7": ("2024-01", [3, 4])}


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("delivery_month,created,units", "2023-0{0},2022-1{1}-0{0},{0}"),
        ("month,units,,updated,other", "2023-0{0},{0},,2023-0{0}-1{1},7"),
    ],
)
def test_a_second_date_does_not_displace_the_months(file, header, row):
    text = "\n".join([header, *(row.format(month, month % 2) for month in range(1, 7))])
    assert series_of(file(text))["units"] == ("2023-01", [1, 2, 3, 4, 5, 6])
