"""Print the accuracy and the CPU time of `-m arima` on M3 monthly, beside AutoARIMA's."""

import argparse
import time

import datasets
import numpy as np
import peers

import winterscli


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, help="take every Nth series")
    whole, step = datasets.competition("M3", "monthly"), parser.parse_args().every
    data = datasets.Dataset(whole.name, 12, whole.histories[::step], whole.actuals[::step])
    scales = np.array([np.abs(one[12:] - one[:-12]).mean() for one in data.histories])[:, None]

    def ours() -> np.ndarray:
        made = winterscli.forecast(data.frame(), "arima", horizon=data.horizon).to_frame()
        return made.forecast.to_numpy().reshape(data.actuals.shape)

    def theirs() -> np.ndarray:
        return np.array([peers.auto_arima(one, 12, 18)["forecast"] for one in data.histories])

    peers.auto_arima(data.histories[0], 12, 18)  # its first call loads and compiles
    print(f"{len(scales)} series\n\n| method | MASE | CPU time |\n| --- | ---: | ---: |")
    for name, forecasts in {"`-m arima`": ours, "AutoARIMA": theirs}.items():
        started = time.process_time()
        mase = (np.abs(data.actuals - forecasts()) / scales).mean()
        print(f"| {name} | {mase:.3f} | {time.process_time() - started:.1f} s |", flush=True)


if __name__ == "__main__":
    main()
