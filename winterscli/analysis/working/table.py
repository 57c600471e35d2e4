"""The table that a method's equations fill in, and its errors and their measures."""

import math
from collections.abc import Iterator, Sequence

from winterscli.analysis.working.answer import FitAnswer
from winterscli.analysis.working.terms import (
    Constant,
    Number,
    Operand,
    Quantity,
    Term,
    When,
    absolute,
    both,
    is_number,
    over_periods,
    term_of,
)


class Working:
    """Periods count from t = 1. Start values may stand before that, and forecasts after `last`."""

    def __init__(self, answer: FitAnswer, horizon: int, most_fitted: float = math.inf) -> None:
        self.last, self._to_fit = len(answer.values), most_fitted
        self.coming = range(self.last + 1, self.last + 1 + horizon)
        self.constants: list[Constant] = []
        self.states: list[Quantity] = []
        self.time, self.actual = Quantity("t", "Number"), Quantity("Y", "Actual")
        self.scored = Quantity("1 or 0", "Scored")
        self.forecast, self.error = Quantity("F", "Forecast"), Quantity("e", "Error")
        self.size = Quantity("|e|", "Absolute", is_a_step=False)
        self.square = Quantity("e²", "Squared", is_a_step=False)
        self.percent = Quantity("100 |e / Y|", "Percent", is_a_step=False)
        self.time.terms = {t: Number(t) for t in range(1, self.coming.stop)}
        self.actual.terms = dict(enumerate(map(Number, answer.values.tolist()), 1))
        self.scored.terms = dict(enumerate(map(Number, answer.scored.tolist()), 1))

    def constant(
        self, symbol: str, title: str, term: Operand, bounds: Sequence[float] = ()
    ) -> Constant:
        self.constants.append(Constant(symbol, title, term, bounds))
        return self.constants[-1]

    def state(self, symbol: str, title: str, is_a_step: bool = True) -> Quantity:
        self.states.append(Quantity(symbol, title, is_a_step))
        return self.states[-1]

    def periods(self, first: int = 1) -> Iterator[int]:
        """To the history's end, or until enough of them have been fitted."""
        for t in range(first, self.last + 1):
            if self._to_fit <= 0:
                return
            yield t

    def steps_to(self, t: int) -> Term:
        return self.time[t] - self.time.pinned(self.last)

    def fit(self, t: int, forecast: Operand) -> None:
        """Set a past period's forecast, and score it as `engine.accuracy.measure` does."""
        self.forecast[t] = forecast
        self._to_fit -= not math.isnan(term_of(forecast).value)
        actual, fitted = self.actual[t], self.forecast[t]
        self.error[t] = When(both(self.scored[t] > 0, is_number(fitted)), actual - fitted)
        error = self.error[t]
        self.size[t] = When(is_number(error), absolute(error))
        self.square[t] = When(is_number(error), error**2)
        has_percent = both(is_number(error), absolute(actual) > 0)
        self.percent[t] = When(has_percent, 100 * absolute(error / actual))

    def columns(self) -> list[Quantity]:
        errors = [self.error, self.size, self.square, self.percent]
        return [self.time, self.actual, self.scored, *self.states, self.forecast, *errors]

    def equations(self) -> list[Quantity]:
        """In the order in which a period is worked out."""
        return [one for one in (self.forecast, self.error, *self.states) if one.is_a_step]

    def measures(self) -> list[Constant]:
        def mean(quantity: Quantity) -> Term:
            count = over_periods("COUNT", quantity, self.last)
            return When(count > 0, over_periods("AVERAGE", quantity, self.last))

        return [
            Constant("", "MAD", mean(self.size)),
            Constant("", "MSD", mean(self.square)),
            Constant("", "MAPE %", mean(self.percent)),
            Constant("", "Errors", over_periods("COUNT", self.error, self.last)),
        ]
