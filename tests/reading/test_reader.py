import contextlib
from itertools import zip_longest

import pandas as pd
import pytest
import xlsxwriter
from babel.dates import get_month_names
from hypothesis import given, settings
from hypothesis import strategies as st
from reading.examples.exports import SOFT_DRINK_TEXT
from reading.examples.forms import FORMS, assert_soft_drink
from reading.examples.seeds import SEEDS
from support import SALES, SOFT_DRINK, as_csv, catalogue, series_of

import winterscli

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


@pytest.mark.parametrize("form", FORMS)
def test_a_form_reads_as_the_clean_file(file, form):
    data = winterscli.read(file(FORMS[form]))
    assert_soft_drink(data)
    assert bool(data.series[0].warnings) == (form.startswith("lone") or form.endswith("a dash"))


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


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("105207", "1O5207", ["line 14", '"sales"', '"1O5207"']),
        ("138099", "13809x", ["line 2", '"13809x"']),
        ("225316", "225316 kg", ["line 25", "225316 kg"]),
        ("105207", "105$207", ["line 14"]),
        ("105207", "1e999", ["line 14", "limit"]),
        ("105207", "105,207", ["line 14", "3 cells"]),
        ("105207", '"105207', ["line 14", "quotation"]),
        ("1999-01", "1999-0l", ["line 2", "1999-0l"]),
        ("1999-01", "January", ["line 2", "January"]),
        ("1999-07", "1999-13", ["line 8", "1999-13"]),
        ("1999-07", "1999", ["line 8"]),
        ("1999-07", "", ["line 8", "no period"]),
        ("2000-12", "Desmber 2000", ["line 25", "Desmber"]),
        ("2000-12", "1999-04", ["1999-04", "lines 5 and 25", "--aggregate"]),
        ("2000-12", "2200-12", ["2200-12", "line 25", "mistyped year"]),
    ],
)
def test_a_slip_is_an_error_that_says_where(cli, file, old, new, words):
    message = cli("inspect", file(SOFT_DRINK_TEXT.replace(old, new)), code=1).err
    assert all(word in message for word in words), message


@pytest.mark.parametrize(
    "content", ["", "month,sales\n", b"%PDF-1.4\x00", b"PK\x03\x04no", b"\x1f\x8bno"]
)
def test_a_file_without_data_is_named(cli, file, content):
    assert "sales.csv" in cli("forecast", file(content), code=1).err


def test_a_missing_file_and_a_wrong_column(cli):
    assert "soft_drink.csv?" in cli("fit", SOFT_DRINK.with_name("softdrink.csv"), code=1).err
    assert '"month" and "sales"' in cli("fit", SOFT_DRINK, "--value", "units", code=1).err
    assert cli("fit", SOFT_DRINK, "--value", "SALES", "--time", 1, "--json").series["id"] == "sales"


def test_a_bad_series_fails_alone_and_only_skips_it(cli, file):
    text = catalogue({"007": SALES, "NA": [1, "x", 3], "B": SALES}) + "B,2020-01,4\n"
    run = cli("inspect", file(text), "--json", "--quiet", code=4)
    found = [(one["id"], one["status"], len(one["rows"])) for one in run.document["series"]]
    assert found == [("007", "ok", 24), ("NA", "failed", 0), ("B", "failed", 0)]
    assert len(run.err.splitlines()) == 2
    assert cli("inspect", file(text), "--only", "007", "--quiet").err == ""
    assert '"007"' in cli("inspect", file(text), "--only", "07", code=1).err


def test_the_cleaned_data_and_a_forecast_read_back(cli, file):
    source = file(
        catalogue({"=1+1": [*SALES[:5], "", *SALES[6:]], "''=x": SALES, "007": [1.125] * 24})
    )
    cleaned = file(cli("inspect", source, "--format", "csv").out, "clean.csv")
    forecast = cli("forecast", source, "--format", "csv").out
    assert cli("forecast", cleaned, "--format", "csv").out == forecast
    again = cli("inspect", file(forecast, "next.csv"), "--json").document["series"]
    assert [(one["id"], one["first"]) for one in again] == [
        (i, "2022-01") for i in ("=1+1", "'=x", "007")
    ]
