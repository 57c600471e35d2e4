"""Print the error of `auto` on simulated items whose true mean is known, as a Markdown table.

The tests use these shapes too.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

import winterscli

Shape = Callable[[np.ndarray, float], np.ndarray]
END = pd.Timestamp("2025-06-30")
RULES = {"monthly": "MS", "weekly": "W-MON", "daily": "D"}


def _from_peak(years: np.ndarray, phase: float, period: float = 1.0) -> np.ndarray:
    return np.abs((years - phase + period / 2) % period - period / 2)


def _wave(years: np.ndarray, phase: float) -> np.ndarray:
    return 1 + 0.4 * np.cos(2 * np.pi * (years - phase))


# Of the years after the history's end, and of a phase from 0 to 1 that each item draws.
SHAPES: dict[str, Shape] = {
    "flat": lambda t, phase: 1 + 0 * t,
    "a season": _wave,
    "growth": lambda t, phase: _wave(t, phase) * np.exp(0.2 * t),
    "decline": lambda t, phase: _wave(t, phase) * np.exp(-0.7 * t),
    "only in season": lambda t, phase: 3.0 * (_from_peak(t, phase) < 0.15),
    "two peaks a year": lambda t, phase: 0.5 + 3 * np.exp(-((_from_peak(t, phase, 0.5) * 16) ** 2)),
    "a yearly closure": lambda t, phase: 1.0 * (_from_peak(t, phase) > 0.06),
    "a launch": lambda t, phase: 1.0 * (t > -0.8 - phase),
    "a slow start": lambda t, phase: 1 / (1 + np.exp(-8 * (t + 1.4 + phase / 2))),
    "a step up": lambda t, phase: np.where(t > -0.7 - phase / 2, 1, 0.4),
    "a step down": lambda t, phase: np.where(t > -0.7 - phase / 2, 1, 2.5),
    "shut for half a year": lambda t, phase: 1.0 * (np.abs(t + 1.2 + phase / 2) > 0.25),
}


def simulated(
    shape: Shape, frequency: str, a_month: float, years: float, count: int, seed: int = 0
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The history as a long table, and the next year's true means as periods by items."""
    random = np.random.default_rng(seed)
    days = pd.date_range(END - pd.Timedelta(days=int(365 * years)), END + pd.Timedelta(days=366))
    time = (days - END).days.to_numpy() / 365.25
    means = {f"item {at:03}": a_month / 30 * shape(time, random.uniform()) for at in range(count)}
    periods = pd.DataFrame(means, days).resample(RULES[frequency], label="left", closed="left")
    whole = periods.sum().iloc[1:-1]
    past = whole[:END]
    sales = pd.DataFrame(
        random.poisson(past * random.gamma(100, 0.01, past.shape)), past.index, past.columns
    )
    history = sales.rename_axis(index="date", columns="sku").stack().rename("units").reset_index()
    return history, whole.iloc[len(past) :]


def scores(history: pd.DataFrame, truth: pd.DataFrame) -> tuple[float, float]:
    """The percentage of items whose year is off by a factor of 1.5, and the mean relative error."""
    rows = winterscli.forecast(history, id="sku", value="units", horizon=len(truth)).to_frame()
    made = rows.pivot(index="period", columns="id", values="forecast").set_axis(truth.index)
    off = ~(made.sum() / truth.sum()).between(1 / 1.5, 1.5)
    return 100 * off.mean(), ((made - truth).abs().sum() / truth.sum()).mean()


def main() -> None:
    cases = [(frequency, size) for size in (300, 8) for frequency in RULES]
    print("| shape |", " | ".join(f"{frequency}, {size}" for frequency, size in cases), "|")
    print("| --- |" + " ---: |" * len(cases))
    for name, shape in SHAPES.items():
        found = [scores(*simulated(shape, *case, years=3, count=50)) for case in cases]
        print(f"| {name} |", " | ".join(f"{error:.2f} ({off:.0f})" for off, error in found), "|")


if __name__ == "__main__":
    main()
