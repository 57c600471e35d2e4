"""What is said of the effects: each one's size with its limits, and where it peaks."""

import numpy as np

from winterscli.arrays import Floats, Ints
from winterscli.effects.dates import Span
from winterscli.effects.design import NAMED_KINDS, Design, Effect
from winterscli.effects.estimator import Estimate
from winterscli.running.series_result import EffectSize

_WORTH_A_MARK = 0.03
_Z_SCORES = np.array([[0], [-1.96], [1.96]])


def described(
    span: Span, design: Design, fit: Estimate, gain: Floats
) -> tuple[list[list[EffectSize]], list[dict[str, Ints]]]:
    """Each series' effects, the largest first, and the periods of those that stand out of noise.

    `gain` turns a change in the shifted sales into one in the sales.
    """
    count = len(fit.coefficients)
    effects: list[list[EffectSize]] = [[] for _ in range(count)]
    marks: list[dict[str, Ints]] = [{} for _ in range(count)]
    for effect in design.effects:
        if not (chosen := (design.names == effect.name) & (design.kinds == effect.kind)).any():
            continue
        columns, contrast, path = _at_peak(design, fit, effect, chosen)
        lift = (contrast * fit.coefficients.take(columns, axis=1)).sum(axis=1)
        standard_error = np.sqrt(fit.variance(contrast[:, None], columns)[:, 0])
        percents = 100 * gain * np.expm1(np.minimum(lift + _Z_SCORES * standard_error, 30))
        promoted = path > np.maximum(path.max(axis=1, keepdims=True) / 3, _WORTH_A_MARK)
        for at, (percent, lo, hi) in enumerate(percents.T.tolist()):
            effects[at].append(EffectSize(effect.name, effect.kind, percent, lo, hi, effect.per))
            if lo * hi > 0 and effect.kind == "driver":
                marks[at][effect.name] = span.start + np.flatnonzero(promoted[at])
            elif lo * hi > 0 and effect.kind in NAMED_KINDS:
                marks[at][effect.name] = span.start + _peaks(path[at] * np.sign(percent))
    return [sorted(chosen, key=lambda entry: -abs(entry.percent)) for chosen in effects], marks


def _at_peak(
    design: Design, fit: Estimate, effect: Effect, chosen: Floats
) -> tuple[Ints, Floats, Floats]:
    """An effect's columns, their weights in it, and its path as [series, period]."""
    count = len(fit.coefficients)
    if effect.step is not None:
        columns = np.flatnonzero(chosen)[:1]
        path = design.rows(columns.tolist())[:, :, 0] * fit.coefficients[:, columns]
        return columns, np.broadcast_to(effect.step, count)[:, None], path
    columns = np.flatnonzero(chosen | ((design.names == "") & (effect.kind == "holiday")))
    rows = design.rows(columns.tolist())
    if effect.periods is not None:
        rows = rows * effect.periods[:, None]
    path = (rows @ fit.coefficients[:, columns, None])[:, :, 0]
    # An effect that is only borrowed has no peak in the history.
    sizes, past = np.abs(path), np.s_[:, : design.length]
    peaks = np.where(sizes[past].any(axis=1), sizes[past].argmax(axis=1), sizes.argmax(axis=1))
    return columns, rows[np.arange(count) % len(rows), peaks], path


def _peaks(path: Floats) -> Ints:
    """The highest period of each run in which a path is well above zero."""
    high = np.flatnonzero(path > path.max() / 3)
    runs = np.cumsum(np.diff(high, prepend=-2) > 1)
    order = np.lexsort((-path[high], runs))
    return np.asarray(high[order][np.diff(runs[order], prepend=0) > 0])
