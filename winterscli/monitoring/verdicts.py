"""What `track` concludes about one series, in keys for scripts and in plain words."""

import json
import shlex
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from winterscli.arrays import Floats
from winterscli.monitoring.moving_range import RULES, rules_named
from winterscli.monitoring.signals import FEWEST_ERRORS, Monitor
from winterscli.phrases import counted, figure, listed
from winterscli.pipeline.lifecycle import Lifecycle
from winterscli.running.blocks import Block

JUDGED = ("ok", "biased", "outlier")
REMEDY = "use an override, faster constants (winters with a higher alpha) or another method"


class Verdict(NamedTuple):
    alarm: bool
    state: str
    verdict: str
    direction: str | None = None
    size: float | None = None
    size_percent: float | None = None
    since: str | None = None
    severity: float | None = None


def by_plan(block: Block) -> list[Verdict | None]:
    """For each series that the items file keeps off sale, why it is not judged."""
    found: list[Verdict | None] = [None] * block.batch.size
    if not block.item_plans:
        return found
    lifecycle = Lifecycle.of(block)
    for at in np.flatnonzero(lifecycle.unsold | lifecycle.awaited).tolist():
        found[at] = Verdict(False, "too-short", "No verdict yet: its sales have not begun.")
    for at, plan in enumerate(block.item_plans):
        if lifecycle.withdrawn[at]:
            last = block.calendars[at].label(int(plan.selling.last))
            found[at] = Verdict(False, "retired", f"No verdict: it was planned to end in {last}.")
    return found


def judge(
    name: str, rows: Mapping[str, Floats], monitor: Monitor, retired: bool, slow: bool
) -> Verdict:
    """The verdict on a series' last period, given the columns of `track` for all its periods."""
    last, known = rows["period"][-1], ~np.isnan(rows["error"])
    flags = rows["biased"] | rows["outlier"]
    if retired:
        return Verdict(False, "retired", f"No verdict: it has no data after {last}.")
    if (count := known.sum()) < FEWEST_ERRORS:
        text = f"No verdict yet: that needs three forecast errors, and it has {count}."
        return Verdict(False, "too-short", text)
    if not known[-1]:
        reason = "has no forecast" if np.isnan(rows["forecast"][-1]) else "was excluded"
        return Verdict(False, "not-judged", f"No verdict: {last} {reason}.")
    if np.isnan(rows["signal"][-1]):
        return Verdict(
            False, "too-short", "No verdict yet: no forecast has had three in-sample errors."
        )
    if flags[-1]:
        rows = {key: values[known] for key, values in rows.items()}
        if monitor.is_control_chart:
            return _out_of_control(name, rows, slow)
        return _alarm(name, rows, monitor, slow)
    if monitor.is_control_chart:
        return _in_control(rows)
    earlier = f" Earlier, {counted(flags.sum(), 'period')} had a flag." if flags.any() else ""
    return Verdict(False, "ok", f"In control: no bias, and {last} is no outlier.{earlier}")


def _alarm(name: str, rows: Mapping[str, Floats], monitor: Monitor, slow: bool) -> Verdict:
    """The verdict on a series whose last row is flagged. `rows` has the periods with an error."""
    errors, signal, last = rows["error"], rows["signal"], rows["period"][-1]
    biased, outlier = bool(rows["biased"][-1]), bool(rows["outlier"][-1])
    sign = np.sign(signal[-1] if biased else errors[-1])
    # A drift began where the errors since add up most clearly to one side.
    sums = sign * np.cumsum(errors[::-1]) / np.sqrt(np.arange(1, len(errors) + 1))
    # It is looked for only as far back as the signal remembered when it first fired.
    streak = int(np.append(rows["biased"][::-1], False).argmin())
    span = int(sums[: streak + round(1 / monitor.alpha)].argmax()) + 1 if biased else 1
    biased &= not (slow and outlier and span == 1)  # one large order
    size, percent, amount = _size(errors[-span:], rows["forecast"][-span:], slow)
    direction, since = "above" if sign > 0 else "below", rows["period"][-span]
    spikes = rows["period"][-span:][rows["outlier"][-span:].astype(bool)]
    exclusion = _exclusion(name, spikes[:3].tolist())
    if biased:
        verdict = (
            f"Biased: since {since}, actuals have run {direction} the forecast by {amount} a "
            "period, on average."
        )
        if len(spikes):
            verdict += f" That includes an outlier in {listed(spikes[:3].tolist())}:"
            verdict += f" if it was a one-off, add {exclusion}."
        verdict += f" Check the latest data; if the change is real, {REMEDY}."
    else:
        verdict = (
            f"Outlier: {last} is {amount} {direction} its forecast. Check that data point; if it "
            f"is a one-off, add {exclusion}. If it lasts, {REMEDY}."
        )
    severity = max(
        biased * abs(signal[-1]) / monitor.signal_limit,
        outlier * rows["outlier_ratio"][-1] / monitor.outlier_limit,
    )
    state = "biased" if biased else "outlier"
    return Verdict(True, state, verdict, direction, size, percent, since, float(severity))


