"""Print the speed and memory of whole `winters` processes, as ratios measured in one run."""

import argparse
import compileall
import os
import platform
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import count, islice
from pathlib import Path
from statistics import median
from typing import NamedTuple

import datasets
import numpy as np
import pandas as pd
import peers
import psutil

WINTERS = Path(sys.executable).with_name("winters")
ROOT = Path(__file__).parents[1]
SAMPLES = ROOT / "sample_data"
EARLIER, EARLIER_COMMIT = "0.2.0", "e29304c"
PEER_SAMPLE = 7  # every seventh series; the time is scaled up to all of them
PEER_TURNS = 12
PROPHET_SAMPLE = 40
LEAST_COST = ("--lost-sales", "--holding-cost", 0.2, "--shortage-cost", 1)
DAILY, WEEKLY = (1000, 1096, "D"), (10_000, 156, "7D")  # series, periods and their step


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.wall:.{1 + (self.wall < 5)}f} s, {self.megabytes:,.0f} MB"


def timed(*command: object, repeats: int = 5) -> Cost:
    """The medians of several runs."""
    costs = []
    for _ in range(repeats):
        before, started, peaks = os.times(), time.perf_counter(), [0.0]
        process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
        threading.Thread(target=_sample_memory, args=(process.pid, peaks), daemon=True).start()
        if process.wait():
            raise SystemExit(f"{command} failed")
        cpu = sum(os.times()[2:4]) - sum(before[2:4])
        costs.append((time.perf_counter() - started, cpu, max(peaks)))
    return Cost(*map(median, zip(*costs, strict=True)))


def _sample_memory(pid: int, megabytes: list[float]) -> None:
    """Of a process and its workers together, until it ends."""
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(pid)
        for turn in count():
            time.sleep(0.05)
            if turn % 10 == 0:  # looking for them takes 3 ms from a core that a worker needs
                family = [process, *process.children()]
            megabytes.append(sum(member.memory_info().rss for member in family) / 1e6)


def row(work: str, measured: str, ratio: str) -> None:
    print(f"| {work} | {measured} | {ratio} |", flush=True)


def forecast(path: Path, *options: object) -> list[object]:
    return [WINTERS, "forecast", path, "--quiet", "--format", "csv", *options]


def from_source(root: Path) -> list[object]:
    start = "import sys; sys.path.insert(0, {!r}); from winterscli.cli.main import main; main()"
    return [sys.executable, "-c", start.format(str(root))]


