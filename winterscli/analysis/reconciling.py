"""Forecasts of items and totals, each made in its own right, moved until they add up.

The moves are the least, by squares over each series' error deviation.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from winterscli.analysis.forecast import Forecasting, forecast, longest_horizon
from winterscli.analysis.hierarchy import Hierarchy
from winterscli.arrays import Floats
from winterscli.notes import Note
from winterscli.running.execution import Execution
from winterscli.running.result import Result

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def forecast_with_totals(
    hierarchy: Hierarchy, request: Forecasting, execution: Execution
) -> Result:
    data = hierarchy.items
    horizon = longest_horizon(data, request)
    request = replace(request, horizon=horizon)
    items = forecast(data, request, execution)
    sound = np.diff(items.offsets) > 0
    ahead = np.zeros((len(sound), horizon))
    ahead[sound] = items.columns["forecast"].reshape(-1, horizon)
    ahead[[one.end < data.end for one in data.series]] = 0
    totals = hierarchy.totals(sound, execution, ahead)
    del ahead
    result = items.with_totals(forecast(totals, request, execution))
    for head in () if data.known else result.series[len(sound) :]:
        head.pop("effects", None)  # items that came or went are not among them
    made = np.flatnonzero(np.diff(result.offsets))
    is_item = made < len(sound)
    members = hierarchy.members[made[~is_item] - len(sound)][:, made[is_item]]
    _reconcile(result, members, horizon, request.recipe.allow_negative)
    return result


def _reconcile(result: Result, members: "csr_array", horizon: int, allow_negative: bool) -> None:
    sound = result.sound()
    heads, series = [result.series[at] for at in sound], [result.data.series[at] for at in sound]
    rows = {name: column.reshape(-1, horizon) for name, column in result.columns.items()}
    running = np.array([one.end == result.data.end for one in series])
    for at in np.flatnonzero(~running).tolist():
        text = (
            f"It has no value after {series[at].calendar.label(series[at].end)}, so it counts as "
            "retired, with a forecast of 0. If the last period is incomplete, give --until."
        )
        heads[at]["warnings"].append(Note("retired", text))
        if series[at].end == result.data.end - 1:  # a quiet job hears of it once
            result.urgent.setdefault(sound[at], []).append(heads[at]["warnings"][-1])
    floored = np.array([not allow_negative and one.values.min() >= 0 for one in series])
    floor = np.where(floored, 0.0, -np.inf)[:, None]
    before = rows["forecast"].copy()
    deviations = np.array([head["accuracy"]["rmse"] for head in heads], float)
    deviations = np.where(np.isnan(deviations), np.abs(before[:, 0]), deviations)
    for name in rows.keys() & {"forecast", "baseline"}:
        rows[name][:] = _coherent(rows[name] * running[:, None], deviations, members, floor)

    limits = [name for name in rows if name.startswith(("lo_", "hi_"))]
    after = rows["forecast"]
    # Limits in whole units come from counts, and stay so.
    counts = np.all([(rows[name] % 1 == 0).all(axis=1) for name in limits], axis=0)
    counts &= (rows[limits[-1]] != before).any(axis=1)
    moves = (after - before) * ~counts[:, None]
    for name in limits:
        rows[name][:] = _widened(name, rows[name], moves, after, floor) * running[:, None]
    if "sum" in heads[0]:
        moved, whole = moves.sum(axis=1)[:, None], after.cumsum(axis=1)[:, -1:]
        for name in ("forecast", *limits):
            own = np.array([[head["sum"][name]] for head in heads])
            own = whole if name == "forecast" else _widened(name, own, moved, whole, floor)
            for head, value in zip(heads, (own[:, 0] * running).tolist(), strict=True):
                head["sum"][name] = value


def _widened(name: str, limits: Floats, moves: Floats, forecasts: Floats, floor: Floats) -> Floats:
    """The forecast may have been right before its move, so the range holds both of its places."""
    outer = np.minimum if name.startswith("lo_") else np.maximum
    return np.asarray(np.maximum(outer(outer(limits, limits + moves), forecasts), floor))


def _coherent(values: Floats, deviations: Floats, members: "csr_array", floor: Floats) -> Floats:
    """`values` is [series, step], the items first. The system has an equation for each total."""
    from scipy.sparse import diags_array
    from scipy.sparse.linalg import splu

    count = members.shape[1]
    items, totals = values[:count], values[count:]
    # An item that is closed or has stopped takes no share.
    own = deviations[:count] * items.any(axis=1)
    shared = members @ diags_array(own) @ members.T
    slack = deviations[count:] + 1e-9 * shared.diagonal()
    system = shared + diags_array(np.where(slack > 0, slack, 1.0))
    pulls = splu(system.tocsc()).solve(totals - members @ items)
    items = np.maximum(items + own[:, None] * (members.T @ pulls) * (items != 0), floor[:count])
    return np.vstack([items + 0.0, members @ items])
