import numpy as np
import pandas as pd
import pytest
from support import months

import winterscli


def shop(count, recent_noise, seed=0):
    """Five years in which the noise is 5%, but for the last `recent_noise` says otherwise."""
    random = np.random.default_rng(seed)
    noise = random.normal(0, 1, (count, 60)) * np.where(np.arange(60) < 45, 0.05, recent_noise)
    ids = np.repeat([f"s{n}" for n in range(count)], 60)
    return pd.DataFrame(
        {"sku": ids, "month": months(60) * count, "units": 1000 * np.exp(noise.ravel())}
    )


def calibration(table, **options):
    return winterscli.forecast(table, **options).summary.get("calibration")


def test_ranges_follow_the_recent_back_tests():
    calm, same, wild = (calibration(shop(150, noise)) for noise in (0.015, 0.05, 0.15))
    assert max(calm["below"], calm["above"]) < 0.7
    assert 0.8 < min(same["below"], same["above"]) <= max(same["below"], same["above"]) < 1.1
    assert min(wild["below"], wild["above"]) > 1.1


def test_they_then_hold_closer_to_what_they_say():
    table = shop(300, 0.015)
    actual = table[table.month == "2024-12"].units.to_numpy()

    def holds(**options):
        made = winterscli.forecast(table, until="2024-11", horizon=1, **options).to_frame()
        return ((made.lo_80 <= actual) & (actual <= made.hi_80)).mean()

    assert abs(holds() - 0.8) < abs(holds(alone=True) - 0.8) - 0.04


def test_few_errors_change_little_and_some_runs_nothing():
    assert calibration(shop(10, 0.015))["above"] > calibration(shop(150, 0.015))["above"]
    assert calibration(shop(9, 0.015)) is None
    assert calibration(shop(20, 0.015), alone=True) is None
    assert calibration(shop(20, 0.015), method="ses") is None


def test_it_is_the_same_for_any_horizon_item_or_command_and_sees_no_future():
    table = shop(20, 0.1)
    found = calibration(table, until="2024-06")
    assert calibration(table[table.month <= "2024-06"], horizon=2, only="s3") == found
    made = winterscli.order(table, until="2024-06", lead_time=0, service=90)
    assert made.summary["calibration"] == found
    assert any("calibrated on" in note for note in made.notes)
    limits = winterscli.forecast(table, until="2024-06", horizon=1).to_frame().hi_80
    assert made.to_frame().order_up_to.tolist() == pytest.approx(limits.tolist())
