import pytest
from reading.examples.exports import noise
from support import as_csv, series_of

RUSSIAN = "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь"


@pytest.mark.parametrize(
    ("titles", "year", "names"),
    [
        (("Yıl", "Ay"), "{}", range(1, 13)),
        (("Rok", "Miesiąc"), "{}", range(1, 13)),
        (("Năm", "Tháng"), "{}", range(1, 13)),
        (("Năm", "Tháng"), "{}", [f"Tháng {n}" for n in range(1, 13)]),
        (("x", "y"), "{}", [f"Thg {n}" for n in range(1, 13)]),
        (("年份", "月份"), "{}", range(1, 13)),
        (("年", "月"), "{}年", [f"{n}月" for n in range(1, 13)]),
        (("연도", "월"), "{}년", [f"{n}월" for n in range(1, 13)]),
        (("Год", "Месяц"), "{} год", RUSSIAN.split()),
    ],
)
@pytest.mark.parametrize("month_first", [False, True])
@pytest.mark.parametrize("across", [False, True])
def test_the_year_and_the_month_apart(file, titles, year, names, month_first, across):
    sales = noise(200, 400, 1, 24).tolist()
    parts = [titles, *((year.format(y), name) for y in (2020, 2021) for name in names)]
    rows = [
        (*own[:: -1 if month_first else 1], value)
        for own, value in zip(parts, ["n", *sales], strict=True)
    ]
    rows = list(zip(*rows, strict=True)) if across else rows
    assert series_of(file(as_csv(rows))) == {"n": ("2020-01", sales)}
