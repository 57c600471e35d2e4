"""Setting the ranges against the catalogue's own recent back-tests.

Each side of a range gets one factor: that with the least quantile loss on the held-out sums. It is
shrunk to 1 by its standard error, which a jackknife over the origins gives, since the errors of one
origin have much in common.
"""

from dataclasses import replace

import numpy as np

from winterscli.arrays import Floats, Ints
from winterscli.engine.batch import steps_ahead
from winterscli.pipeline.forecast import Forecast, Forecasting
from winterscli.pipeline.learning import alike
from winterscli.pipeline.past import cut_back
from winterscli.pipeline.recipe import Recipe
from winterscli.pipeline.sums import Calibration
from winterscli.running.blocks import Block
from winterscli.series import Dataset, Series

_ORIGINS, _RUNS_OF_AN_ORIGIN = 6, 2
_ENOUGH = 0.7  # of the most, after which another turn would pass it
_FEWEST_SERIES, _FEWEST_PERIODS = 10, 6
_MOST_FITS, _MOST_VALUES = 300, 40_000  # so that the back-tests stay a small part of the work
# By frequency: the periods that are held out, and those between two origins.
_SPANS = {"daily": (14, 14), "business-daily": (10, 10), "weekly": (4, 4), "monthly": (4, 2)}
_OTHER_SPANS = (2, 1)
_TAIL = 0.1  # the probability beyond each limit that is judged
_LOGS = np.linspace(-0.9, 0.9, 7)  # of the factors that are tried
_PRIOR_DEVIATION = 0.2  # of a factor's logarithm, between catalogues
_VARIANCE_OF_ONE_FIT = 2.0  # that it leaves in that logarithm, if its errors are normal


def calibration_of(recipe: Recipe, data: Dataset) -> Calibration:
    if len(series := alike(data)) < _FEWEST_SERIES:
        return Calibration()
    horizon, spacing = _SPANS.get(series[0].calendar.frequency, _OTHER_SPANS)
    origins = (data.end - horizon - spacing * np.arange(_ORIGINS)).tolist()
    sizes = np.cumsum([len(one.values) for one in series[:_MOST_FITS]])
    sample = series[: np.searchsorted(sizes, _MOST_VALUES) + 1][:_MOST_FITS]
    if not (tests := _chosen(sample, origins, horizon)):
        return Calibration()
    tests.sort(key=lambda test: test[0].start - test[1])
    tested = sorted({one.id: one for one, _ in tests}.values(), key=lambda one: -len(one.values))
    block = Block.of([replace(one, terms=None) for one in tested], data.regressors)
    places = {name: at for at, name in enumerate(block.ids)}
    members, ends = np.array([(places[one.id], origin) for one, origin in tests]).T
    lengths = ends + 1 - block.starts[members]
    earlier = recipe.taught(replace(data, neighbours=sample), [min(origins)])
    rows = (lengths + np.arange(horizon)[:, None], members)
    known = np.logical_and.accumulate(block.batch.scored[rows], axis=0)
    with np.errstate(all="ignore"):
        request = Forecasting(earlier, horizon, with_accuracy=False, with_findings=False)
        forecast = request(cut_back(block, members, lengths))
        sums = np.where(known, block.batch.values[rows].cumsum(axis=0), np.nan)
        return fitted_to(forecast, sums, ends)


def _chosen(series: list[Series], origins: list[int], horizon: int) -> list[tuple[Series, int]]:
    """Pairs of a series and an origin. No series comes again until all have had a turn."""
    # Series with the same dates are fitted together, so they get their origins in runs.
    sample = sorted(series, key=lambda one: one.start)
    run = max(len(sample) // (_RUNS_OF_AN_ORIGIN * len(origins)), 1)
    tests, values = list[tuple[Series, int]](), 0
    for turn in range(len(origins)):
        for at, one in enumerate(sample):
            origin = origins[(at // run + turn) % len(origins)]
            if one.start + _FEWEST_PERIODS <= origin + 1 and origin + horizon <= one.end:
                tests.append((one, origin))
                values += len(one.values)
        if max(len(tests) / _MOST_FITS, values / _MOST_VALUES) > _ENOUGH:
            break
    return tests


def fitted_to(forecast: Forecast, sums: Floats, origins: Ints) -> Calibration:
    """`sums` are the actual sales up to each step, or NaN."""
    expected = forecast.sum(steps_ahead(len(sums)) + np.zeros(len(origins)))
    # A forecast that was sure of itself has no range to widen, and must not outweigh the others.
    unit = np.fmax(np.sqrt(expected.variance), np.abs(sums - expected.forecast) / 10)
    judged = np.isfinite(sums + expected.variance) & (expected.variance > 0)
    groups = np.unique(origins[judged.any(axis=0)])
    if len(groups) < 2:
        return Calibration()
    factors = []
    for probability in (_TAIL, 1 - _TAIL):
        losses = []
        for factor in np.exp(_LOGS).tolist():
            stretched = replace(
                expected, calibration=Calibration(factor, factor, periods=len(sums))
            )
            errors = (sums - stretched.quantile(np.full(len(origins), probability))) / unit
            loss = np.maximum(probability * errors, (probability - 1) * errors)
            losses.append((groups[:, None] == origins) @ np.where(judged, loss, 0.0).sum(axis=0))
        factors.append(_shrunk(np.array(losses), int(judged.any(axis=0).sum())))
    return Calibration(factors[0], factors[1], int(judged.sum()), len(sums))


def _shrunk(losses: Floats, fits: int) -> float:
    """`losses` are [factor, origin]."""
    whole, count = losses.sum(axis=1), losses.shape[1]
    others = [_least(whole - own) for own in losses.T]
    variance = (count - 1) * np.var(others) + _VARIANCE_OF_ONE_FIT / fits
    share = _PRIOR_DEVIATION**2 / (_PRIOR_DEVIATION**2 + variance)
    return round(float(np.exp(share * _least(whole))), 3)


def _least(losses: Floats) -> float:
    """By a parabola through the lowest loss and its neighbours. Of equal ones, that nearest 0."""
    at = int(np.lexsort((np.abs(_LOGS), np.round(losses, 9)))[0])
    if at in (0, len(losses) - 1):
        return float(_LOGS[at])
    before, after = losses[at - 1] - losses[at], losses[at + 1] - losses[at]
    if min(before, after) < 1e-9:
        return float(_LOGS[at])
    return float(_LOGS[at] + (_LOGS[1] - _LOGS[0]) * (before - after) / (2 * (before + after)))
