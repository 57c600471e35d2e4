from dataclasses import replace

import numpy as np
import pytest
from columns import history_of
from scipy import stats

from winterscli.pipeline.stage import Fit
from winterscli.pipeline.stages.shocks import calmed, without_wild_sale

# Its changes are 0, 1 and -1 equally often: their median is 0, and their median size 1.
RIPPLE = np.resize([0.0, 0, 1], 31)
SIX_DEVIATIONS = 6 / stats.norm.ppf(0.75)


def through_the_stage(values, season=1):
    """What the rest is shown, what becomes of its perfect fit, and the kinds of warning."""
    history, seen = history_of(values, 1, season), []

    def rest(calm):
        seen.extend(calm.batch.values[:, 0])
        return replace(Fit.unknown(calm), fitted=calm.batch.values)

    with np.errstate(divide="ignore", invalid="ignore"):
        fitted = calmed(history, rest).fitted[:, 0]
    return np.array(seen), fitted, [note.kind for note in history.results[0].warnings]


@pytest.mark.parametrize(
    ("scale", "limit"),
    [
        (lambda ripple: ripple, SIX_DEVIATIONS),
        (lambda ripple: ripple + np.arange(-16, 16) / 2, SIX_DEVIATIONS),
        (lambda ripple: 100 * np.exp(ripple / 10), SIX_DEVIATIONS),
        (lambda ripple: 100 * np.exp(ripple / 100), 60),
    ],
    ids=["six deviations", "off a trend", "six deviations on logs", "at least 0.6 on logs"],
)
def test_the_limit_that_a_shock_must_pass(scale, limit):
    within, beyond = (scale(np.append(RIPPLE, limit * share)) for share in (0.999, 1.001))
    seen, _, kinds = through_the_stage(within)
    assert (seen.tolist(), kinds) == (within.tolist(), [])
    seen, _, kinds = through_the_stage(beyond)
    assert seen == pytest.approx(scale(np.append(RIPPLE, 0)))
    assert kinds == ["wild-last"]


def test_a_wild_value_becomes_the_mean_of_its_neighbours():
    values, expected = RIPPLE.copy(), RIPPLE.copy()
    values[13], expected[13] = 50, 0.5
    seen, _, kinds = through_the_stage(values)
    assert seen == pytest.approx(expected)
    assert kinds == ["wild"]


@pytest.mark.parametrize(
    "scale", [lambda ripple: ripple, lambda ripple: np.exp(ripple / 20)], ids=["plain", "logs"]
)
def test_the_past_is_lifted_to_a_new_level_and_the_jump_stays_an_error(scale):
    periods = np.arange(31)
    seen, fitted, kinds = through_the_stage(scale(RIPPLE + 20 * (periods >= 16)))
    assert seen == pytest.approx(scale(RIPPLE + 20))
    assert fitted == pytest.approx(scale(RIPPLE + 20 * (periods > 16)))
    assert kinds == ["jump"]


def test_a_peak_that_comes_each_season_is_no_shock():
    values = RIPPLE[:24] + 50 * (np.arange(24) % 12 == 4)
    assert through_the_stage(values, season=12)[0].tolist() == values.tolist()
    assert through_the_stage(values)[0].max() == 1


@pytest.mark.parametrize(("sale", "kept"), [(60, 60), (61, 3)])
def test_a_sale_over_twenty_times_the_next_is_cut_to_it(sale, kept):
    batch = without_wild_sale(history_of([1, 0, 3, 2, 0, sale, 1, 0, 2], 1))
    assert batch.values[:, 0].tolist() == [1, 0, 3, 2, 0, kept, 1, 0, 2]


@pytest.mark.parametrize(("left", "kinds"), [(11, ["jump"]), (9, [])])
def test_a_jump_counts_only_while_half_of_it_is_left(left, kinds):
    level = np.repeat([0, 20, 15, left], [16, 6, 3, 6])
    assert through_the_stage(RIPPLE + level)[2] == kinds


@pytest.mark.parametrize(("count", "kinds"), [(19, []), (25, ["wild-last"])])
def test_from_two_seasons_on_the_seasons_own_changes_are_no_noise(count, kinds):
    assert through_the_stage(np.append(RIPPLE[:count], 5), season=12)[2] == kinds


def test_frequent_shocks_are_the_series_nature():
    values = RIPPLE + 50 * np.isin(np.arange(31), [4, 13, 22])
    seen, _, kinds = through_the_stage(values)
    assert (seen.tolist(), kinds) == (values.tolist(), [])
