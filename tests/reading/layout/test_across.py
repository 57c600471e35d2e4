import pytest
from reading.examples.exports import noise
from support import as_csv, months, series_of


@pytest.mark.parametrize("stem", ["Normalized ", "W", "sales_", "d_"])
@pytest.mark.parametrize("items", [("P1", "P2", "P3"), ("Tea", "Jam", "Rice")])
def test_headings_that_count_up_are_periods(file, stem, items):
    rows = [(name, *range(n, n + 8)) for n, name in enumerate(items, 20)]
    found = series_of(file(as_csv([("Product_Code", *(f"{stem}{n}" for n in range(8))), *rows])))
    assert found == {name: ("0", values) for name, *values in rows}


@pytest.mark.parametrize("labels", [months(5), range(1, 6)])
@pytest.mark.parametrize("stem", ["Store ", "Line "])
def test_numbered_series_beside_periods_stay_series(file, labels, stem):
    titles = [f"{stem}{n}" for n in range(1, 9)]
    rows = [(label, *noise(5, 50, at, 8)) for at, label in enumerate(labels)]
    assert list(series_of(file(as_csv([("period", *titles), *rows])))) == titles
