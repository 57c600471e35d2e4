from decimal import Decimal
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from reading.examples.exports import LONG_IDS
from reading.examples.forms import assert_soft_drink
from reading.examples.years import WHOLE
from support import SALES, SOFT_DRINK, monthly, series_of

import winterscli


def test_data_frames():
    table = pd.read_csv(SOFT_DRINK)
    dated = pd.read_csv(SOFT_DRINK, index_col=0, parse_dates=True)
    for source in (table, dated, dated["sales"], dated.to_period("M"), dated.astype("Float64")):
        assert_soft_drink(winterscli.read(source))


@pytest.mark.parametrize(
    "ids",
    [
        pd.Series([*LONG_IDS, None], dtype="Int64"),
        pd.Series([*LONG_IDS, None], dtype=object),
        pd.Series([*map(np.int64, LONG_IDS), None], dtype=object),
        pd.Series([*map(Decimal, LONG_IDS), None]),
        pd.Series([*LONG_IDS, None], dtype="Int64").astype("category"),
    ],
)
def test_a_frames_long_ids_keep_their_digits(ids):
    frame = pd.concat(
        monthly([1, 2, 3, 4], start).assign(month=start, sku=ids)
        for start in ("2020-01", "2020-02")
    )
    assert list(series_of(frame, id="sku")) == [*map(str, LONG_IDS), "(blank)"]


@pytest.mark.parametrize("kind", ["float32", "Float32", "category"])
def test_a_frames_short_floats_read_as_written(kind):
    frame = monthly(pd.Series([0.1, None, 0.1, 0.7], dtype="float32").astype(kind))
    assert series_of(frame)["units"][1] == [0.1, 0.1, 0.1, 0.7]


def test_a_frames_far_time_in_a_zone_is_no_obstacle():
    end = pd.Series(np.full(3, "9999-12-31T23:59:59", "datetime64[us]")).dt.tz_localize("UTC")
    frame = monthly([5, 6, 7]).assign(until=end.dt.tz_convert(ZoneInfo("Asia/Tokyo")))
    assert series_of(frame) == {"units": ("2020-01", [5, 6, 7])}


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
