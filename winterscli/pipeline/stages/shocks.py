"""Wild values and sudden shifts in level, taken out before the members see the series."""

from dataclasses import replace

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.engine.batch import Batch, coming, lagged, median_where, total
from winterscli.engine.distribution import DEVIATION_PER_MEDIAN
from winterscli.methods.base import Remark
from winterscli.notes import Note
from winterscli.pipeline.stage import Fit, Forecaster, History

_DEVIATIONS = 6.0  # robust ones, that a shock must pass
_LEAST_SHARE = 0.6  # on logs, so nearly a halving; a smaller move is left to the smoothing
_PERIODS_PER_SHOCK = 40  # more frequent shocks than this are the series' nature
_FEWEST_PERIODS = 6
_DWARFS = 20  # times the next largest sale
_WILD = "The value of {period} is far off the pattern, and auto took it for a one-off."
_JUMP = Note("jump", "The level jumps in {period}, and auto forecasts from the new one.")


def _at_last(flags: Bools, note: Note, urgent: bool = False) -> Remark:
    last = len(flags) - 1 - flags[::-1].argmax(axis=0)
    return Remark(np.asarray(flags.any(axis=0)), note, last, urgent)


def _warn_of_wild(history: History, wild: Bools) -> None:
    newest = history.batch.time == history.batch.lengths
    history.warn(_at_last(wild & ~newest, Note("wild", _WILD)))
    history.warn(_at_last(wild & newest, Note("wild-last", f"{_WILD} Check it."), urgent=True))


def _unusual_changes(batch: Batch, values: Floats) -> tuple[Floats, Floats]:
    """Each period's change less the median change, and the median size of those."""
    changes = np.where(batch.present, values - lagged(values, 1), np.nan)
    changes -= median_where(changes, ~np.isnan(changes))
    return changes, median_where(np.abs(changes), ~np.isnan(changes))


def _surprises(batch: Batch, changes: Floats, spread: Floats) -> tuple[Floats, Floats]:
    """A change is no surprise if the season before or after had one like it."""
    if batch.season == 1:
        return changes, spread
    earlier, later = (
        changes - lagged(changes, batch.season),
        changes - coming(changes, batch.season),
    )
    for other in (earlier, later):
        changes = np.where(np.abs(other) < np.abs(changes), other, changes)
    seasonal_spread = np.minimum(spread, median_where(np.abs(earlier), ~np.isnan(earlier)))
    return changes, np.where(batch.lengths >= 2 * batch.season, seasonal_spread, spread)


def _cancel(first: Floats, second: Floats) -> Bools:
    return np.asarray(np.abs(first + second) < 0.6 * np.maximum(np.abs(first), np.abs(second)))


def _lasted(batch: Batch, values: Floats, surprises: Floats, shifted: Bools) -> Bools:
    """Whether the shifts still hold. Removing a crash but not its slow recovery invents a trend."""
    jumps = np.where(shifted, surprises, 0.0)
    net = total(jumps)
    ages = np.maximum(shifted.argmax(axis=0), 1) - batch.time
    holds = np.ones(batch.size, bool)
    for periods in (1, batch.lengths // 8 + 1):  # the last value before them may itself be odd
        before = median_where(values, (ages >= 0) & (ages < periods))
        holds &= (batch.last(values) - before) * np.sign(net) >= np.abs(net) / 2
    return np.asarray(holds | (np.abs(net) < np.abs(jumps).max(axis=0) / 4))


def calmed(history: History, rest: Forecaster) -> Fit:
    """The rest sees each series without its wild values, and as if always at today's level."""
    batch = history.batch
    on_logs = batch.lowest() > 0
    values = np.where(on_logs, np.log(batch.values), batch.values)
    changes, spread = _unusual_changes(batch, values)
    surprises, spread = _surprises(batch, changes, spread)
    least = _LEAST_SHARE * np.where(on_logs, 1.0, 1.4 * median_where(np.abs(values), batch.present))
    big = np.abs(surprises) > np.maximum(_DEVIATIONS * DEVIATION_PER_MEDIAN * spread, least)
    big &= batch.lengths >= _FEWEST_PERIODS
    if not big.any():
        return rest(history)
    # On logs, the first steps of a straight line from near zero would pass for jumps.
    plain_changes, plain_spread = _unusual_changes(batch, batch.values)
    big &= np.abs(plain_changes) > plain_spread + 1e-9 * np.abs(batch.values)

    following, last = coming(surprises, 1), batch.time == batch.lengths
    wild = _cancel(surprises, following) & (big | coming(big, 1, False))
    wild &= ~lagged(wild & big, 1, False) & (big | ~coming(wild & big, 1, False))
    excess = np.where(wild, (surprises - following) / 2, 0.0)
    # At either end one value cannot tell another level from a slip, and a slip is the likelier.
    closing = last & big & ~lagged(big | wild, 1, False)
    opening = (batch.time == 1) & big[1] & ~wild[1]
    excess += np.where(closing, surprises, 0.0) - np.where(opening, following, 0.0)
    wild |= closing | opening
    after_a_peak = _cancel(changes, lagged(changes, 1))
    shifted = big & ~wild & ~lagged(wild, 1, False) & ~last & ~after_a_peak
    rare = (wild | shifted).sum(axis=0) <= np.maximum(2, batch.lengths // _PERIODS_PER_SHOCK)
    wild, shifted = (
        wild & rare,
        shifted & rare & _lasted(batch, values - excess, surprises, shifted),
    )

    lifts = coming(np.cumsum(np.where(shifted, surprises, 0.0)[::-1], axis=0)[::-1], 1, 0.0)
    # After a relaunch from near zero, the years before it would be lifted far past any real sale.
    highest = np.where(batch.present, values + lifts - excess * rare, -np.inf).max(axis=0)
    sane = ~on_logs | (highest < np.log(2 * batch.highest()))
    shifted, lifts = shifted & sane, lifts * sane
    moves = lifts - excess * rare
    moved = np.where(on_logs, batch.values * np.exp(moves), batch.values + moves)
    _warn_of_wild(history, wild)
    history.warn(_at_last(shifted, _JUMP))
    fit = rest(history.holding(batch.holding(moved)))
    # Fitted values go back to the level known one period earlier, so that a shift is an error.
    lifts = np.vstack([lifts[:1], lifts[:-1]])
    return replace(fit, fitted=np.where(on_logs, fit.fitted * np.exp(-lifts), fit.fitted - lifts))


def without_wild_sale(history: History) -> Batch:
    """For intermittent demand: the largest sale is cut to the next, if it dwarfs all the others."""
    batch = history.batch
    runner_up = np.sort(batch.values, axis=0)[-min(2, len(batch.values))]
    wild = (batch.values > _DWARFS * runner_up) & (
        (batch.values > 0).sum(axis=0) >= _FEWEST_PERIODS
    )
    _warn_of_wild(history, wild)
    return batch.holding(np.where(wild, runner_up, batch.values))
