"""`track`: whether forecasts have become biased, and whether a period was an outlier."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import repeat
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from winterscli.analysis.planning import items_of
from winterscli.arrays import Floats
from winterscli.engine.accuracy import errors_of
from winterscli.engine.counts import intermittent
from winterscli.errors import UsageError
from winterscli.monitoring import in_sample, moving_range, verdicts
from winterscli.monitoring.signals import FEWEST_ERRORS, Monitor, Sales
from winterscli.monitoring.verdicts import Verdict
from winterscli.notes import VERDICT, Note
from winterscli.phrases import listed
from winterscli.pipeline.recipe import Recipe
from winterscli.pipeline.stage import History
from winterscli.running.blocks import Block
from winterscli.running.execution import Execution, each_block
from winterscli.running.result import Part, Result, assemble, results_in_order
from winterscli.running.series_result import SeriesResult
from winterscli.series import Dataset, Series

if TYPE_CHECKING:
    from winterscli.totals.hierarchy import Hierarchy

_UNJUDGED = {
    "too-short": "with under three forecast errors",
    "retired": "with no value in the last period (if that is incomplete, give --until)",
    "not-judged": "with no forecast or no real value for the last period",
    None: "that failed",
}
_RSFE_WARNING = Note(
    "rsfe",
    "rsfe flags about half of all healthy series by period 24. Prefer trigg or cusum for alarms.",
)
_COUNTS_WARNING = Note(
    "chart-of-counts",
    "The moving range chart assumes symmetric errors, and a slow mover's are not, so it is often "
    "flagged by chance. Prefer trigg or cusum, which judge it as counts.",
)


class Issuer(NamedTuple):
    """Where a series' forecasts came from, if they were made before."""

    method: str | None
    params: dict[str, Any]
    by_horizon: list[dict[str, Any]] | None = None


@dataclass(slots=True)
class Watched:
    monitor: Monitor
    verdict: Verdict
    by_horizon: list[dict[str, Any]] | None
    moments: tuple[float, float]  # the mean and the variance of intermittent demand, or NaN
    size_value: float | None = None  # an alarm's size at the item's price
    chart: moving_range.Summary | None = None

    def written(self) -> dict[str, Any]:
        monitor = self.monitor
        keys: dict[str, Any] = {} if self.by_horizon is None else {"by_horizon": self.by_horizon}
        limits = {"signal": monitor.signal_limit, "outlier": monitor.outlier_limit}
        keys |= {"signal": monitor.signal, "limits": limits, **self.verdict._asdict()}
        if self.chart:
            keys["moving_range"] = self.chart._asdict()
        return keys | ({} if self.size_value is None else {"size_value": self.size_value})


@dataclass(frozen=True)
class Tracking:
    """Judges a method's in-sample errors or, without a method, the plans that the series carry."""

    monitor: Monitor
    recipe: Recipe | None = None
    issuers: Mapping[str, Issuer] = field(default_factory=dict)
    opening_mads: Mapping[str, float] | None = None  # from a ledger

    def __call__(self, block: Block) -> Part:
        batch, monitor = block.batch, self.monitor
        issuers = [self.issuers.get(name, Issuer(None, {})) for name in block.ids]
        if self.recipe is not None:
            history = History.of(block)
            results, forecasts = (
                history.results,
                in_sample.forecasts_of(self.recipe, history, monitor),
            )
        else:
            assert block.plans is not None
            results = [SeriesResult(method=one.method, params=one.params) for one in issuers]
            forecasts = block.plans
        errors = np.where(batch.scored, errors_of(batch.values, forecasts), np.nan)
        known = ~np.isnan(errors)
        start = None
        if self.opening_mads is not None:
            start = np.array([self.opening_mads.get(name, np.nan) for name in block.ids])
        sales = Sales(batch.values, forecasts, batch.scored)
        slow = batch.last(intermittent(*sales))
        columns = {
            "period": block.periods(len(batch.values)),
            "actual": batch.values,
            "forecast": forecasts,
            "error": errors,
            **monitor.watch(errors, start, sales),
        }
        if start is not None:  # these periods had no verdict at the time, and must not gain one
            for flag in ("biased", "outlier"):
                columns[flag] &= np.cumsum(known, axis=0) >= FEWEST_ERRORS

        shared = [*monitor.cautions(), *[_RSFE_WARNING] * (monitor.signal == "rsfe")]
        mean = batch.mean(batch.values)
        moments = [mean, batch.mean((batch.values - mean) ** 2)]
        moments = np.where(slow & (mean < 1e9), moments, np.nan).T.tolist()
        planned = verdicts.by_plan(block)
        for at, result in enumerate(results):
            if result.error:
                continue
            rows = {name: values[: batch.lengths[at], at] for name, values in columns.items()}
            verdict = planned[at] or verdicts.judge(
                block.ids[at], rows, monitor, block.ended[at], bool(slow[at])
            )
            result.urgent = ()  # here the verdict speaks of the last period
            result.warnings += tuple(shared)
            if verdict.state not in verdicts.JUDGED:
                result.warn(Note(VERDICT, verdict.verdict))
            result.answer = Watched(monitor, verdict, issuers[at].by_horizon, tuple(moments[at]))
            if monitor.is_control_chart:
                result.answer.chart = moving_range.Summary.of(rows, from_ledger=start is not None)
                result.warnings += (_COUNTS_WARNING,) * bool(slow[at])
        return Part.of(results, batch.present & ~np.isnan(forecasts), columns)


