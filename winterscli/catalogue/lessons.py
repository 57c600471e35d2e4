"""What the catalogue had shown by some period. It is small, and travels with each block."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from winterscli.arrays import Floats, Ints
from winterscli.catalogue.cycles import cycles_of
from winterscli.catalogue.sales import Sales
from winterscli.catalogue.seasons import SharedSeason
from winterscli.effects.shared import SharedEffects
from winterscli.periods import Calendar
from winterscli.running.blocks import Block

_LARGEST_LOG = 5.0


class Indices(NamedTuple):
    """Seasonal ones, as [period, series]."""

    borrowed: Floats
    variance: Floats  # of their logarithms
    every: Floats  # with those that the series' own methods will find
    freedom: Floats  # by series: the share of its degrees of freedom that is left


@dataclass(frozen=True)
class Lessons:
    origin: int  # the number of the last period that was learnt from
    calendar: Calendar
    season_length: int
    effects: SharedEffects | None = None
    seasons: list[SharedSeason] = field(default_factory=list)

    def learn_seasons(self, block: Block, exposure: Floats) -> None:
        """`exposure` holds the factors of the holidays, events and drivers."""
        everyone = np.arange(block.batch.size)
        periods = self.origin + 1 - int(block.starts.min())
        for whole in cycles_of(self.calendar.frequency, self.season_length):
            cycle = whole._replace(laps=min(whole.laps, -(-periods // whole.length)))
            known = exposure * self.indices(block, everyone, len(exposure)).every
            sales = Sales.aligned(block, everyone, cycle.window(self.origin), known, cycle.length)
            if shared := SharedSeason.learn(sales, block.groups, cycle, self.calendar, self.origin):
                self.seasons.append(shared)

    def indices(self, block: Block, members: Ints, depth: int) -> Indices:
        """For the first `depth` periods of these series. The others get 1."""
        shape, starts = (depth, block.batch.size), block.starts[members]
        found = Indices(np.ones(shape), np.zeros(shape), np.ones(shape), np.ones(shape[1]))
        groups, lengths = [block.groups[at] for at in members.tolist()], block.batch.lengths
        numbers = np.arange(starts.min(), starts.max() + depth)
        rows = starts - starts.min() + np.arange(depth)[:, None]
        for shared in self.seasons:
            cycle, window = shared.cycle, shared.cycle.window(self.origin)
            sales = Sales.aligned(block, members, window, found.every, cycle.length)
            season = shared.of(sales, groups, lengths[members])
            sound = np.isfinite(season.logs + season.variance).all(axis=1, keepdims=True)
            logs = np.where(sound, season.logs, 0.0).clip(-_LARGEST_LOG, _LARGEST_LOG)
            variance = np.where(sound & ~season.own[:, None], season.variance, 0.0)
            places = (np.arange(len(members)), cycle.positions(self.calendar, numbers)[rows])
            indices = np.exp(logs)
            indices = (indices / indices.mean(axis=1, keepdims=True))[places]
            found.every[:, members] *= indices
            found.borrowed[:, members] *= np.where(season.own, 1.0, indices)
            found.variance[:, members] += variance[places]
            found.freedom[members] *= np.where(sound[:, 0] & ~season.own, 1 - season.used, 1.0)
        return found
