"""Each method's equations, as textbooks give them. The sheet and the steps both come from these.

The engine uses quicker forms of the same equations, and the tests hold the two together.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any

from winterscli.analysis.working.answer import FitAnswer
from winterscli.analysis.working.table import Working
from winterscli.analysis.working.terms import (
    Call,
    Constant,
    Mean,
    Number,
    Quantity,
    Term,
    WeightedSum,
    When,
    is_number,
    over_periods,
)
from winterscli.methods.averages import WeightedAverage

Params = Mapping[str, Any]
_SHARE = (0.0, 1.0)
_NEARLY_ONE = 0.999  # from this α on, dividing by 1 − α costs too many digits


def _single_smoothing(working: Working, answer: FitAnswer, params: Params) -> None:
    assert answer.start
    alpha = working.constant("α", "Level", params["alpha"], _SHARE)
    actual, level = working.actual, working.state("L", "Level")
    level[0] = answer.start.level
    for t in working.periods():
        working.fit(t, level[t - 1])
        level[t] = alpha * actual[t] + (1 - alpha) * level[t - 1]
    for t in working.coming:
        working.forecast[t] = level.pinned(working.last)


def _holt_winters(working: Working, answer: FitAnswer, params: Params) -> None:
    start, actual, last = answer.start, working.actual, working.last
    assert start
    assert start.trend is not None
    alpha = working.constant("α", "Level", params["alpha"], _SHARE)
    beta = working.constant("β", "Trend", params["beta"], _SHARE)
    level, trend = working.state("L", "Level"), working.state("T", "Trend")
    level[start.t], trend[start.t] = start.level, start.trend
    season, multiplicative = len(start.indices or ()), params.get("seasonal") == "multiplicative"
    if start.indices:
        gamma = working.constant("γ", "Season", params["gamma"], _SHARE)
        index = working.state("S", "Index")
        for t in range(start.t + 1 - season, start.t + 1):
            index[t] = start.indices[(t - 1) % season]
    phi = working.constant("φ", "Damping", params["phi"], _SHARE) if params["phi"] < 1 else None

    def without(whole: Term, part: Term) -> Term:
        return whole / part if multiplicative else whole - part

    def in_season(line: Term, t: int) -> Term:
        if not season:
            return line
        return line * index[t - season] if multiplicative else line + index[t - season]

    for t in working.periods(start.t + 1):
        growth = phi * trend[t - 1] if phi else trend[t - 1]
        working.fit(t, in_season(level[t - 1] + growth, t))
        adjusted = without(actual[t], index[t - season]) if season else actual[t]
        level[t] = alpha * adjusted + (1 - alpha) * (level[t - 1] + growth)
        trend[t] = beta * (level[t] - level[t - 1]) + (1 - beta) * growth
        if season:
            index[t] = gamma * without(actual[t], level[t]) + (1 - gamma) * index[t - season]
    if phi:
        damped = working.state("φ + φ² + ...", "Damped steps", is_a_step=False)
    for t in working.coming:
        steps = working.steps_to(t)
        if phi:
            damped[t] = phi**steps if t == last + 1 else damped[t - 1] + phi**steps
            steps = damped[t]
        working.forecast[t] = in_season(level.pinned(last) + steps * trend.pinned(last), t)


def _brown(working: Working, answer: FitAnswer, params: Params) -> None:
    assert answer.start
    alpha, order = working.constant("α", "Smoothing", params["alpha"], _SHARE), params["order"]
    titles = ("Single", "Double", "Triple")[:order]
    smoothed = [working.state("S" + "'" * times, title) for times, title in enumerate(titles, 1)]
    a, b = working.state("a", "Level"), working.state("b", "Trend")
    c = working.state("c", "Curvature") if order == 3 else None
    for quantity in smoothed:
        quantity[1] = answer.start.level
    for t in working.periods():
        if t > 1:
            line = a[t - 1] + b[t - 1]
            working.fit(t, line + c[t - 1] / 2 if c else line)
            for source, target in zip([working.actual, *smoothed], smoothed, strict=False):
                target[t] = alpha * source[t] + (1 - alpha) * target[t - 1]
        # The second form of b and c corrects them by the error, and holds for α = 1 too.
        usual, error = alpha < _NEARLY_ONE, working.actual[t] - working.forecast[t]
        once, twice, thrice = smoothed[0][t], smoothed[1][t], smoothed[-1][t]
        if c is None:
            a[t] = 2 * once - twice
            slope, corrected = alpha / (1 - alpha) * (once - twice), b[t - 1] + alpha**2 * error
        else:
            a[t] = 3 * once - 3 * twice + thrice
            mixed = (6 - 5 * alpha) * once - (10 - 8 * alpha) * twice + (4 - 3 * alpha) * thrice
            slope = alpha / (2 * (1 - alpha) ** 2) * mixed
            corrected = b[t - 1] + c[t - 1] + 1.5 * alpha**2 * (2 - alpha) * error
            curvature = alpha**2 / (1 - alpha) ** 2 * (once - 2 * twice + thrice)
            c[t] = When(usual, curvature, c[t - 1] + alpha**3 * error if t > 1 else Number(0))
        b[t] = When(usual, slope, corrected if t > 1 else Number(0))
    _extend(working, a, b, c)


def _extend(working: Working, a: Quantity, b: Quantity, c: Quantity | None = None) -> None:
    for t in working.coming:
        steps = working.steps_to(t)
        line = a.pinned(working.last) + b.pinned(working.last) * steps
        working.forecast[t] = line + c.pinned(working.last) * steps**2 / 2 if c else line


def _feed_back(working: Working, average_before: Callable[[int], Term]) -> None:
    for t in working.coming:
        working.forecast[t] = average_before(t)
        working.actual[t] = working.forecast[t]


def _moving_average(working: Working, answer: FitAnswer, params: Params) -> None:
    window = working.constant("n", "Window", params["window"], (1, working.last - 1))
    for t in working.periods(2):
        working.fit(t, When(working.time[t] > window, Mean(working.actual, t - 1, window)))
    _feed_back(working, lambda t: Mean(working.actual, t - 1, window))


def _weighted_average(working: Working, answer: FitAnswer, params: Params) -> None:
    assert isinstance(answer.method, WeightedAverage)
    window = params["window"]
    weights = [
        working.constant(f"w{at}", f"Weight of t-{window + 1 - at}", weight)
        for at, weight in enumerate(answer.method.weights or range(1, window + 1), 1)
    ]
    summed = Call("SUM", sum(weight.value for weight in weights), (weights[0], weights[-1]))
    total = working.constant("Σw", "Sum", summed)

    def average_before(t: int) -> Term:
        return WeightedSum(working.actual, t - 1, weights) / total

    for t in working.periods(window + 1):
        working.fit(t, average_before(t))
    _feed_back(working, average_before)


def _double_average(working: Working, answer: FitAnswer, params: Params) -> None:
    window = working.constant("n", "Window", params["window"], (2, working.last // 2))
    once, twice = working.state("M", "Average"), working.state("M'", "Double average")
    a, b = working.state("a", "Level"), working.state("b", "Trend")
    for t in working.periods():
        if t > 1:
            working.fit(t, When(is_number(a[t - 1]), a[t - 1] + b[t - 1]))
        once[t] = When(working.time[t] > window - 1, Mean(working.actual, t, window))
        twice[t] = When(working.time[t] > 2 * (window - 1), Mean(once, t, window))
        a[t] = When(is_number(twice[t]), 2 * once[t] - twice[t])
        b[t] = When(is_number(twice[t]), 2 / (window - 1) * (once[t] - twice[t]))
    _extend(working, a, b)


def _linear_trend(working: Working, answer: FitAnswer, params: Params) -> None:
    time, actual, last = working.time, working.actual, working.last
    product = working.state("tY", "Product", is_a_step=False)
    square = working.state("t²", "Square", is_a_step=False)
    for t in range(1, last + 1):
        product[t], square[t] = time[t] * actual[t], time[t] ** 2

    def total(quantity: Quantity) -> Constant:
        return working.constant(f"Σ{quantity.symbol}", "Sum", over_periods("SUM", quantity, last))

    count = working.constant("n", "Periods", over_periods("COUNT", actual, last))
    times, actuals, products, squares = map(total, (time, actual, product, square))
    slope = (count * products - times * actuals) / (count * squares - times * times)
    b = working.constant("b", "Slope", slope)
    a = working.constant("a", "Intercept", (actuals - b * times) / count)
    for t in working.periods():
        working.fit(t, a + b * time[t])
    for t in working.coming:
        working.forecast[t] = a + b * time[t]


EQUATIONS: dict[str, Callable[[Working, FitAnswer, Params], None]] = {
    "ses": _single_smoothing,
    "holt": _holt_winters,
    "damped": _holt_winters,
    "brown": _brown,
    "winters": _holt_winters,
    "ma": _moving_average,
    "wma": _weighted_average,
    "dma": _double_average,
    "trend": _linear_trend,
}
COVERED = ", ".join(name for name in EQUATIONS if name != "trend") + " and a linear trend"


def has_equations(method: str | None, params: Params) -> bool:
    return method in EQUATIONS and params.get("shape", "linear") == "linear"


def worked_out(
    answer: FitAnswer, params: Params, horizon: int = 0, most_fitted: float = math.inf
) -> Working:
    working = Working(answer, horizon, most_fitted)
    EQUATIONS[answer.method.name](working, answer, params)
    return working
