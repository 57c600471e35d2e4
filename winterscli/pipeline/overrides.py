"""The planner's overrides of single items: the stage between a forecast and its use."""

import numpy as np

from winterscli.notes import Note
from winterscli.phrases import figure
from winterscli.pipeline.forecast import Forecast
from winterscli.running.blocks import Block
from winterscli.terms import Override


def steps_of(override: Override, last_period: int) -> slice:
    """Among the periods after `last_period`."""
    return slice(max(override.first - last_period - 1, 0), max(override.last - last_period, 0))


def overridden(forecast: Forecast, block: Block) -> Forecast:
    """By each series' own rows. None takes a forecast below its floor."""
    if not block.overrides or block.holds_totals:
        return forecast
    mean, ends = forecast.mean, (block.starts + block.batch.lengths - 1).tolist()
    scale, shift = np.ones_like(mean), np.zeros_like(mean)
    for at, (name, overrides) in enumerate(zip(block.ids, block.overrides, strict=True)):
        for one in (one for one in overrides if one.id == name):
            steps = (steps_of(one, ends[at]), at)
            if one.kind == "percent":
                scale[steps] = 1 + one.amount / 100
                if not mean[steps].any():
                    forecast.results[at].warn(no_effect(one), urgent=True)
                continue
            wanted = one.amount - mean[steps] if one.kind == "value" else one.amount
            shift[steps] = np.maximum(wanted, forecast.distribution.floor[at] - mean[steps])
            if (shift[steps] > wanted).any():
                lowest = float((mean[steps] + wanted).min())
                forecast.results[at].warn(below_zero(one, lowest), urgent=True)
    return forecast.overridden(scale, shift)


def below_zero(override: Override, lowest: float) -> Note:
    return Note(
        "override-floored",
        f"The override on line {override.line} would make its forecast {figure(lowest)}, so it "
        "stops at 0. Check it.",
    )


def no_effect(override: Override) -> Note:
    return Note(
        "override-of-nothing",
        f"The override on line {override.line} is a percentage of 0, and so changes nothing. "
        "Write it under value or add.",
    )
