"""Several files and sheets, workbooks' faults, code pages and DataFrames."""

import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from support import SALES, as_csv, catalogue, monthly, months, series_of

import winterscli
from winterscli import WintersError

NAMES = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()  # noqa: SIM905
YEARS = {"1999": SALES[:12], "2000": SALES[12:]}
WHOLE = {"units": ("1999-01", SALES)}


def year(name, title="units"):
    return [("month", title), *zip(months(12, f"{name}-01"), YEARS[name], strict=True)]


def test_files_join_in_any_order_and_in_different_styles(file):
    first = file(as_csv(year("1999")), "a.csv")
    styled = [(f"{name} 2000", f"{value},0") for name, value in zip(NAMES, SALES[12:], strict=True)]
    second = file(as_csv([("Month", "UNITS"), *styled], ";"), "b.csv")
    assert series_of([first, second]) == series_of([second, first]) == WHOLE


def test_a_renamed_column_is_joined_with_a_warning_unless_the_periods_are_shared(cli, file):
    paths = [file(as_csv(year(name, f"sales {name}")), f"{name}.csv") for name in YEARS]
    run = cli("inspect", *paths, "--json", "-q")
    assert (run.column("value"), "joined as one" in run.err) == (SALES, True)
    assert list(series_of([paths[0], file(as_csv(year("1999", "cost")))])) == ["sales 1999", "cost"]


def test_a_period_in_two_files_is_an_error_that_names_both(cli, file):
    paths = file(as_csv(year("1999")), "a.csv"), file("month,units\n1999-12,5\n", "b.csv")
    message = cli("inspect", *paths, code=1).err
    assert all(words in message for words in ("line 13 of", "a.csv", "line 2 of", "b.csv"))
    assert series_of(paths, aggregate="sum")["units"][1][-1] == SALES[11] + 5
    assert list(series_of(paths, id="file")) == ["a", "b"]


def test_a_file_twice_or_its_copy_is_refused_even_when_summing(cli, file):
    path, copy = (file(as_csv(year("1999")), name) for name in ("a.csv", "b.csv"))
    assert "twice" in cli("inspect", path, path, "--freq", "yearly", code=1).err
    assert "same as" in cli("inspect", path, copy, "--freq", "yearly", code=1).err


def test_summing_exports_that_overlap_is_warned_of(cli, file):
    rows = year("1999")
    paths = file(as_csv(rows[:9]), "a.csv"), file(as_csv([rows[0], *rows[6:]]), "b.csv")
    assert "3 values in common" in cli("inspect", *paths, "--freq", "quarterly", "-q").err


def test_one_file_settles_the_dates_and_the_ids_of_another(file):
    days = {"01/12/2024": "A", "01/13/2024": "AB", "01/14/2024": "AB"}
    paths = [
        file(as_csv([("date", "kind", "n"), *((day, kind, 1) for kind in kinds)]), f"{number}.csv")
        for number, (day, kinds) in enumerate(days.items())
    ]
    assert series_of(paths) == {"A": ("2024-01-12", [1] * 3), "B": ("2024-01-13", [1] * 2)}


def test_files_of_different_frequencies_are_not_mixed(cli, file):
    daily = as_csv([("day", "units"), *((f"2000-01-{day}", 1) for day in range(10, 20))])
    message = cli("inspect", file(as_csv(year("1999")), "a.csv"), file(daily), code=1).err
    assert ("is monthly" in message, "is daily" in message) == (True, True)


def test_no_input_is_overwritten(cli, file):
    paths = [file(as_csv(year(name)), f"{name}.csv") for name in YEARS]
    assert "the input" in cli("inspect", *paths, "-o", paths[1], code=1).err


CONTENTS = [
    ("Description", "Series ID", "Series start", "Series end", "No. obs"),
    *(
        (f"Turnover {n}", f"A{n}X", datetime.date(1980 + n * n, 1, 1), "2000-12", 9)
        for n in range(5)
    ),
]


