import numpy as np
import pytest
from reading.examples.exports import noise, table, warnings_of

UNITS, PRICE = noise(50, 90, 3), np.repeat([12.5, 13, 14.5], 12)
PROMO = np.arange(36) % 4 == 0


@pytest.mark.parametrize(
    ("columns", "cure", "driver"),
    [
        ({"Satis_Adedi": UNITS, "Stok": noise(50, 90, 4)}, "--value Satis_Adedi", None),
        ({"Forecast": UNITS + 1, "Actual": noise(50, 90, 4)}, "--value Actual", None),
        ({"jumlah": UNITS, "total_harga": UNITS * 13000}, "--value jumlah", None),
        ({"jumlah": UNITS, "harga": UNITS * 13000}, "--value jumlah", None),
        ({"a": UNITS * PRICE, "b": UNITS, "c": PRICE}, "--value b", "--driver c"),
        ({"a": UNITS, "b": PRICE}, "--value a", "--driver b"),
        ({"a": UNITS + 60 * PROMO, "b": 1 * PROMO}, "--value a", "--driver b"),
        ({"Tea": UNITS, "price": noise(100, 300, 5) / 100}, "--value Tea", "--driver price"),
    ],
)
def test_different_measures_get_a_warning_even_when_quiet(cli, file, columns, cure, driver):
    path = file(table(columns))
    run = cli("forecast", path, "--quiet", "--json")
    said = run.err.split("`")[1::2]
    assert (said, len(run.document["series"])) == ([cure, *filter(None, [driver])], len(columns))
    assert "measures" not in cli("forecast", path, "-q", *" ".join(said).split()).err


@pytest.mark.parametrize(
    "names",
    [
        ("Tea", "Jam", "Rice"),
        ("Soup", "Chicken Stock", "Gravy"),
        ("Costco", "Target", "Aldi"),
        ("Sales North", "Sales South", "Sales West"),
    ],
)
@pytest.mark.parametrize("rates", [(80, 60, 90), (900, 0.3, 4), (0.2, 0.4, 0.1)])
def test_products_get_no_such_warning(file, names, rates):
    sales = np.random.default_rng(1).poisson(rates, (48, 3)).T
    assert "measures" not in warnings_of(file(table(dict(zip(names, sales, strict=True)))))
