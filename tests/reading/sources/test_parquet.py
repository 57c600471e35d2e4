"""Parquet files read as their CSV does, whatever the types of their columns."""

import datetime
import subprocess
import sys
from decimal import Decimal
from uuid import UUID

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyarrow import parquet
from reading.examples.exports import LONG_IDS
from support import ROOT, SALES, as_csv, monthly, series_of

UUIDS = [UUID(int=n * 7**44) for n in (1, 2, 3)]
DAYS = [datetime.date(2024, 3, 27) + datetime.timedelta(n) for n in range(8)]
HOURS = pd.date_range("2024-03-30 20:00", periods=8, freq="h", tz="UTC")  # Berlin's clocks change
UNITS = ("s", "ms", "us", "ns")


def typed(kind, texts, parse=str):
    """A type, three or more cells as a CSV file has them, and the same as Python's values."""
    return kind, list(map(str, texts)), list(map(parse, texts))


def stamps(unit, zone, moments):
    return typed(pa.timestamp(unit, zone), [one.isoformat() for one in moments], pd.Timestamp)


def if_known(name, *arguments):
    """Types that older releases of Arrow lack."""
    return [getattr(pa, name)(*arguments)] if hasattr(pa, name) else []


NAMES = ["007", "Café", "a, b"]
IDS = [
    *(typed(kind, NAMES) for kind in (pa.string(), pa.large_string())),
    *(typed(kind, NAMES, str.encode) for kind in (pa.binary(), pa.large_binary())),
    typed(pa.binary(2), ["ab", "cd", "ef"], str.encode),
    typed(pa.dictionary(pa.int8(), pa.string()), NAMES),
    typed(pa.int8(), [-128, 0, 127], int),
    typed(pa.int64(), LONG_IDS, int),
    typed(pa.uint64(), [2**64 - 1, 2**64 - 2, 1], int),
    typed(pa.decimal128(38, 0), LONG_IDS, Decimal),
    typed(pa.decimal128(30, 2), LONG_IDS, Decimal),
    typed(pa.decimal256(60, 1), [f"{10**50}.{n}" for n in (1, 2, 3)], Decimal),
    typed(pa.float32(), [0.1, 0.2, 1.3], float),
    typed(pa.bool_(), ["true", "false"], "true".__eq__),
    typed(pa.time32("ms"), ["08:00:00", "09:30:15", "23:59:59"], datetime.time.fromisoformat),
    typed(pa.time64("ns"), ["00:00:00", "09:30:15.250000"], datetime.time.fromisoformat),
    *(
        typed(pa.duration(unit), ["0 days 01:00:00", "-1 days +23:59:58"], pd.Timedelta)
        for unit in UNITS
    ),
    *(typed(kind, UUIDS, lambda one: one.bytes) for kind in if_known("uuid")),
    *(typed(kind, ['{"a":1}', '{"a":2}', "[]"]) for kind in if_known("json_")),
    *(typed(kind, ["true", "false"], ["false", "true"].index) for kind in if_known("bool8")),
    *(typed(kind, NAMES) for kind in if_known("opaque", pa.string(), "name", "vendor")),
]
TIMES = [
    *(typed(kind, DAYS, lambda day: day) for kind in (pa.date32(), pa.date64())),
    typed(pa.string(), DAYS),
    typed(pa.int16(), range(2001, 2009), int),
    typed(pa.decimal128(6, 0), range(202401, 202409), Decimal),
    *(stamps(unit, None, pd.to_datetime(DAYS)) for unit in UNITS),
    *(stamps(unit, "Europe/Berlin", HOURS.tz_convert("Europe/Berlin")) for unit in UNITS),
    stamps("us", "+07:00", pd.to_datetime(DAYS).tz_localize("+07:00")),
    stamps("ms", "-03:30", pd.to_datetime(DAYS).tz_localize("-03:30")),
    stamps("ns", None, pd.period_range("1969-09", periods=8, freq="M").end_time),
]
AMOUNTS = [
    *(typed(pa.type_for_alias(f"{u}int{n}"), [0, 5, 127], int) for u in ("", "u") for n in (8, 64)),
    *(typed(kind, [0.1, -2.125, 1e20], float) for kind in (pa.float32(), pa.float64())),
    typed(pa.float16(), [0.5, -2.25, 1000], np.float16),
    *(
        typed(kind, ["100.25", "-0.50", "700.00"], Decimal)
        for kind in (pa.decimal128(9, 2), *if_known("decimal32", 9, 2))
    ),
    typed(pa.string(), ["1.5", "2", "30"]),
]
# Columns that are not used, with cells that Python's or pandas' types cannot hold.
SPARE = [
    (pa.timestamp("us", "Asia/Tokyo"), 253_402_300_799_999_999),
    (pa.timestamp("ms", "America/Lima"), -62_135_596_800_000),
    (pa.timestamp("ms"), 2**60),
    (pa.date32(), 2**31 - 1),
    (pa.time64("ns"), 1),
    (pa.duration("s"), 2**62),
    (pa.binary(), b"\xff\xfe"),
    (pa.null(), None),
    (pa.list_(pa.int8()), [1]),
    (pa.struct({"a": pa.int8()}), {"a": 1}),
    (pa.map_(pa.string(), pa.int8()), [("a", 1)]),
    (pa.fixed_shape_tensor(pa.int8(), [2]), [1, 2]),
]


