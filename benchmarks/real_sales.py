"""Print how effects, orders and totals fare on real sales, as Markdown tables."""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pandas as pd
import peers

import winterscli


@dataclass(frozen=True)
class Sales:
    """A long file with `period` and `value`, whose last horizons up to `until` are held out."""

    name: str
    file: str
    ids: list[str]
    step: str
    lag: int  # of the changes that scale the errors
    horizon: int
    origins: int
    until: str = "2100"
    effects: dict = field(default_factory=dict)

    def splits(self, folder: Path) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
        """Of the series that have every period of the horizon, and most of the history."""
        rows = pd.read_csv(
            folder / f"{self.file}.csv.gz",
            dtype=dict.fromkeys(self.ids, str),
            parse_dates=["period"],
        )
        drivers = self.effects.get("driver", [])
        rows = rows.loc[
            rows.period <= self.until, [*self.ids, "period", "value", *drivers]
        ].dropna()
        rows["id"] = rows[self.ids].agg("/".join, axis=1)
        periods = pd.date_range(rows.period.min(), rows.period.max(), freq=self.step)
        for stop in range(len(periods), 0, -self.horizon)[: self.origins]:
            start = stop - self.horizon
            known = rows[rows.period <= periods[stop - 1]]
            recent = known.id[known.period >= periods[start - 1]].value_counts()
            filled = known.id.value_counts()[recent.index] > 0.8 * stop
            known = known[known.id.isin(recent.index[(recent > self.horizon) & filled])]
            if len(known):
                yield known[known.period < periods[start]], known[known.period >= periods[start]]

    def read(self, past: pd.DataFrame, **options: object) -> object:
        return winterscli.read(past, id=self.ids, time="period", value="value", **options)

    def mase(self, past: pd.DataFrame, future: pd.DataFrame, made: pd.DataFrame) -> pd.Series:
        """`made` has each series' forecasts in the order of their periods."""
        history, actual = (
            part.pivot(index="period", columns="id", values="value") for part in (past, future)
        )
        forecasts = np.stack(made.groupby("id").forecast.agg(list)[actual.columns], axis=1)
        scale = history.asfreq(self.step).diff(self.lag).abs().mean()
        return ((actual - forecasts).abs().mean() / scale)[scale > 0]


def _effects(holidays: str | None = None, *drivers: str) -> dict:
    return {"holidays": holidays, "driver": list(drivers)}


ONE = ["series"]
WITH_EFFECTS = [
    Sales("Indonesia's exports", "id_exports", ONE, "MS", 12, 12, 6, "2024-12-01", _effects("ID")),
    Sales("Turkish marriages", "tr_marriages", ONE, "MS", 12, 12, 8, effects=_effects("TR")),
    Sales("A pharmacy, daily", "pharmacy_daily", ONE, "D", 7, 56, 4, effects=_effects("RS")),
    Sales("Turkish power, daily", "tr_electricity", ONE, "D", 7, 56, 6, effects=_effects("TR")),
    Sales("Bikes, hourly", "dc_bikes_hourly", ONE, "h", 24, 168, 4, "2012-10-20", _effects("US")),
    Sales(
        "Tuna, weekly",
        "dominicks_tuna",
        ["brand"],
        "7D",
        1,
        8,
        6,
        "1993-06-01",
        _effects(None, "price", "display"),
    ),
    Sales(
        "A drugstore, daily",
        "rossmann_one_store",
        ONE,
        "D",
        7,
        42,
        6,
        effects=_effects("DE", "promo", "school_holiday"),
    ),
]
STOCKED = [
    Sales("Car parts, 3 months", "car_parts", ["part"], "MS", 1, 3, 6),
    Sales("Australian retail, 4 months", "aus_retail", ["state", "industry"], "MS", 12, 4, 12),
    Sales("A pharmacy, 14 days", "pharmacy_daily", ONE, "D", 7, 14, 50),
    Sales("Orange juice, 4 weeks", "dominicks_oj", ["store", "brand"], "7D", 1, 4, 12),
]
SUMMED = [
    Sales("Australian trips", "aus_tourism", ["state", "region", "purpose"], "QS", 4, 8, 5),
    Sales("Australian retail", "aus_retail", ["state", "industry"], "MS", 12, 12, 5),
]


def prophet(data: Sales, past: pd.DataFrame, future: pd.DataFrame) -> pd.DataFrame:
    made, renamed = [], {"period": "ds", "value": "y"}
    for name, own in past.groupby("id"):
        model = peers.prophet(data.effects["holidays"], data.effects["driver"])
        ahead = future[future.id == name].rename(columns=renamed).drop(columns="y")
        forecasts = model.fit(own.rename(columns=renamed)).predict(ahead).yhat.clip(lower=0)
        made.append(pd.DataFrame({"id": name, "forecast": forecasts}))
    return pd.concat(made)


