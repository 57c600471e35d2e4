from dataclasses import replace

import numpy as np
import pytest
from columns import column, history_of
from scipy.signal import lfilter

from winterscli.pipeline.stage import Fit
from winterscli.pipeline.stages.hours import _faded, by_days


def weeks(count):
    """As [day, hour]. Each day sells 2400, and each weekday begins in its own way."""
    hours = np.full((7 * count, 24), 100.0)
    hours[:, :2] += np.outer(np.arange(7 * count) % 7 - 3, [10, -10])
    return hours


def shared_out(hours, fitted=np.nan, means=(2400, 2400), standard_error=0, lift=0):
    """The next two days' hours, if the days' totals are fitted and forecast so."""

    def rest(days):
        assert days.batch.values[:, 0] == pytest.approx((hours + lift).sum(axis=1))
        fit = Fit.unknown(days)
        ahead = replace(fit.ahead, mean=column(means), standard_error=column([standard_error] * 2))
        return Fit(np.full_like(fit.fitted, fitted), ahead)

    return by_days(history_of(hours.ravel(), 48, season=24), rest)


def test_fading_sums_hold_only_earlier_days():
    values = np.array([8.0, 4, 2, 6])
    assert _faded(values, 1, 0.5).tolist() == [0, 8, 8, 6, 9]
    assert _faded(values, 2, 0.5).tolist() == [0, 0, 8, 4, 6, 8]


def test_a_day_and_its_error_are_shared_out_as_that_weekdays_were():
    ahead = shared_out(weeks(3), means=(4800, 1200), standard_error=240).ahead
    assert ahead.mean[:, 0] == pytest.approx((weeks(1)[:2] * [[2], [0.5]]).ravel())
    assert ahead.standard_error[:, 0] == pytest.approx(weeks(1)[:2].ravel() / 10)


def test_the_newer_week_has_more_say_in_the_shape():
    hours = weeks(2)
    hours[7, 4:6] += [17, -17]
    assert shared_out(hours).ahead.mean[4:6, 0] == pytest.approx([110, 90])  # 1 part in 1.7


def test_the_hours_own_error_adds_to_the_days_in_squares():
    hours = weeks(2)
    hours[-1, -2:] += [-12, 12]
    # Of the second week's last hours, one missed by 12. Each counts a tenth of the mean hour more.
    share = 12 / (110 * np.sum(0.96 ** np.arange(7)) + 12)
    ahead = shared_out(hours, standard_error=72).ahead
    assert ahead.standard_error[23] == pytest.approx([np.hypot(3, 1.5 * share * 110)])


def test_the_last_surprise_fades_as_in_an_autoregression():
    hours = weeks(2)
    hours[-1, -2:] += [-12, 12]
    # Days that are fitted far too low make every hour a surprise, so the carry is at its limit.
    fit = shared_out(hours, fitted=1200, standard_error=240)
    fading, usual = 0.95 ** np.arange(1, 21), hours[0, :20]
    assert fit.ahead.mean[:20, 0] == pytest.approx(usual + 12 * fading)
    assert fit.ahead.standard_error[:20, 0] == pytest.approx(usual / 10 * np.sqrt(1 - fading**2))
    assert fit.ahead.growth[:20, 0] == pytest.approx(1 - fading**2)
    assert fit.fitted[-10] == pytest.approx([50 + 0.95 * 50])


def test_the_carry_of_a_known_autoregression_is_found():
    noise = lfilter([1], [1, -0.6], np.random.default_rng(0).normal(0, 3, 140 * 24))
    ahead = shared_out(100 + noise.reshape(-1, 24), fitted=2400).ahead
    assert (1 - ahead.growth[0]) ** 0.5 == pytest.approx([0.6], abs=0.05)


def test_values_below_zero_are_lifted_and_let_down_again():
    hours = weeks(2) - 100  # the lowest is -30
    fit = shared_out(hours, fitted=24 * 60, means=[24 * 60] * 2, lift=60)
    assert fit.ahead.mean[:, 0] == pytest.approx(hours[:2].ravel(), abs=1e-9)
    assert fit.fitted[-24:, 0] == pytest.approx(hours[-1], abs=1e-9)


def test_an_hour_that_never_sells_takes_no_share_and_no_carry():
    hours = weeks(2)
    hours[:, 5] = 0
    fit = shared_out(hours, fitted=1200, standard_error=240)
    assert [fit.fitted[-19], fit.ahead.mean[5], fit.ahead.standard_error[5]] == [0, 0, 0]


def test_less_than_two_weeks_stay_hours():
    history = history_of(weeks(2).ravel()[1:], 24, season=24)
    fit = by_days(history, lambda seen: replace(Fit.unknown(seen), fitted=seen.batch.values))
    assert fit.fitted.tolist() == history.batch.values.tolist()
