"""Columns from prices, promotions and other drivers, each measured from its usual level."""

from dataclasses import dataclass, field

import numpy as np

from winterscli.arrays import Bools, Floats
from winterscli.effects.dates import Span
from winterscli.effects.design import Effect, Group
from winterscli.engine.batch import (
    carried_forward,
    coming,
    divide,
    lagged,
    mean_where,
    median_where,
)
from winterscli.methods.base import Remark
from winterscli.notes import Note
from winterscli.phrases import figure, quoted
from winterscli.series import Driver

RATIO_STEP, LATER = "+1% of ", ", a period later"
_BEYOND = 0.5  # of the history's range: how far outside it a plan is still believed
_REPEATS = 0.999
_SHORT_OFFER = 3  # periods for which a lower price is an offer, even if it is the first


@dataclass
class DriverColumns:
    groups: list[Group] = field(default_factory=list)
    effects: list[Effect] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)
    unplanned: Bools | None = None  # [step, series]


def of_drivers(
    span: Span, drivers: tuple[Driver, ...], values: Floats, usable: Bools, ranges: list[float]
) -> DriverColumns:
    """`values` are [period, series, driver] over the whole span, and NaN where not known.

    `ranges` say how far each driver moves for other items whose effects are borrowed, or are 0.
    """
    made, length = DriverColumns(), span.length
    made.unplanned = np.zeros((span.horizon, values.shape[1]), bool)
    earlier: list[tuple[str, Floats]] = []
    for at, (name, scale) in enumerate(drivers):
        written = values[:, :, at]
        believed, far = _within_reach(written, length, scale, ranges[at])
        column = _from_usual(span, believed, scale)
        past = column[:length] - mean_where(column[:length], usable, 0.0)
        spread = np.sqrt(mean_where(past * past, usable, 0.0))
        acts = spread > 1e-9
        outcome = "its effect is that on the other items" if ranges[at] else "it has no effect"
        text = f"{quoted(name)} never varies in the history, so {outcome}."
        made.remarks.append(Remark(~acts, Note("constant-driver", text)))
        acts |= ranges[at] > 0
        unit = divide(past, spread, 0.0)
        for other_name, other in earlier:
            repeats = acts & (np.abs(mean_where(unit * other, usable, 0.0)) > _REPEATS)
            text = f"{quoted(name)} only repeats {quoted(other_name)}, so it has no effect."
            made.remarks.append(Remark(repeats, Note("repeated-driver", text)))
            acts &= ~repeats
        earlier.append((name, unit * acts))

        made.unplanned |= np.isnan(written[length:]) & acts
        held = column * acts
        made.remarks += _far_outside(span, name, written, far & acts)
        # What was bought on offer is not bought in the period after.
        after = lagged(held, 1, 0.0) * (held == 0 if scale == "flag" else 1)
        made.groups.append(Group("driver", [name], held[:, :, None], 0.25))
        made.groups.append(Group("driver", [name + LATER], after[:, :, None], 0.5))
        per = {"flag": "when on", "ratio": RATIO_STEP + name, "number": f"+1 of {name}"}[scale]
        step = acts * (np.log(1.01) if scale == "ratio" else 1.0)
        made.effects += [Effect(title, "driver", per, step=step) for title in (name, name + LATER)]
    text = "The drivers are not planned for {period}, so usual values stand in. Give --future."
    gaps = np.vstack([np.zeros((length, values.shape[1]), bool), made.unplanned])
    made.remarks.append(Remark.at_first(gaps, Note("unplanned", text))._replace(urgent=True))
    return made


def _within_reach(
    written: Floats, length: int, scale: str, usual_range: float
) -> tuple[Floats, Bools]:
    """The values with the plan held near the history's range, and where that changed it."""
    values = np.log(np.maximum(written, 1e-300)) if scale == "ratio" else written
    low, high = np.fmin.reduce(values[:length]), np.fmax.reduce(values[:length])
    beyond = np.maximum(_BEYOND * (high - low), (1 + _BEYOND) * usual_range - (high - low))
    low, high = low - beyond, high + beyond
    far = (values < low) | (values > high)
    return np.where(far, np.clip(values, low, high), values), far


def _new_regular_price(past: Floats) -> Bools:
    """Whether the last price is there to stay: a rise, or a cut that has outlasted every offer."""
    changes, rows = np.diff(past, axis=0, prepend=past[:1]), np.arange(len(past))[:, None]
    since = np.maximum.accumulate(np.where(changes != 0, rows, 0))
    held, entered_by = rows + 1 - since, np.take_along_axis(changes, since, 0)
    offers = np.where((entered_by < 0) & (coming(changes, 1, 0.0) > 0), held, 0)
    lasting = held[-1] > np.maximum(offers.max(axis=0), _SHORT_OFFER)
    steady = (changes == 0).mean(axis=0) > 0.5
    return np.asarray(steady & ((entered_by[-1] > 0) | lasting))


def _from_usual(span: Span, values: Floats, scale: str) -> Floats:
    """A gap in the past keeps the value before it, and one in the plan gets the usual value."""
    length = span.length
    seen = ~np.isnan(values[:length])
    if scale == "flag":
        usual = np.nan_to_num(median_where(values[:length], seen)) > 0.5
        return np.asarray(np.nan_to_num(values - usual))
    past = carried_forward(values[:length], seen)
    values = np.vstack([np.nan_to_num(past), values[length:]])
    year = span.year if span.calendar.frequency != "index" else length
    if scale == "ratio":  # steady inflation is no rise in the price
        lag = year if length >= 2 * year else max(1, length // 4)
        changes = (values[lag:length] - values[: length - lag]) / lag
        slope = np.median(changes, axis=0) if len(changes) else 0.0
        values = values - slope * np.arange(len(values))[:, None]
    # The usual level is the regular price if there is one, or else the middle of the last quarter.
    rows = np.unique(np.linspace(max(length - max(year // 4, 13), 0), length - 1, 26).astype(int))
    recent, repeats = values[rows], (past[rows, None] == past[rows]).sum(axis=1)
    regular = (repeats == repeats.max(axis=0)) & (repeats > len(rows) / 3)
    usual = median_where(recent, regular | ~regular.any(axis=0))
    if scale == "ratio":
        usual = np.where(_new_regular_price(past), values[length - 1], usual)
    often_none = (past == 0).mean(axis=0) * (scale == "number") > 0.25
    return np.asarray(np.nan_to_num(values - ~often_none * usual))


def _far_outside(span: Span, name: str, written: Floats, far: Bools) -> list[Remark]:
    remarks = []
    for at in np.flatnonzero(far.any(axis=0)).tolist():
        row = int(far[:, at].argmax())
        past = written[: span.length, at]
        text = (
            f"The plan's {quoted(name)} of {figure(written[row, at])} in "
            f"{span.calendar.label(span.start + row)} is far outside its history, "
            f"{figure(np.nanmin(past))} to {figure(np.nanmax(past))}, so its effect was "
            "limited. Check it."
        )
        remarks.append(
            Remark(np.arange(far.shape[1]) == at, Note("far-outside", text), urgent=True)
        )
    return remarks
