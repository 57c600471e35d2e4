"""Write the four `shop_*.csv` files beside this script. The shop and its suppliers are invented.

A month's sales are Poisson, around the item's level times its category's season, a steady growth
and a lognormal noise.
"""

import csv
import io
import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

SEED = 1
MONTHS = [f"{year}-{month:02}" for year in range(2022, 2026) for month in range(1, 13)]
NOISE = 0.08  # the standard deviation of the logarithm of a month's expected sales


class Category(NamedTuple):
    supplier: str
    lead_time: int  # in months
    season: tuple[int, ...]  # from January, in percent of the mean month


class Item(NamedTuple):
    id: str
    name: str
    price: float
    cost: float
    level: float  # the mean month's sales at the end of the history
    growth: float  # a year
    on_hand: int
    pack: int
    minimum: int | None = None
    replaces: str = ""
    like: str = ""
    factor: float | None = None
    start: str = ""
    end: str = ""


CATEGORIES = {
    "Kitchen": Category("Cookware Co", 1, (95, 80, 85, 85, 90, 90, 85, 85, 90, 100, 135, 180)),
    "Heating": Category("Electrics Co", 2, (190, 155, 100, 55, 30, 20, 20, 30, 80, 140, 180, 200)),
    "Cooling": Category("Electrics Co", 2, (20, 20, 35, 70, 135, 230, 280, 230, 100, 40, 20, 20)),
    "Garden": Category("Garden Co", 1, (30, 50, 125, 190, 205, 165, 130, 105, 85, 55, 30, 30)),
    "Cleaning": Category("Homecare Co", 1, (105, 100, 120, 120, 105, 95, 90, 90, 95, 95, 95, 90)),
}
ITEMS = {
    "Kitchen": [
        Item("K01", "Steel kettle", 29, 16, 85, 0.02, 0, 6, end="2025-08"),
        Item("K02", "Glass kettle", 34, 18, 95, 0.02, 170, 6, 24, "K01", "", 1.1, "2025-09"),
        Item("K03", "Toaster", 27, 15, 60, 0.03, 110, 4),
        Item("K04", "Frying pan", 22, 11, 120, 0.06, 70, 10, 50),
        Item("K05", "Mug", 4.5, 1.6, 420, 0.04, 900, 48),
        Item("K06", "Stand mixer", 219, 140, 1.2, 0, 3, 1),
        Item("K07", "Air fryer", 79, 48, 45, 0.15, 96, 2, 10, start="2025-05"),
    ],
    "Heating": [
        Item("H01", "Fan heater", 25, 13, 110, 0.03, 150, 6, 60),
        Item("H02", "Oil radiator", 69, 42, 35, -0.05, 120, 2),
        Item("H03", "Electric blanket", 39, 21, 55, 0.12, 230, 5),
        Item("H04", "Hot water bottle", 8, 3, 160, 0, 910, 24),
        Item("H05", "Heated throw", 49, 27, 40, 0.1, 130, 4, start="2025-06"),
    ],
    "Cooling": [
        Item("C01", "Desk fan", 19, 9.5, 130, 0.08, 90, 8, 80),
        Item("C02", "Pedestal fan", 39, 21, 60, 0.05, 640, 4),
        Item("C03", "Cool box", 29, 15, 30, 0.02, 44, 4),
        Item("C04", "Air conditioner", 299, 205, 2, 0.1, 2, 1),
        Item("C05", "Tower fan", 55, 30, 0, 0, 0, 4, 20, like="C02", factor=0.6, start="2026-03"),
    ],
    "Garden": [
        Item("G01", "Watering can", 9, 3.8, 90, 0.02, 120, 12),
        Item("G02", "Garden hose", 24, 12, 50, 0.04, 75, 5),
        Item("G03", "Potting compost", 6.5, 3.2, 380, 0.07, 200, 60, 240),
        Item("G04", "Pruning shears", 14, 6, 40, 0, 45, 10),
        Item("G05", "Wheelbarrow", 65, 39, 1.5, 0, 6, 1),
        Item("G06", "Solar lantern", 12, 5.5, 25, -0.25, 0, 12, end="2024-09"),
    ],
    "Cleaning": [
        Item("L01", "Sponges", 2.5, 0.8, 520, 0.02, 800, 100, 500),
        Item("L02", "Bin bags", 3.5, 1.4, 340, 0.03, 850, 50),
        Item("L03", "Mop and bucket", 18, 8.5, 45, 0, 520, 6),
        Item("L04", "Laundry basket", 12, 5, 35, -0.03, 110, 8),
        Item("L05", "Steam cleaner", 89, 55, 0.7, 0, 1, 1),
    ],
}
RECEIPTS = [
    ("K02", "2026-01-12", 48),
    ("H01", "2026-02-09", 120),
    ("H02", "2026-01-19", 30),
    ("G03", "2026-01-26", 240),
    ("C01", "2026-04-13", 160),
]


def sales_of(item: Item, season: tuple[int, ...], random: np.random.RandomState) -> list[tuple]:
    rows = []
    for at, month in enumerate(MONTHS):
        if item.start <= month <= (item.end or MONTHS[-1]):
            trend = (1 + item.growth) ** ((at + 1 - len(MONTHS)) / 12)
            expected = item.level * trend * season[at % 12] / 100
            units = random.poisson(expected * math.exp(random.normal(0, NOISE)))
            rows.append((item.id, month, units))
    return rows


def as_csv(header: str, rows: list[tuple]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header.split(","), *rows])
    return text.getvalue()


def files() -> dict[str, str]:
    """Each file's text, by its name."""
    random = np.random.RandomState(SEED)  # unlike a Generator's, its numbers never change
    sales, items, stock = [], [], []
    for name, (supplier, lead_time, season) in CATEGORIES.items():
        for item in ITEMS[name]:
            sales += sales_of(item, season, random)
            money = (f"{item.price:.2f}", f"{item.cost:.2f}")
            life = (item.replaces, item.like, item.factor, item.start, item.end)
            items.append((item.id, item.name, name, supplier, *money, *life))
            stock.append((item.id, item.on_hand, lead_time, item.pack, item.minimum))
    about_items = "id,name,category,supplier,price,cost,replaces,like,factor,start,end"
    return {
        "shop_sales.csv": as_csv("id,month,units", sales),
        "shop_items.csv": as_csv(about_items, items),
        "shop_stock.csv": as_csv("id,on_hand,lead_time,pack,minimum", stock),
        "shop_receipts.csv": as_csv("id,due,quantity", RECEIPTS),
    }


if __name__ == "__main__":
    for name, text in files().items():
        Path(__file__).with_name(name).write_bytes(text.encode())