def test_sheets_are_joined_and_those_without_data_left_out(cli, workbook):
    path = workbook({"Cover": [["Report"]], "List": CONTENTS, **{n: year(n) for n in YEARS}})
    assert series_of(path, sheet=["2000", 3]) == series_of(path, all_sheets=True) == WHOLE
    assert '"Cover" and "List"' in cli("inspect", path, "--all-sheets").err
    assert "twice" in cli("inspect", path, "--sheet", "1999", "--sheet", "3", code=1).err
    run = cli("inspect", path, "--json", "--quiet")
    assert (run.column("value"), 'Sheet "2000"' in run.err) == (SALES[:12], True)
    assert cli("inspect", path, "--sheet", "1999", "--quiet").err == ""


def test_a_sheet_of_other_things_is_no_warning(cli, workbook):
    path = workbook({"Sales": year("1999"), "Costs": year("1999", "cost")})
    assert cli("inspect", path, "--quiet").err == ""


def test_a_slip_names_its_sheet_and_does_not_pass_it_over(cli, workbook):
    path = workbook({"Data": [*year("1999"), ("2000-01", "1O5")], "More": year("2000")})
    for flags in ((), ("--all-sheets",)):
        assert 'sheet "Data", line 14' in cli("inspect", path, *flags, code=1).err


@pytest.mark.parametrize(
    "sheets",
    [
        {y: [("month", "units"), *zip(NAMES, v, strict=True)] for y, v in YEARS.items()},
        {f"Sales {y}": [("Bulan", "units"), *enumerate(v, 1)] for y, v in YEARS.items()},
        {f"FY{y[2:]}": [("item", *NAMES), ("units", *v)] for y, v in YEARS.items()},
        {
            f"{name} {y}": [("item", "qty"), ("units", value)]
            for y, v in YEARS.items()
            for name, value in zip(NAMES, v, strict=True)
        },
    ],
)
def test_a_sheets_name_gives_the_year_or_the_period(workbook, sheets):
    sheets = {
        name: rows + [("more", 1)] * (len(rows[0]) == len(rows) == 2)
        for name, rows in sheets.items()
    }
    assert series_of(workbook(sheets), all_sheets=True)["units"] == WHOLE["units"]


def test_a_sheets_name_gives_the_month_of_its_days(workbook):
    lengths = {"Januari 2024": 31, "2024-02": 29}
    down = {m: [("Tanggal", "tea"), *((d + 1, 7) for d in range(n))] for m, n in lengths.items()}
    across = {m: [("item", *range(1, n + 1)), ("tea", *[7] * n)] for m, n in lengths.items()}
    for sheets in (down, across):
        assert series_of(workbook(sheets), all_sheets=True) == {"tea": ("2024-01-01", [7] * 60)}


def test_a_year_in_the_name_is_not_given_to_two_years_of_months(workbook):
    path = workbook({"Plan 2000": [("month", "units"), *zip(NAMES * 2, SALES, strict=True)]})
    assert series_of(path) == {"units": ("1", SALES)}


@pytest.mark.parametrize("stored", [0, "", "#REF!"])
def test_formulas_without_a_result_are_left_out_with_a_warning(cli, workbook, stored):
    path = workbook({"Data": year("1999")}, lambda s: s.write_formula("B13", "=B12", None, stored))
    run = cli("inspect", path, "--json", "--quiet")
    assert (run.column("value"), "formula" in run.err, "save" in run.err) == (
        SALES[:11],
        True,
        True,
    )


def test_calculated_formulas_are_read_and_none_at_all_is_the_cause(cli, workbook):
    def formulas(values):
        return lambda s: [s.write_formula(r, 1, "=1", None, v) for r, v in enumerate(values, 1)]

    assert series_of(workbook({"D": year("1999")}, formulas([5, 0])))["units"][1][:2] == [5, 0]
    path = workbook({"D": year("1999")}, formulas([0] * 12))
    assert "never been calculated" in cli("inspect", path, code=1).err


@pytest.mark.parametrize("stray", [" ", "note"])
def test_a_far_off_cell_is_no_obstacle(workbook, stray):
    path = workbook({"Data": year("1999")}, lambda sheet: sheet.write("XFD1048576", stray))
    assert series_of(path) == {"units": ("1999-01", SALES[:12])}


def test_lines_keep_their_numbers_past_an_empty_expanse(cli, workbook):
    rows = [*year("1999")[:3], *[()] * 90_000, ("1999-03", "x"), ("1999-04", 4)]
    assert "line 90004" in cli("inspect", workbook({"Data": rows}), code=1).err


