"""The working in words: each equation in symbols and with its numbers, and what it rests on."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from winterscli import limits
from winterscli.analysis.working.answer import FitAnswer, Step
from winterscli.analysis.working.equations import worked_out
from winterscli.analysis.working.table import Working
from winterscli.analysis.working.terms import Number, Operation, Term, digits
from winterscli.running.result import Result
from winterscli.running.series_result import SeriesResult
from winterscli.series import CLOSED, Series

_MOST_PERIODS = 100_000


def add_steps(result: Result[FitAnswer], count: int) -> None:
    """Write out each series' equations, up to its `count`-th fitted period."""
    sound = [(result.series[at], result.data.series[at]) for at in result.sound()]
    periods = sum(min(count, len(series.values)) for _, series in sound)
    cure = "Give fewer --steps, or choose series with --only."
    limits.enforce(periods, _MOST_PERIODS, "Periods to write out", cure)
    said: dict[str, None] = {}
    for found, series in sound:
        working = worked_out(found.answer, found.params, most_fitted=count)
        found.answer.steps = list(steps_of(working, found.answer, series))
        said |= dict.fromkeys(adjustments(found, series))
    for text in said:
        result.note("working", text)


def steps_of(
    working: Working, answer: FitAnswer, series: Series, periods: range | None = None
) -> Iterator[Step]:
    for one in working.constants:
        if isinstance(one.term, Operation):
            symbols, numbers = f"{one.symbol} = {one.term.text(0)}", _filled(one.symbol, one.term)
            yield Step(None, None, one.title.lower(), symbols, numbers, one.value)
    quantities = working.equations()
    for t in periods or range(1, max(working.forecast.terms) + 1):
        for quantity in quantities:
            term = quantity.terms.get(t)
            if term is None or isinstance(term, Number) or math.isnan(term.value):
                continue
            yield Step(
                series.calendar.label(answer.first + t - 1),
                t,
                quantity.title.lower(),
                f"{quantity.symbol}(t) = {term.text(t)}",
                _filled(f"{quantity.symbol}({t})", term),
                term.value,
            )


def _filled(name: str, term: Term) -> str:
    numbers, value = term.text(None), digits(term.value)
    return f"{name} = {value}" if numbers.strip("()") == value else f"{name} = {numbers} = {value}"


def adjustments(found: SeriesResult[Any], series: Series) -> Iterator[str]:
    """How the values that the method saw differ from the file's."""
    if found.effects is not None:
        yield (
            "The working is on the history with its effects taken out. Its forecasts and measures "
            "are without them, so they differ from the result's."
        )
    if series.sold is not None and not np.isnan(series.sold).all():
        yield "In the working, a sold-out period holds its estimated demand, and is not scored."
    if (series.sources == CLOSED).any():
        yield (
            "In the working, closed periods lie on a line between the open ones, and are not "
            "scored. The result has a forecast of 0 for them."
        )
    if found.answer.first < series.start:
        yield "The working begins with the past that the item borrows, which is not scored."
    if math.isfinite(series.selling.first) or math.isfinite(series.selling.last):
        yield "The working runs on outside the item's start and end, where its forecast is 0."
