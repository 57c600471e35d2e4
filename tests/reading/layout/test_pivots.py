import pytest
from support import as_csv, months, series_of

import winterscli

YEARS = {"Tea": [10, 20, 30], "Jam": [1, 2, 4]}


@pytest.mark.parametrize("form", ["compact", "outline", "by year", "by month"])
def test_a_pivot_table_with_subtotals_on_top(file, form):
    periods = months(3) if form == "by month" else ["2020", "2021", "2022"]
    rows = [("Item", "Year", "Net") if form == "outline" else ("Row Labels", "Net")]
    indent = [""] * (form == "outline")
    for name, values in YEARS.items() if form != "by year" else ():
        rows += [(name, *indent, sum(values))]
        rows += [(*indent, *pair) for pair in zip(periods, values, strict=True)]
    for at, year in enumerate(periods) if form == "by year" else ():
        rows += [(year, sum(own[at] for own in YEARS.values()))]
        rows += [(name, own[at]) for name, own in YEARS.items()]
    rows += [("Grand Total", *indent, 67)]
    assert series_of(file(as_csv(rows))) == {n: (periods[0], own) for n, own in YEARS.items()}


def test_one_row_that_adds_up_the_next_by_chance_is_no_subtotal(file):
    names, values = ["A", "", "", "A", "", "", "A", ""], [5, 2, 3, 4, 1, 1, 6, 2]
    rows = [(name, month, n) for name, month, n in zip(names, months(8), values, strict=True)]
    found = winterscli.read(file(as_csv([("sku", "month", "n"), *rows])), id="sku")
    assert "rows left out" not in found.decisions