def test_the_last_instant_of_a_period_stays_in_it(workbook):
    ends = pd.period_range("1999-01", periods=24, freq="M").to_timestamp(how="end")
    assert series_of(pd.DataFrame({"when": ends, "units": SALES})) == WHOLE
    for stamps in (ends.floor("us"), ends.floor("ms") - pd.Timedelta("2ms")):
        assert (
            series_of(workbook({"D": [("when", "units"), *zip(stamps, SALES, strict=True)]}))
            == WHOLE
        )
    hours = pd.period_range("2024-01-01", periods=30, freq="h").to_timestamp(how="end")
    assert series_of(pd.DataFrame({"t": hours, "n": 1})) == {"n": ("2024-01-01T00:00", [1] * 30)}


def test_hours_that_drift_in_a_spreadsheet_are_whole():
    hours = pd.date_range("2024-01-01", periods=50, freq="h") - pd.to_timedelta(range(50), "ms")
    assert series_of(pd.DataFrame({"t": hours, "n": 1})) == {"n": ("2024-01-01T00:00", [1] * 50)}


def test_a_sale_keeps_its_local_date_and_hours_run_evenly():
    hours = pd.date_range("2024-03-30", "2024-04-02 23:00", freq="h", tz="Europe/Berlin")
    frame = pd.DataFrame({"time": hours, "n": 1})
    assert series_of(frame, freq="daily") == {"n": ("2024-03-30", [24, 23, 24, 24])}
    assert series_of(frame)["n"][1] == [1] * 95


WORDS = {
    "gb18030": "牛奶 面包 鸡蛋 茶叶 苹果 大米 酱油 啤酒",
    "cp1255": "חלב לחם ביצים גבינה תפוח אורז שמן קפה",
    "cp1256": "حليب خبز بيض جبنة تفاح أرز زيت قهوة",
    "cp1251": "Молоко Хлеб Яйца Сыр Яблоки Рис Масло Кофе",
    "cp1253": "Γάλα Ψωμί Αυγά Τυρί Μήλα Ρύζι Λάδι Καφές",
    "cp932": "牛乳 パン たまご チーズ りんご 醤油 ビール 緑茶",
    "cp949": "우유 식빵 계란 치즈 사과 간장 맥주 녹차",
    "cp874": "นมสด ขนมปัง ไข่ไก่ เนยแข็ง มะม่วง ข้าวสาร น้ำมัน กาแฟ",
    "cp1252": "Été Café Crème Maçã Größe Øl Piña Åmål",
}


@pytest.mark.parametrize("encoding", WORDS)
def test_names_in_a_code_page_are_read_rightly_or_refused_with_the_right_one(file, encoding):
    words = WORDS[encoding].split()
    for count in range(1, len(words) + 1):
        path = file(catalogue(dict.fromkeys(words[:count], (1, 2, 3))).encode(encoding))
        try:
            assert list(series_of(path)) == words[:count]
        except WintersError as error:
            assert f'{encoding} ("{words[0]}' in str(error)


def test_row_labels_are_years_only_where_nothing_else_tells_time():
    assert series_of(monthly(SALES, "1999-01").set_axis(range(1920, 1944))) == WHOLE
    yearly = pd.Series([5, 6, 7], [2001, 2002, 2003], name="n")
    assert series_of(yearly) == {"n": ("2001", [5, 6, 7])}


def test_decimals_keep_their_point():
    frame = monthly([Decimal("100.250"), Decimal("200.500")]).rename(columns={"month": "bulan"})
    assert series_of(frame)["units"][1] == [100.25, 200.5]


def test_a_column_multiindex_gives_plain_ids():
    long = pd.concat(monthly(SALES).assign(sku=name, cost=1) for name in ("a", "b"))
    wide = long.pivot(index="month", columns="sku")
    assert list(series_of(wide)) == ["units/a", "units/b", "cost/a", "cost/b"]
    assert list(series_of(wide[["units"]].reset_index())) == ["a", "b"]


