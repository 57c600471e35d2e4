import numpy as np
import pandas as pd
import pytest
from support import as_csv, catalogue, months

import winterscli


@pytest.mark.parametrize(("rate", "lot"), [(0.1, 1), (0.4, 1), (1.5, 1), (0.4, 6)])
def test_slow_movers_alarm_as_often_as_is_stated(file, rate, lot):
    sales = lot * np.random.default_rng(1).poisson(rate, (2000, 36))
    frame = pd.DataFrame({"sku": np.repeat(range(2000), 36), "month": months(36) * 2000})
    frame = frame.assign(sold=sales.ravel(), plan=rate * lot)
    summary = winterscli.track(frame, forecast_col="plan").summary
    assert summary["alarms"] == pytest.approx(summary["alarms_by_chance"], rel=0.45, abs=6)
    assert summary["alarms"] < 70
    assert winterscli.track(frame, value="sold").summary["alarms"] <= summary["alarms_by_chance"]


def test_a_slow_movers_surge_or_stop_is_caught_and_told_in_units(cli, file):
    usual = [0, 1, 0, 0, 0, 0, 1, 0] * 5
    series = cli("track", file(catalogue({"a": [*usual, 15]})), "--json").series
    assert (series["state"], series["size_percent"]) == ("outlier", None)
    sales = [*[2, 0, 3, 1, 4, 2] * 8, *[0] * 9]
    path = file(as_csv([("month", "sold", "plan"), *zip(months(57), sales, [2] * 57, strict=True)]))
    series = cli("track", path, "--forecast-col", "plan", "--json").series
    assert (series["state"], series["direction"], series["since"]) == ("biased", "below", "2024-01")
