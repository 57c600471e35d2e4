"""`track`: whether forecasts have become biased, and whether a period was an outlier."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from winterscli.analysis.fitting import Fits, Recipe
from winterscli.arrays import Floats
from winterscli.engine.accuracy import errors_of
from winterscli.errors import UsageError
from winterscli.monitoring import verdicts
from winterscli.monitoring.signals import FEWEST_ERRORS, Monitor, Sales
from winterscli.monitoring.slow_movers import slow_periods
from winterscli.notes import VERDICT, Note
from winterscli.phrases import listed
from winterscli.running.blocks import Block, Part
from winterscli.running.execution import Execution, run
from winterscli.running.result import Result
from winterscli.series import Dataset

_SHORT = 12  # periods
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


@dataclass(frozen=True)
class Tracking:
    """Judges a method's in-sample errors or, without a method, the plans that the series carry."""

    monitor: Monitor
    file_end: int
    recipe: Recipe | None = None
    heads: Mapping[str, dict[str, Any]] = field(default_factory=dict)  # where plans came from
    opening_mads: Mapping[str, float] | None = None  # from a ledger

    def __call__(self, block: Block) -> Part:
        batch, monitor = block.batch, self.monitor
        if self.recipe is not None:
            fits = Fits(self.recipe, block)
            heads, forecasts = fits.heads, self._with_wild_ends_unseen(self.recipe, block, fits)
        else:
            assert block.plans is not None
            heads = [{"warnings": [], **self.heads[name]} for name in block.ids]
            forecasts = block.plans
        errors = np.where(batch.scored, errors_of(batch.values, forecasts), np.nan)
        known = ~np.isnan(errors)
        start = None
        if self.opening_mads is not None:
            start = np.array([self.opening_mads.get(name, np.nan) for name in block.ids])
        sales = Sales(batch.values, forecasts, batch.scored)
        slow = batch.last(slow_periods(*sales))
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
        limits = {"signal": monitor.signal_limit, "outlier": monitor.outlier_limit}
        for at, head in enumerate(heads):
            if "error" in head:
                continue
            rows = {name: values[: batch.lengths[at], at] for name, values in columns.items()}
            retired = block.starts[at] + batch.lengths[at] <= self.file_end
            verdict = verdicts.judge(block.ids[at], rows, monitor, retired, bool(slow[at]))
            head.pop("urgent", None)  # here the verdict speaks of the last period
            head["warnings"] += shared
            if verdict["state"] not in verdicts.JUDGED:
                head["warnings"].append(Note(VERDICT, verdict["verdict"]))
            head.update(signal=monitor.signal, limits=limits, **verdict)
        part = Part.of(heads, batch.present & ~np.isnan(forecasts), columns)
        mean = batch.mean(batch.values)
        moments = [mean, batch.mean((batch.values - mean) ** 2)]
        part.extras = np.where(slow & (mean < 1e9), moments, np.nan).T.tolist()
        return part

    def _with_wild_ends_unseen(self, recipe: Recipe, block: Block, fits: Fits) -> Floats:
        """The fitted values. A wild last value drags a short fit along, so that is made again."""
        batch, forecasts = block.batch, fits.fitted
        members = np.flatnonzero((batch.lengths >= FEWEST_ERRORS) & (batch.lengths <= _SHORT))
        if not members.size:
            return forecasts
        whole = batch.take(members)
        before = Fits(recipe, block.head(members, whole.lengths - 1), 1, [99.9])
        ahead, low, high = (before.ahead[key][0] for key in ("forecast", "lo_99.9", "hi_99.9"))
        unseen = np.vstack([before.fitted, ahead])
        unseen[whole.lengths - 1, np.arange(whole.size)] = ahead
        errors = np.where(whole.scored, errors_of(whole.values, unseen), np.nan)
        watched = self.monitor.watch(errors, None, Sales(whole.values, unseen, whole.scored))
        last = whole.last(whole.values)
        wild = whole.last(watched["outlier"]) & ~((low <= last) & (last <= high))
        forecasts[: len(unseen), members[wild]] = np.where(whole.present, unseen, np.nan)[:, wild]
        return forecasts


def alarm_threshold(min_alarms: int | str, judged: int) -> int:
    """How many alarms fail the job, from a count or a percentage of the series judged."""
    text = str(min_alarms).strip()
    if re.fullmatch(r"[0-9]{1,9}", text) and int(text) > 0:
        return int(text)
    if re.fullmatch(r"[0-9]*\.?[0-9]+%", text) and 0 < float(text[:-1]) <= 100:
        return max(1, math.ceil(float(text[:-1]) * judged / 100 - 1e-9))
    raise UsageError(f'--min-alarms takes a count such as 3, or a share such as 5%, not "{text}".')


def track(data: Dataset, request: Tracking, min_alarms: int | str, execution: Execution) -> Result:
    alarm_threshold(min_alarms, 0)
    effort = request.recipe.method.effort if request.recipe else 0.0
    result = run("track", request, data, execution, effort)
    states = [head.get("state") for head in result.series]
    judged = [at for at, state in enumerate(states) if state in verdicts.JUDGED]
    alarms = len(judged) - states.count("ok")
    threshold = alarm_threshold(min_alarms, len(judged))
    result.summary = {
        "judged": len(judged),
        "alarms": alarms,
        "alarms_by_chance": _alarms_by_chance(result, judged, request.monitor),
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


def _alarms_by_chance(result: Result, judged: list[int], monitor: Monitor) -> float:
    if not judged:
        return 0.0
    periods = int(np.median(np.diff(result.offsets)[judged]))
    moments = np.array([result.extras[at] for at in judged])
    slow = ~np.isnan(moments[:, 0])
    groups = [(int((~slow).sum()), None), (int(slow.sum()), moments[slow])]
    return sum(count * monitor.chance_of_alarm(periods, own) for count, own in groups if count)
