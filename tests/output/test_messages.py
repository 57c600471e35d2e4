from support import catalogue, seasonal


def test_failures_of_one_kind_are_grouped_with_the_cure_once(cli, file):
    series = {f"bad{n}": [1, f"x{n}", 3, 4] for n in range(19)} | {"good": [1, 2, 3, 4]}
    arguments = ("forecast", file(catalogue(series)))
    said = cli(*arguments, code=4).err
    assert (said.count("Failed: "), said.count("Correct it")) == (4, 1)
    assert "bad3, bad4" in said and "8 more" in said
    assert sum("error" in one for one in cli(*arguments, "--json", code=4).document["series"]) == 19


def test_one_series_is_not_said_to_be_several(cli, file):
    flags = [f"--exclude=2020-0{month}" for month in range(1, 7)]
    said = cli("forecast", file(catalogue({"a": seasonal(36)})), *flags).err
    assert "Likewise 3 more times" in said and "series" not in said


def test_what_the_items_file_says_is_no_warning(cli, file):
    sales = file(catalogue({"old": [50] * 20, "last": [30] * 24, "plain": [9] * 24}))
    items = "id,replaces,like,end\nold,,,2021-08\nheir,old,,\ntwin,,plain,\nlast,,,2022-01\n"
    arguments = (sales, "--items", file(items, "items.csv"))
    said = cli("forecast", *arguments).err
    assert "Note: heir: Its history includes" in said and "Note: twin: It borrows" in said
    order = ("order", *arguments, "--lead-time", 2)
    said = cli(*order).err
    assert "Note: last: It is sold only until the end of 2022-01." in said
    assert not any(word in said for word in ("Warning", "heir", "twin", "2021-08"))
    assert "Note: Its history includes" in cli(*order, "--only", "heir").err
    warnings = {one["id"]: one["warnings"] for one in cli(*order, "--json").document["series"]}
    assert all(warnings[name] for name in ("old", "heir", "twin", "last"))
