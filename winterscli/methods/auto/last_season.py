"""A season seen only once and a bit: too little for indices, but enough to see it repeat."""

from dataclasses import replace

import numpy as np

from winterscli.engine.batch import Batch, divide, lagged, mean_where
from winterscli.engine.seasons import beyond_one_way
from winterscli.methods.auto.blend import Blend
from winterscli.methods.auto.ranges import HeavyTailed

FEWEST_REPEATED = 3
_PRIOR_ODDS = 0.7  # once all of the season has been seen twice
_EVIDENCE = 20.0


def with_last_season(batch: Batch, plain: Blend) -> Blend:
    """Mix in last season's values, moved by the mean change since, as far as they did better."""
    season = batch.season
    changes = batch.values - lagged(batch.values, season)
    repeated = batch.present & (batch.time > season)
    count = repeated.sum(axis=0)
    shift = mean_where(changes, repeated)
    own = mean_where((changes - shift) ** 2, repeated) * (count + 1) / (count - 1)
    # Last season's value is known a season ahead, so its rival is judged from a distance too.
    distant = batch.values - lagged(plain.fitted, max(1, season // 4))
    distant -= shift * max(1, season // 4) / season
    others = mean_where((batch.values - plain.fitted) ** 2 + distant**2, repeated) / 2
    odds = (_PRIOR_ODDS * count / season) * np.exp(
        np.minimum(_EVIDENCE, count / 2) / 2 * np.log(divide(others, own + 1e-9 * others, 1.0))
    )
    # A launch or a step matches last season but for a shift too, and will not come again.
    values = np.where(batch.present, batch.values, batch.last(batch.values))
    squares = batch.sum((values - batch.mean(values)) ** 2)
    odds *= np.minimum(3 * divide(beyond_one_way(values), squares, 0.0), 1) ** 3
    weight = odds / (1 + odds)
    weight = np.where(others > 1e-18 * batch.mean(batch.values**2), weight, 0.0)
    fitted = plain.fitted + np.where(
        repeated, weight * (batch.values - changes + shift - plain.fitted), 0.0
    )

    def predict(horizon: int) -> HeavyTailed:
        again, laps = batch.repeated(season, horizon)
        other = plain.predict(horizon)
        gap = again + shift - other.mean
        variance = (1 - weight) * (other.deviation**2 + weight * gap * gap)
        variance += weight * own * 2 * laps
        return replace(other, mean=other.mean + weight * gap, deviation=np.sqrt(variance))

    weights = {name: share * (1 - weight) for name, share in plain.weights.items()}
    found = [
        text.replace("too short to show a season", "a season seen once") if share > 0.5 else text
        for text, share in zip(plain.found, weight.tolist(), strict=True)
    ]
    return Blend(fitted, predict, {**weights, "last-season": weight}, found)
