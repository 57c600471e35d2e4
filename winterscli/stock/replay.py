"""`replay`: the orders of the last periods, each made with only what was known at the time.

For each period the file is read again up to the one before, just as `order --until` reads it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from winterscli.analysis.planning import finished
from winterscli.arrays import Floats, Ints
from winterscli.errors import UsageError, WintersError, require_count
from winterscli.notes import Note
from winterscli.phrases import counted
from winterscli.pipeline.forecast import default_horizon
from winterscli.pipeline.recipe import Recipe
from winterscli.pipeline.stages.limits import FEWEST_FOR_A_RANGE
from winterscli.reading.side.policy import AIM_KEYS, Policy
from winterscli.running.execution import Execution
from winterscli.running.result import Part, Result, assemble
from winterscli.running.series_result import SeriesResult
from winterscli.series import Dataset, Series
from winterscli.stock import scores
from winterscli.stock.decision import periods_beyond
from winterscli.stock.order import forecasting_for
from winterscli.stock.rivals import Outlook, Rival, recent_periods, rivals
from winterscli.stock.scores import Played, Replayed
from winterscli.stock.shelf import TRACE, Shelf
from winterscli.terms import Terms

if TYPE_CHECKING:
    from winterscli.totals.hierarchy import Hierarchy

_LEAST_CYCLES = 3  # that are played by default, where a season is shorter
_NEVER_SCORED = Note(
    "not-played",
    "It is not scored, since no order for it could have arrived in these periods.",
)


@dataclass(frozen=True)
class Replay:
    data: Dataset  # whose items carry their terms
    policy: Policy
    recipe: Recipe
    with_totals: "Callable[[Dataset], Dataset | Hierarchy]"
    execution: Execution

    def run(self, periods: int | None) -> Result[Replayed]:
        sound = [at for at, one in enumerate(self.data.series) if one.terms and not one.error]
        items = [self.data.series[at] for at in sound]
        terms = {one.id: self._looking_ahead(one) for one in items}
        if not items:
            return assemble("replay", self.data, [])  # which reports the first failure
        lead_times, covered = np.array([(t.lead_time, t.periods) for t in terms.values()]).T
        count = self._periods(periods, items, covered)
        first, places = self.data.end + 1 - count, {name: at for at, name in enumerate(terms)}
        own_aims = any(_aim(one) != self.policy.aim for one in terms.values())
        policies = rivals(self.policy, own_aims, covered)
        demand = np.stack([_demand(one, first, self.data.end) for one in items], axis=1)
        games = [_Game(rival, demand, lead_times, self.policy.lost_sales) for rival in policies]
        for step in range(count):
            ordering = step % round(self.policy.review) == 0
            outlooks = self._outlooks(first + step - 1, terms, places) if ordering else []
            with np.errstate(all="ignore"):
                for game in games:
                    game.play(step, outlooks, games[0].played.starts)
            self.execution.tell_progress(step + 1, count, "periods")
        played = [game.played for game in games]
        return self._result(sound, played, scores.scored(played[0], lead_times), first)

    def _looking_ahead(self, one: Series) -> Terms:
        """As far as its own aim needs, or the other levels of that of the flags."""
        assert one.terms is not None
        year, by_cost = one.calendar.year(one.season_length), self.policy.holding_cost is not None
        farthest = one.terms._replace(costs=(1.0, 1.0)) if by_cost else one.terms
        return one.terms._replace(beyond=periods_beyond(farthest, self.policy.review, year))

    def _periods(self, wanted: int | None, items: list[Series], covered: Floats) -> int:
        require_count("--periods", wanted)
        if self.policy.review % 1:
            raise UsageError("replay plays whole periods. Give a whole number for --review.")
        length = self.data.end + 1 - min(one.start for one in items)
        season = max(one.season_length for one in items)
        most = length - max(FEWEST_FOR_A_RANGE, self.recipe.method.minimum(season))
        fewest = math.ceil(covered.min() - self.policy.review - TRACE) + 1
        if most < fewest:
            raise WintersError(
                f"A history of {counted(length, 'period')} is too short for a replay, in which an "
                "order must be made from the first ones and then arrive. Add older sales."
            )
        if wanted is None:
            usual = max(default_horizon(season), math.ceil(_LEAST_CYCLES * covered.mean()))
            return max(min(usual, most, length // 2), fewest)
        if not fewest <= wanted <= most:
            raise WintersError(
                f"With this history and lead time, a replay has {fewest} to {most} periods, not "
                f"{wanted}. Give `--periods {most if wanted > most else fewest}`."
            )
        return wanted

    def _outlooks(
        self, origin: int, terms: dict[str, Terms], places: dict[str, int]
    ) -> list[tuple[Ints, Outlook]]:
        """Each block's places among the items, and what was known of it at the origin."""
        label = self.data.series[0].calendar.label(origin)
        try:
            past = self.data.reread(until=label, max_age=None)
            known = [replace(one, terms=terms[one.id]) for one in past.series if one.id in terms]
            source = self.with_totals(replace(past, series=known).up_to_date())
            request = forecasting_for(source, self.recipe).taught(past)
            quiet, finish = replace(self.execution, progress=None), partial(Outlook.of, self.policy)
            blocks, _ = finished(finish, request, source, quiet, show_totals=False)
        except WintersError as error:
            raise WintersError(f"Up to {label}: {error} Or lower --periods.") from None
        return [(np.array([places[known[at].id] for at in own]), one) for own, one in blocks]

    def _result(
        self, sound: list[int], played: list[Played], scored: Floats, first: int
    ) -> Result[Replayed]:
        series = [_without_stock_warnings(one) for one in self.data.series]
        terms = [one.terms for at in sound if (one := series[at]).terms]
        review = round(self.policy.review)
        if not scored.any():
            raise WintersError("No order could have arrived in these periods. Raise --periods.")
        answers = scores.by_item(played[0], scored, review)
        results = [SeriesResult[Replayed](method=self.recipe.method.name) for _ in sound]
        for own, answer, counted_ever in zip(results, answers, scored.sum(axis=0), strict=True):
            own.answer, own.warnings = answer, () if counted_ever else (_NEVER_SCORED,)
        calendar, (count, size) = series[sound[0]].calendar, scored.shape
        labels = calendar.labels(first + np.arange(count))
        columns = {"period": labels[:, None].repeat(size, axis=1), **played[0].columns()}
        part = Part.of(results, np.arange(count)[:, None] >= played[0].starts, columns)
        result = assemble("replay", replace(self.data, series=series), [(sound, part)])
        scores.add_summary(result, played, scored, terms, review, self.policy.lost_sales)
        result.note(
            "replay",
            f"It played {labels[0]} to {labels[-1]}. Each policy started with its own order-up-to "
            "level on hand and nothing on order, whatever a stock file says. The periods before "
            "its first order could arrive are not scored. A cover is in periods of the mean sales "
            f"of the last {recent_periods(calendar.frequency)}.",
        )
        result.note(
            "sales-as-demand",
            "Past sales stand for demand, and understate it where the shelf was empty. A period "
            "that --stockout marks, or that has no value, is played with an estimate.",
        )
        if any(one.lead_time_sd for one in terms):
            result.note("on-time", "The orders allow for lead_time_sd, but all arrived on time.")
        return result


