import numpy as np
import pandas as pd
import pytest
from columns import column
from scipy import stats
from support import as_csv, catalogue, months

import winterscli
from winterscli.monitoring.slow_movers import Counts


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


def counts_of(actual, forecast, scale):
    known = np.ones((len(actual), 1), bool)
    return Counts.of(column(actual), column(forecast), known, known, np.array([scale]))


def test_the_rate_and_the_dispersion_by_hand():
    # The usual sale starts from half a unit: 0.5, 2.5 / 2 and 2.5 / 3.
    counts = counts_of([2, 0, 1], [1, 1, 0.5], scale=2)
    assert counts.rate[:, 0] == pytest.approx([1, 1.25, 2.5 / 3])
    # The opening scale counts for four periods.
    expected = [16 / (4 * 0.5), (1 + 16) / (1 + 4 * 1.25), (2 + 16) / (2.25 + 4 * 2.5 / 3)]
    assert counts.dispersion[:, 0] == pytest.approx(expected)


def test_sales_in_lots_keep_their_dispersion_though_they_were_foreseen():
    counts = counts_of([12, 0, 0, 0], [12, 0, 0, 0], scale=0)
    assert counts.dispersion[-1] == pytest.approx([12 - 12.5 / 4])


def test_a_surprise_is_the_z_score_of_a_count_so_far_out():
    # A dispersion of 2 makes the size equal to the mean. A high count is set against the rate.
    counts = Counts(column([12, 0, 4]), column([3] * 3), column([4] * 3), column([2] * 3))
    expected = [stats.norm.isf(stats.nbinom(4, 0.5).sf(11)), stats.norm.ppf(0.5**3), 0]
    assert counts.surprises()[:, 0] == pytest.approx(expected)


@pytest.mark.parametrize("unit", [1, 0.1])
def test_a_drift_is_judged_as_a_count_with_a_continuity_correction(unit):
    counts = Counts(*[column([2])] * 4)
    found = counts.drift(column([9.5 * unit]), column([4 * unit]), column([4 * unit**2]))
    assert found.item() == pytest.approx(stats.norm.ppf(stats.nbinom(4, 0.5).cdf(9)))


def test_an_estimate_is_no_sale():
    actual, real = column([12, 50, 0]), column([1, 0, 1]) > 0
    counts = Counts.of(actual, actual * real, real, real, np.zeros(1))
    assert counts.rate[-1] == pytest.approx([12.5 / 2])
    assert counts.dispersion[-1] == pytest.approx([12 - 12.5 / 2])
