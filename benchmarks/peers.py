"""The other libraries, each as a function from one history to its forecast and ranges."""

import logging
import os
import shutil
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from statsforecast.models import AutoARIMA, AutoETS, AutoTheta, HoltWinters
from statsmodels.tsa.holtwinters import ExponentialSmoothing

warnings.simplefilter("ignore")
Forecast = dict[str, np.ndarray]
Peer = Callable[[np.ndarray, int, int], Forecast]
LEVELS = [80, 95]
_R_PROGRAM = """
suppressMessages(library(forecast))
series <- lapply(strsplit(readLines("{path}"), ","), function(x) ts(as.numeric(x), frequency = 12))
spent <- system.time(for (y in series) try(suppressWarnings(forecast({call}, h = 18)), TRUE))
cat(spent[["user.self"]] + spent[["sys.self"]])
"""


def _statsforecast(model: type, history: np.ndarray, season: int, horizon: int) -> Forecast:
    found = model(season_length=season).forecast(y=history, h=horizon, level=LEVELS)
    return {key.replace("mean", "forecast").replace("-", "_"): found[key] for key in found}


auto_arima = partial(_statsforecast, AutoARIMA)
auto_ets = partial(_statsforecast, AutoETS)
auto_theta = partial(_statsforecast, AutoTheta)
holt_winters = partial(_statsforecast, HoltWinters)


def statsmodels(history: np.ndarray, season: int, horizon: int) -> Forecast:
    model = ExponentialSmoothing(history, trend="add", seasonal="mul", seasonal_periods=season)
    return {"forecast": model.fit().forecast(horizon)}


def r_seconds(call: str, histories: list[np.ndarray]) -> float | None:
    """The CPU time of fitting and forecasting monthly series in R, or None without R's forecast."""
    if not shutil.which("Rscript"):
        return None
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "series.csv")
        path.write_text("".join(",".join(map(str, history)) + "\n" for history in histories))
        program = _R_PROGRAM.format(path=path.as_posix(), call=call)
        done = subprocess.run(["Rscript", "-"], input=program, capture_output=True, text=True)
    return float(done.stdout) if done.returncode == 0 else None


def prophet(country: str | None, drivers: list[str]) -> object:
    """With multiplicative seasons and no ranges."""
    from prophet import Prophet

    logging.disable(logging.WARNING)
    model = Prophet(seasonality_mode="multiplicative", uncertainty_samples=0)
    if country:
        model.add_country_holidays(country)
    for driver in drivers:
        model.add_regressor(driver)
    return model


def cpu_seconds() -> float:
    """With that of finished children, since Prophet fits in a process of its own."""
    return time.process_time() + sum(os.times()[2:4])
