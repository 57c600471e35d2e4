import numpy as np
import pytest
from support import AIRLINE

import winterscli


@pytest.mark.parametrize(("kind", "joined"), [("multiplicative", np.prod), ("additive", np.sum)])
def test_the_parts_give_back_the_series(kind, joined):
    rows = winterscli.decompose(AIRLINE, seasonal=kind).to_frame().dropna()
    parts = rows[["trend", "cycle", "seasonal", "irregular"]].to_numpy()
    assert joined(parts, axis=1) == pytest.approx(rows["actual"].to_numpy())