class _Game:
    """One policy's shelves, period after period."""

    def __init__(self, rival: Rival, demand: Floats, lead_times: Floats, lost_sales: bool) -> None:
        self.rival, self.lead_times, self.lost_sales = rival, lead_times, lost_sales
        self.played = Played.empty(rival.name, demand)
        self.shelf = Shelf(np.full(len(lead_times), np.nan), *np.zeros((2, 0, len(lead_times))))

    def play(self, step: int, outlooks: list[tuple[Ints, Outlook]], starts: Floats) -> None:
        """An item joins when the first policy has a level for it, which sets `starts`."""
        played, on_hand = self.played, self.shelf.on_hand
        for members, outlook in outlooks:
            level, order = self.rival.decide(outlook, self.shelf.take(members))
            joins = np.isnan(on_hand[members]) & ~np.isnan(level)
            joins &= (played.starts is starts) | (starts[members] <= step)
            if joins.any():
                opening = np.minimum(level, outlook.supply.maximum)[joins]
                on_hand[members[joins]] = played.opening[members[joins]] = opening
                played.starts[members[joins]] = step
                _, order = self.rival.decide(outlook, self.shelf.take(members))
            played.order[step, members] = np.nan_to_num(order)
        shelf = self.shelf.with_order(self.lead_times, played.order[step])
        demand = played.demand[step]
        so_far = np.stack([0 * demand, demand], axis=1)[:, :, None]
        end = np.ones((len(demand), 1, 1))
        self.shelf = shelf.after(so_far, 1.0, self.lost_sales)
        played.received[step] = (shelf.quantities * (shelf.due < 1 - TRACE)).sum(axis=0)
        played.short[step] = np.clip(
            np.round(shelf.worst_shortage(so_far, end)[:, 0, 0], 9), 0, demand
        )
        played.stock[step] = self.shelf.on_hand


def _aim(terms: Terms) -> dict[str, float]:
    values = zip(AIM_KEYS, (terms.service, terms.fill_rate, *terms.costs), strict=True)
    return {key: value for key, value in values if not math.isnan(value)}


def _demand(one: Series, first: int, last: int) -> Floats:
    """Its own sales. An estimate is in whole units where the sales are."""
    own = one.as_sold().spanning(first, last)
    values = np.fmax(own.values, 0 if own.sold is None else np.fmax(own.sold, 0))
    return np.asarray(np.round(values) if one.has_whole_units else values)


def _without_stock_warnings(one: Series) -> Series:
    """Today's stock plays no part."""
    return replace(one, warnings=tuple(note for note in one.warnings if note.kind != "no-stock"))
