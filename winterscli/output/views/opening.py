"""What a manager asks of a forecast: the total, what changed most, and what needs a decision."""

import math
from dataclasses import replace

import numpy as np

from winterscli.arrays import Floats
from winterscli.output.chart import Chart, Panel, Trace
from winterscli.output.concerns import Concern
from winterscli.output.report import (
    Column,
    Paragraph,
    Report,
    Table,
    amount,
    text_column,
)
from winterscli.output.review import Review, growth
from winterscli.output.views import common
from winterscli.phrases import counted, quoted_list

_MOST_CHANGES, _MOST_CONCERNS = 8, 10
_ROUNDING = 1e-9


def _percent(now: float, before: float, decimals: int = 0) -> str:
    change = growth(now, before)
    return "" if math.isnan(change) else f"{100 * change:+z,.{decimals}f}"


def _against(review: Review, plan: float, past: float) -> str:
    if not review.lag:
        return ""
    when = "last year" if review.is_year else f"in {review.span(review.lag)}"
    change = _percent(plan, past, 1)
    return f", against {amount(past)} {when}" + f" ({change}%)" * bool(change)


def headline(review: Review) -> str:
    """In money where any price is known, and in units."""
    items, priced = review.items, review.priced
    plan, past = (np.nansum(units[items]) for units in (review.plan, review.past))
    units = f"{amount(plan)}{_against(review, plan, past)}"
    if not len(priced):
        return f"The plan for {review.span()} adds up to {units}."
    plan, past = (np.nansum((own * review.prices)[priced]) for own in (review.plan, review.past))
    text = f"The plan for {review.span()} is worth {amount(plan)}{_against(review, plan, past)}"
    if review.unpriced:
        text += f", without {counted(review.unpriced, 'item')} with no price"
    return f"{text}. In units it is {units}."


def basis(review: Review) -> str:
    """What the sums hold, and what they leave out."""
    result, items, texts = review.result, review.items, []
    if moved := np.nansum(review.overridden[items]):
        worth = np.nansum((review.overridden * review.prices)[items])
        money = f", worth {amount(worth, '+')}" * bool(worth)
        texts.append(f"Overrides change the plan by {amount(moved, '+')} units{money}.")
    if not review.lag:
        texts.append("The history is too short to compare the plan with.")
    elif len(gone := items[(review.retired & (np.nan_to_num(review.past) != 0))[items]]):
        sold = f"{amount(review.past[gone].sum())} units of {counted(len(gone), 'item')}"
        texts.append(f"The past sales include {sold} since retired.")
    if review.lag and len(review.priced):
        texts.append("Both sums of money are at today's prices.")
    if review.estimates:
        texts.append(f"Estimates stand in for {counted(review.estimates, 'past value')}.")
    if short := int(np.isnan(review.ahead[items, : review.count]).any(axis=1).sum()):
        texts.append(f"For {counted(short, 'item')}, the sums stop early, with the forecast.")
    if failed := sum(not one.is_total for one in result.data.series) - len(items):
        texts.append(f"The sums leave out {counted(failed, 'item')} that failed.")
    if not result.data.whole and len(items) > 1:
        texts.append("The sums cover only what --only chose.")
    if review.count < review.ahead.shape[1]:
        texts.append(f"The forecast goes on to {review.labels()[-1]}.")
    return " ".join(texts)


def chart(review: Review) -> Chart:
    """The sum in each period, as the headline measures it."""
    items, prices = review.items, np.ones(len(review.items))
    if len(review.priced):
        items, prices = review.priced, review.prices[review.priced]
    x = review.first + np.arange(review.ahead.shape[1])
    traces = [Trace("plan", "model", x, prices @ np.nan_to_num(review.ahead[items]))]
    if review.lag:
        past = prices @ np.nan_to_num(review.before[items])
        traces.insert(0, Trace(review.past_title.lower(), "actual", x[: review.count], past))
    title = "the plan in money" if len(review.priced) else "the plan"
    calendar = review.result.data.series[items[0]].calendar
    return Chart(counted(len(items), "item"), calendar, [Panel(title, traces, baseline=0)])


