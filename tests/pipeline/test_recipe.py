"""Disruptions, slow movers, and ranges that make sense."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import catalogue, monthly, seasonal

import winterscli
from winterscli.engine.counts import quantiles

START = "2015-01"
DIP = slice(63, 84)  # 2020-04 to 2021-12


def disrupted(seed=0, after=1.0, count=108):
    """A history with 21 months at a fifth or so, and the year that follows it."""
    values = seasonal(count + 12, seed, slope=0.0)
    values[DIP] *= np.random.default_rng(seed).uniform(0.05, 0.35, 21)
    values[DIP.stop :] *= after
    return values[:count], values[count:]


def said(result, words):
    return [text for text in result.to_dict()["series"][0]["warnings"] if words in text]


@pytest.mark.parametrize("after", [1.0, 0.7])
@pytest.mark.parametrize("seed", range(3))
def test_a_past_disruption_leaves_the_season_and_the_ranges_alone(seed, after):
    history, truth = disrupted(seed, after)
    result = winterscli.forecast(monthly(history, START))
    rows = result.to_frame()
    assert np.abs(rows.forecast / truth - 1).mean() < 0.05
    assert ((rows.hi_80 - rows.lo_80) / rows.forecast).mean() < 0.2
    (warning,) = said(result, "fell away")
    assert "from 2020-04 to 2021-12" in warning
    assert ("came back" if after == 1 else "lower") in warning


def test_a_disruption_is_found_in_daily_data():
    days = pd.date_range("2018-01-01", "2021-03-31")
    week = np.array([1, 1, 1, 1.1, 1.3, 1.6, 0.6])
    values = 100 * week[days.day_of_week] * np.random.default_rng(0).normal(1, 0.05, len(days))
    values[(days >= "2020-03-20") & (days < "2020-10-01")] *= 0.15
    result = winterscli.forecast(pd.DataFrame({"day": days, "units": values}), horizon=28)
    assert "from 2020-03-" in said(result, "fell away")[0]
    assert result.to_frame().forecast.mean() == pytest.approx(100 * week.mean(), rel=0.05)


def test_a_disruption_that_goes_on_is_not_repaired():
    result = winterscli.forecast(monthly(disrupted()[0][:69], START))
    assert not said(result, "fell away")
    assert result.to_frame().forecast[:3].max() < 100


def test_calm_data_has_no_disruptions(file):
    calm = {f"s{seed}": seasonal(96, seed, noise=0.02 + seed / 1500) for seed in range(200)}
    found = winterscli.forecast(file(catalogue(calm))).to_dict()["series"]
    assert not [one["id"] for one in found if "fell" in " ".join(one["warnings"])]


def test_track_sees_the_drop_when_it_happens():
    (found,) = winterscli.track(monthly(disrupted()[0][:64], START)).to_dict()["series"]
    assert found["alarm"]


def test_a_named_span_is_one_warning_and_is_not_scored():
    history, truth = disrupted()
    result = winterscli.forecast(monthly(history, START), exclude="2020-04..2021-12")
    assert len(result.to_dict()["series"][0]["warnings"]) == 1
    assert result.to_dict()["series"][0]["accuracy"]["n"] == len(history) - 21
    assert np.abs(result.to_frame().forecast / truth - 1).mean() < 0.05


def test_a_span_that_runs_backwards_is_refused():
    with pytest.raises(winterscli.WintersError, match="2021-12"):
        winterscli.read(monthly(disrupted()[0], START), exclude="2021-12..2020-04")


def test_the_chart_shades_the_span(cli, file, tmp_path):
    path = file(monthly(disrupted(count=90)[0], START).to_csv(index=False))
    cli("forecast", path, "--chart", tmp_path / "chart.svg")
    assert "disruption" in (tmp_path / "chart.svg").read_text().lower()


def test_a_range_is_bounded_by_the_history_or_by_the_forecast(file):
    random, series = np.random.default_rng(0), {}
    for number in range(300):
        levels = np.exp(random.uniform(-6, 6, 4))
        values = np.repeat(levels, random.multinomial(48, [0.4, 0.3, 0.2, 0.1]))
        values *= np.exp(random.normal(0, random.uniform(0.05, 1), 48))
        series[f"s{number}"] = values.round(int(random.integers(0, 4)))
    rows = winterscli.forecast(file(catalogue(series))).to_frame()
    largest = rows.id.map({name: values.max() for name, values in series.items()})
    assert (rows.hi_95 <= rows.forecast + 5 * np.maximum(largest, rows.forecast)).all()
    assert (rows.forecast <= 4 * largest).all()
    assert ((rows.lo_80 <= rows.forecast) & (rows.forecast <= rows.hi_80)).all()


def test_a_steady_trend_may_lead_far_past_the_history():
    rows = winterscli.forecast(monthly(10.5 * np.arange(1, 13)), horizon=60).to_frame()
    assert rows.hi_95.iloc[-1] >= rows.forecast.iloc[-1] == pytest.approx(10.5 * 72, rel=0.01)


@pytest.mark.parametrize("rate", [0.3, 1, 3])
def test_a_slow_mover_has_whole_limits_that_hold(file, rate):
    sales = np.random.default_rng(1).poisson(rate, (200, 60))
    path = file(catalogue({f"s{at}": own[:48] for at, own in enumerate(sales)}))
    rows = winterscli.forecast(path).to_frame()
    assert (rows[["lo_95", "hi_95"]] % 1 == 0).all(axis=None)
    assert rows.forecast.mean() == pytest.approx(rate, rel=0.08)
    assert 0.955 < (sales[:, 48:].ravel() <= rows.hi_95).mean() < 0.998


def test_count_quantiles_equal_scipy():
    mean, variance = np.array([0.2, 1.5, 8, 120]), np.array([0.5, 2, 30, 900])
    expected = stats.nbinom.ppf([[0.1], [0.975]], mean**2 / (variance - mean), mean / variance)
    assert quantiles([0.1, 0.975], mean, variance).tolist() == expected.tolist()


def test_a_season_that_came_late_is_no_disruption():
    years = np.arange(84) / 12
    late = years - 0.07 * (years // 1 == 5)
    values = 1000 * np.exp(1.5 * np.sin(2 * np.pi * late))
    values *= np.random.default_rng(0).normal(1, 0.05, 84)
    assert not said(winterscli.forecast(monthly(values, START)), "fell")


def test_a_disruption_is_not_scored_and_compare_names_it():
    history = monthly(disrupted()[0], START)
    assert winterscli.forecast(history).to_dict()["series"][0]["accuracy"]["n"] == 108 - 21
    assert said(winterscli.compare(history, ["auto", "ses"]), "--exclude 2020-04..2021-12")


def test_excluding_the_last_periods_is_forecasting_from_before_them():
    history = monthly(seasonal(60, noise=0.1), START)
    earlier = winterscli.forecast(history, until="2019-05", horizon=13).to_frame()[7:]
    later = winterscli.forecast(history, exclude="2019-06..2019-12", horizon=6).to_frame()
    for column in ("forecast", "lo_80", "hi_95"):
        assert later[column].tolist() == pytest.approx(earlier[column].tolist(), rel=0.01)


@pytest.mark.parametrize("years", [1.5, 7])
def test_a_weekly_season_keeps_time_with_the_year(years):
    count = int(52 * years)
    truth = 1000 * np.exp(1.5 * np.sin(2 * np.pi * np.arange(count + 52) * 7 / 365.25))
    values = truth[:count] * np.random.default_rng(0).normal(1, 0.05, count)
    frame = pd.DataFrame({"week": pd.date_range("2016-01-04", periods=count, freq="7D")})
    result = winterscli.forecast(frame.assign(units=values))
    assert np.abs(result.columns["forecast"] / truth[count:] - 1).mean() < 0.04
    assert result.to_dict()["series"][0]["params"]["found"].startswith("a yearly season")


def test_a_pause_stops_a_steady_seller_but_not_a_slow_mover():
    steady = winterscli.forecast(monthly([*[40, 60] * 12, 0, 0, 0, 0]))
    assert steady.columns["forecast"].max() == 0 and said(steady, "since 2021-12")
    slow = winterscli.forecast(monthly([*[0, 40, 0, 0, 60] * 7, *[0] * 12]))
    assert slow.columns["forecast"].min() > 0 and not said(slow, "Nothing has sold")


def ahead_of(truth, step, horizon):
    """The forecasts from noisy sales but for the last periods, and the truth of those."""
    values = truth[:-horizon] * np.random.default_rng(0).normal(1, 0.08, len(truth) - horizon)
    dates = pd.date_range("2020-01-06", periods=len(values), freq=step)
    result = winterscli.forecast(pd.DataFrame({"day": dates, "units": values}), horizon=horizon)
    return result.columns["forecast"], truth[-horizon:], result


@pytest.mark.parametrize(("step", "year"), [("7D", 52), ("D", 365)])
@pytest.mark.parametrize("years", [1.05, 1.3, 2.5])
@pytest.mark.parametrize("shape", ["ramp", "step", "launch"])
def test_what_happened_once_is_no_yearly_season(step, year, years, shape):
    age = np.arange(int(year * years) + year // 2) / year
    truth = {
        "ramp": 100 * np.clip((age + 0.02) / 0.3, 0, 1),
        "step": np.where(age > years - 0.7, 100.0, 60),
        "launch": np.where(age > years - 0.25, 100.0, 0),
    }[shape]
    made, truth, _ = ahead_of(truth, step, year // 2)
    assert np.abs(made - truth).mean() < 25  # a slope may go on, but the change does not recur


def test_one_gap_last_year_does_not_move_the_level():
    truth = np.full(93, 100.0)
    truth[23:27] = 0
    made = ahead_of(truth, "7D", 26)[0]
    assert made.max() < 130 and made[-8:] == pytest.approx([100] * 8, rel=0.15)


@pytest.mark.parametrize(("step", "horizon"), [("D", 120), ("7D", 17)])
def test_an_item_out_of_season_comes_back_at_its_level(step, horizon):
    months = pd.date_range("2020-01-06", "2026-01-20", freq=step).month
    made, truth, _ = ahead_of(np.where((months < 4) | (months > 9), 100.0, 0), step, horizon)
    assert made.sum() == pytest.approx(truth.sum(), rel=0.1)


def test_a_steady_decline_is_no_disruption():
    made, truth, result = ahead_of(100 * 0.61 ** (np.arange(182) / 52), "7D", 26)
    assert not said(result, "fell") and made.mean() == pytest.approx(truth.mean(), rel=0.12)


def test_a_december_peak_is_kept_beside_closed_days():
    days = pd.date_range("2020-01-06", "2022-12-23")
    truth = np.where((days.month == 12) & (days.day < 24), 150.0, 100)
    closed = days.strftime("%m-%d").isin(["01-06", "05-01", "10-03", "12-25", "12-26"])
    made, truth, _ = ahead_of(truth * ~closed * (days.day_of_week < 6), "D", 42)
    assert made[-21:].sum() == pytest.approx(truth[-21:].sum(), rel=0.1)