def test_numpy_numbers_serve_as_options():
    given = {"horizon": np.int64(2), "level": np.array([90.0]), "season_length": np.int32(12)}
    plain = {"horizon": 2, "level": 90, "season_length": 12}
    made = [winterscli.forecast(monthly(SALES), **options).to_dict() for options in (given, plain)]
    assert made[0] == made[1]


def test_a_long_bare_column_and_a_long_quoted_cell(file):
    assert len(series_of(file("5\n7\n" * 6000))["value"][1]) == 12_000
    path = file(f'month,n,note\n2020-01,1,"{"a, " * 60_000}"\n2020-02,2,\n')
    assert series_of(path) == {"n": ("2020-01", [1, 2])}


def test_a_summary_sheet_is_not_added_to_its_parts(cli, workbook):
    days = [("day", "units"), *((f"1999-01-{day:02}", 1) for day in range(1, 32))]
    path = workbook({"Summary": year("1999"), "Jan": days})
    run = cli("inspect", path, "--all-sheets", "--freq", "monthly", "--json", "-q")
    assert (run.column("value"), "Summary" in run.err) == ([31], True)


def test_an_error_in_a_guessed_code_page_names_the_flag(cli, file):
    path = file("month;n\n2020-01;5 zł\n2020-02;6 zł\n".encode("cp1250"))
    assert "--encoding" in cli("inspect", path, code=1).err


def test_sheets_of_months_without_a_year_keep_their_items_apart(workbook):
    sheets = {
        name: [("Nama Barang", "Qty"), ("Gula", 10 + at), ("Beras", 50 + at), ("Kopi", 7)]
        for at, name in enumerate(("Januari", "Februari", "Maret"))
    }
    found = series_of(workbook(sheets), all_sheets=True)
    assert (found["Gula"][1], found["Beras"][1]) == ([10, 11, 12], [50, 51, 52])


def test_a_column_of_hours_may_write_them_with_a_dot(file):
    text = "tanggal;jam;qty\n" + "".join(f"13/09/2025;{h:02}.00;{h}\n" for h in (8, 9, 10, 11))
    assert series_of(file(text)) == {"qty": ("2025-09-13T08:00", [8, 9, 10, 11])}


def test_a_comment_may_stand_before_the_time_column(file):
    text = "sku;month;units\na;2024-01;1\na;2024-02;2\n# page 2\n# 7;2024-01;3\n# 7;2024-02;4\n"
    assert series_of(file(text)) == {"a": ("2024-01", [1, 2]), "# 7": ("2024-01", [3, 4])}


@pytest.mark.parametrize(("zone", "warned"), [("UTC", True), ("Asia/Jakarta", False)])
def test_local_midnights_that_were_stored_as_utc_get_a_warning(zone, warned):
    days = pd.date_range("2024-01-01", periods=9, tz="Asia/Jakarta").tz_convert(zone)
    (series,) = winterscli.read(pd.DataFrame({"day": days, "units": range(9)})).series
    assert any("midnights" in text for text in series.warnings) == warned


def test_files_may_have_their_id_columns_in_any_order(file):
    first = file(
        "store,sku,month,units\n"
        + "".join(f"{s},{k},2023-0{m},{m}\n" for s in "NS" for k in "AB" for m in (1, 2)),
        "a.csv",
    )
    second = file(
        "sku,store,month,units\n"
        + "".join(f"{k},{s},2023-0{m},{m}\n" for s in "NS" for k in "AB" for m in (3, 4)),
        "b.csv",
    )
    expected = dict.fromkeys(("N/A", "N/B", "S/A", "S/B"), ("2023-01", [1, 2, 3, 4]))
    assert series_of([first, second]) == series_of([second, first]) == expected


@pytest.mark.parametrize(("name", "expected"), [("Rekap", 30), ("Total", 30), ("East", 60)])
def test_a_sheet_that_is_named_as_the_sum_of_the_others_is_left_out(workbook, name, expected):
    sheets = {
        own: [("month", "units"), *((f"2023-0{month}", size) for month in range(1, 5))]
        for own, size in (("North", 10), ("South", 20), (name, 30))
    }
    found = series_of(workbook(sheets), all_sheets=True, freq="monthly")
    assert found == {"units": ("2023-01", [expected] * 4)}
