import csv
import io
import re

import pytest
from output.examples import CHARTED, HOSTILE
from support import SALES, STUDY, catalogue


@pytest.mark.parametrize("command", [*CHARTED, "grid", "inspect"])
@pytest.mark.parametrize(
    "ids", [["x"], ["a very long name of an item, " * 3, "b"]], ids=["one", "many"]
)
@pytest.mark.parametrize("size", [1e-4, 1e7])
def test_tables_fit_80_columns(cli, file, command, ids, size):
    path = file(catalogue({name: [f"{value * size:.4f}" for value in SALES] for name in ids}))
    out = cli(command, path, *(["-m", "ses"] if command == "compare" else [])).out
    # A command stays on one line, so that it can be copied.
    assert max(len(line) for line in out.splitlines() if not line.startswith("Run: ")) <= 80
    assert "…" not in out
    assert "nan" not in out
    assert ("--format csv" in out) or len(ids) == 1


def test_a_number_too_wide_for_the_table_is_moved_and_never_cut(cli, file):
    path = file(catalogue({"a": [value * 10**7 for value in SALES]}))
    out = cli("forecast", path, *STUDY).out
    for row in cli("forecast", path, *STUDY, "--json").series["rows"]:
        assert all(f"{row[key]:,.0f}" in out for key in ("forecast", "lo_80", "hi_95"))


def test_text_stays_text_in_json_csv_and_the_table(cli, hostile):
    assert [one["id"] for one in cli("forecast", hostile, "--json").document["series"]] == HOSTILE
    rows = list(csv.DictReader(io.StringIO(cli("forecast", hostile, "--format", "csv").out)))
    assert [row["id"] for row in rows[::12]] == ["'" * (name[0] in "=@") + name for name in HOSTILE]
    run = cli("fit", hostile, "--plot")
    assert all(name in run.out for name in HOSTILE if name.isprintable())
    assert "\x1b" not in run.out + run.err
    assert r"\x1b[31mred\x07" in run.out


def test_a_long_id_breaks_between_its_words(cli, file):
    name = "Yogyakarta/Supermarket_Malioboro/Strawberry_milkshake"
    out = cli("forecast", file(catalogue({name: SALES, "b": SALES}))).out
    assert all(word in out for word in re.split("[/_]", name))
