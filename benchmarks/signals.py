"""Print how soon each tracking signal alarms, and how often it does so by chance."""

import numpy as np

from winterscli.choices import SIGNALS
from winterscli.monitoring.signals import SIGMA_PER_MAD, Monitor

RUNS, WARM_UP, PERIODS = 20_000, 50, 1500
RUNS_AT_ONCE = 2000


def periods_to_alarm(monitor: Monitor, bias: float) -> float:
    """The mean, over runs of normal errors that gain a bias after the warm-up."""
    random, waits = np.random.default_rng(0), []
    for _ in range(RUNS // RUNS_AT_ONCE):
        errors = random.standard_normal((WARM_UP + (100 if bias else PERIODS), RUNS_AT_ONCE))
        errors[WARM_UP:] += bias
        biased = monitor.watch(errors, np.full(RUNS_AT_ONCE, 1 / SIGMA_PER_MAD))["biased"][WARM_UP:]
        waits.append(np.where(biased.any(axis=0), biased.argmax(axis=0) + 1, len(biased)))
    return float(np.mean(waits))


def main() -> None:
    print("| signal | no bias | bias of 1σ | bias of 2σ | healthy series flagged in period 24 |")
    print("| --- | ---: | ---: | ---: | ---: |")
    for name in SIGNALS:
        monitor = Monitor(name)
        waits = [f"{periods_to_alarm(monitor, bias):.1f}" for bias in (0, 1, 2)]
        print(f"| `{name}` | {' | '.join(waits)} | {monitor.chance_of_alarm(24, runs=RUNS):.1%} |")
    print("\n`moving-range`, with limits from the series' own errors:")
    for periods in (6, 24):
        errors = np.random.default_rng(1).standard_normal((periods, RUNS))
        columns = Monitor("moving-range").watch(errors)
        flags = columns["biased"] | columns["outlier"]
        last, anywhere = flags[-1].mean(), flags.any(axis=0).mean()
        print(f"{periods} periods: {last:.1%} are flagged in the last, and {anywhere:.0%} in any.")


if __name__ == "__main__":
    main()
