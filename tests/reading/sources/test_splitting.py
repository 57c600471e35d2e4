from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reading.examples.seeds import SEEDS
from support import SALES, SOFT_DRINK, catalogue, series_of

import winterscli
from winterscli.reading.findings import Findings
from winterscli.reading.sources import arrow
from winterscli.reading.sources import splitting as parser
from winterscli.reading.sources.grid import Grid
from winterscli.running.execution import Execution


def cells_of(content, separator):
    try:
        rows = parser.parse_rows(content, separator, Execution(), Findings("file"))
        grid = Grid.of_rows(rows, separator, "file")
    except winterscli.WintersError:
        return None
    return grid.cells[:].tolist(), grid.lines.tolist(), grid.widths.tolist()


PLAIN_CELLS = ["a", "12.50", "007", "é", "", " x ", '"b,c"', '"d""e"', '""', 'f"g', "NA", "\0"]
PLAIN_CELLS += ["a\0", "12345.67", "12345.678", "1234567é", "日本語"]  # around eight bytes
ODD_CELLS = [' "h,i"', '"j\nk"', '"l', "\r", "\n", "m,n", '"o"p', '"q" ']


def test_where_a_large_file_is_cut_makes_no_difference(file, monkeypatch):
    quoted = file(catalogue({"two\nlines": SALES, "plain": [*SALES[:-1], "x"]}))
    whole = [winterscli.forecast(path).to_dict() for path in (SOFT_DRINK, quoted)]
    monkeypatch.setattr(parser, "LARGE", 30)
    assert [winterscli.forecast(path).to_dict() for path in (SOFT_DRINK, quoted)] == whole
    assert "line 73" in whole[1]["series"][1]["error"]


@settings(max_examples=400)
@given(st.data())
def test_arrow_and_csv_split_alike(data):
    cell = st.sampled_from(PLAIN_CELLS * data.draw(st.sampled_from([1, 20])) + ODD_CELLS)
    width, separator = data.draw(st.integers(1, 4)), data.draw(st.sampled_from(",;\t|"))
    rows = data.draw(st.lists(st.lists(cell, min_size=width, max_size=width), max_size=12))
    end = data.draw(st.sampled_from(["\n", "\r\n"]))
    text = end.join(map(",".join, rows)) + end * data.draw(st.integers(0, 2))
    content = text.replace(",", separator).encode()
    expected = cells_of(content, separator)
    with mock.patch.object(parser, "LARGE", data.draw(st.sampled_from([1, 8, 30]))):
        assert cells_of(content, separator) == expected or expected is None


@pytest.mark.parametrize("content", SEEDS, ids=range(len(SEEDS)))
def test_a_messy_file_reads_alike_when_it_counts_as_large(file, monkeypatch, content):
    expected = series_of(file(content))
    monkeypatch.setattr(parser, "LARGE", 40)
    assert series_of(file(content)) == expected


def test_arrow_takes_the_regular_stretches_of_a_large_file(file, monkeypatch):
    series = {f"item {n}": [f"{(n + t) % 7},5" for t in range(60)] for n in range(50)}
    path = file(f"Report\n\n{catalogue(series)}\nSource: the shop\n")
    expected, parse, taken = series_of(path), arrow.regular_rows, []
    monkeypatch.setattr(parser, "LARGE", 5000)
    monkeypatch.setattr(
        arrow, "regular_rows", lambda *given: taken.append(parse(*given)) or taken[-1]
    )
    assert series_of(path) == expected
    assert expected["item 1"][1][:2] == [1.5, 2.5]
    assert [rows is None for rows in taken].count(True) == 2 < len(taken) / 4


def test_a_long_bare_column_and_a_long_quoted_cell(file):
    assert len(series_of(file("5\n7\n" * 6000))["value"][1]) == 12_000
    path = file(f'month,n,note\n2020-01,1,"{"a, " * 60_000}"\n2020-02,2,\n')
    assert series_of(path) == {"n": ("2020-01", [1, 2])}
