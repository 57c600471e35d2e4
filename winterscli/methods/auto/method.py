"""`auto`: sorts the series into the kinds that are forecast in different ways."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from winterscli.arrays import Bools, Ints
from winterscli.engine.batch import Batch
from winterscli.methods.auto import hours, season
from winterscli.methods.auto.gathered import Gathered
from winterscli.methods.auto.last_season import FEWEST_REPEATED
from winterscli.methods.auto.zeros import Zeros, read_zeros
from winterscli.methods.base import Method, Model

_RECENT_PERIODS, _RECENT_SEASONS = 750, 8  # older history no longer moves the forecast
_RELIABLE_SEASON = 0.7
_FEWEST_SALES = 12


@dataclass(frozen=True)
class Auto(Method):
    name = "auto"
    effort = 1.0
    adapts = True

    def minimum(self, season: int) -> int:
        return 1

    def fit(self, batch: Batch, metric: str) -> Model:
        gathered = Gathered(batch)
        metric = "mad" if metric == "mape" else metric  # on logs, an error is a share already
        lengths = gathered.lengths
        longest_first = np.argsort(-lengths, kind="stable")
        hourly = (batch.season == hours.DAY) & (lengths >= hours.FEWEST_DAYS * hours.DAY)
        if (members := longest_first[hourly[longest_first]]).size:
            whole_days = np.minimum(lengths[members] // hours.DAY, _RECENT_PERIODS)
            part = gathered.recent(members, whole_days * hours.DAY)
            gathered.add(members, part, hours.by_days(part, partial(self.fit, metric=metric)))
        if (members := longest_first[~hourly[longest_first]]).size:
            recent = gathered.recent(members, max(_RECENT_PERIODS, _RECENT_SEASONS * batch.season))
            zeros = read_zeros(recent)
            sparse = zeros.stopped | (zeros.frequent & ~_follows_season(recent, zeros.frequent))
            if (chosen := np.flatnonzero(sparse)).size:
                gathered.add_sparse(members[chosen], recent.take(chosen), zeros.stopped[chosen])
            for chosen, regular in _since_launch(recent, zeros, ~sparse):
                gathered.add_regular(
                    members[chosen], regular, zeros.closed_since_launch(chosen), metric
                )
        return gathered.model()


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
