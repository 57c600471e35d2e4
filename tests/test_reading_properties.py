import contextlib
from itertools import zip_longest
from unittest import mock

import pandas as pd
import pytest
import xlsxwriter
from babel.dates import get_month_names
from hypothesis import given, settings
from hypothesis import strategies as st
from support import SALES, SOFT_DRINK, as_csv, catalogue, series_of
from test_reading_forms import FORMS
from test_reading_tables import TABLES

import winterscli
from winterscli.reading.findings import Findings
from winterscli.reading.sources import arrow
from winterscli.reading.sources import splitting as parser
from winterscli.reading.sources.grid import Grid
from winterscli.running.execution import Execution

CALENDARS = [
    ("MS", "%Y-%m", ["%Y-%m", "%b-%Y", "%Y%m", "%d/%m/%Y", "%m/%d/%Y", "%B %Y", "%d.%m.%y"]),
    ("ME", "%Y-%m", ["%Y-%m-%d", "%m/%d/%y", "%d %b %Y"]),
    ("W-MON", "%Y-%m-%d", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%G-W%V"]),
    ("D", "%Y-%m-%d", ["%Y/%m/%d", "%d-%m-%Y", "%m/%d/%Y", "%Y%m%d"]),
    ("B", "%Y-%m-%d", ["%Y-%m-%d", "%d/%m/%Y"]),
    ("h", "%Y-%m-%dT%H:%M", ["%Y-%m-%d %H:%M:%S", "%d %b %Y %H:%M"]),
]
NUMBER_STYLES = [("", "."), (",", "."), (".", ","), (" ", ","), ("'", "."), ("", ",")]
IDS = ["007", "NA", "Teh Botol", "café", "a,b;c", 'say "hi"', "A-12", "May"]


@settings(max_examples=250)
@given(st.data())
def test_random_series_in_random_forms_read_back(tmp_path_factory, data):
    def one_of(options):
        return data.draw(st.sampled_from(options))

    step, canonical, forms = one_of(CALENDARS)
    start = pd.Timestamp(data.draw(st.integers(1975, 2015)), data.draw(st.integers(1, 12)), 1)
    dates = pd.date_range(start, periods=data.draw(st.integers(14, 30)), freq=step)
    periods = dates.strftime(one_of(forms)).tolist()
    ids = data.draw(st.lists(st.sampled_from(IDS), min_size=2, max_size=3, unique=True))
    cents = st.lists(st.integers(-(10**9), 10**9), min_size=len(dates), max_size=len(dates))
    series = {name: [value / 100 for value in data.draw(cents)] for name in ids}

    marks, currency = (
        str.maketrans(dict(zip(",.", one_of(NUMBER_STYLES), strict=True))),
        one_of(["", "Rp ", "$"]),
    )
    cells = {
        n: [currency + f"{v:,.2f}".translate(marks) for v in values] for n, values in series.items()
    }
    header, rows = one_of(
        [
            (
                ("item", "date", "qty"),
                [(n, p, v) for n in ids for p, v in zip(periods, cells[n], strict=True)],
            ),
            (("date", *ids), list(zip(periods, *cells.values(), strict=True))),
            (("item", *periods), [(name, *cells[name]) for name in ids]),
        ]
    )
    rows = one_of([rows, rows[::-1], data.draw(st.permutations(rows))])
    above, below = one_of([[], [["Report"], []]]), one_of([[], [[], ["Source: the shop"]]])
    text = as_csv([*above, header, *rows, *below], one_of(",;\t|")).replace(
        "\n", one_of(["\n", "\r\n"])
    )
    path = tmp_path_factory.getbasetemp() / "random.csv"
    path.write_bytes(text.encode(one_of(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))

    found = winterscli.read(path).series
    assert {one.id: one.values.tolist() for one in found} == series
    assert all(one.periods().tolist() == dates.strftime(canonical).tolist() for one in found)


@settings(max_examples=150)
@given(st.data())
def test_series_read_back_however_they_are_cut_up(tmp_path_factory, data):
    """Into files, sheets, blocks or tables side by side, by series or by time."""

    def one_of(options):
        return data.draw(st.sampled_from(options))

    start = pd.Timestamp(data.draw(st.integers(1990, 2020)), data.draw(st.integers(1, 12)), 1)
    dates = pd.date_range(start, periods=data.draw(st.integers(10, 26)), freq="MS")
    local = get_month_names("wide", "stand-alone", one_of(["en", "id", "uk", "el"]))
    write = one_of(
        [
            lambda day: f"{day:%Y-%m}",
            lambda day: f"{local[day.month]} {day.year}",
            lambda day: f"{day:%b} {day.year + 543}",
            lambda day: f"{day + pd.offsets.MonthEnd():%Y-%m-%d} 23:59:59.997+07:00",
        ]
    )
    periods, mark = list(map(write, dates)), one_of(["", " p", " Cr"])
    numbers = st.lists(st.integers(1, 999), min_size=len(dates), max_size=len(dates))
    series = {name: data.draw(numbers) for name in ("Tea", "Jam")}
    cut = data.draw(st.integers(5, len(dates) - 5))
    pieces = one_of(
        [
            [(list(series), part) for part in (slice(cut), slice(cut, None))],
            [([name], slice(None)) for name in series],
        ]
    )
    across, tables = one_of([False, True]), []
    for names, part in one_of([pieces, pieces[::-1]]):
        rows = [["item" if across else "month", *periods[part]]]
        rows += [[name, *(f"{value}{mark}" for value in series[name][part])] for name in names]
        tables.append(rows if across else [list(row) for row in zip(*rows, strict=True)])

    folder, way = tmp_path_factory.getbasetemp(), one_of(["files", "sheets", "under", "beside"])
    if way == "under":
        tables = [[*tables[0], [], *tables[1]]]
    elif way == "beside":
        blank = [""] * len(tables[0][0])
        tables = [[[*(a or blank), "", *(b or [])] for a, b in zip_longest(*tables)]]
    paths = [folder / f"part{number}.csv" for number in range(len(tables))]
    for path, rows in zip(paths, tables, strict=True):
        path.write_text(as_csv(rows), encoding="utf-8")
    if way == "sheets":
        with xlsxwriter.Workbook(paths := folder / "parts.xlsx") as book:
            for rows in [[["Report"]], *tables]:
                sheet = book.add_worksheet()
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
    expected = {name: (f"{start:%Y-%m}", values) for name, values in series.items()}
    assert series_of(paths, all_sheets=True) == expected


SEEDS = [form if isinstance(form, bytes) else form.encode() for form in FORMS.values()]
SEEDS += [text.encode() for text, _ in TABLES.values()]
SEEDS += [catalogue({"a": SALES[:6], "b": SALES[:5]}).encode(), b"5\n7\n6\n8\n"]
DEBRIS = st.sampled_from(
    [
        b"",
        b"\n",
        b",",
        b";",
        b'"',
        b"-",
        b".",
        b"0",
        b"99999999999999999999",
        b"e9",
        b"\xff",
        b"\x00",
        b"Total",
        "²٣".encode(),
    ]
)
OPTIONS = [
    {},
    {},
    {"freq": "quarterly"},
    {"missing": "zero"},
    {"time": 1, "value": 2},
    {"id": 1},
    {"until": "2000-06"},
]


@settings(max_examples=600)
@given(
    st.sampled_from(SEEDS),
    st.lists(
        st.tuples(st.integers(0, 400), st.sampled_from([0, 1, 2, 9, 40, 900]), DEBRIS), max_size=4
    ),
    st.sampled_from(OPTIONS),
)
def test_a_damaged_file_gives_a_result_or_a_clean_error(tmp_path_factory, content, damage, options):
    for at, length, debris in damage:
        content = content[:at] + debris + content[at + length :]
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_bytes(content)
    with contextlib.suppress(winterscli.WintersError):
        rows = winterscli.forecast(path, "naive", **options).to_frame()
        assert rows["forecast"].notna().all()


def test_where_a_large_file_is_cut_makes_no_difference(file, monkeypatch):
    quoted = file(catalogue({"two\nlines": SALES, "plain": [*SALES[:-1], "x"]}))
    whole = [winterscli.forecast(path).to_dict() for path in (SOFT_DRINK, quoted)]
    monkeypatch.setattr(parser, "LARGE", 30)
    assert [winterscli.forecast(path).to_dict() for path in (SOFT_DRINK, quoted)] == whole
    assert "line 73" in whole[1]["series"][1]["error"]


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
