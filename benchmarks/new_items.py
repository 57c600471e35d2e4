"""Print the errors on new and old items of real catalogues, beside those of a global LightGBM."""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from lightgbm import LGBMRegressor

import winterscli

MADE_NEW = 0.3  # the share of the items whose early history is hidden


@dataclass(frozen=True)
class Catalogue:
    name: str
    file: str
    ids: list[str]
    year: int
    origins: list[str]

    @property
    def horizon(self) -> int:
        return 12 if self.year == 12 else 13

    def sales(self, folder: Path) -> pd.DataFrame:
        """Periods by items. From an item's first row on, no row is no sale."""
        rows = pd.read_csv(folder / f"{self.file}.csv.gz", parse_dates=["period"])
        rows["id"] = rows[self.ids].astype(str).agg("_".join, axis=1)
        wide = rows.pivot_table(index="period", columns="id", values="value", aggfunc="sum")
        wide = wide.asfreq("MS" if self.year == 12 else "7D")
        return wide.fillna(0).where(wide.notna().cummax())

    def splits(self, folder: Path) -> Iterator[tuple[pd.DataFrame, pd.DataFrame, pd.Series]]:
        """Three years of history, the periods after it, and each item's usual sales."""
        sales, random = self.sales(folder), np.random.default_rng(0)
        for origin in self.origins:
            whole = sales[:origin].tail(3 * self.year)
            whole = whole.loc[:, (whole.tail(self.year // 4).sum() > 0) & (whole.count() >= 3)]
            ages = random.integers(self.year // 4, self.year * 5 // 3, whole.shape[1])
            ages[random.random(len(ages)) >= MADE_NEW] = len(whole)
            past = whole.where(np.arange(len(whole))[::-1, None] < ages)
            future = sales.loc[sales.index > origin, past.columns].head(self.horizon)
            yield past, future, whole.tail(self.year).mean()


CATALOGUES = [
    Catalogue("Australian retail", "aus_retail", ["state", "industry"], 12, ["2016-12", "2017-12"]),
    Catalogue("Swiss hotels", "swiss_tourism", ["canton"], 12, ["2016-12", "2018-12"]),
    Catalogue("Car parts", "car_parts", ["part"], 12, ["2001-03"]),
    Catalogue("Jewelry", "jewelry", ["item"], 52, ["1999-08-09", "1999-11-15", "2000-02-28"]),
    Catalogue("VN2 shops", "vn2", ["store", "product"], 52, ["2023-06-05", "2023-12-04"]),
    Catalogue("Orange juice", "dominicks_oj", ["store", "brand"], 52, ["1992-03-26", "1992-06-25"]),
]


def ours(past: pd.DataFrame, horizon: int, alone: bool) -> np.ndarray:
    rows = past.stack().dropna().rename("value").reset_index()
    made = winterscli.forecast(rows, id="id", horizon=horizon, alone=alone).to_frame()
    return made.pivot(index="period", columns="id", values="forecast")[past.columns].to_numpy()


def lightgbm(past: pd.DataFrame, horizon: int, year: int) -> np.ndarray:
    """One model for all items and steps, on sales scaled by each item's mean of the last year."""
    count, level = past.shape[1], past.rolling(year, min_periods=1).mean().replace(0, np.nan)
    recent = [past.rolling(width, min_periods=1).mean() / level for width in (1, 2, 3, 6, 12)]
    age, random = past.notna().cumsum(), np.random.default_rng(0)

    def features(origin: int, step: int) -> np.ndarray:
        before = origin + step - year
        last_year = past.iloc[before] if before >= 0 else np.nan
        columns = [*(one.iloc[origin] for one in recent), age.iloc[origin]]
        columns += [last_year / level.iloc[origin]]
        timing = np.tile([step, origin % year, (origin + step) % year], (count, 1))
        return np.column_stack([*columns, timing])

    pairs = [(o, s) for s in range(1, horizon + 1) for o in range(2, len(past) - s)]
    inputs = np.vstack([features(*pair) for pair in pairs])
    targets = np.concatenate([past.iloc[o + s] / level.iloc[o] for o, s in pairs])
    known = random.permutation(np.flatnonzero(np.isfinite(targets)))[:300_000]
    model = LGBMRegressor(objective="l1", n_estimators=300, random_state=0, verbose=-1)
    model.fit(inputs[known], targets[known])
    steps = [model.predict(features(len(past) - 1, step + 1)) for step in range(horizon)]
    return np.maximum(steps, 0) * level.iloc[-1].fillna(0).to_numpy()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    print("| data | items | `auto` | `--alone` | LightGBM |\n| --- | --- | ---: | ---: | ---: |")
    for data in CATALOGUES:
        errors = []
        for past, future, usual in data.splits(folder):
            made = [ours(past, data.horizon, alone) for alone in (False, True)]
            made.append(lightgbm(past, data.horizon, data.year))
            table = pd.concat([(future - one).abs().mean() / usual for one in made], axis=1)
            errors.append(table.assign(new=past.count() < data.year * 5 // 3))
        means = pd.concat(errors).groupby("new").mean()
        for new, name in ((True, "new"), (False, "old")):
            print(f"| {data.name} | {name} | {' | '.join(f'{e:.3f}' for e in means.loc[new])} |")


if __name__ == "__main__":
    main()
