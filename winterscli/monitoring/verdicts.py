"""What `track` concludes about one series, in keys for scripts and in plain words."""

import shlex
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from winterscli.arrays import Floats
from winterscli.monitoring.signals import FEWEST_ERRORS, Monitor
from winterscli.phrases import counted, figure, listed
from winterscli.pipeline.lifecycle import Lifecycle
from winterscli.running.blocks import Block

JUDGED = ("ok", "biased", "outlier")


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
        return _alarm(name, {key: values[known] for key, values in rows.items()}, monitor, slow)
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
    size, forecast = errors[-span:].mean(), np.abs(rows["forecast"][-span:]).mean()
    # For a slow mover, a percentage of under one unit is noise.
    percent = float(100 * size / forecast) if forecast > slow else None
    direction, since = "above" if sign > 0 else "below", rows["period"][-span]
    amount = figure(abs(size)) + (f" ({abs(percent):.0f}%)" if percent is not None else "")
    remedy = "use faster constants (-m winters with a higher --alpha) or another method"
    spikes = rows["period"][-span:][rows["outlier"][-span:].astype(bool)]
    exclusion = " ".join(f"--exclude {shlex.quote(f'{name}:{period}')}" for period in spikes[:3])
    if biased:
        verdict = (
            f"Biased: since {since}, actuals have run {direction} the forecast by {amount} a "
            "period, on average."
        )
        if exclusion:
            verdict += f" That includes an outlier in {listed(spikes[:3].tolist())}:"
            verdict += f" if it was a one-off, add {exclusion}."
        verdict += f" Check the latest data; if the change is real, {remedy}."
    else:
        verdict = (
            f"Outlier: {last} is {amount} {direction} its forecast. Check that data point; if it "
            f"is a one-off, add {exclusion}. If it lasts, {remedy}."
        )
    severity = max(
        biased * abs(signal[-1]) / monitor.signal_limit,
        outlier * rows["outlier_ratio"][-1] / monitor.outlier_limit,
    )
    state = "biased" if biased else "outlier"
    return Verdict(True, state, verdict, direction, float(size), percent, since, float(severity))
