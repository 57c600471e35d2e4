"""Input past a limit is refused before the work that it would take, and no other input is."""

import gzip
import random
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reading.examples.exports import SOFT_DRINK_TEXT
from support import as_csv, catalogue, monthly, months, series_of

from winterscli import WintersError, limits
from winterscli.reading import reader
from winterscli.reading.sources import files, splitting
from winterscli.reading.sources import workbook as workbooks


@pytest.fixture
def forbid(monkeypatch):
    """Fail the test if a stage of the reader is reached."""

    def forbid(module, name):
        monkeypatch.setattr(module, name, lambda *_, **__: pytest.fail(f"{name} was reached"))

    return forbid


def outcome(source, **options):
    try:
        return series_of(source, **options)
    except WintersError as error:
        return str(error)


OPTIONS = [{"only": "a"}, {"from_": "2020-04"}, {"until": "2020-04"}, {"freq": "quarterly"}]
OPTIONS += [{"missing": "zero"}, {"missing": "error"}, {}, {}]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("name", ["tea", '"tea, ""green"""'])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_cells_are_counted_before_they_are_parsed(file, monkeypatch, forbid, end, name, pack):
    lines = ["sku,month,n", *(f"{name},{month},5" for month in months(99))]
    path = file(pack((end.join(lines) + end).encode()))
    monkeypatch.setattr(splitting, "LARGE", 1024)
    monkeypatch.setattr(limits, "CELLS", 300)
    assert [values for _, values in series_of(path).values()] == [[5] * 99]
    monkeypatch.setattr(limits, "CELLS", 299)
    forbid(splitting, "_in_stretches")
    assert "cells: 300 is past the limit of 299" in outcome(path)


def test_lines_within_a_cell_are_no_rows(file, monkeypatch):
    path = file(as_csv([("month", "n", "note"), *((m, 5, "a\nb\nc") for m in months(99))]))
    monkeypatch.setattr(splitting, "LARGE", 1024)
    monkeypatch.setattr(limits, "CELLS", 300)
    assert series_of(path) == {"n": ("2020-01", [5] * 99)}
    monkeypatch.setattr(limits, "CELLS", 299)
    assert "limit of 299" in outcome(path)


def test_a_wide_row_further_down_ends_the_parsing(file, monkeypatch, forbid):
    from winterscli.reading.sources import arrow

    monkeypatch.setattr(splitting, "LARGE", 1024)
    monkeypatch.setattr(limits, "CELLS", 10_000)
    forbid(arrow, "with_shared_texts")
    assert "limit of 10,000" in outcome(file("a,2\n" * 900 + "," * 50 + "\n" + "a,2\n" * 900))


def test_every_files_size_is_checked_before_any_is_read(file, monkeypatch, forbid):
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    forbid(files, "load")
    paths = [file("1\n", "a.csv"), file("1\n" * 60, "b.csv")]
    assert "b.csv, bytes unpacked: 120" in outcome(paths)


def test_a_file_behind_standard_input_is_not_read_to_learn_its_size(file, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    with file("1\n" * 60).open() as stream:
        monkeypatch.setattr(sys, "stdin", stream)
        assert ("bytes unpacked: 120" in outcome("-"), stream.tell()) == (True, 0)


def test_a_gzip_file_is_refused_by_its_stated_size_unless_it_was_cut_short(file, monkeypatch):
    packed = gzip.compress(random.Random(0).randbytes(1_000_000).hex().encode())
    monkeypatch.setattr(files, "_CHUNK", 100_000)
    monkeypatch.setattr(limits, "FILE_BYTES", 1_500_000)
    assert "bytes unpacked: 2,000,000 is past" in outcome(file(packed))
    assert "damaged gzip" in outcome(file(packed[:500_000] + b"\xff" * 4))


def test_a_sheet_is_measured_before_its_rows_are_taken(workbook, monkeypatch, forbid):
    monkeypatch.setattr(limits, "CELLS", 1_000_000)
    forbid(workbooks, "_filled_rows")
    path = workbook({"Data": []}, lambda s: [s.write(100 * n, 10 * n, n) for n in range(50)])
    assert "limit of 1,000,000" in outcome(path)


def test_a_parquet_file_is_measured_by_its_footer(file, monkeypatch, forbid):
    from pyarrow import parquet

    path = file(monthly([5] * 50).to_parquet(), "a.parquet")
    monkeypatch.setattr(limits, "CELLS", 99)
    forbid(parquet, "ParquetFile")
    assert "cells: 100 is past" in outcome(path)


def test_too_many_values_are_refused_before_they_become_numbers(file, monkeypatch, forbid):
    sources = [
        file(catalogue(dict.fromkeys("abc", range(10))), "long.csv"),
        file(as_csv([("sku", *months(10)), *((name, *range(10)) for name in "abc")]), "across.csv"),
        file(monthly(range(10)).assign(b=1.5, c=2).to_parquet(), "down.parquet"),
        monthly(range(10)).assign(b=1.5, c=2),
    ]
    monkeypatch.setattr(limits, "ROWS", 29)
    forbid(reader, "observe")
    for source in sources:
        assert "Periods in all series: 30 is past the limit of 29" in outcome(source)


@settings(max_examples=120)
@given(st.randoms(use_true_random=True), st.sampled_from(OPTIONS))
def test_the_early_count_of_values_refuses_only_what_the_last_would(file, random, options):
    rows = []
    for name in "abcd":
        own = [[name, month, 5] for month in months(12)]
        match random.choice(["value", "period", "twice", "gaps", "late", "none"]):
            case "value":
                own[5][2] = "1O5"
            case "period":
                own[5][1] = "2020-13"
            case "twice":
                own.append(own[5])
            case "gaps" | "late" as fault:
                for row in own[fault == "gaps" : random.randint(2, 11)]:
                    row[2] = ""
        rows += own
    path, options = file(as_csv([("sku", "month", "n"), *rows])), {"id": "sku", **options}
    expected = outcome(path, **options)
    read = [] if isinstance(expected, str) else expected.values()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(limits, "ROWS", sum(len(one[1]) for one in read if isinstance(one, tuple)))
        assert outcome(path, **options) == expected


@pytest.mark.parametrize(
    ("limit", "size", "content"),
    [
        ("FILE_BYTES", 300, SOFT_DRINK_TEXT),
        ("FILE_BYTES", 3000, gzip.compress(b"1\n" * 9000)),
        ("COLUMNS", 1, SOFT_DRINK_TEXT),
        ("CELLS", 40, SOFT_DRINK_TEXT),
        ("PERIODS", 23, SOFT_DRINK_TEXT),
    ],
    ids=["bytes", "unpacked", "columns", "cells", "periods"],
)
def test_limits(cli, file, monkeypatch, limit, size, content):
    monkeypatch.setattr(limits, limit, size)
    assert f"limit of {size:,}" in cli("inspect", file(content), code=1).err
