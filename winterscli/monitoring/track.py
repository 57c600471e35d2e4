"""`track`: whether forecasts have become biased, and whether a period was an outlier."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from winterscli.analysis.fitting import Fits
from winterscli.engine.accuracy import errors_of
from winterscli.errors import UsageError
from winterscli.methods.base import Method
from winterscli.monitoring import verdicts
from winterscli.monitoring.signals import FEWEST_ERRORS, Monitor
from winterscli.notes import VERDICT, Note
from winterscli.running.blocks import Block, Part
from winterscli.running.execution import Execution, run
from winterscli.running.result import Result
from winterscli.series import Dataset

_RSFE_WARNING = Note(
    "rsfe",
    "rsfe flags about half of all healthy series by period 24. Prefer trigg or cusum for alarms.",
)


@dataclass(frozen=True)
class Tracking:
    """Judges a method's in-sample errors or, without a method, the plans that the series carry."""

    monitor: Monitor
    file_end: int
    method: Method | None = None
    metric: str = "msd"
    heads: Mapping[str, dict[str, Any]] = field(default_factory=dict)  # where plans came from
    opening_mads: Mapping[str, float] | None = None  # from a ledger

    def __call__(self, block: Block) -> Part:
        batch, monitor = block.batch, self.monitor
        if self.method is not None:
            fits = Fits(self.method, batch, block.period, self.metric)
            heads, forecasts = fits.heads, fits.fitted
        else:
            assert block.plans is not None
            heads = [{"warnings": [], **self.heads[name]} for name in block.ids]
            forecasts = block.plans
        errors = np.where(batch.scored, errors_of(batch.values, forecasts), np.nan)
        known = ~np.isnan(errors)
        start = None
        if self.opening_mads is not None:
            start = np.array([self.opening_mads.get(name, np.nan) for name in block.ids])
        columns = {
            "period": block.periods(len(batch.values)),
            "actual": batch.values,
            "forecast": forecasts,
            "error": errors,
            **monitor.watch(errors, start),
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
            verdict = verdicts.judge(block.ids[at], rows, monitor, retired)
            head.pop("urgent", None)  # here the verdict speaks of the last period
            head["warnings"] += shared
            if verdict["state"] not in verdicts.JUDGED:
                head["warnings"].append(Note(VERDICT, verdict["verdict"]))
            head.update(signal=monitor.signal, limits=limits, **verdict)
        return Part.of(heads, batch.present & ~np.isnan(forecasts), columns)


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
    effort = request.method.effort if request.method else 0.0
    result = run("track", request, data, execution, effort)
    states = [head.get("state") for head in result.series]
    judged = [at for at, state in enumerate(states) if state in verdicts.JUDGED]
    alarms = len(judged) - states.count("ok")
    threshold = alarm_threshold(min_alarms, len(judged))
    chance = 0.0
    if judged:
        chance = request.monitor.chance_of_alarm(int(np.median(np.diff(result.offsets)[judged])))
    result.summary = {
        "judged": len(judged),
        "alarms": alarms,
        "alarms_by_chance": chance * len(judged),
        "min_alarms": threshold,
        "alarm": alarms >= threshold,
    }
    result.cautions += request.monitor.cautions()
    if states.count("retired") > len(states) / 2:
        result.caution(
            "mostly-retired",
            f"{states.count('retired'):,} of {len(states):,} series have no value in the file's "
            "last period, and were not judged. If that period is incomplete, give --until.",
        )
    return result


def worst_first(result: Result) -> list[int]:
    """The positions of the series with an alarm."""
    alarmed = [at for at, head in enumerate(result.series) if head.get("alarm")]
    return sorted(alarmed, key=lambda at: -result.series[at]["severity"])