def report(review: Review, concerns: dict[int, Concern]) -> Report:
    return [*_largest_changes(review), *_to_decide(review, concerns)]


def _largest_changes(review: Review) -> Report:
    result, items = review.result, review.items
    if result.last_run and review.last_run:
        before, now = review.last_run
        titles, when = ("Last run", "Now"), "since the last run"
        about = f"That run had the history up to {result.last_run.origin}. "
        about += "Only the periods that both runs forecast are compared."
    elif review.lag:
        before, now, items = review.past, review.plan, items[~review.retired[items]]
        titles, about = (review.past_title, "Plan"), ""
        when = "on last year" if review.is_year else f"on {review.span(review.lag)}"
    else:
        return []
    changed = items[(np.abs(now - before) > _ROUNDING * np.abs(before))[items]]
    heading = Paragraph(f"The largest changes {when}", "heading")
    if not (shown := review.largest_first(changed, now - before)[:_MOST_CHANGES]):
        return [heading, Paragraph(f"No item has changed. {about}".strip())]
    columns = [
        *common.id_and_name(result, shown),
        *_comparison(titles, before[shown], now[shown]),
        Column("In money", [amount(own, "+") for own in ((now - before) * review.prices)[shown]]),
        replace(text_column("Note", (remark(review, at) for at in shown), True), minor=True),
    ]
    table = Table([column for column in columns if any(column.cells)], positions=shown)
    return [heading, table, *[Paragraph(about, "hint")] * bool(about)]


def _comparison(titles: tuple[str, str], before: Floats, now: Floats) -> list[Column]:
    return [
        Column(titles[0], list(map(amount, before)), minor=True),
        Column(titles[1], list(map(amount, now))),
        Column("Change %", list(map(_percent, now, before))),
    ]


def remark(review: Review, at: int) -> str:
    """What the planner has said of an item, which may explain its change."""
    series, texts = review.result.data.series[at], []
    if replaced := review.predecessors.get(series.id):
        ids, sold = (
            [review.result.data.series[one].id for one in replaced],
            np.nansum(review.past[replaced]),
        )
        texts.append(
            f"Replaces {quoted_list(ids, 3)}" + f", which sold {amount(sold)}" * bool(sold)
        )
    elif review.result.series[at].lifecycle == "new":
        texts.append("New")
    if series.selling.heir:
        texts.append(f"Replaced by {quoted_list([series.selling.heir])}")
    elif review.first - 1 < series.selling.last < review.first + review.count - 1:
        texts.append(f"Ends in {series.calendar.label(int(series.selling.last))}")
    texts += dict.fromkeys(one.reason or "Overridden" for one in series.overrides)
    return "; ".join(texts)


def _to_decide(review: Review, concerns: dict[int, Concern]) -> Report:
    heading = Paragraph("What needs a decision", "heading")
    if not (shown := list(concerns)[:_MOST_CONCERNS]):
        return [heading, Paragraph("Nothing stands out.")]
    columns = [
        *common.id_and_name(review.result, shown),
        text_column("Why", (concerns[at].text for at in shown), wraps=True),
    ]
    more = len(concerns) - len(shown)
    hint = Paragraph(f"... and {more:,} more, which the list marks with a notice.", "hint")
    return [heading, Table(columns, positions=shown), *[hint] * (more > 0)]


def listing(review: Review, positions: list[int]) -> list[Column]:
    """The page's list: the plan beside last year, and then the next period."""
    past, plan = review.past[positions], review.plan[positions]
    columns = [
        *_comparison((review.past_title, "Plan"), past, plan),
        Column("In money", list(map(amount, plan * review.prices[positions])), minor=True),
        Column(review.labels()[0], list(map(amount, review.ahead[positions, 0])), minor=True),
    ]
    return [column for column in columns if any(column.cells)]
