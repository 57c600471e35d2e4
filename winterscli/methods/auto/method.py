"""`auto`: sorts the series into the kinds that are forecast in different ways."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from winterscli.arrays import Bools, Ints
from winterscli.engine.batch import Batch, lagged, mean_where
from winterscli.methods.auto import season
from winterscli.methods.auto.gathered import Gathered
from winterscli.methods.auto.last_season import FEWEST_REPEATED
from winterscli.methods.auto.zeros import Zeros, read_zeros
from winterscli.methods.base import Method, Model

_RECENT_PERIODS, _RECENT_SEASONS = 750, 8  # older history no longer moves the forecast
_DAY, _WEEK = 24, 168  # in hours
_RELIABLE_SEASON = 0.7
_FEWEST_SALES = 12


@dataclass(frozen=True)
class Auto(Method):
    name = "auto"
    effort = 1.0

    def minimum(self, season: int) -> int:
        return 1

    def fit(self, batch: Batch, metric: str) -> Model:
        gathered = Gathered(batch)
        metric = "mad" if metric == "mape" else metric  # on logs, an error is a share already
        for members, part in _by_season_length(batch):
            recent = part.tail(max(_RECENT_PERIODS, _RECENT_SEASONS * part.season))
            zeros = read_zeros(recent)
            sparse = zeros.stopped | (zeros.frequent & ~_follows_season(recent, zeros.frequent))
            if (chosen := np.flatnonzero(sparse)).size:
                gathered.add_sparse(members[chosen], recent.take(chosen), zeros.stopped[chosen])
            for chosen, regular in _since_launch(recent, zeros, ~sparse):
                gathered.add_regular(
                    members[chosen], regular, zeros.closed_since_launch(chosen), metric
                )
        return gathered.model()


def _by_season_length(batch: Batch) -> Iterator[tuple[Ints, Batch]]:
    """Hourly data repeats by the week where that predicts better than the day before."""
    weekly = np.zeros(batch.size, bool)
    if batch.season == _DAY:
        compared = batch.present & (batch.time > _WEEK)
        by_day, by_week = (
            mean_where((batch.values - lagged(batch.values, lag)) ** 2, compared)
            for lag in (_DAY, _WEEK)
        )
        weekly = (batch.lengths >= 2 * _WEEK) & (by_week < 0.85 * by_day)
    for chosen, length in ((~weekly, batch.season), (weekly, _WEEK)):
        if (members := np.flatnonzero(chosen)).size:
            yield members, replace(batch.take(members), season=length)


def _follows_season(batch: Batch, asked: Bools) -> Bools:
    """Whether a season, and not chance, explains a series with many zeros."""
    answer = np.zeros(batch.size, bool)
    members = np.flatnonzero(asked & (batch.lengths >= 2 * batch.season) & (batch.season > 1))
    if members.size:
        part = batch.take(members)
        reliability = season.estimate(part, answer[members]).reliability
        # A few sales can fall in the same months by luck.
        sales = (part.values > 0).sum(axis=0)
        plenty = sales >= max(_FEWEST_SALES, part.season)
        answer[members] = plenty & (reliability > _RELIABLE_SEASON)
    return answer


def _since_launch(batch: Batch, zeros: Zeros, chosen: Bools) -> Iterator[tuple[Ints, Batch]]:
    """The chosen series from their first sale, grouped by how much of a season they show."""
    lengths = batch.lengths - zeros.before_launch
    kinds = (lengths >= batch.season + FEWEST_REPEATED).astype(int)
    kinds[(lengths >= 2 * batch.season) | (batch.season == 1)] = 2
    for kind in np.unique(kinds[chosen]):
        members = np.flatnonzero(chosen & (kinds == kind))
        members = members[np.argsort(-lengths[members], kind="stable")]
        yield members, batch.take(members).tail(lengths[members])
