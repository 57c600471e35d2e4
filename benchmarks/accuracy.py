"""Print the accuracy of `winters` beside its peers, as Markdown tables."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from pathlib import Path

import datasets
import numpy as np
import peers

import winterscli

KEYS = ("forecast", "lo_80", "hi_80", "lo_95", "hi_95")
FORMATS = {
    "sMAPE": ".2f",
    "MASE": ".3f",
    "RMSSE": ".4f",
    "80% holds": ".1f",
    "95% holds": ".2f",
    "MSIS": ".2f",
}
COMPETITIONS = [
    ("M3", "monthly"),
    ("M3", "quarterly"),
    ("M3", "yearly"),
    ("Tourism", "monthly"),
    ("Tourism", "quarterly"),
]


def ours(data: datasets.Dataset, method: str) -> dict[str, np.ndarray]:
    rows = winterscli.forecast(data.frame(), method, horizon=data.horizon).to_frame()
    return {key: rows[key].to_numpy().reshape(data.actuals.shape) for key in KEYS}


def theirs(data: datasets.Dataset, peer: peers.Peer) -> dict[str, np.ndarray]:
    with ProcessPoolExecutor() as pool:
        arguments = (data.histories, repeat(data.season), repeat(data.horizon))
        found = list(pool.map(peer, *arguments, chunksize=20))
    return {key: np.array([one[key] for one in found]) for key in KEYS}


def scores(data: datasets.Dataset, found: dict[str, np.ndarray]) -> dict[str, float]:
    """Means over the series whose history varies."""
    actual, lag = data.actuals, data.season
    seasonal = np.array([np.abs(y[lag:] - y[:-lag]).mean() for y in data.histories])
    naive = np.array([(np.diff(y) ** 2).mean() for y in data.histories])
    errors, sums = np.abs(actual - found["forecast"]), np.abs(actual) + np.abs(found["forecast"])
    low, high = found["lo_95"], found["hi_95"]
    interval = high - low + 40 * (np.maximum(low - actual, 0) + np.maximum(actual - high, 0))

    def scaled(values: np.ndarray, scale: np.ndarray) -> np.ndarray:
        return values.mean(axis=1)[scale > 0] / scale[scale > 0]

    def held(level: int) -> float:
        return 100 * np.mean((found[f"lo_{level}"] <= actual) & (actual <= found[f"hi_{level}"]))

    return {
        "sMAPE": 200 * np.mean(errors / np.where(sums > 0, sums, 1)),
        "MASE": scaled(errors, seasonal).mean(),
        "RMSSE": np.sqrt(scaled(errors**2, naive)).mean(),
        "80% holds": held(80),
        "95% holds": held(95),
        "MSIS": scaled(interval, seasonal).mean(),
    }


def quantile_loss(data: datasets.Dataset) -> float:
    """At the nine deciles, summed over the series and divided by the sum of the actuals."""
    levels = [20, 40, 60, 80]
    rows = winterscli.forecast(data.frame(), horizon=data.horizon, level=levels).to_frame()
    keys = [*(f"lo_{n}" for n in levels[::-1]), "forecast", *(f"hi_{n}" for n in levels)]
    errors = data.actuals.reshape(-1, 1) - rows[keys].to_numpy()
    losses = 2 * errors * (np.arange(1, 10) / 10 - (errors < 0))
    return losses.mean(axis=1).sum() / np.abs(data.actuals).sum()


def print_header(columns: list[str]) -> None:
    print("\n| data | method |", " | ".join(columns), "|\n| --- | --- |" + " ---: |" * len(columns))


def print_row(data: datasets.Dataset, method: str, found: dict, columns: list[str]) -> None:
    measured = scores(data, found)
    cells = [format(measured[column], FORMATS[column]) for column in columns]
    print("|", " | ".join([data.name, method, *cells]), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-peers", action="store_true", help="skip the slow libraries")
    parser.add_argument("--expsmooth", type=Path, help="a folder with carparts.csv and jewelry.csv")
    options = parser.parse_args()
    rivals = {} if options.no_peers else {"AutoETS": peers.auto_ets, "AutoTheta": peers.auto_theta}

    columns = ["sMAPE", "MASE", "80% holds", "95% holds", "MSIS"]
    print_header(columns)
    for source, frequency in COMPETITIONS:
        data = datasets.competition(source, frequency)
        print_row(data, "**winters**", ours(data, "auto"), columns)
        for name, peer in rivals.items():
            print_row(data, name, theirs(data, peer), columns)

    for data in (datasets.competition(*chosen) for chosen in COMPETITIONS[-2:]):
        print(f"\n{data.name}: a quantile loss of {quantile_loss(data):.4f}")

    others = [
        datasets.electricity(),
        datasets.simulated("Simulated, daily", (7,), 200, 14),
        datasets.simulated("Simulated, hourly", (24, 168), 900, 48),
    ]
    if folder := options.expsmooth:
        others.append(datasets.wide_file("Jewelry, weekly", folder / "jewelry.csv", 52, 13))
        others.append(datasets.wide_file("Car parts, monthly", folder / "carparts.csv", 12, 12))
    columns = ["MASE", "RMSSE", "80% holds", "95% holds"]
    print_header(columns)
    for data in others:
        for method in ("auto", "theta", "snaive"):
            print_row(data, f"`{method}`", ours(data, method), columns)


if __name__ == "__main__":
    main()
