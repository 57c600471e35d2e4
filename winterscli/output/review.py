"""A forecast's plan beside last year's sales, for the page and the workbook."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.output.ranking import is_retired
from winterscli.phrases import span
from winterscli.running.result import Result
from winterscli.series import EXCLUDED, INTERPOLATED, Series


@dataclass(frozen=True)
class Review:
    """The arrays are by series, and NaN for one that failed."""

    result: Result[Any]
    first: int  # the number of the first period that is planned
    lag: int  # how far back the periods lie that it is compared with; 0 if the history is too short
    is_year: bool  # otherwise the lag is a few seasons
    ahead: Floats  # [series, period], NaN where a series' horizon has ended
    before: Floats  # [series, period], for the periods that are compared, at most a year's
    estimates: int  # how many of the items' values in `before` fill a gap or an exclusion

    @classmethod
    def of(cls, result: Result[Any]) -> Self:
        data, sound = result.data, result.sound()
        first = (data.end if len(data.series) > 1 else data.series[0].end) + 1
        ahead = _by_period(result, result.columns["forecast"], first)
        # Its rows would go on as though it still sold. Beside totals or --items they are 0 too.
        ended = [at for at in sound if data.series[at].end < first - 1 and is_retired(result, at)]
        ahead[ended] = 0
        lag, is_year = _lag([data.series[at] for at in sound], first, ahead.shape[1])
        before, estimates = np.full(ahead[:, : lag or None].shape, np.nan), 0
        for at in sound if lag else ():
            sold = data.series[at].own or data.series[at]  # a handed-over history counts once
            values, guessed = _sales(sold, first - lag, len(before.T))
            before[at] = np.where(np.isnan(ahead[at, :lag]), np.nan, values)
            estimates += 0 if sold.is_total else guessed
        return cls(result, first, lag, is_year, ahead, before, estimates)

    @property
    def count(self) -> int:
        """The periods that the sums cover."""
        return int(self.before.shape[1])

    @property
    def past_title(self) -> str:
        return "Last year" if self.is_year else "Earlier"

    def labels(self, back: int = 0) -> list[str]:
        calendar = self.result.data.series[self.result.sound()[0]].calendar
        labels: list[str] = calendar.labels(
            np.arange(self.ahead.shape[1]) + self.first - back
        ).tolist()
        return labels

    def span(self, back: int = 0) -> str:
        labels = self.labels(back)[: self.count]
        return span(labels[0], labels[-1])

    @cached_property
    def items(self) -> Ints:
        """The positions that a sum covers: not the totals, and not those that failed."""
        series = self.result.data.series
        return np.array([at for at in self.result.sound() if not series[at].is_total], int)

    @cached_property
    def retired(self) -> Bools:
        return np.array([is_retired(self.result, at) for at in range(len(self.result.series))])

    @cached_property
    def predecessors(self) -> dict[str, list[int]]:
        """By the id of the item that replaces them."""
        found = dict[str, list[int]]()
        for at, one in enumerate(self.result.data.series):
            found.setdefault(one.selling.heir, []).append(at)
        return found

    @cached_property
    def plan(self) -> Floats:
        return _sums(self.ahead[:, : self.count])

    @cached_property
    def past(self) -> Floats:
        return _sums(self.before)

    @cached_property
    def prices(self) -> Floats:
        return np.array([one.item.price for one in self.result.data.series])

    @cached_property
    def priced(self) -> Ints:
        return np.asarray(self.items[~np.isnan(self.prices[self.items])])

    @cached_property
    def unpriced(self) -> int:
        """The items that money leaves out, and that have sales or a plan."""
        matters = (np.nan_to_num(self.plan) != 0) | (np.nan_to_num(self.past) != 0)
        return int((matters & np.isnan(self.prices))[self.items].sum())

    @cached_property
    def weights(self) -> Floats:
        """What a unit counts in a ranking: its price, or else the median price."""
        usual = np.median(self.prices[self.priced]) if len(self.priced) else 1.0
        return np.where(np.isnan(self.prices), usual, self.prices)

    @cached_property
    def overridden(self) -> Floats:
        """What the overrides add to the plan."""
        columns = self.result.columns
        moves = columns["forecast"] - columns.get("statistical", columns["forecast"])
        return _sums(_by_period(self.result, moves, self.first)[:, : self.count])

    @cached_property
    def last_run(self) -> tuple[Floats, Floats] | None:
        """The last run's sums and today's, over the periods that both forecast."""
        if self.result.last_run is None:
            return None
        then = _by_period(self.result, self.result.last_run.forecast, self.first)
        then[[one.end < self.first - 1 for one in self.result.data.series] & self.retired] = np.nan
        if np.isnan(then[self.items]).all():
            return None
        return _sums(then), _sums(np.where(np.isnan(then), np.nan, self.ahead))

    def largest_first(self, positions: Ints, units: Floats) -> list[int]:
        sizes = np.abs(np.nan_to_num(units * self.weights))[positions]
        ranked: list[int] = positions[np.argsort(-sizes, kind="stable")].tolist()
        return ranked


def growth(now: float, before: float) -> float:
    """As a share of what was before. NaN unless that was above 0."""
    return now / before - 1 if before > 0 else math.nan


def _sums(values: Floats) -> Floats:
    return np.where(np.isnan(values).all(axis=1), np.nan, np.nansum(values, axis=1))


def _by_period(result: Result[Any], column: Floats, first: int) -> Floats:
    """From a value for each row to [series, period], from this period on."""
    counts = np.diff(result.offsets)
    passed = np.array([first - 1 - one.end for one in result.data.series])
    owners = np.repeat(np.arange(len(counts)), counts)
    steps = np.arange(len(column)) - np.repeat(result.offsets[:-1] + passed, counts)
    values, coming = np.full((len(counts), max(steps.max() + 1, 1)), np.nan), steps >= 0
    values[owners[coming], steps[coming]] = column[coming]
    return values


def _lag(series: list[Series], first: int, horizon: int) -> tuple[int, bool]:
    """A year, or in a shorter file or one without dates, the whole seasons that hold the plan."""
    calendar, season = series[0].calendar, max(one.season_length for one in series)
    reach = first - min((one.own or one).start for one in series)
    year = calendar.year_lag(season)
    if calendar.frequency != "index" and year <= reach:
        return year, True
    seasons = -(-horizon // season) * season
    return seasons if seasons <= reach else 0, False


def _sales(series: Series, first: int, count: int) -> tuple[Floats, int]:
    """In these periods, with 0 outside its history, and how many of them are estimates."""
    values, skipped = np.zeros(count), max(series.start - first, 0)
    rows = np.s_[max(first - series.start, 0) : max(first + count - series.start, 0)]
    own, sources = series.values[rows], series.sources[rows]
    guessed = ((sources == INTERPOLATED) | (sources == EXCLUDED)) & (own != 0)
    if series.sold is not None:
        sold_out = ~np.isnan(series.sold[rows])
        own, guessed = np.where(sold_out, series.sold[rows], own), guessed & ~sold_out
    values[skipped : skipped + len(own)] = own
    return values, int(guessed.sum())