def array_of(kind, values):
    if isinstance(kind, pa.BaseExtensionType):
        return pa.ExtensionArray.from_storage(kind, pa.array(values, kind.storage_type))
    return pa.array(values, kind)


def stored(folder, table, **how):
    parquet.write_table(table, folder / "sales.parquet", **how)
    return folder / "sales.parquet"


FREQUENCIES = "Y Y-JUN Q Q-MAR M 2M W W-MON W-SAT 2W B D 3D h 6h min s ms us ns"


def frames():
    long = pd.concat(monthly(SALES[:4]).assign(sku=name, cost=1) for name in ("a", "b"))
    dated = long.assign(month=pd.to_datetime(long["month"]))
    by_month = long.assign(month=pd.PeriodIndex(long["month"], freq="M"))
    both = dict.fromkeys("ab", ("2020-01", SALES[:4]))
    years = {"n": ("2001", [5, 6, 7])}
    yearly = pd.DataFrame({"n": [5, 6, 7]})
    yield long.drop(columns="cost"), both
    yield by_month.set_index(["sku", "month"])[["units"]], both
    yield by_month.set_index(["sku", "month"])[["units"]].rename_axis([None, None]), both
    yield long.pivot(index="month", columns="sku")[["units"]], both
    yield long.pivot(index="month", columns="sku")[["units"]].reset_index(), both
    for own in (dated, by_month):
        yield own.pivot(index="sku", columns="month", values="units"), both
        yield own.pivot(index="sku", columns="month", values=["units"]), both
    yield yearly.set_axis(range(2001, 2004)), years
    yield yearly.set_axis(pd.Index([2001, 2002, 2003])), years
    yield yearly.set_axis(pd.RangeIndex(2001, 2004, name="year")), years
    yield yearly.set_axis([9, 2, 4]), {"n": ("1", [5, 6, 7])}
    yield pd.DataFrame({7.0: [5, 6, 7]}, [2001, 2002, 2003]), {"7": years["n"]}


@pytest.mark.parametrize("ids", IDS, ids=lambda ids: str(ids[0]))
@settings(max_examples=8)
@given(st.sampled_from(TIMES), st.sampled_from(AMOUNTS), st.sampled_from(SPARE), st.randoms())
def test_a_table_reads_as_its_csv(tmp_path, ids, times, amounts, spare, random):
    keys = [*range(len(ids[1])), *[None] * random.randint(0, 1)]
    picks = [
        (key, time, random.choice([0, 1, 2, None] if time == 3 else [0, 1, 2]))
        for key in keys
        for time in range(8)
    ]
    random.shuffle(picks)
    arrays, texts = {}, []
    for name, (kind, written, values), own in zip(
        ("sku", "date", "units"), (ids, times, amounts), zip(*picks, strict=True), strict=True
    ):
        arrays[name] = array_of(kind, [None if at is None else values[at] for at in own])
        texts.append([name, *("" if at is None else written[at] for at in own)])
    table = pa.table({**arrays, "spare": array_of(spare[0], [spare[1]] * len(picks))})
    (tmp_path / "sales.csv").write_text(as_csv(zip(*texts, strict=True)), encoding="utf-8")
    roles = {"id": "sku", "time": "date", "value": "units"}
    expected = series_of(tmp_path / "sales.csv", **roles)
    assert [len(values) for _, values in expected.values()] == [8] * len(keys)

    path = stored(tmp_path, table, row_group_size=random.choice([5, 100]))
    assert series_of(path, **roles) == expected
    assert series_of(table.to_pandas(types_mapper=pd.ArrowDtype), **roles) == expected


@pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")  # of B
@pytest.mark.parametrize("frequency", FREQUENCIES.split())
@pytest.mark.parametrize("start", ["1969-12-30", "2024-02-27"])
def test_periods_of_every_frequency_read_as_pandas_writes_them(tmp_path, file, frequency, start):
    periods = pd.period_range(start, periods=12, freq=frequency)
    if frequency in ("min", "s", "ms", "us", "ns"):
        periods = pd.period_range(start, periods=12, freq="h").asfreq(frequency, "start")
    frame = pd.DataFrame({"units": SALES[:12]}, periods)
    expected = series_of(file(frame.to_csv()))
    assert expected["units"][1] == SALES[:12]
    for form in (frame, frame.reset_index(names="when")):
        form.to_parquet(tmp_path / "a.parquet")
        assert series_of(tmp_path / "a.parquet") == series_of(form) == expected


def test_periods_are_read_without_pandas(tmp_path):
    frame = pd.DataFrame({"sku": ["a", None] * 6, "n": np.float32(0.1), "at": HOURS[0]})
    frame.set_axis(pd.period_range("2024-01", periods=12, freq="M")).to_parquet(tmp_path / "a.pq")
    script = (
        "import sys, winterscli\n"
        "(one,) = winterscli.read(sys.argv[1], value='n').series\n"
        "print(one.periods()[0], one.values[0], 'pandas' in sys.modules)"
    )
    command = [sys.executable, "-c", script, tmp_path / "a.pq"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=True)
    assert done.stdout.split() == ["2024-01", "0.1", "False"]


def test_fiscal_periods_get_a_note(cli, tmp_path):
    for frequency, noted in (("Q-MAR", True), ("Q", False)):
        periods = pd.period_range("2024Q1", periods=4, freq=frequency)
        pd.DataFrame({"n": SALES[:4]}, periods).to_parquet(tmp_path / "a.parquet")
        run = cli("inspect", tmp_path / "a.parquet", "--json")
        assert (run.column("period")[0], "end in Mar" in run.err) == ("2024-Q1", noted)


@pytest.mark.parametrize(("frame", "expected"), list(frames()))
def test_a_stored_index_and_headings_are_those_of_the_frame(file, frame, expected):
    assert series_of(file(frame.to_parquet(), "a.parquet")) == series_of(frame) == expected


def test_pandas_record_serves_where_arrows_types_were_not_stored(tmp_path):
    days = pd.date_range("2024-01-01", periods=3, tz="Asia/Jakarta")
    for index in (days, pd.period_range("2024-01-01", periods=3, freq="D")):
        table = pa.Table.from_pandas(pd.DataFrame({"n": [5, 6, 7]}, index))
        with parquet.ParquetWriter(tmp_path / "a.pq", table.schema, store_schema=False) as writer:
            writer.write_table(table)
            writer.add_key_value_metadata(table.schema.metadata)
        assert series_of(tmp_path / "a.pq") == {"n": ("2024-01-01", [5, 6, 7])}


def test_sparks_timestamps_do_not_wrap_around(tmp_path):
    ends = pa.array([datetime.datetime(9999, 12, 31)] * 8, pa.timestamp("us"))
    table = pa.table({"until": ends, "date": DAYS, "n": range(8)})
    path = stored(tmp_path, table, use_deprecated_int96_timestamps=True, store_schema=False)
    assert list(series_of(path, id="until")) == ["9999-12-31"]


def test_an_unknown_zone_is_a_warning(cli, tmp_path):
    days = pa.array(range(0, 3 * 86_400, 86_400), pa.timestamp("s", "Mars/Olympus"))
    run = cli("inspect", stored(tmp_path, pa.table({"day": days, "n": [5, 6, 7]})), "--json", "-q")
    assert (run.column("period")[0], "Mars/Olympus" in run.err) == ("1970-01-01", True)


@pytest.mark.parametrize("at_once", [1, 100])
def test_names_that_repeat_or_look_like_paths_keep_their_columns(tmp_path, monkeypatch, at_once):
    monkeypatch.setattr("winterscli.reading.sources.parquet._CELLS_AT_ONCE", at_once)
    arrays = [DAYS[:2], [{"b": 9}] * 2, [8, 2], [3, 4], [5, 6]]
    table = pa.table(arrays, names=["date", "a", "n", "a.b", "n"])
    found = series_of(stored(tmp_path, table))
    assert [values for _, values in found.values()] == [[8, 2], [3, 4], [5, 6]]


def test_a_file_without_rows_says_so(cli, tmp_path):
    table = pa.table({"date": DAYS, "sku": ["a"] * 8, "n": range(8)}).slice(0, 0)
    assert "no rows" in cli("inspect", stored(tmp_path, table), code=1).err
