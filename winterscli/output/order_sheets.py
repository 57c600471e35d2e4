"""What `order` adds to a workbook: today's order, by urgency and by supplier, and the excess."""

from collections.abc import Sequence
from typing import Any

from winterscli.output import names
from winterscli.output.ranking import most_urgent_first
from winterscli.output.sheets import Names, Total, add_sheet
from winterscli.output.views.purchases import terms_of
from winterscli.running.result import Result
from winterscli.stock import purchases


def add(book: Any, result: Result[Any], item_names: Names) -> None:
    _add_orders(book, result, item_names)
    _add_purchases(book, result, item_names)


def _add_orders(book: Any, result: Result[Any], item_names: Names) -> None:
    """What to order, the most urgent first."""
    rows, keys = result.records(0, result.offsets[-1]), ("order", "position", "order_up_to")
    orders = [
        (result.data.series[at].id, *map(row.get, keys), result.series[at].answer.runs_out)
        for at in most_urgent_first(result)
        if (row := rows[result.offsets[at]])["order"] > 0
    ]
    add_sheet(book, "orders", ["id", *keys, "runs_out"], orders, item_names)


def _add_purchases(book: Any, result: Result[Any], item_names: Names) -> None:
    """Today's order by supplier, and the excess stock."""
    named = ["name"] * bool(item_names)

    def item(line: purchases.Line) -> list[Any]:
        series = result.data.series[line.at]
        return [series.id, *[names.name_of(series)] * len(named)]

    def figures(line: purchases.Line) -> list[float]:
        return [line.units, terms_of(result, line.at).cost, line.value]

    def total(title: str, lines: list[purchases.Line]) -> Total:
        sums = purchases.sums_of(lines)
        return Total([title, None, *[None] * len(named), sums["units"], None, sums["value"]])

    if result.summary.get("suppliers"):
        rows, by_supplier = list[Sequence[Any]](), purchases.orders_by_supplier(result)
        for supplier, lines in by_supplier.items():
            rows += [[supplier, *item(line), *figures(line)] for line in lines]
            rows.append(total(f"Total, {supplier or 'no supplier'}", lines))
        rows.append(total("Total", [line for lines in by_supplier.values() for line in lines]))
        header = ["supplier", "id", *named, "order", "cost", "value"]
        add_sheet(book, "purchases", header, rows, money=True).fit_to_pages(1, 0)
    if excess := purchases.excess_stock(result):
        rows = [[*item(line), terms_of(result, line.at).on_hand, *figures(line)] for line in excess]
        header = ["id", *named, "on_hand", "excess", "cost", "value"]
        add_sheet(book, "excess", header, rows, money=True)
