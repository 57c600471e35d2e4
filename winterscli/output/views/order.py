"""The view of `order`."""

from collections import Counter
from dataclasses import replace

import numpy as np

from winterscli.output.ranking import most_urgent_first
from winterscli.output.report import Column, Paragraph, Report, Table, mixed_column, text_column
from winterscli.output.views import common, overrides, purchases
from winterscli.output.views.order_chart import panels
from winterscli.output.views.order_item import TITLES, WITHOUT_STOCK, aim_of, detail
from winterscli.output.views.purchases import money, terms_of
from winterscli.phrases import counted, quoted_list
from winterscli.running.result import Result
from winterscli.stock.order import Stocking

__all__ = ["detail", "listing", "overview", "panels"]

_RISK = "Risk is the chance of running out before a delivery could arrive."


def listing(result: Result[Stocking], positions: list[int]) -> list[Column]:
    today = result.offsets[positions]
    order, position, *levels, periods = (
        mixed_column(title, result.columns[key][today]) for key, title in TITLES.items()
    )
    if _lacks_stock(result):
        return [*levels, periods]
    suppliers = text_column("Supplier", (terms_of(result, at).supplier for at in positions)).cells
    supplier = Column("Supplier", suppliers, numeric=False, wraps=True, page_only=True)
    return [
        *purchases.late_column(result, positions),
        order,
        position,
        *levels,
        purchases.risk_column(result, positions),
        replace(periods, page_only=True),
        *[supplier] * any(suppliers),
    ]


def _lacks_stock(result: Result[Stocking]) -> bool:
    return bool(np.isnan(result.columns["position"]).all())


def _headline(result: Result[Stocking], ranked: list[int]) -> Paragraph:
    orders = result.columns["order"][result.offsets[ranked]]
    late, unknown = sum(result.series[at].answer.runs_out for at in ranked), np.isnan(orders).sum()
    text = f"Order {(orders > 0).sum():,} of {counted(len(ranked), 'item')}"
    values = [own["value"] for own in result.summary.get("suppliers", [])]
    if not np.isnan(values).all():
        is_partial = any(caution.kind == "no-cost" for caution in result.cautions)
        text += f", for {'at least ' * is_partial}{money(np.nansum(values))}"
    text += f"; {late:,} (!) will likely run out before a delivery could arrive" * bool(late)
    text += f"; for {unknown:,} it cannot be told" * bool(unknown)
    return Paragraph(f"{text}.", "alarm" if late else "verdict")


def _terms_in_words(result: Result[Stocking], ranked: list[int]) -> Report:
    """The aim, the maximums that stand in its way, and the plan."""
    (aim, most), *others = Counter(aim_of(terms_of(result, at)) for at in ranked).most_common()
    texts = [f"The aim is {aim}."]
    if others:
        texts = [f"The items have {len(others) + 1:,} aims. For {most:,} of them it is {aim}."]
    if held := [result.data.series[at].id for at in ranked if result.series[at].answer.held_down]:
        texts.append(f"A maximum keeps the order below the aim for {quoted_list(held)}.")
    if (count := len(result.rows(ranked[0])["order"])) > 1:
        texts.append(
            f"This is the first of {count:,} planned orders. Each item's rows have the others."
        )
    return [*map(Paragraph, texts)]


def _orders(result: Result[Stocking], ranked: list[int]) -> Report:
    """What to order, and what will run out all the same."""
    ordered = result.columns["order"][result.offsets[ranked]] > 0
    is_ordered = dict(zip(ranked, ordered.tolist(), strict=True))
    urgent = [at for at in ranked if is_ordered[at] or result.series[at].answer.runs_out]
    if not urgent:
        return []
    report = purchases.by_supplier(result, ranked) if result.summary.get("suppliers") else []
    if not report or ordered.sum() > purchases.MOST_LINES:
        whole = Paragraph("For the whole order by supplier, add -o order.xlsx.", "terminal")
        report += [*common.series_table(result, listing, urgent), *[whole] * bool(report)]
    elif others := [at for at in urgent if not is_ordered[at]]:
        table, *more = common.series_table(result, listing, others)
        assert isinstance(table, Table)
        report += [Table(table.columns, "Running out, with no order"), *more]
    return [*report, Paragraph(_RISK, "hint")]


def overview(result: Result[Stocking]) -> Report:
    ranked = most_urgent_first(result)
    words = _terms_in_words(result, ranked)
    applied = overrides.applied(result, result.overrides)
    if _lacks_stock(result):
        table = common.series_table(result, listing, ranked)
        return [*words, *table, *applied, Paragraph(WITHOUT_STOCK, "hint")]
    orders = _orders(result, ranked)
    return [_headline(result, ranked), *words, *orders, *purchases.excess(result), *applied]
