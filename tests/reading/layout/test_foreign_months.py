import pytest
from babel.dates import get_month_names
from support import as_csv, series_of


@pytest.mark.parametrize(
    "names", [("1月", "2月", "3月", "4月"), ("январь", "февраль", "март", "апрель")]
)
def test_a_few_foreign_months_beside_a_rank_and_a_total(file, names):
    rows = [("排名", "省份", "城市", *names, "总额"), (1, "甲", "子", 5, 6, 7, 9, 27)]
    rows += [(2, "甲", "丑", 1, 2, 4, 3, 10)]
    assert series_of(file(as_csv(rows))) == {"子": ("1", [5, 6, 7, 9]), "丑": ("1", [1, 2, 4, 3])}


@pytest.mark.parametrize(
    "language", ["ru", "el", "ro", "hu", "fi", "cs", "hr", "vi", "ko", "ar", "hi"]
)
@pytest.mark.parametrize("width", ["wide", "abbreviated"])
def test_months_in_other_languages(file, language, width):
    names = list(get_month_names(width, "stand-alone", language).values())
    values = [*range(1, 13)]
    for rows in (
        [("x", "y", "n"), *((2020, name, n) for name, n in zip(names, values, strict=True))],
        [("x", *(f"{name} 2020" for name in names)), ("n", *values)],
    ):
        assert series_of(file(as_csv(rows))) == {"n": ("2020-01", values)}


def test_tables_side_by_side_each_have_their_foreign_months(file):
    names = get_month_names("wide", "stand-alone", "el")
    rows = [[f"{names[m]} 2003", m, "", f"{names[m]} 2004", 12 + m] for m in range(1, 13)]
    text = as_csv([["month", "Tea", "", "month", "Tea"], *rows])
    assert series_of(file(text)) == {"Tea": ("2003-01", list(range(1, 25)))}
