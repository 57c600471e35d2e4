import runpy

import pandas as pd
from support import ROOT, SOFT_DRINK

import winterscli

SAMPLES = ROOT / "sample_data"
SHOP = runpy.run_path(SAMPLES / "simulate_shop.py")


def test_samples(cli):
    assert cli("sample", "soft_drink").out == SOFT_DRINK.read_text()
    assert "baby_milk" in cli("sample", "milk", code=2).err


def test_every_file_is_listed_and_described(cli):
    listed = dict(line.split(maxsplit=1) for line in cli("sample").out.splitlines())
    assert set(listed) == {path.stem for path in SAMPLES.glob("*.csv")}
    assert all(f"`{name}.csv`" in (SAMPLES / "README.md").read_text() for name in listed)
    assert all("simulated" in listed[name.removesuffix(".csv")] for name in SHOP["files"]())


def test_the_shop_is_what_its_script_writes(cli):
    for name, text in SHOP["files"]().items():
        assert cli("sample", name).out == text


def test_the_shops_steady_items_are_forecast_near_their_true_demand():
    frame = winterscli.forecast(pd.read_csv(SAMPLES / "shop_sales.csv")).to_frame()
    for category, items in SHOP["ITEMS"].items():
        season = SHOP["CATEGORIES"][category].season
        for item in (one for one in items if one.level >= 30 and not (one.start or one.end)):
            growth = (1 + item.growth) ** (pd.Series(range(1, 13)) / 12)
            truth = item.level * growth.to_numpy() * season / 100
            forecast = frame.loc[frame["id"] == item.id, "forecast"].to_numpy()
            assert abs(forecast - truth).sum() < 0.2 * truth.sum(), item.name
