"""Which series a reader should see first."""

from typing import Any

import numpy as np

from winterscli.engine.batch import divide
from winterscli.running.result import Result


def worst_first(result: Result[Any]) -> list[int]:
    """The positions of the series with an alarm, by how far off they are a period.

    That is in money where there are prices: then the totals lead, and unpriced items come last.
    """
    if result.command != "track":
        return []
    answers = {at: result.series[at].answer for at in result.sound()}
    alarms = [at for at in answers if answers[at].verdict.alarm]
    alarms.sort(key=lambda at: -abs(answers[at].verdict.size))
    money = {at: abs(value) for at in alarms if (value := answers[at].size_value) is not None}
    if money:
        alarms.sort(key=lambda at: (not result.data.series[at].is_total, -money.get(at, -1)))
    return alarms


def most_urgent_first(result: Result[Any]) -> list[int]:
    """Those that run out, then those to order, by how little of their need is in stock."""
    sound = np.array(result.sound())
    today = result.offsets[sound]
    position, level, order = (
        result.columns[k][today] for k in ("position", "order_up_to", "order")
    )
    lasts = np.array([not result.series[at].answer.runs_out for at in sound])
    share = divide(position, np.maximum(level, 1e-9))
    positions: list[int] = sound[np.lexsort((-level, share, ~(order > 0), lasts))].tolist()
    return positions


def most_short_first(result: Result[Any]) -> list[int]:
    """Of a replay. Those that were never short follow, by size."""
    return sorted(result.by_size, key=lambda at: -result.series[at].answer.short)


def by_importance(result: Result[Any]) -> tuple[list[int], str]:
    """The sound series with the exceptions first, and that order in words."""
    if result.command == "order":
        return most_urgent_first(result), "the most urgent first"
    if result.command == "replay":
        return most_short_first(result), "the most short first"
    alarms = worst_first(result)
    ranked = list(dict.fromkeys([*alarms, *result.by_size]))
    return ranked, "alarms first, then the largest" if alarms else "the largest first"


def most_important(result: Result[Any], most: int) -> tuple[list[int], str]:
    """With a sentence if some are left."""
    ranked, order = by_importance(result)
    if len(ranked) <= most:
        return ranked, ""
    caption = f"Showing {most:,} of {len(ranked):,} series, {order}. Choose with --only."
    return ranked[:most], caption
