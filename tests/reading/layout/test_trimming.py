from support import as_csv, months, series_of


def test_rows_without_an_id_are_no_totals_unless_each_period_adds_up(file):
    sales = {"tea": [1, 2, 3, 4], "jam": [5, 5, 5, 5], "": [20, 1, 7, 2]}
    rows = [(sku, month, sales[sku][at]) for sku in sales for at, month in enumerate(months(4))]
    assert len(series_of(file(as_csv([("sku", "month", "units"), *rows])))) == 3