def unpack_earlier(folder: Path) -> None:
    archive = subprocess.run(["git", "archive", EARLIER_COMMIT], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise SystemExit(f"Release {EARLIER} is needed too. Run this in a clone with its history.")
    subprocess.run(["tar", "x"], cwd=folder, input=archive.stdout, check=True)
    compileall.compile_dir(folder / "winterscli", quiet=1)


def now_and_then(folder: Path, arguments: list[object], rounds: int) -> tuple[Cost, Cost]:
    """Of this code, and of the earlier release in `folder`."""
    commands = {"now": from_source(ROOT) + arguments, "then": from_source(folder) + arguments}
    costs = in_turns(commands, rounds)
    return costs["now"], costs["then"]


def peer_row(work: str, seconds: float, now: float, then: float) -> None:
    ratios = f"winters is {seconds / now:.0f}× faster, and {EARLIER} {seconds / then:.0f}×"
    row(work, f"{seconds:.0f} s of CPU", ratios)


def against_peers(folder: Path) -> None:
    data = datasets.competition("M3", "monthly")
    data.frame().to_csv(folder / "m3.csv", index=False)
    sample = data.histories[::PEER_SAMPLE]
    scale = len(data.histories) / len(sample)

    def in_python(peer: peers.Peer) -> Callable[[list[np.ndarray]], float]:
        def seconds(histories: list[np.ndarray]) -> float:
            started = time.process_time()
            for history in histories:
                peer(history, 12, 18)
            return time.process_time() - started

        seconds(sample[:1])  # its first call loads and compiles
        return seconds

    rivals = {
        "auto": {
            "statsforecast AutoETS": in_python(peers.auto_ets),
            "R `ets`": partial(peers.r_seconds, "ets(y)"),
        },
        "winters": {
            "statsforecast HoltWinters": in_python(peers.holt_winters),
            "statsmodels ExponentialSmoothing": in_python(peers.statsmodels),
            "R `HoltWinters`": partial(peers.r_seconds, 'HoltWinters(y, seasonal = "mult")'),
        },
    }
    for method, timers in rivals.items():
        command = forecast(folder / "m3.csv", "-m", method, "--horizon", 18, "--jobs", 1)
        ours, spent = [], {name: [] for name in timers}
        for turn in range(PEER_TURNS):  # so that a busy spell falls on both sides
            ours.append([cost.cpu for cost in now_and_then(folder, command[1:], 1)])
            for name, timer in timers.items():
                spent[name].append(timer(sample[turn::PEER_TURNS]))
        now, then = np.mean(ours, axis=0)
        row(f"M3 monthly, `-m {method}`", f"{now:.2f} s of CPU", "")
        for name, seconds in spent.items():
            if None not in seconds:
                peer_row(f"the same in {name}", scale * sum(seconds), now, then)


def small_jobs(folder: Path) -> None:
    random = np.random.default_rng(0)
    hours = pd.date_range("2020-01-01", periods=10_000, freq="h")
    load = 100 + 20 * np.sin(np.arange(10_000) * np.pi / 12) + random.normal(0, 3, 10_000)
    pd.DataFrame({"time": hours, "load": load.round(2)}).to_csv(folder / "long.csv", index=False)
    base = timed(sys.executable, "-c", "import click, pandas, rich.table", repeats=9).wall
    row("baseline: importing click, pandas and rich.table", f"{base:.2f} s", "")
    for work, arguments in {
        "`grid --step 0.01` (970,299 fits)": [
            "grid",
            SAMPLES / "soft_drink.csv",
            "--step",
            0.01,
            "-q",
        ],
        "`forecast`, 10,000 points": ["forecast", folder / "long.csv"],
        "the same with `-m winters`": ["forecast", folder / "long.csv", "-m", "winters"],
    }.items():
        cost = timed(WINTERS, *arguments)
        row(work, str(cost), f"{cost.wall / base:.2f}× the baseline")


def in_turns(commands: dict[str, list[object]], rounds: int) -> dict[str, Cost]:
    """So that a busy spell on the machine does not fall on one side of a ratio."""
    costs = [
        {name: timed(*own, repeats=1) for name, own in commands.items()} for _ in range(rounds)
    ]
    return {
        name: Cost(*(median(part) for part in zip(*(own[name] for own in costs), strict=True)))
        for name in commands
    }


def since_release(folder: Path) -> None:
    jobs = {
        "`forecast`, one monthly series": (41, ["forecast", SAMPLES / "air_passengers.csv"]),
        "`--help`": (101, ["--help"]),
    }
    for name, size in {"monthly": (10_000, 60, "MS"), "weekly": WEEKLY, "daily": DAILY}.items():
        path = folder / f"{name}.csv"
        datasets.shop(*size).to_csv(path, columns=["sku", "date", "units"], index=False)
        jobs[f"{size[0]:,} {name} series, no flags"] = (3, forecast(path, "--jobs", 1)[1:])
    ordering = ["order", *forecast(folder / "weekly.csv", "--jobs", 1, "--lead-time", 2)[2:]]
    jobs["`order`, 10,000 weekly series"] = (1, ordering)
    for work, (rounds, arguments) in jobs.items():
        now, then = now_and_then(folder, arguments, rounds)
        row(work, f"{now.wall:.2f} s", f"{now.wall / then.wall:.2f}× release {EARLIER}")
    by_cost = timed(*from_source(ROOT), *ordering, *LEAST_COST, repeats=1).wall
    ratio = f"{by_cost / then.wall:.2f}× that order in release {EARLIER}"
    row("the same at the least cost, with lost sales", f"{by_cost:.2f} s", ratio)


def effects(folder: Path) -> None:
    days = datasets.shop(*DAILY)[["sku", "date", "units"]]
    days.to_csv(path := folder / "days.csv", index=False)
    now, then = now_and_then(folder, forecast(path, "--holidays", "ID", "--jobs", 1)[1:], 3)
    row("1,000 daily series, `--holidays ID`", f"{now.cpu:.1f} s of CPU", "")
    histories = days.rename(columns={"date": "ds", "units": "y"}).groupby("sku")
    spent = []
    for _, history in islice(histories, 1 + PROPHET_SAMPLE):
        model, started = peers.prophet("ID", []), peers.cpu_seconds()
        model.fit(history)
        spent.append(peers.cpu_seconds() - started)
    theirs = np.mean(spent[1:]) * len(histories)  # its first call loads and compiles
    peer_row("fitting the same in Prophet", theirs, now.cpu, then.cpu)

    weeks = datasets.shop(*WEEKLY)
    weeks.to_csv(plain := folder / "weeks.csv", columns=["sku", "date", "units"], index=False)
    weeks.loc[weeks.date > weeks.date.iloc[-9], "units"] = np.nan  # the plan
    weeks.to_csv(driven := folder / "drivers.csv", index=False)
    flags = [f"--driver={name}" for name in ("price", "promo", "display")]
    commands = {"without": forecast(plain), "with": forecast(driven, *flags)}
    costs = in_turns({k: [*own, "--horizon", 8, "--jobs", 1] for k, own in commands.items()}, 3)
    row("10,000 weekly series, three drivers", str(costs["with"]), _over_without(costs))


def _over_without(costs: dict[str, Cost]) -> str:
    time_, memory = (costs["with"][at] / costs["without"][at] for at in (0, 2))
    return f"{time_:.2f}× the time and {memory:.2f}× the memory without them"


def catalogues(folder: Path) -> None:
    datasets.write_catalogue(path := folder / "items.csv", 100_000)
    arrow = (
        f"from pyarrow import csv; csv.read_csv({str(path)!r}, csv.ReadOptions(use_threads=False))"
    )
    inspect = [WINTERS, "inspect", path, "--jobs", 1]
    reading = in_turns({"ours": inspect, "arrow": [sys.executable, "-c", arrow]}, 5)
    ratio = f"{reading['ours'].cpu / reading['arrow'].cpu:.1f}× `pyarrow.csv.read_csv`"
    row("`inspect`, 100,000 series, `--jobs 1`", f"{reading['ours'].cpu:.1f} s of CPU", ratio)

    costs = in_turns({jobs: forecast(path, "--jobs", jobs) for jobs in "12"}, 5)
    row("`forecast` on the same, `--jobs 1`", str(costs["1"]), "")
    row("the same, `--jobs 2`", str(costs["2"]), f"{costs['1'].wall / costs['2'].wall:.2f}× faster")

    row("the same, `--wide`", str(timed(*forecast(path, "--jobs", 2, "--wide"), repeats=1)), "")
    changes = pd.DataFrame({"id": [f"sku{10 * n:06}" for n in range(10_000)], "period": "2024-02"})
    changes.assign(add=50).to_csv(overrides := folder / "overrides.csv", index=False)
    changed = timed(*forecast(path, "--jobs", 2, "--overrides", overrides), repeats=1)
    costs |= {"without": costs["2"], "with": changed}
    row("the same, with 10,000 overrides", str(changed), _over_without(costs))

    datasets.write_catalogue(path, 1_000_000)
    million = timed(*forecast(path, "--jobs", 2), repeats=1)
    ratio = f"{million.wall / costs['2'].wall:.1f}× the time of 100,000"
    row("1,000,000 series, `--jobs 2`", str(million), ratio)

    datasets.write_catalogue(path, 100_000, groups=1000)
    plain = forecast(path, "--jobs", 2, "--id", "group", "--id", "sku")
    costs = in_turns({"without": plain, "with": [*plain, "--total-by", "group"]}, 2)
    row("100,000 series with 1,000 totals, `--jobs 2`", str(costs["with"]), _over_without(costs))


def main() -> None:
    parts = {
        "peers": against_peers,
        "release": since_release,
        "small": small_jobs,
        "effects": effects,
        "catalogues": catalogues,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, help="measure one part")
    chosen = parser.parse_args().only
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, ",
        end="",
    )
    print(f"numpy {np.__version__}, pandas {pd.__version__}\n")
    compileall.compile_dir(ROOT / "winterscli", quiet=1)  # as an installed package is
    print("| work | measured | ratio |\n| --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        unpack_earlier(Path(folder))
        for part in [parts[chosen]] if chosen else parts.values():
            part(Path(folder))


if __name__ == "__main__":
    main()
