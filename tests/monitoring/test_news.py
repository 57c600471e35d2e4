import pandas as pd
import pytest
from support import DATA, as_csv, months, query, seasonal


def history(count, first=0, **gaps):
    """Each keyword is an item, with the positions of the months that it lacks."""
    rows = [
        (name, month, value)
        for name, lacking in gaps.items()
        for at, (month, value) in enumerate(zip(months(count), seasonal(count), strict=True))
        if at not in lacking and at >= first
    ]
    return as_csv([("sku", "month", "units"), *rows])


@pytest.fixture
def told(cli, file, ledger):
    """What a quiet job prints on this history."""

    def run(text, *flags, command="forecast", name="sales.csv", code=0):
        flags += () if "-m" in flags or command == "track" else ("-m", "naive")
        return cli(command, file(text, name), "--ledger", ledger, "-q", *flags, code=code).err

    return run


def test_an_old_gap_is_told_once_and_a_new_one_beside_it_again(told, cli, file, ledger):
    assert "2020-04" in told(history(30, a=[3], b=[]))
    before = ledger.read_bytes()
    assert told(history(30, a=[3], b=[])) == ""
    assert ledger.read_bytes() == before
    assert told(history(31, a=[3], b=[])) == ""
    assert told(history(32, a=[3], b=[3])).startswith("Warning: b: Filled")
    assert told(history(33, a=[3, 31], b=[3])).startswith("Warning: a: Filled 2")
    path = file(history(34, a=[3, 31], b=[3]))
    assert cli("forecast", path, "--ledger", ledger).err.count("Filled") == 2
    assert cli("forecast", path, "--quiet").err.count("Filled") == 2
    run = cli("forecast", path, "--ledger", ledger, "--quiet", "--json")
    assert (run.err, "Filled 2" in run.series["warnings"][0]) == ("", True)


def test_a_gap_that_the_wording_does_not_show_is_news(told):
    gaps = [1, 3, 5, 7, 9, 11]
    told(history(40, a=[*gaps, 20]))
    assert "Filled 7" in told(history(40, a=[*gaps, 30]))


def test_a_rolling_export_loses_old_gaps_in_silence(told):
    told(history(30, a=[2, 9, 10]))
    assert told(history(31, first=4, a=[9, 10])) == ""
    assert "Filled" in told(history(32, first=5, a=[9, 10, 11]))


def test_a_gap_that_only_goes_on_is_the_same_gap(told):
    zero = ("--missing", "zero")
    assert "Filled 2" in told(history(30, a=[28, 29], b=[]), *zero)
    assert told(history(31, a=[28, 29, 30], b=[]), *zero) == ""
    assert "Filled 5" in told(history(34, a=[28, 29, 30, 31, 33], b=[]), *zero)


def test_a_gap_that_was_mended_and_comes_back_is_news(told):
    heard = [bool(told(history(30, a=gaps))) for gaps in ([3], [], [3], [3])]
    assert heard == [True, False, True, False]


def test_a_run_on_some_series_leaves_the_others_warnings_known(told):
    text = history(30, a=[3], b=[5])
    told(text)
    assert told(text, "--only", "a") == told(text) == ""


def test_track_tells_news_until_a_forecast_records_it(told):
    for count in range(26, 30):
        told(history(count, a=[3]))
    assert told(history(30, a=[3]), command="track") == ""
    commands = ("track", "track", "forecast", "track")
    heard = ["Filled" in told(history(30, a=[3, 8]), command=one) for one in commands]
    assert heard == [True, True, True, False]


def test_the_run_that_migrates_tells_all_and_the_next_nothing(told, ledger):
    ledger.write_bytes((DATA / "ledger_v1.db").read_bytes())
    text = history(30, passengers=[3])
    assert "Filled" in told(text, command="track")
    assert [line.split()[1] for line in told(text).splitlines()] == ["Migrated", "Filled"]
    assert told(text) == ""


