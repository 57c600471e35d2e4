"""Why a forecast is what it is: its parts, beside the actuals of a year before."""

from typing import NamedTuple

import numpy as np

from winterscli.arrays import Floats
from winterscli.phrases import counted, figure
from winterscli.pipeline.forecast import Forecast
from winterscli.running.blocks import Block
from winterscli.series import CLOSED, INTERPOLATED

COLUMNS = ("last_year", "trend", "season", "effects", "override")
_CAUSES = ("the level and trend", "holidays, events and drivers", "the overrides")
_NO_CHANGE = 0.0005  # of last year's sales


class Explanation(NamedTuple):
    """By step. The trend, the season, the effects and the override add up to the forecast."""

    last_year: Floats
    trend: Floats
    season: Floats
    effects: Floats
    override: Floats
    effects_last_year: Floats

    def cause(self, unit: str = "period") -> str:
        """The same periods have the same season, so it is no cause of a change on last year."""
        known = ~np.isnan(self.last_year)
        if not known.any():
            return "The history does not have these periods a year before."
        before, *parts, effects_before = (np.nansum(own[known]) for own in self)
        change, effects, override = sum(parts) - before, parts[2] - effects_before, parts[3]
        causes = [change - effects - override, effects, override]
        which = "The forecast is"
        if not known.all():
            which = f"In the {counted(int(known.sum()), unit)} with a year before, the forecast is"
        if max(map(abs, causes)) <= _NO_CHANGE * abs(before):
            return f"{which} the same as last year's sales."
        largest = int(np.argmax(np.abs(causes)))
        share = f" ({change / abs(before):+.1%})" if before else ""
        return (
            f"{which} {figure(abs(change))} {'above' if change >= 0 else 'below'} last year's "
            f"sales{share}. The largest cause is {_CAUSES[largest]}, with "
            f"{'+' * int(causes[largest] > 0)}{figure(causes[largest])}."
        )


def explained(forecast: Forecast, block: Block) -> Floats:
    """As [series, part, step], in the order of `Explanation`."""
    statistical = forecast.mean if forecast.statistical is None else forecast.statistical
    baseline = statistical if forecast.baseline is None else forecast.baseline
    before = forecast.effects_last_year
    parts = [
        last_year(block, len(statistical)),
        baseline - forecast.season,
        forecast.season,
        statistical - baseline,
        forecast.mean - statistical,
        np.zeros_like(baseline) if before is None else before,
    ]
    return np.asarray(np.stack([part.T for part in parts], axis=1) + 0.0)


def last_year(block: Block, horizon: int) -> Floats:
    """An estimate is no actual."""
    real = (block.sources < INTERPOLATED) | (block.sources == CLOSED)
    return block.a_year_before(np.where(real, block.batch.values, np.nan), horizon)
