import numpy as np
import pytest
from columns import batch_of, column

from winterscli.engine.batch import Batch
from winterscli.methods.auto.members import Member, View, fit_members
from winterscli.methods.auto.season import Season, no_season

TIMES = np.arange(1, 13)
NO, YES = np.array([False]), np.array([True])
HALF = {"alpha": (0.5,), "beta": (0.0,)}


def fit_member(member, view, metric):
    return fit_members([(member, view)], metric)[0]


def view_of(values, logged=NO):
    return View(batch_of(values), no_season(NO), logged)


def test_the_start_is_a_fading_mean_of_the_values_less_their_trend():
    # Centred, the values are -3, -1, 4. Half their slope is 1.75, and the weights are 4, 2, 1.
    start = view_of([1, 3, 8]).start(0.5)
    assert start.trend == pytest.approx([1.75])
    assert start.level == pytest.approx([(4 * -4.75 + 2 * -4.5 - 1.25) / 7])


def test_a_line_goes_on_under_fixed_indices():
    season = Season(column([-0.5, 0.1, 0.4]), YES, np.ones(1), np.zeros(1))
    truth = (10 + 2 * np.arange(1, 14)) * np.resize([0.5, 1.1, 1.4], 13)
    view = View(batch_of(truth[:10], season=3), season, NO)
    member = fit_member(Member("drift", 1, HALF, 1), view, "msd")
    assert [*member.fitted[:, 0], *member.forecast(3)[0][:, 0]] == pytest.approx(truth)


@np.errstate(invalid="ignore")
def test_a_line_goes_on_under_indices_of_its_own():
    truth = 10 + 2 * np.arange(1, 18) + np.resize([-6, 1, 2, 3], 17)
    view = View(batch_of(truth[:14], season=4), None, NO)
    member = fit_member(Member("winters", 1, {**HALF, "gamma": (0.2,)}, 1), view, "msd")
    assert view.indices[:, 0] == pytest.approx([-6, 1, 2, 3])
    assert member.forecast(3)[0][:, 0] == pytest.approx(truth[14:])


@pytest.mark.parametrize(
    ("rate", "factors"), [(0.1, [1.1, 1.2, 1.3]), (-0.1, np.exp([-0.1, -0.2, -0.3]))]
)
def test_on_logs_growth_goes_straight_on_and_decay_stays_exponential(rate, factors):
    values = 50 * np.exp(rate * TIMES)
    member = fit_member(Member("log-drift", 1, HALF, 1), view_of(values, YES), "msd")
    assert member.forecast(3)[0][:, 0] == pytest.approx(values[-1] * np.array(factors))


def test_a_response_is_what_one_error_does_to_the_forecasts():
    damped = Member("damped", 1, {"alpha": (0.4,), "beta": (0.25,), "phi": (0.5,)}, 0)
    member = fit_member(damped, view_of([*[0] * 30, 1]), "msd")
    assert member.responses(3)[:, 0] == pytest.approx([0.45, 0.475, 0.4875])
    assert member.forecast(3)[0] == pytest.approx(member.responses(3))


def test_members_that_share_their_passes_are_fitted_as_each_is_alone():
    random = np.random.default_rng(0)
    batch = Batch.of([50 + random.normal(0, 5, size).cumsum() for size in (30, 24, 9)], 1)
    axes, logged = {"alpha": (0.1, 0.5, 0.9), "beta": (0.0, 0.2)}, np.ones(3, bool)
    with np.errstate(all="ignore"):
        pairs = [
            (Member("drift", 1, axes, slope), View(batch, no_season(~logged), logged & on_logs))
            for slope, on_logs in ((0, False), (1, False), (0.5, True))
        ]
        for together, pair in zip(fit_members(pairs, "msd"), pairs, strict=True):
            alone = fit_member(*pair, "msd")
            np.testing.assert_array_equal(together.fitted, alone.fitted)
            np.testing.assert_array_equal(together.forecast(4), alone.forecast(4))
