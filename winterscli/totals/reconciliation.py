"""Forecasts of items and totals, each made in its own right, moved until they add up.

This is reconciliation by weighted least squares (Hyndman, Lee and Wang, 2016), in which a series'
weight is one over its one-step RMSE.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import splu

from winterscli.arrays import Bools, Floats
from winterscli.engine.accuracy import Accuracy
from winterscli.pipeline.forecast import Forecast, Forecasting
from winterscli.running.execution import Execution, each_block
from winterscli.running.result import results_in_order
from winterscli.running.series_result import SeriesResult
from winterscli.series import Dataset, retirement
from winterscli.totals.hierarchy import Hierarchy

Blocks = list[tuple[list[int], Forecast]]  # with the positions of their series
_FURTHEST = 2.0  # standard errors that an item may move


@dataclass(frozen=True)
class Coherent:
    """The items, and then the totals."""

    blocks: Blocks
    modelled: Dataset  # with the histories that the totals were forecast from
    shown: Dataset  # with the totals' plain sums


def reconciled(hierarchy: Hierarchy, request: Forecasting, execution: Execution) -> Coherent:
    data, effort = hierarchy.items, request.recipe.method.effort
    request = replace(request, recipe=replace(request.recipe, for_totals=True))
    items = _forecast(data, request, execution, effort)
    results = results_in_order(data, [(members, one.results) for members, one in items])
    sound = np.array([not result.error for result in results])

    def of_items(read: Callable[[Forecast], Floats]) -> Floats:
        return gathered(items, sound, read)

    # A total's own forecast is for its settled items. The others are added to it afterwards.
    launches = of_items(lambda one: one.lifecycle.launch)
    # A slow mover's first row may only be its first sale.
    dated = (launches > 0) | ~of_items(lambda one: one.slow)
    starts = np.array([one.start for one in data.series]) + launches
    planned = of_items(lambda one: one.interrupted | one.lifecycle.unsold)
    retired = of_items(lambda one: one.lifecycle.retired)
    selling = sound & ~planned & ~retired
    late = of_items(lambda one: one.lifecycle.new) & dated & (starts > starts[sound].min())
    settled = selling & ~late & (of_items(lambda one: one.lifecycle.idle) == 0)
    modelled = _first_that_has_any(hierarchy, [settled, selling, sound])
    histories = hierarchy.like_for_like(modelled, launches, dated)
    factors = [result.item_factors for result in results]
    hierarchy.take_over_effects(histories, modelled, factors, of_items(lambda one: one.mean))
    for result in results:
        result.item_factors = None
    totals = _forecast(replace(data, series=histories), request, execution, effort)

    # No history foretells a planned start or end, so a total of only such items is just their sum.
    summed = modelled @ planned.astype(float) > 0
    totals = [(at, _left_to_items(forecast, summed[at], request)) for at, forecast in totals]
    modelled = (diags_array(np.where(summed, 0.0, 1.0)) @ modelled).tocsr()
    blocks = _adding_up(items, totals, sound, hierarchy.covering(sound), modelled)
    for at, forecast in totals:
        _name_lifecycles(forecast, hierarchy.members[at] @ (sound & ~retired).astype(float) > 0)
    return Coherent(
        blocks, hierarchy.beside_items(histories), hierarchy.beside_items(hierarchy.totals(sound))
    )


def _forecast(data: Dataset, request: Forecasting, execution: Execution, effort: float) -> Blocks:
    blocks = each_block(request, data, execution, effort, (request.horizon or 0) // 4)
    for members, forecast in blocks:
        for at in np.flatnonzero(forecast.lifecycle.ended).tolist():
            if (series := data.series[members[at]]).terms is None:  # an order has its own words
                # A quiet job hears of it once.
                forecast.results[at].warn(retirement(series), urgent=series.end == data.end - 1)
    return [(members, one.without(one.lifecycle.ended)) for members, one in blocks]


def _left_to_items(totals: Forecast, chosen: Bools, request: Forecasting) -> Forecast:
    """These totals have no forecast of their own, so it does not matter how their fit went."""
    for at in np.flatnonzero(chosen).tolist():
        totals.results[at] = SeriesResult(
            method=request.recipe.method.name,
            params={"members": {"items": 1.0}, "found": "it is the sum of its items"}
            if request.recipe.is_auto
            else {},
            accuracy=Accuracy._make(0 if key == "n" else np.nan for key in Accuracy._fields),
            lifecycle=totals.results[at].lifecycle,
        )
    return totals.without(chosen)


def _name_lifecycles(totals: Forecast, has_items_on_sale: Bools) -> None:
    """A total is retired only with the last of its items."""
    for result, lives in zip(totals.results, has_items_on_sale.tolist(), strict=True):
        if not lives or result.lifecycle == "retired":
            result.lifecycle = "active" if lives else "retired"


def gathered(blocks: Blocks, sound: Bools, read: Callable[[Forecast], Floats]) -> Floats:
    """One part of every block's forecast, with the series first. It is 0 for those that failed."""
    first = read(blocks[0][1]).T
    whole = np.zeros((len(sound), *first.shape[1:]), first.dtype)
    for members, forecast in blocks:
        whole[members] = read(forecast).T
    whole[~sound] = 0
    return whole


