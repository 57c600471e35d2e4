import pandas as pd
import pytest
from methods.fitting import only
from support import SALES, monthly

import winterscli


def test_every_window_is_scored_on_the_same_periods():
    values = pd.Series(SALES, dtype=float)
    rows = winterscli.grid(monthly(SALES), "ma", top=0).to_frame().set_index("window")
    for window in range(1, 13):
        errors = (values - values.rolling(window).mean().shift())[12:]
        assert rows["msd"][window] == pytest.approx((errors**2).mean())
    assert only(winterscli.fit(monthly(SALES), "ma"))["params"]["window"] == rows.index[0]
