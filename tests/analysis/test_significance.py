import numpy as np
import pytest
from columns import column
from scipy import stats

from winterscli.analysis.significance import is_significantly_better


def passes(losses, rival, origins, comparisons):
    scored = np.ones((len(losses), 1), bool)
    return is_significantly_better(
        column(losses), column(rival), scored, origins, comparisons
    ).item()


def assert_p_value(losses, rival, origins, p):
    """Bonferroni shares 5% among two tests of each comparison: the verdict turns at 0.025 / p."""
    most = int(0.05 / (2 * p))
    assert most >= 10  # which pins p to a tenth of itself
    assert passes(losses, rival, origins, most)
    assert not passes(losses, rival, origins, most + 1)


def test_independent_losses_get_the_paired_t_test():
    rival = np.array([20.0, 31, 25, 40, 22, 35, 28, 30])
    losses = rival - [2, 1, 3, 1, 2, 4, 1, 2]
    assert_p_value(losses, rival, 8, stats.ttest_rel(losses, rival, alternative="less").pvalue)


def test_a_wide_but_unsteady_lead_gets_the_f_test():
    losses, rival = [1] * 6, [1, 1, 1, 1, 1, 25]
    assert_p_value(losses, rival, 6, stats.f(6, 6).cdf((1 / 5) ** 2))


@pytest.mark.parametrize("in_runs", ["gains", "the rival's losses"])
def test_losses_that_go_together_count_for_fewer(in_runs):
    # In runs of four, 30 neighbours agree and 9 differ: r is 21/40, and 2/40 is added for its bias.
    runs, turns = np.resize([1] * 4 + [-1] * 4, 40), np.resize([1, -1], 40)
    swing, rival = (runs, 50 + turns) if in_runs == "gains" else (turns, 50 + runs)
    freedom = 40 * (1 - 0.575) / (1 + 0.575) - 1
    p = stats.t(freedom).sf(1.5 * freedom**0.5)
    assert_p_value(rival - (1.5 + swing), rival, 1, p)


def test_a_clearly_worse_method_does_not_pass():
    assert not passes([9, 8, 9, 8, 9, 8], [1, 2, 1, 2, 1, 2], 6, 1)


def test_the_best_of_ten_equal_methods_seldom_passes():
    losses = np.abs(np.random.default_rng(0).normal(size=(11, 24, 1000)))
    best = losses[1:][losses[1:].mean(axis=1).argmin(axis=0), :, np.arange(1000)].T
    assert is_significantly_better(best, losses[0], best >= 0, 24, 10).mean() < 0.05
