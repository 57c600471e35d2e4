"""Print how often Winters' optimiser is no worse than the best point of the 0.1 grid."""

import datasets

import winterscli


def main() -> None:
    data = winterscli.read(datasets.competition("M3", "monthly").frame())
    print("| metric | M3 monthly series |\n| --- | ---: |")
    for metric in ("msd", "mad", "mape"):
        fits = winterscli.fit(data, metric=metric).to_dict()["series"]
        grids = winterscli.grid(data, metric=metric, top=1).to_dict()["series"]
        no_worse = [
            fit["accuracy"][metric] <= grid["best"][metric] * (1 + 1e-9)
            for fit, grid in zip(fits, grids, strict=True)
        ]
        print(f"| {metric.upper()} | {sum(no_worse):,} of {len(no_worse):,} |")


if __name__ == "__main__":
    main()
