"""The tables of `order` that hold money: today's order by supplier, and the excess stock."""

import math
from collections.abc import Iterable
from typing import Any

from winterscli.output.report import (
    Column,
    Paragraph,
    Report,
    Table,
    mixed_column,
    number,
    number_column,
    text_column,
)
from winterscli.output.views import common
from winterscli.phrases import counted, figure, printable
from winterscli.running.result import Result
from winterscli.stock.order import Stocking
from winterscli.stock.purchases import Line, excess_stock, orders_by_supplier, sums_of
from winterscli.terms import Terms

LATE = "Late"
MOST_LINES = 60  # of an order that a terminal shows whole
_MOST_LINES_ON_A_PAGE, _MOST_EXCESS = 2000, 10
_NO_SUPPLIER = "No supplier"


def terms_of(result: Result[Any], at: int) -> Terms:
    terms = result.data.series[at].terms
    assert terms is not None
    return terms


def money(value: float) -> str:
    return number(value, 2)


def units(count: float) -> str:
    return f"{figure(count)} unit{'s' * (count != 1)}"


def money_column(title: str, values: Iterable[float]) -> list[Column]:
    """It is left out if no amount is known."""
    cells = list(map(money, values))
    return [Column(title, cells)] * any(cells)


def late_column(result: Result[Stocking], positions: list[int]) -> list[Column]:
    marks = ["!" * result.series[at].answer.runs_out for at in positions]
    return [text_column(LATE, marks)] * any(marks)


def risk_column(result: Result[Stocking], positions: list[int]) -> Column:
    return number_column(
        "Risk %", (result.series[at].answer.stockout_chance for at in positions), 0
    )


def _sums(lines: list[Line]) -> str:
    sums = sums_of(lines)
    text = f"{counted(len(lines), 'item')}, {units(sums['units'])}"
    if math.isnan(sums["value"]):
        return text
    unpriced = sum(math.isnan(line.value) for line in lines)
    text += f", worth {money(sums['value'])}"
    return f"{text} ({unpriced:,} with no cost)" if unpriced else text


def by_supplier(result: Result[Stocking], ranked: list[int]) -> Report:
    """A table for each supplier, in the order of `ranked`. A long order has their sums first."""
    groups, rank = orders_by_supplier(result), {at: place for place, at in enumerate(ranked)}
    count = sum(map(len, groups.values()))
    report: Report = [_suppliers(groups)] if count > MOST_LINES else []
    if count > _MOST_LINES_ON_A_PAGE:
        return report
    for name, lines in groups.items():
        title = printable(name) or (_NO_SUPPLIER if len(groups) > 1 else "To order")
        columns = _order_columns(result, sorted(lines, key=lambda line: rank[line.at]))
        report.append(Table(columns, f"{title}: {_sums(lines)}", page_only=count > MOST_LINES))
    return report


def _order_columns(result: Result[Stocking], lines: list[Line]) -> list[Column]:
    positions = [line.at for line in lines]
    costs = [terms_of(result, at).cost for at in positions]
    # A unit may cost a fraction of a cent.
    cells = [
        money(cost) if math.isnan(cost) or round(cost, 2) == cost else f"{cost:,g}"
        for cost in costs
    ]
    today = result.offsets[positions]
    return [
        *common.id_and_name(result, positions),
        mixed_column("Order", (line.units for line in lines)),
        *[Column("Cost", cells)] * any(cells),
        *money_column("Value", (line.value for line in lines)),
        mixed_column("Position", result.columns["position"][today]),
        risk_column(result, positions),
        *late_column(result, positions),
    ]


def _suppliers(groups: dict[str, list[Line]]) -> Table:
    sums = {name or _NO_SUPPLIER: sums_of(lines) for name, lines in groups.items()}
    shown = sorted(sums, key=lambda name: -sums[name]["items"])[: common.MOST_SERIES]
    columns = [
        text_column("Supplier", shown, wraps=True),
        number_column("Items", (sums[name]["items"] for name in shown)),
        mixed_column("Units", (sums[name]["units"] for name in shown)),
        *money_column("Value", (sums[name]["value"] for name in shown)),
    ]
    some = f": the {len(shown)} of {len(sums):,} with the most items" * (len(shown) < len(sums))
    return Table(columns, f"By supplier{some}")


def excess(result: Result[Stocking]) -> Report:
    if not (lines := excess_stock(result)):
        return []
    shown, more = lines[:_MOST_EXCESS], len(lines) - _MOST_EXCESS
    positions = [line.at for line in shown]
    columns = [
        *common.id_and_name(result, positions),
        mixed_column("On hand", (terms_of(result, at).on_hand for at in positions)),
        mixed_column("Excess", (line.units for line in shown)),
        *money_column("Value", (line.value for line in shown)),
    ]
    hint = Paragraph(f"... and {more:,} more with excess stock. A workbook lists them all.", "hint")
    return [Table(columns, f"Excess stock: {_sums(lines)}"), *[hint] * (more > 0)]