def plain(data: Sales, past: pd.DataFrame, _: pd.DataFrame) -> pd.DataFrame:
    return winterscli.forecast(data.read(past), horizon=data.horizon).to_frame()


def with_effects(data: Sales, past: pd.DataFrame, future: pd.DataFrame) -> pd.DataFrame:
    rows = pd.concat([past, future.assign(value=np.nan)]) if data.effects["driver"] else past
    return winterscli.forecast(data.read(rows, **data.effects), horizon=data.horizon).to_frame()


def effects(folder: Path) -> None:
    print("| data | `auto` | with effects | Prophet | Prophet's CPU time over ours |")
    print("| --- |" + " ---: |" * 4)
    for data in WITH_EFFECTS:
        splits, cells, seconds = list(data.splits(folder)), [], []
        for way in (plain, with_effects, prophet):
            way(data, *splits[0])  # the first call loads its libraries
            started = peers.cpu_seconds()
            made = [way(data, *split) for split in splits]
            seconds.append(peers.cpu_seconds() - started)
            scores = pd.concat(data.mase(*two, own) for two, own in zip(splits, made, strict=True))
            cells.append(f"{scores.mean():.3f}")
        print(f"| {data.name} | {' | '.join(cells)} | {seconds[2] / seconds[1]:.1f} |", flush=True)


def orders(folder: Path) -> None:
    print("| data | asked | served | by the formula | cost over the formula's |")
    print("| --- |" + " ---: |" * 4)
    for data in STOCKED:
        found = {90: [], 95: []}
        for past, future in data.splits(folder):
            history = data.read(past)
            heads = winterscli.forecast(history, horizon=data.horizon).to_dict()["series"]
            ids = [head["id"] for head in heads]
            demand = future.groupby("id").value.sum()[ids].to_numpy()
            usual = past.groupby("id").value.mean()[ids].to_numpy() * data.horizon
            mean, rmse = np.array([(h["sum"]["forecast"], h["accuracy"]["rmse"]) for h in heads]).T
            for service, parts in found.items():
                result = winterscli.order(history, lead_time=data.horizon - 1, service=service)
                formula = mean + NormalDist().inv_cdf(service / 100) * rmse * data.horizon**0.5
                formula = np.ceil(formula) if (past.value % 1 == 0).all() else formula
                short = demand - np.stack([result.columns["order_up_to"], formula])
                parts.append(short[:, usual > 0] / usual[usual > 0])
        for service, parts in found.items():
            short = np.hstack(parts)
            ours, theirs = 100 * (short <= 0).mean(axis=1)
            costs = (short * (service / 100 - (short < 0))).mean(axis=1)
            cells = f"{service} | {ours:.1f} | {theirs:.1f} | {costs[0] / costs[1]:.2f}"
            print(f"| {data.name} | {cells} |", flush=True)


def totals(folder: Path) -> None:
    print("| data | level | summed items | reconciled |\n| --- | --- | ---: | ---: |")
    for data in SUMMED:
        scores: dict[str, list] = {"all": [], "state": [], "items": []}
        for past, future in data.splits(folder):
            by = [name for name in data.ids if name != "region"]
            alone = plain(data, past, future)
            joined = winterscli.forecast(
                data.read(past), horizon=data.horizon, total_by=by
            ).to_frame()
            items = joined[joined.id.isin(alone.id)]
            for level, depth in (("all", 0), ("state", 1), ("items", 9)):
                history, actual = (_summed(rows, depth, "value") for rows in (past, future))
                made = (_summed(rows, depth, "forecast") for rows in (alone, items))
                scores[level].append([data.mase(history, actual, own).mean() for own in made])
        for level, pairs in scores.items():
            print("| {} | {} | {:.3f} | {:.3f} |".format(data.name, level, *np.mean(pairs, axis=0)))


def _summed(rows: pd.DataFrame, depth: int, column: str) -> pd.DataFrame:
    """By the first parts of the ids."""
    groups = rows.id.str.split("/").str[:depth].str.join("/")
    return rows.groupby([groups, "period"])[column].sum().reset_index()


def main() -> None:
    parts = {"effects": effects, "orders": orders, "totals": totals}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the data, as docs/benchmarks.md describes it")
    parser.add_argument("--only", choices=parts, help="measure one part")
    options = parser.parse_args()
    for part in [parts[options.only]] if options.only else parts.values():
        part(options.folder)
        print()


if __name__ == "__main__":
    main()