def _size(errors: Floats, forecasts: Floats, slow: bool) -> tuple[float, float | None, str]:
    """The mean error: in units, as a percentage of the forecasts, and in words."""
    size, forecast = float(errors.mean()), np.abs(forecasts).mean()
    # For a slow mover, a percentage of under one unit is noise.
    percent = float(100 * size / forecast) if forecast > slow else None
    share = "" if percent is None else f" ({abs(percent):.0f}%)"
    return size, percent, figure(abs(size)) + share


def _exclusion(name: str, periods: Sequence[str]) -> str:
    """In both forms: a job runs from a file of options, whose list the flag would replace."""
    entries = [f"{name}:{period}" for period in periods]
    flags = " ".join(f"--exclude {shlex.quote(entry)}" for entry in entries)
    strings = ", ".join(json.dumps(entry, ensure_ascii=False) for entry in entries)  # TOML's too
    return f"{flags} to the command, or {strings} to the exclude list of its --config file"


def _in_control(rows: Mapping[str, Floats]) -> Verdict:
    """A study judges the whole chart, so the earlier periods that broke a rule are named."""
    flagged = np.flatnonzero(rows["biased"] | rows["outlier"])
    if not flagged.size:
        return Verdict(False, "ok", "In control: no period breaks a rule of the chart.")
    earlier = [f"{rows['period'][at]} ({rows['rules'][at].replace(' ', ', ')})" for at in flagged]
    text = f"In control now: {rows['period'][-1]} breaks no rule of the chart."
    return Verdict(False, "ok", f"{text} Earlier, {listed(earlier, 3)} did.")


def _out_of_control(name: str, rows: Mapping[str, Floats], slow: bool) -> Verdict:
    """The last row breaks rules of the moving range chart. The longest gives the size."""
    signal, last = rows["signal"], rows["period"][-1]
    broken, sign = rules_named(rows["rules"][-1]), np.sign(signal[-1])
    rule, direction = broken[-1], "above" if sign > 0 else "below"
    beyond = np.flatnonzero(sign * signal > rule.edge)
    streak = int(np.append(sign * signal[::-1] > rule.edge, False).argmin())
    points = beyond[beyond >= len(signal) - (1 if rule is RULES[0] else max(rule.window, streak))]
    size, percent, amount = _size(rows["error"][points], rows["forecast"][points], slow)
    since, outlier = rows["period"][points[0]], bool(rows["outlier"][-1])
    verdict = f"Out of control in {last}: {'; '.join(one.words for one in broken)}. "
    if rule is RULES[0]:
        verdict += f"The actual is {amount} {direction} its forecast. "
    else:
        verdict += (
            f"In {len(points)} periods since {since}, actuals were {direction} the forecast by "
            f"{amount}, on average. "
        )
    one_off = f"; if {last} is a one-off, add {_exclusion(name, [last])}" * outlier
    verdict += f"Check the latest data{one_off}. If the change is real, {REMEDY}."
    severity = max(len(points) / rule.needed, abs(signal[-1]) / RULES[0].edge)
    state = "outlier" if rule is RULES[0] else "biased"
    return Verdict(True, state, verdict, direction, size, percent, since, float(severity))
