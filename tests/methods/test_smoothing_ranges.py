import numpy as np
import pandas as pd
import pytest
from support import SOFT_DRINK, monthly

import winterscli


def simulate(multiplicative, count, runs=400, alpha=0.3, beta=0.1, gamma=0.1):
    random = np.random.default_rng(1)
    level, trend = np.full(runs, 1000.0), np.full(runs, 4.0)
    wave = np.tile(0.25 * np.sin(np.arange(12) * np.pi / 6 + 1)[:, None], runs)
    indices, values = 1 + wave if multiplicative else 1000 * wave, []
    for period in range(count):
        base, index, noise = level + trend, indices[period % 12].copy(), random.normal(size=runs)
        actual = base * index * (1 + 0.02 * noise) if multiplicative else base + index + 20 * noise
        new = alpha * (actual / index if multiplicative else actual - index) + (1 - alpha) * base
        level, trend = new, beta * (new - level) + (1 - beta) * trend
        seen = actual / level if multiplicative else actual - level
        indices[period % 12] = gamma * seen + (1 - gamma) * index
        values.append(actual)
    return np.array(values)


@pytest.mark.parametrize("kind", ["additive", "multiplicative"])
@pytest.mark.parametrize("constants", [{}, {"alpha": 0.3, "beta": 0.1, "gamma": 0.1}])
def test_ranges_hold_on_data_from_the_model(kind, constants):
    values = simulate(kind == "multiplicative", 120)
    values = values[:, values.min(axis=0) > 0]
    frame = pd.DataFrame(values[:108], index=monthly(values[:108, 0])["month"]).add_prefix("s")
    rows = winterscli.forecast(frame, seasonal=kind, **constants).to_frame()
    actual = values[108:].T.ravel()
    for level, slack in ((80, 5), (95, 3.5)):
        held = 100 * np.mean((rows[f"lo_{level}"] <= actual) & (actual <= rows[f"hi_{level}"]))
        assert held == pytest.approx(level, abs=slack)


def test_ranges_widen_with_the_horizon():
    rows = winterscli.forecast(
        SOFT_DRINK, seasonal="additive", alpha=0.4, horizon=30, allow_negative=True
    ).to_frame()
    assert (np.diff(rows["hi_95"] - rows["lo_95"]) > 0).all()