def test_a_warning_about_the_file_is_no_news_for_a_new_name_line_or_item(told):
    na, row = ("--na", "unknown"), "a,unknown,5\n"
    assert "without a period" in told(history(30, a=[]) + row, *na, name="june.csv")
    assert told(history(31, a=[], new=[]) + row, *na, name="july.csv") == ""
    assert "2 rows without" in told(history(32, a=[], new=[]) + 2 * row, *na)


def test_a_doubtful_reading_is_told_once_though_its_example_moves(told):
    def export(first):
        cells = [f"{size},250" for size in range(1, 25)]
        return as_csv([("month", "units"), *[*zip(months(24), cells, strict=True)][first:][:20]])

    assert "thousands or decimals" in told(export(0))
    assert told(export(1)) == ""


def test_an_empty_cell_in_a_sum_is_news_by_its_period_and_not_by_its_line(told):
    def export(count, *empty):
        rows = [
            (name, month, cell)
            for name in "ab"
            for at, month in enumerate(months(count))
            for cell in ("" if name == "b" and at in empty else 3, 4 + at)
        ]
        return as_csv([("sku", "month", "units"), *rows])

    heard = [
        "empty cell" in told(export(*shape), "--aggregate", "sum", "--id", "sku")
        for shape in ((20, 3), (21, 3), (22, 9))
    ]
    assert heard == [True, False, True]


def test_a_habit_of_the_export_is_told_once_though_its_count_grows(told):
    def export(count):
        cells = ["<5" if at % 2 else 9 + at for at in range(count)]
        return as_csv([("month", "units"), *zip(months(count), cells, strict=True)])

    assert "half the bound" in told(export(20))
    assert told(export(22)) == ""


def test_each_months_unfinished_period_is_no_news(told):
    def export(last):
        days = pd.date_range("2023-01-01", last)
        return pd.DataFrame({"date": days, "units": seasonal(len(days))}).to_csv(index=False)

    heard = [told(export(last), "--freq", "monthly") for last in ("2023-08-02", "2023-09-02")]
    assert ("only in part" in heard[0], heard[1]) == (True, "")


def test_a_side_files_caution_is_told_once(told, file):
    events = file("name,date,sku\nfair,2020-05-01,a\nfair,2020-06-01,typo\n", "events.csv")
    assert "typo" in told(history(30, a=[], b=[]), "--events", events)
    assert "typo" not in told(history(31, a=[], b=[], new=[]), "--events", events)
    assert "typo" not in told(history(32, a=[], b=[]), "--events", events, command="track")


def test_a_wild_last_value_is_told_in_its_month(told):
    text = history(48, a=[]) + "a,2024-01,9000\n"
    assert "far off" in told(text, "-m", "auto")
    assert told(text, "-m", "auto") == ""


def test_a_wide_plans_gaps_are_told_when_another_item_ends(told):
    assert "has gaps" in told(history(30, a=[], b=[29], c=[]), "--wide")
    assert told(history(31, a=[], b=[29, 30], c=[]), "--wide") == ""
    assert "has gaps" in told(history(32, a=[], b=[29, 30, 31], c=[31]), "--wide")


def test_failures_a_doubtful_override_and_a_blind_job_always_print(told, file):
    changes = file("id,period,add\na,2022-07,-9999\n", "overrides.csv")
    text = history(30, a=[], b=[]) + "b,2020-01,5\n"
    for _ in range(2):
        heard = told(text, "--overrides", changes, "--total", code=4)
        assert [word in heard for word in ("Failed", "stops at 0", "leaves out")] == [True] * 3
        assert "could be judged" in told(text, command="track", code=4)


def test_a_warning_that_was_spoilt_by_hand_is_told_again(told, ledger):
    told(history(30, a=[3]))
    query(ledger, "UPDATE known_warnings SET spans = 'x'")
    assert [bool(told(history(30, a=[3]))) for _ in range(2)] == [True, False]
