from types import SimpleNamespace

import pytest
from output.examples import HOSTILE
from support import as_csv, catalogue, seasonal


@pytest.fixture
def hostile(file):
    return file(catalogue({name: seasonal(30, at) * (20 - at) for at, name in enumerate(HOSTILE)}))


@pytest.fixture
def store(file):
    """Two years of five items, whose figures under `naive` follow by hand.

    id    last year      plan      price
    007   11*100 + 110   12*110    2
    bag   12*35          12*35     none
    old   9*20           0         10
    new   2*20           12*20     12
    gone  3*10           0         1
    """
    sales = {
        "007": [100] * 23 + [110],
        "bag": [35] * 24,
        "old": [20] * 21,
        "new": [""] * 22 + [20] * 2,
        "gone": [10] * 15,
    }
    items = [
        ("sku", "name", "kind", "price", "replaces"),
        ("007", "Mug", "Home", 2, ""),
        ("bag", "Bag", "Shop", "", ""),
        ("old", "Steel kettle", "Home", 10, ""),
        ("new", "Glass kettle", "Home", 12, "old"),
        ("gone", "Lantern", "Shop", 1, ""),
    ]
    sales, items = file(catalogue(sales)), file(as_csv(items), "items.csv")
    return SimpleNamespace(
        sales=sales,
        items=items,
        arguments=[sales, "--items", items, "-m", "naive", "--horizon", 12],
        headline="The plan for 2022-01 to 2022-12 is worth 5,520, against 4,730 last year "
        "(+16.7%), without 1 item with no price. In units it is 1,980, against 1,880 last year "
        "(+5.3%).",
    )
