"""The Python interface. The commands call these same functions.

Each takes what `read` returns, or anything that `read` takes. Further keywords are the method's
shortcuts (`alpha`, `beta`, `gamma`, `phi`, `seasonal`, `init`), `jobs` and `scheduler`, and any
option of `read`. Each loads its own modules, which keeps the simple run quick.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from winterscli.analysis.forecast import Ranges, horizons, require_horizon
from winterscli.analysis.forecast import forecast as run_forecast
from winterscli.api.call import Call, public
from winterscli.errors import UsageError
from winterscli.methods.registry import choose_methods, parse_method
from winterscli.pipeline.recipe import Recipe
from winterscli.running.execution import Execution
from winterscli.running.result import Result
from winterscli.series import Dataset


@public
def read(source: Any, **options: Any) -> Dataset:
    """Read a path, a DataFrame or a list of them. Keywords are named like the flags."""
    with Call(options, keys=()) as call:
        return call.read(source)


@public
def fit(
    data: Any,
    method: str | None = None,
    *,
    metric: str = "msd",
    steps: int | None = None,
    **options: Any,
) -> Result[Any]:
    """How well a model explains the history. `steps` writes out so many periods' equations."""
    from winterscli.analysis.fit import fit as run_fit

    with Call(options, metric) as call:
        chosen = call.method(method, "winters")
        return run_fit(call.past(data), Recipe(chosen, metric), call.execution, steps)


@public
def grid(
    data: Any,
    method: str | None = None,
    *,
    metric: str = "msd",
    step: float = 0.1,
    top: int = 10,
    **options: Any,
) -> Result[Any]:
    """Every combination of constants, best first."""
    from winterscli.analysis.grid import GridSearch
    from winterscli.analysis.grid import grid as run_grid

    with Call(options, metric) as call:
        request = GridSearch(call.method(method, "winters"), metric, step, top)
        return run_grid(call.past(data), request, call.execution)


@public
def forecast(
    data: Any,
    method: str | None = None,
    *,
    metric: str = "msd",
    horizon: int | None = None,
    level: float | Sequence[float] = (),
    allow_negative: bool = False,
    overrides: Any = None,
    explain: bool = False,
    ledger: str | PathLike[str] | None = None,
    total: bool = False,
    total_by: str | Sequence[str] = (),
    **options: Any,
) -> Result[Any]:
    """What comes next, and within what range."""
    rows_only = options.pop("rows_only", False)
    with Call(options, metric) as call:
        levels = tuple(level) if isinstance(level, Iterable) else (level,)
        recipe = Recipe(call.method(method, "auto"), metric, allow_negative)
        require_horizon(horizon)
        ranges = Ranges(levels, rows_only, overrides is not None, explain)
        call.group_by(data, total, total_by)
        items = call.history(data)
        if items.items:
            items = replace(items, series=[one.up_to_date().withdrawn() for one in items.series])
        source = call.with_totals(items.up_to_date()) if total or total_by else items
        changes = None
        if overrides is not None:
            changes = call.overriding(source, overrides, horizons(items, horizon))
        call.headings.require_used(["--stock", "--receipts", *["--overrides"] * (not changes)])
        source = changes.source if changes else source
        result = run_forecast(source, recipe, horizon, ranges, call.execution)
        if changes:
            changes.tell(result)
        if ledger is not None:
            from winterscli.monitoring.last_run import recall
            from winterscli.monitoring.recording import recording

            recall(Path(ledger), None, result)
            with recording(Path(ledger), None, result):
                return result
        return result


@public
def order(
    data: Any,
    method: str | None = None,
    *,
    lead_time: float | None = None,
    review: float = 1,
    service: float | None = None,
    fill_rate: float | None = None,
    holding_cost: float | None = None,
    shortage_cost: float | None = None,
    lost_sales: bool = False,
    plan: int | None = None,
    overrides: Any = None,
    stock: Any = None,
    receipts: Any = None,
    total: bool = False,
    total_by: str | Sequence[str] = (),
    metric: str = "msd",
    **options: Any,
) -> Result[Any]:
    """How much to order now. `stock` and `receipts` are paths or DataFrames.

    The aim is a `service` (by default 95), a `fill_rate`, or the two costs.
    """
    from winterscli.reading.side.policy import Policy
    from winterscli.stock.order import Ordering, looking_ahead
    from winterscli.stock.order import order as run_ordering

    policy = Policy(
        lead_time, review, service, fill_rate, holding_cost, shortage_cost, lost_sales, plan
    )
    with Call(options, metric) as call:
        recipe = Recipe(call.method(method, "auto"), metric)
        call.group_by(data, total, total_by)
        request = Ordering(review, lost_sales, plan)
        items = looking_ahead(call.stocked(data, policy, stock, receipts), request)
        source, changes = call.with_totals(items), None
        if overrides is not None:
            changes = call.overriding(source, overrides, lambda one: one.horizon)
        call.headings.require_used(["--overrides"] * (not changes))
        result = run_ordering(
            changes.source if changes else source, recipe, request, call.execution
        )
        if changes:
            changes.tell(result)
        return result


