"""Today's order by supplier, and the stock that lies idle, in units and in money."""

import math
from typing import TYPE_CHECKING, NamedTuple

from winterscli.running.result import Result
from winterscli.terms import Terms

if TYPE_CHECKING:
    from winterscli.stock.order import Stocking


class Line(NamedTuple):
    at: int  # the series' position
    units: float
    value: float  # NaN if its cost is not known


def orders_by_supplier(result: "Result[Stocking]") -> dict[str, list[Line]]:
    """In the order of the names, with "" last, for the items that have no supplier."""
    found: dict[str, list[Line]] = {}
    for at, terms in _terms(result):
        if (units := float(result.columns["order"][result.offsets[at]])) > 0:
            found.setdefault(terms.supplier, []).append(Line(at, units, units * terms.cost))
    return {name: found[name] for name in sorted(found, key=lambda n: (not n, n.casefold(), n))}


def excess_stock(result: "Result[Stocking]") -> list[Line]:
    """The most money first, and then the most units."""
    found = [
        Line(at, units, units * terms.cost)
        for at, terms in _terms(result)
        if (units := result.series[at].answer.excess) > 0
    ]
    return sorted(found, key=lambda line: (-_or_zero(line.value), -line.units))


def sums_of(lines: list[Line]) -> dict[str, float]:
    """The value is that of the lines with a cost, or NaN if none has one."""
    values = [line.value for line in lines if not math.isnan(line.value)]
    return {
        "items": len(lines),
        "units": math.fsum(line.units for line in lines),
        "value": math.fsum(values) if values else math.nan,
    }


def add_purchases(result: "Result[Stocking]") -> None:
    if any(terms.supplier or not math.isnan(terms.cost) for _, terms in _terms(result)):
        by_supplier = orders_by_supplier(result)
        result.summary["suppliers"] = [
            {"supplier": name or None, **sums_of(lines)} for name, lines in by_supplier.items()
        ]
        priced = [not math.isnan(line.value) for own in by_supplier.values() for line in own]
        if any(priced) and not all(priced):
            text = f"{priced.count(False):,} of the items to order have no cost"
            result.caution("no-cost", f"{text}, so the order's value leaves them out. Fill it in.")
    if lines := excess_stock(result):
        result.summary["excess"] = sums_of(lines)


def _terms(result: "Result[Stocking]") -> list[tuple[int, Terms]]:
    return [(at, terms) for at in result.sound() if (terms := result.data.series[at].terms)]


def _or_zero(value: float) -> float:
    return 0.0 if math.isnan(value) else value
