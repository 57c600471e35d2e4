import pytest
from support import catalogue

from winterscli import api
from winterscli.reading.side.policy import Policy

STEADY = {"cola": [100] * 36, "lemon": [40] * 36}  # up to 2022-12


class Stocked:
    """What `order` has read, before any arithmetic."""

    def __init__(self, data):
        self.terms = {one.id: one.terms for one in data.series}
        self.errors = {one.id: one.error for one in data.series if one.error}
        self.warnings = {one.id: " ".join(one.warnings) for one in data.series}
        self.notes, self.cautions = " ".join(data.notes), " ".join(data.cautions)
        self.cola = self.terms.get("cola")


@pytest.fixture
def stocked(file):
    def read(
        stock="sku,on_hand\ncola,1\nlemon,2", receipts=None, history=None, flags=(), **options
    ):
        def source(content, name):
            return file(content, name) if isinstance(content, str) else content

        if "items" in options:
            options["items"] = source(options["items"], "items.csv")
        sales = source(catalogue(STEADY) if history is None else history, "sales.csv")
        policy = Policy(**{"lead_time": 2, **dict(flags)})
        with api.Call(options) as call:
            sides = source(stock, "stock.csv"), source(receipts, "receipts.csv")
            return Stocked(call.stocked(sales, policy, *sides))

    return read