def _first_that_has_any(hierarchy: Hierarchy, choices: list[Bools]) -> csr_array:
    """For each total, its items among the first choice that leaves it some."""
    members = hierarchy.covering(choices[0])
    for chosen in choices[1:]:
        is_empty = np.diff(members.indptr) == 0
        members = (members + diags_array(is_empty + 0.0) @ hierarchy.covering(chosen)).tocsr()
        members.eliminate_zeros()
    return members


def _adding_up(
    items: Blocks, totals: Blocks, sound: Bools, members: csr_array, modelled: csr_array
) -> Blocks:
    """`members` is [total, item], and `modelled` its part that the totals' own forecasts cover."""
    made = np.zeros(members.shape[0], bool)
    for positions, forecast in totals:
        made[positions] = [not result.error for result in forecast.results]

    def of_items(read: Callable[[Forecast], Floats]) -> Floats:
        return gathered(items, sound, read)

    def coherent(read: Callable[[Forecast], Floats]) -> Floats:
        base, weights = of_items(read), of_items(_typical_error)
        gaps = (gathered(totals, made, read) - modelled @ base)[made]
        of_totals = gathered(totals, made, _typical_error)[made]
        moves = wls_moves(gaps, weights, of_totals, modelled[np.flatnonzero(made)])
        reach = _FURTHEST * np.nan_to_num(of_items(lambda one: one.distribution.standard_error))
        # An item that is closed or has stopped takes no share.
        moved = base + np.where(base != 0, np.clip(moves, -reach, reach), 0.0)
        return np.asarray(np.maximum(moved, of_items(lambda one: one.distribution.floor)[:, None]))

    plan, added = coherent(lambda one: one.mean), members - modelled
    baselines = None
    if items[0][1].baseline is not None:
        baselines = coherent(lambda one: one.mean if one.baseline is None else one.baseline)
    selling = ~of_items(lambda one: one.lifecycle.retired)[:, None]
    variances = (
        of_items(lambda one: one.distribution.standard_error**2),
        of_items(lambda one: 0 * one.mean if one.sums is None else one.sums.variance),
    )
    extras = [added @ of_items(lambda one: one.mean)]
    extras += [added @ np.nan_to_num(variance * selling) for variance in variances]

    def moved(
        forecast: Forecast, positions: list[int], mean: Floats, baseline: Floats | None
    ) -> Forecast:
        wanted = None if baseline is None else baseline[positions].T
        return replace(forecast, move=mean[positions].T - forecast.mean, baseline=wanted)

    blocks = [(at, moved(forecast, at, plan, baselines)) for at, forecast in items]
    plan, baselines = members @ plan, None if baselines is None else members @ baselines
    season, effects_last_year = (members @ of_items(read) for read in (_season, _effects_last_year))
    for at, forecast in totals:
        whole = forecast.plus(*(extra[at].T for extra in extras))
        before = None if baselines is None else effects_last_year[at].T
        whole = replace(whole, season=season[at].T, effects_last_year=before)
        blocks.append(([len(sound) + one for one in at], moved(whole, at, plan, baselines)))
    return blocks


def _season(forecast: Forecast) -> Floats:
    return forecast.season


def _effects_last_year(forecast: Forecast) -> Floats:
    found = forecast.effects_last_year
    return np.zeros_like(forecast.mean) if found is None else np.nan_to_num(found)


def _typical_error(forecast: Forecast) -> Floats:
    """A series with no past errors may be wrong by all of itself."""
    errors = np.where(np.isnan(forecast.rmse), np.abs(forecast.mean[0]), forecast.rmse)
    return np.where(forecast.lifecycle.retired | ~forecast.mean.any(axis=0), 0.0, errors)


def wls_moves(gaps: Floats, of_items: Floats, of_totals: Floats, members: csr_array) -> Floats:
    """How far each item moves, given each total's excess over its items and all their errors."""
    shared = members @ diags_array(of_items) @ members.T
    slack = of_totals + 1e-9 * shared.diagonal()
    system = shared + diags_array(np.where(slack > 0, slack, 1.0))
    return np.asarray(of_items[:, None] * (members.T @ splu(system.tocsc()).solve(gaps)))
