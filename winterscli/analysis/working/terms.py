"""Arithmetic that keeps its form: a term has a value, a spreadsheet's formula and a text."""

import math
import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

_ROUNDING = 2e-14  # a difference that is relatively smaller is zero, as in the engine's errors
_ATOM = 9
_MOST_NUMBERS, _MOST_SYMBOLS = 13, 4  # in a sum that is written in full


def _plus(left: float, right: float) -> float:
    return 0.0 if abs(left + right) < _ROUNDING * abs(left) else left + right


# By their sign in a spreadsheet: how tightly each binds, its sign in a text, and its work.
_OPERATORS: dict[str, tuple[int, str, Callable[[float, float], float]]] = {
    "<": (0, " < ", operator.lt),
    ">": (0, " > ", operator.gt),
    "+": (1, " + ", _plus),
    "-": (1, " - ", lambda left, right: _plus(left, -right)),
    "*": (2, " × ", operator.mul),
    "/": (2, " / ", lambda left, right: left / right if right else math.nan),
    "^": (3, "^", operator.pow),
}

Address: TypeAlias = Callable[["Cell | Constant"], str]
Operand: TypeAlias = "Term | float"


def digits(value: float) -> str:
    """Six significant digits, and every digit before the point."""
    return f"{value:z.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:z.6g}"


def _binary(sign: str, reflected: bool = False) -> Callable[["Term", Operand], "Term"]:
    def apply(one: "Term", other: Operand) -> "Term":
        left, right = (term_of(other), one) if reflected else (one, term_of(other))
        return Operation(sign, left, right)

    return apply


class Term(ABC):
    value: float  # NaN for a blank
    binding = _ATOM

    @abstractmethod
    def formula(self, address: Address) -> str: ...

    def text(self, now: int | None) -> str:
        """In symbols, with the period `now` as t. Without one, with the numbers filled in."""
        return f"({digits(self.value)})" if self.value < 0 else digits(self.value)

    __add__, __sub__, __mul__, __truediv__ = _binary("+"), _binary("-"), _binary("*"), _binary("/")
    __pow__, __lt__, __gt__ = _binary("^"), _binary("<"), _binary(">")
    __rsub__, __rmul__, __rtruediv__ = _binary("-", True), _binary("*", True), _binary("/", True)


class Number(Term):
    """Alone in a cell, it is an input."""

    def __init__(self, value: float) -> None:
        self.value = value

    def formula(self, address: Address) -> str:
        return '""' if math.isnan(self.value) else f"{self.value:g}"


BLANK = Number(math.nan)


def term_of(operand: Operand) -> Term:
    return operand if isinstance(operand, Term) else Number(operand)


class Constant(Term):
    """A cell outside the table of periods."""

    def __init__(self, symbol: str, title: str, term: Operand, bounds: Sequence[float] = ()):
        self.symbol, self.title, self.term, self.bounds = symbol, title, term_of(term), bounds
        self.value = self.term.value

    def formula(self, address: Address) -> str:
        return address(self)

    def text(self, now: int | None) -> str:
        return super().text(now) if now is None else self.symbol


@dataclass(eq=False)
class Quantity:
    """A column, with a term for each period t that has one."""

    symbol: str
    title: str
    is_a_step: bool = True  # or only a help to the sheet's sums
    terms: dict[int, Term] = field(default_factory=dict)

    def __getitem__(self, t: int) -> "Cell":
        return Cell(self, t)

    def __setitem__(self, t: int, term: Operand) -> None:
        self.terms[t] = term_of(term)

    def pinned(self, t: int) -> "Cell":
        """Its address stays when the formula is copied down."""
        return Cell(self, t, pinned=True)

    def values(self, first: int, last: int) -> list[float]:
        return [self.terms.get(t, BLANK).value for t in range(first, last + 1)]


class Cell(Term):
    def __init__(self, quantity: Quantity, t: int, pinned: bool = False) -> None:
        self.quantity, self.t, self.pinned = quantity, t, pinned
        self.value = quantity.terms.get(t, BLANK).value

    def formula(self, address: Address) -> str:
        return address(self)

    def text(self, now: int | None) -> str:
        if now is None:
            return super().text(now)
        if self.quantity.symbol == "t":
            return "t"
        return f"{self.quantity.symbol}(t{f'{self.t - now:+}' if self.t != now else ''})"