@public
def replay(
    data: Any,
    method: str | None = None,
    *,
    periods: int | None = None,
    overrides: Any = None,
    lead_time: float | None = None,
    review: float = 1,
    service: float | None = None,
    fill_rate: float | None = None,
    holding_cost: float | None = None,
    shortage_cost: float | None = None,
    lost_sales: bool = False,
    stock: Any = None,
    receipts: Any = None,
    total: bool = False,
    total_by: str | Sequence[str] = (),
    metric: str = "msd",
    **options: Any,
) -> Result[Any]:
    """What `order` would have done in the last periods. `summary["policies"]` has the scores."""
    from winterscli.reading.side.policy import Policy
    from winterscli.reading.sources.files import kept
    from winterscli.stock.replay import Replay

    policy = Policy(lead_time, review, service, fill_rate, holding_cost, shortage_cost, lost_sales)
    options |= {key: kept(options[key]) for key in options.keys() & {"items", "events", "future"}}
    with Call(options, metric) as call:
        recipe = Recipe(call.method(method, "auto"), metric)
        call.group_by(data, total, total_by)
        items = call.stocked(kept(data), policy, stock, receipts)
        call.headings.require_used(["--overrides"])
        result = Replay(items, policy, recipe, call.with_totals, call.execution).run(periods)
        if overrides is not None:
            text = "The overrides played no part, since they were not known at the time."
            result.note("overrides-left-out", text)
        return result


@public
def track(
    data: Any,
    method: str | None = None,
    *,
    metric: str = "msd",
    signal: str = "trigg",
    track_alpha: float = 0.1,
    significance: float = 0.05,
    run: int = 2,
    outlier_k: float = 3.0,
    min_alarms: int | str = 1,
    ledger: str | PathLike[str] | None = None,
    total: bool = False,
    total_by: str | Sequence[str] = (),
    **options: Any,
) -> Result[Any]:
    """Whether the forecasts have become biased. `summary["alarm"]` is the overall answer."""
    from winterscli.monitoring.signals import Monitor
    from winterscli.monitoring.track import Issuer, Tracking
    from winterscli.monitoring.track import track as run_tracking
    from winterscli.monitoring.value_added import value_added

    waiting = options.pop("waiting", None)
    with Call(options, metric) as call:
        monitor = Monitor(signal, track_alpha, significance, run, outlier_k)
        chosen = call.method(method, "auto")
        call.group_by(data, total, total_by)
        dataset = call.read(data)
        if ledger is not None or dataset.plan_column is not None:
            dataset = dataset.as_sold()  # what was issued for an item is judged on its own sales
        source = call.with_totals(dataset)
        if ledger is not None and dataset.plan_column is not None:
            raise UsageError("--ledger and --forecast-col both supply forecasts. Give one of them.")
        if ledger is None and dataset.plan_column is None:
            request = Tracking(monitor, Recipe(chosen, metric))
            return run_tracking(source, request, min_alarms, call.execution)
        members = None
        if not isinstance(source, Dataset):
            dataset, members = source.summed(whole_only=ledger is not None), source.members
        if ledger is not None:
            from winterscli.monitoring.issued import track_ledger

            result = track_ledger(dataset, Path(ledger), monitor, min_alarms, waiting, members)
        else:
            issuer = Issuer("external", {"column": dataset.plan_column})
            request = Tracking(monitor, issuers={one.id: issuer for one in dataset.series})
            result = run_tracking(dataset, request, min_alarms, Execution())
            result.summary |= value_added(dataset)
        if chosen.name != "auto":
            result.note(
                "not-fitted", f"{chosen.name} was not fitted: the forecasts were already made."
            )
        return result


@public
def compare(
    data: Any,
    method: str | Sequence[str] = (),
    *,
    metric: str = "msd",
    holdout: int | str | None = None,
    folds: int | None = None,
    rank_by: str = "mase",
    allow_negative: bool = False,
    **options: Any,
) -> Result[Any]:
    """Which method predicts held-out periods best. `method` may list several.

    `holdout` is a number of periods, or a share of each series such as "20%".
    """
    from winterscli.analysis.compare import Comparison
    from winterscli.analysis.compare import compare as run_comparison
    from winterscli.analysis.folds import parse_holdout

    scores_only = options.pop("scores_only", False)
    summary_only = options.pop("summary_only", False)
    with Call(options, metric) as call:
        specs = [method] if isinstance(method, str) else method
        methods = choose_methods(specs, call.shortcuts_for(specs))
        recipes = {spec: Recipe(one, metric, allow_negative) for spec, one in methods.items()}
        request = Comparison(recipes, parse_holdout(holdout), folds, rank_by)
        past = call.past(data)
        brief = scores_only or (summary_only and len(past.series) > 1)
        return run_comparison(past, replace(request, in_full=not brief), call.execution)


@public
def decompose(data: Any, method: str | None = None, **options: Any) -> Result[Any]:
    """The trend, cycle, season and irregular part of each period."""
    from winterscli.analysis.decompose import DEFAULT_METHOD
    from winterscli.analysis.decompose import decompose as run_decomposition

    with Call(options) as call:
        chosen = parse_method(method or DEFAULT_METHOD, call.shortcuts)
        return run_decomposition(call.past(data), Recipe(chosen), call.execution)


@public
def diagnose(
    data: Any,
    method: str | None = None,
    *,
    metric: str = "msd",
    lags: int | None = None,
    log: bool = False,
    difference: int = 0,
    seasonal_difference: int = 0,
    **options: Any,
) -> Result[Any]:
    """Statistics, autocorrelations and tests of the history, or with a method of its errors."""
    from winterscli.analysis.diagnose import Examination
    from winterscli.analysis.diagnose import diagnose as run_diagnosis
    from winterscli.analysis.transformation import Transformation

    with Call(options, metric) as call:
        fits = method is not None or any(one is not None for one in call.shortcuts.values())
        recipe = Recipe(call.method(method, "winters"), metric) if fits else None
        transformation = Transformation(bool(log), difference or 0, seasonal_difference or 0)
        request = Examination(recipe, lags, transformation)
        return run_diagnosis(call.past(data), request, call.execution)


def inspect(data: Any, **options: Any) -> Result[Any]:
    """How the data was read."""
    from winterscli.analysis.inspect import inspect as run_inspection

    return run_inspection(read(data, **options).as_sold().with_a_past())
