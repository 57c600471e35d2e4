"""Noticing that a table's columns are different measures, such as units and their price.

They are all read, since scripts rely on that. The user is told which flags choose among them.
"""

import fnmatch
from enum import Enum
from itertools import permutations

import numpy as np

from winterscli.arrays import Bools, Floats, Ints
from winterscli.phrases import flags, quoted_list
from winterscli.reading.findings import Findings
from winterscli.reading.layout.table import Table
from winterscli.reading.layout.trimming import rough_numbers
from winterscli.reading.meaning import words

_MOST_COLUMNS, _ROWS = 30, 3000  # a wider table is a catalogue
_FEWEST_ROWS = 6


class Measure(Enum):
    """With the words for each, where a star stands for any ending. The first to match counts."""

    PLAN = (
        "forecast* predict* budget target plan planned error residual* deviation ramalan prediksi "
        "peramalan galat selisih anggaran prognos* previs* pronost* tahmin* прогноз* план 预测*"
    )
    STOCK = (
        "stock stok* inventor* persediaan *bestand estoque existencia* voorraad остат* "
        "*库存* *在庫* 재고*"
    )
    TAKINGS = (
        "revenue* turnover amount profit margin cost costs cogs tax income omzet omset pendapatan "
        "laba biaya nilai *umsatz gewinn ingreso* receita importe montant ciro tutar* "
        "выручка *额"
    )
    DRIVER = (
        "*price prices harga *preis prix precio preco prezzo prijs fiyat* cena цена *价格 *价 "
        "promo promot* promosi discount* diskon rabat* descuento desconto indirim holiday libur "
        "temperatur* suhu advert* iklan"
    )
    UNITS = (
        "qty quantit* units sold demand actual* aktual volume jumlah terjual kuantitas permintaan "
        "*menge absatz cantidad quantidade unidades adet adedi miktar* aantal ilosc количеств* *量"
    )
    SALES = "sales penjualan ventas ventes vendas vendite verkauf verkoop satis* продаж* 売上*"


def warn_of_measures(table: Table, values: list[int], owners: Ints, findings: Findings) -> None:
    """`owners` has each row's series."""
    titles = [table.names[column] for column in values]
    if table.across:
        titles = list(dict.fromkeys(table.across.variables or ()))
    if not 1 < len(titles) <= _MOST_COLUMNS:
        return
    named = list(map(_named, titles))
    numbers = np.empty((0, len(titles)))
    if not table.across:
        rows = np.argsort(owners[:_ROWS], kind="stable")
        numbers = rough_numbers(table.cells[rows][:, values])
    shown = _shown_by(numbers) if len(numbers) >= _FEWEST_ROWS else {}
    # One word proves nothing, for "Stock" and "Target" are also a soup and a customer.
    by_words = len(set(filter(None, named))) > 1
    of_money = Measure.DRIVER in named or Measure.TAKINGS in named
    hints = of_money + _unlike(numbers) + bool(owners[:_ROWS].any())
    if not (shown or by_words or hints > 1):  # several columns for each item are a hint too
        return
    measures = [shown.get(at, word) for at, word in enumerate(named)]

    def of(measure: Measure | None) -> list[str]:
        return [title for title, own in zip(titles, measures, strict=True) if own is measure]

    sales = of(Measure.UNITS) or of(Measure.SALES) or of(None) or of(Measure.TAKINGS) or titles
    sales = sales[:1] if sales == titles else sales
    text = (
        f"Each of {quoted_list(titles)} was read as a series, but they look like different "
        f"measures. To use only the sales, give {flags(*(('--value', one) for one in sales))}."
    )
    varying = [title for title, own in zip(titles, numbers.T, strict=True) if len(set(own)) > 1]
    if drivers := [one for one in of(Measure.DRIVER) if one in varying and one not in sales]:
        text += f" To explain them, add {flags(*(('--driver', one) for one in drivers[:3]))}."
    findings.warn("measures", text)


def likeliest_sales(table: Table, columns: list[int]) -> int | None:
    """Of a log's amounts, the one to forecast. Without a word to go by, it is the last."""
    order = (Measure.UNITS, Measure.SALES, Measure.TAKINGS, None, *Measure)
    return min(reversed(columns), key=lambda c: order.index(_named(table.header[c])), default=None)


def _named(title: str) -> Measure | None:
    found = words.name_words(title)
    for measure in Measure:
        if any(fnmatch.filter(found, pattern) for pattern in words.plain(measure.value).split()):
            # A total price is revenue.
            is_sum = measure is Measure.DRIVER and words.HAS_TOTAL(" ".join(found))
            return Measure.TAKINGS if is_sum else measure
    return None


def _shown_by(numbers: Floats) -> dict[int, Measure]:
    """What the numbers alone show of some columns. The rows run in time within each series."""
    found: dict[int, Measure] = {}
    changes = (np.diff(numbers, axis=0) != 0).mean(axis=0)
    restless = [at for at, own in enumerate(numbers.T) if changes[at] > 0.5 and _is_noisy(own)]
    for at, own in enumerate(numbers.T if restless else ()):
        is_list_price = own.min() > 0 and changes[at] < 0.3 and not _are_small_counts(own)
        if (is_list_price and (changes[at] > 0 or (own % 1).any())) or (
            set(own) == {0, 1} and any(_shifts(numbers[:, c], own == 1) for c in restless)
        ):
            found[at] = Measure.DRIVER
    for result, base in permutations(restless[:10], 2):
        whole, part = numbers[:, result], numbers[:, base]
        for other, own in enumerate(numbers.T):
            if other in (result, base):
                continue
            if _agree(whole, part * own) and not _agree(own, np.ones_like(own)):
                found[result] = Measure.TAKINGS
                steadier = np.std(own) * np.abs(part).mean() < np.std(part) * np.abs(own).mean()
                found[other if steadier else base] = Measure.DRIVER
            elif whole.min() < 0 <= min(part.min(), own.min()) and _agree(whole, part - own):
                found[result] = Measure.PLAN
        price = np.median(whole[part != 0] / part[part != 0])
        if price > 1.01 and _agree(whole, price * part):
            found[result] = Measure.TAKINGS
    return found


def _is_noisy(values: Floats) -> bool:
    """Straight lines are multiples of each other by chance."""
    return len(np.unique(np.diff(values).round(9))) > 3


def _are_small_counts(values: Floats) -> bool:
    return bool(values.max() < 10 and not (values % 1).any())


def _agree(these: Floats, those: Floats) -> bool:
    """But for rounding, in nearly every row."""
    return bool(np.isclose(these, those, rtol=0.002, atol=0.011).mean() > 0.9)


def _shifts(sales: Floats, marked: Bools) -> bool:
    """By a two-sample t statistic past 4. A slow mover is 0 or 1 too, but moves no other item."""
    on, off = sales[marked], sales[~marked]
    standard_error = np.std(sales) * np.sqrt(1 / len(on) + 1 / len(off))
    return bool(abs(on.mean() - off.mean()) > 4 * standard_error)


def _unlike(numbers: Floats) -> int:
    """In how many of two ways the columns differ: in size, and in having fractions."""
    if not len(numbers):
        return 0
    sizes, fractional = np.abs(numbers).max(axis=0), (numbers % 1 != 0).mean(axis=0)
    in_size = sizes.max() > 100 * sizes[sizes > 0].min(initial=np.inf)
    return int(in_size) + int(fractional.max() > 0.5 and fractional.min() == 0)