def alarm_threshold(min_alarms: int | str, judged: int) -> int:
    """How many alarms fail the job, from a count or a percentage of the series judged."""
    text = str(min_alarms).strip()
    if re.fullmatch(r"[0-9]{1,9}", text) and int(text) > 0:
        return int(text)
    if re.fullmatch(r"[0-9]*\.?[0-9]+%", text) and 0 < float(text[:-1]) <= 100:
        return max(1, math.ceil(float(text[:-1]) * judged / 100 - 1e-9))
    raise UsageError(f'--min-alarms takes a count such as 3, or a share such as 5%, not "{text}".')


def track(
    source: "Dataset | Hierarchy", request: Tracking, min_alarms: int | str, execution: Execution
) -> Result[Watched]:
    alarm_threshold(min_alarms, 0)  # refuses a bad one before any work is spent
    effort = request.recipe.method.effort if request.recipe else 0.0
    if request.recipe:
        request = replace(request, recipe=in_sample.taught(request.recipe, items_of(source)))
    if isinstance(source, Dataset):
        result = assemble("track", source, each_block(request, source, execution, effort))
    else:
        result = _with_totals(source, request, execution, effort)
    _price_alarms(result)
    states = [None if one.error else one.answer.verdict.state for one in result.series]
    judged = [at for at, state in enumerate(states) if state in verdicts.JUDGED]
    alarms = len(judged) - states.count("ok")
    threshold = alarm_threshold(min_alarms, len(judged))
    result.summary = {
        "judged": len(judged),
        "alarms": alarms,
        "alarms_by_chance": _alarms_by_chance(result, judged, request),
        "min_alarms": threshold,
        "alarm": alarms >= threshold,
    }
    result.cautions += request.monitor.cautions()
    if 2 * len(judged) < len(states):  # silence must mean that all is well
        reasons = [f"{n:,} {why}" for state, why in _UNJUDGED.items() if (n := states.count(state))]
        result.caution(
            "few-judged",
            f"{f'Only {len(judged):,}' if judged else 'None'} of {len(states):,} series could be "
            f"judged, so an alarm may be missed: {listed(reasons)}.",
        )
    return result


def _price_alarms(result: Result[Watched]) -> None:
    for at in result.sound():
        answer, price = result.series[at].answer, result.data.series[at].item.price
        if answer.verdict.size is not None and not math.isnan(price):
            answer.size_value = answer.verdict.size * price


def _with_totals(
    hierarchy: "Hierarchy", request: Tracking, execution: Execution, effort: float
) -> Result[Watched]:
    """The items are fitted first, since the totals take over the effects of their drivers."""
    data, recipe = hierarchy.items, request.recipe
    request = replace(request, recipe=recipe and replace(recipe, for_totals=True))
    parts = each_block(request, data, execution, effort)
    results = results_in_order(data, [(members, part.results) for members, part in parts])
    sound = np.array([one.error is None for one in data.series])
    totals, factors = hierarchy.totals(sound), [result.item_factors for result in results]
    if data.items:
        hierarchy = hierarchy.as_sold()
        factors = list(map(_as_planned, hierarchy.items.series, factors, repeat(data.end)))
    hierarchy.take_over_effects(
        totals, hierarchy.covering(sound), factors, np.empty((len(sound), 0))
    )
    for members, part in each_block(request, replace(data, series=totals), execution, effort):
        parts.append(([len(sound) + at for at in members], part))
    return assemble("track", replace(hierarchy, items=data).beside_items(totals), parts)


def _as_planned(one: Series, factors: Floats | None, end: int) -> Floats | None:
    """An item that was planned to end is all effect, so that its totals expect it to go."""
    if one.selling.last < end and not one.selling.heir:
        return np.full(len(one.values), np.inf)
    return None if factors is None else factors[-len(one.values) :]


def _alarms_by_chance(result: Result[Watched], judged: list[int], request: Tracking) -> float:
    if not judged:
        return 0.0
    periods = int(np.median(np.diff(result.offsets)[judged]))
    moments = np.array([result.series[at].answer.moments for at in judged])
    slow = ~np.isnan(moments[:, 0])
    groups = [(int((~slow).sum()), None), (int(slow.sum()), moments[slow])]
    # Limits that rest on a few moving ranges are often too narrow.
    own_scale = request.monitor.is_control_chart and request.opening_mads is None
    return sum(
        count * request.monitor.chance_of_alarm(periods, counts, own_scale=own_scale)
        for count, counts in groups
        if count
    )
