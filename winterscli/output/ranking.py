"""Which series a reader should see first."""

from itertools import filterfalse
from typing import Any

import numpy as np

from winterscli.engine.batch import divide
from winterscli.phrases import counted, listed, printable
from winterscli.running.result import Result

_MOST_NAMED = 3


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
    ranked, retired = without_retired(result, ranked)
    caption = f"Showing {most:,} of {len(ranked):,} series, {order}. Choose with --only. "
    return ranked[:most], (caption * (len(ranked) > most) + retired_line(result, retired)).strip()


def lifecycle_of(result: Result[Any], at: int) -> str:
    """Of a sound item. A command that makes no forecast goes by its rows and the items file."""
    series, found = result.data.series[at], result.series[at]
    if found.error or series.is_total:
        return ""
    if found.lifecycle:
        return found.lifecycle
    return "retired" if series.retired or series.selling.last <= result.data.end else "active"


def is_retired(result: Result[Any], at: int) -> bool:
    return lifecycle_of(result, at) == "retired"


def without_retired(result: Result[Any], ranked: list[int]) -> tuple[list[int], list[int]]:
    """The series to show, and the retired items that only get a line.

    Those that the user has named are shown, last, and so are all if there is nothing else.
    """
    retired = [at for at in ranked if is_retired(result, at) and not _is_exception(result, at)]
    others = list(filterfalse(set(retired).__contains__, ranked))
    are_named = not result.data.whole and not result.data.series[-1].is_total
    if are_named or not others or result.command == "inspect":
        return others + retired, []
    return others, retired


def _is_exception(result: Result[Any], at: int) -> bool:
    answer = getattr(result.series[at], "answer", None)
    if answer is None or result.command not in ("track", "order", "replay"):
        return False
    if result.command == "order":
        return bool(answer.runs_out or result.columns["order"][result.offsets[at]] > 0)
    return bool(answer.verdict.alarm if result.command == "track" else answer.short > 0)


def retired_line(result: Result[Any], retired: list[int]) -> str:
    if not retired:
        return ""
    ids = listed([printable(result.data.series[at].id) for at in retired], _MOST_NAMED)
    return f"Not shown: {counted(len(retired), 'retired item')} ({ids})."
