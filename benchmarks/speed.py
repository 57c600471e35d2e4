"""Print the speed and memory of whole `winters` processes, as ratios measured in one run."""

import argparse
import compileall
import os
import platform
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import datasets
import numpy as np
import pandas as pd
import peers
import psutil

WINTERS = Path(sys.executable).with_name("winters")
ROOT = Path(__file__).parents[1]
SAMPLES = ROOT / "sample_data"
PEER_SAMPLE = 7  # every seventh series; the time is scaled up to all of them


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float


def timed(*command: object, repeats: int = 5) -> Cost:
    """The medians of several runs."""
    walls, cpus = [], []
    for _ in range(repeats):
        before, started = os.times(), time.perf_counter()
        subprocess.run(list(map(str, command)), stdout=subprocess.DEVNULL, check=True)
        walls.append(time.perf_counter() - started)
        cpus.append(sum(os.times()[2:4]) - sum(before[2:4]))
    return Cost(median(walls), median(cpus))


def peak_megabytes(*command: object) -> float:
    """Of a process and its workers together, sampled every 10 ms."""
    process = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    peak = 0
    while process.poll() is None:
        try:
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        except psutil.NoSuchProcess:
            continue
        time.sleep(0.01)
    return peak / 1e6


def row(work: str, measured: str, ratio: str) -> None:
    print(f"| {work} | {measured} | {ratio} |", flush=True)


def forecast(path: Path, *options: object) -> list[object]:
    return [WINTERS, "forecast", path, "--quiet", "--format", "csv", *options]


def against_peers(folder: Path) -> None:
    data = datasets.competition("M3", "monthly")
    data.frame().to_csv(folder / "m3.csv", index=False)
    sample = data.histories[::PEER_SAMPLE]
    scale = len(data.histories) / len(sample)

    def python_seconds(peer: peers.Peer) -> float:
        peer(sample[0], 12, 18)  # its first call loads and compiles
        started = time.process_time()
        for history in sample:
            peer(history, 12, 18)
        return time.process_time() - started

    rivals = {
        "auto": {
            "statsforecast AutoETS": python_seconds(peers.auto_ets),
            "R `ets`": peers.r_seconds("ets(y)", sample),
        },
        "winters": {
            "statsforecast HoltWinters": python_seconds(peers.holt_winters),
            "statsmodels ExponentialSmoothing": python_seconds(peers.statsmodels),
            "R `HoltWinters`": peers.r_seconds('HoltWinters(y, seasonal = "mult")', sample),
        },
    }
    for method, spent in rivals.items():
        own = timed(*forecast(folder / "m3.csv", "-m", method, "--horizon", 18, "--jobs", 1)).cpu
        row(f"M3 monthly, `-m {method}`", f"{own:.2f} s of CPU", "")
        for name, seconds in spent.items():
            if seconds is not None:
                ratio = f"winters is {scale * seconds / own:.0f}× faster"
                row(f"the same in {name}", f"{scale * seconds:.1f} s of CPU", ratio)


def small_jobs(folder: Path) -> None:
    random = np.random.default_rng(0)
    hours = pd.date_range("2020-01-01", periods=10_000, freq="h")
    load = 100 + 20 * np.sin(np.arange(10_000) * np.pi / 12) + random.normal(0, 3, 10_000)
    pd.DataFrame({"time": hours, "load": load.round(2)}).to_csv(folder / "long.csv", index=False)
    base = timed(sys.executable, "-c", "import click, pandas, rich.table", repeats=9).wall
    row("baseline: importing click, pandas and rich.table", f"{base:.2f} s", "")
    for work, arguments in {
        "`forecast`, one monthly series": ["forecast", SAMPLES / "air_passengers.csv"],
        "`--help`": ["--help"],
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
        wall, memory = timed(WINTERS, *arguments).wall, peak_megabytes(WINTERS, *arguments)
        row(work, f"{wall:.2f} s, {memory:.0f} MB", f"{wall / base:.2f}× the baseline")


def catalogues(folder: Path) -> None:
    for count in (10_000, 20_000, 100_000):
        datasets.write_catalogue(folder / f"{count}.csv", count)
    cases = [(10_000, 2), (100_000, 2), (20_000, 1), (20_000, 2)]
    commands = {(n, jobs): forecast(folder / f"{n}.csv", "--jobs", jobs) for n, jobs in cases}
    # In turns, so that a busy spell on the machine does not fall on one side of a ratio.
    rounds = [{case: timed(*commands[case], repeats=1).wall for case in cases} for _ in range(7)]
    walls = {case: median(times[case] for times in rounds) for case in cases}
    ratios = {
        (100_000, 2): f"{walls[100_000, 2] / walls[10_000, 2]:.1f}× the time of 10,000",
        (20_000, 2): f"{walls[20_000, 1] / walls[20_000, 2]:.2f}× faster than `--jobs 1`",
    }
    for case in cases:
        measured = f"{walls[case]:.1f} s, {peak_megabytes(*commands[case]):,.0f} MB"
        row(f"{case[0]:,} series of 60 months, `--jobs {case[1]}`", measured, ratios.get(case, ""))


def main() -> None:
    parts = {"peers": against_peers, "small": small_jobs, "catalogues": catalogues}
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
        for part in [parts[chosen]] if chosen else parts.values():
            part(Path(folder))


if __name__ == "__main__":
    main()