class Operation(Term):
    def __init__(self, sign: str, left: Term, right: Term) -> None:
        self.sign, self.left, self.right = sign, left, right
        self.binding, self.written, work = _OPERATORS[sign]
        self.value = work(left.value, right.value)

    def _joined(self, left: str, sign: str, right: str) -> str:
        left = f"({left})" if self.left.binding < self.binding else left
        return left + sign + (f"({right})" if self.right.binding <= self.binding else right)

    def formula(self, address: Address) -> str:
        return self._joined(self.left.formula(address), self.sign, self.right.formula(address))

    def text(self, now: int | None) -> str:
        return self._joined(self.left.text(now), self.written, self.right.text(now))


class Call(Term):
    """A spreadsheet's function. A pair of cells among its arguments is a range."""

    def __init__(self, name: str, value: float, *arguments: Term | tuple[Term, Term]) -> None:
        self.name, self.value, self.arguments = name, value, arguments

    def formula(self, address: Address) -> str:
        ranges = (one if isinstance(one, tuple) else (one,) for one in self.arguments)
        listed = (":".join(end.formula(address) for end in ends) for ends in ranges)
        return f"{self.name}({','.join(listed)})"


class When(Call):
    """A text shows only the branch that holds."""

    def __init__(self, condition: Term, then: Term, otherwise: Term = BLANK) -> None:
        self.branch = then if condition.value else otherwise
        super().__init__("IF", self.branch.value, condition, then, otherwise)

    def text(self, now: int | None) -> str:
        return self.branch.text(now)


def is_number(term: Term) -> Term:
    return Call("ISNUMBER", not math.isnan(term.value), term)


def both(one: Term, other: Term) -> Term:
    return Call("AND", bool(one.value and other.value), one, other)


def absolute(term: Term) -> Term:
    return Call("ABS", abs(term.value), term)


def over_periods(name: str, quantity: Quantity, last: int) -> Term:
    """The SUM, COUNT or AVERAGE of the periods from 1 to `last`, without the blanks."""
    known = [value for value in quantity.values(1, last) if not math.isnan(value)]
    total, count = math.fsum(known), len(known)
    value = {"SUM": total, "COUNT": count, "AVERAGE": total / count if count else math.nan}[name]
    return Call(name, value, (quantity.pinned(1), quantity.pinned(last)))


def _sum_text(parts: Sequence[Term], now: int | None) -> str:
    if len(parts) <= (_MOST_NUMBERS if now is None else _MOST_SYMBOLS):
        return f"({' + '.join(part.text(now) for part in parts)})"
    return f"({parts[0].text(now)} + {parts[1].text(now)} + ... + {parts[-1].text(now)})"


class Mean(Call):
    """Of so many values, up to period `last`. The formula follows a change of the window."""

    def __init__(self, quantity: Quantity, last: int, window: Constant) -> None:
        self.quantity, self.window = quantity, window
        self.periods = range(last + 1 - int(window.value), last + 1)
        cells = Call("OFFSET", math.nan, quantity[last], 1 - window, Number(0), window, Number(1))
        super().__init__(
            "AVERAGE", sum(quantity.values(self.periods[0], last)) / window.value, cells
        )

    def text(self, now: int | None) -> str:
        cells, count = [self.quantity[t] for t in self.periods], self.window.text(now)
        if now is None:
            return f"{_sum_text(cells, now)} / {count}"
        oldest = f"{self.quantity.symbol}(t-{count}{'+1' if cells[-1].t == now else ''})"
        return f"({oldest} + ... + {cells[-1].text(now)}) / {count}"


class WeightedSum(Call):
    """Of a value for each weight, up to period `last`."""

    def __init__(self, quantity: Quantity, last: int, weights: Sequence[Constant]) -> None:
        self.quantity, self.weights, self.first = quantity, weights, last + 1 - len(weights)
        pairs = zip(weights, quantity.values(self.first, last), strict=True)
        value = sum(weight.value * value for weight, value in pairs)
        ranges = (weights[0], weights[-1]), (quantity[self.first], quantity[last])
        super().__init__("SUMPRODUCT", value, *ranges)

    def text(self, now: int | None) -> str:
        weights = enumerate(self.weights, self.first)
        return _sum_text([weight * self.quantity[t] for t, weight in weights], now)
