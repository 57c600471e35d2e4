from reading.examples.years import MONTH_NAMES, WHOLE, YEARS, year
from support import SALES, as_csv, series_of


def test_files_join_in_any_order_and_in_different_styles(file):
    first = file(as_csv(year("1999")), "a.csv")
    styled = [
        (f"{name} 2000", f"{value},0") for name, value in zip(MONTH_NAMES, SALES[12:], strict=True)
    ]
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
