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
