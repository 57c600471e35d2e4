"""A back-propagation network (Rumelhart, Hinton and Williams, 1986) on lagged values."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from winterscli.arrays import Floats
from winterscli.engine.batch import Batch, total
from winterscli.engine.network import Architecture, train
from winterscli.methods import keys
from winterscli.methods.base import Method, Model, Prediction, accumulated, error_spread

_STARTS = 5
_FEWEST_WINDOWS = 6
_MOST_WINDOWS = 1000  # the most recent ones; older history adds time, not accuracy
_VALIDATION_SHARE = 0.2
_SERIES_AT_ONCE = 64


@dataclass(frozen=True)
class Network(Method):
    name = "bpnn"
    effort = 15.0

    lags: int | None = keys.whole(None, 1, 400)
    hidden: int = keys.whole(6, 1, 200)
    activation: str = keys.choice("tanh", ("tanh", "sigmoid"))
    seed: int = keys.whole(0, 0, 2**32 - 1)

    def minimum(self, season: int) -> int:
        return (self.lags or 2) + _FEWEST_WINDOWS

    def fit(self, batch: Batch, metric: str) -> Model:
        # Only series of one length share arrays: padding would change how sums are rounded.
        groups = []
        for length in np.unique(batch.lengths).tolist():
            members = np.flatnonzero(batch.lengths == length)
            lags = self.lags or min(max(batch.season, 6), length // 3, 60)
            net = Architecture(lags, self.hidden, self.activation)
            for at in range(0, len(members), _SERIES_AT_ONCE):
                some = members[at : at + _SERIES_AT_ONCE]
                groups.append((some, _Trained(net, batch.values[:length, some], self.seed)))

        fitted = np.full(batch.values.shape, np.nan)
        lag_counts, held_out = np.empty(batch.size, int), np.empty(batch.size)
        for members, trained in groups:
            lag_counts[members], held_out[members] = trained.net.lags, trained.held_out_rmse
            fitted[trained.net.lags :][: len(trained.fitted), members] = trained.fitted
        deviation, freedom = error_spread(batch, fitted, 1)
        deviation = np.maximum(deviation, held_out)  # the training windows flatter the network

        def predict(horizon: int) -> Prediction:
            mean, responses = np.empty((2, horizon, batch.size))
            for members, trained in groups:
                mean[:, members], responses[:, members] = trained.forecast(horizon)
            return Prediction(mean, deviation * np.sqrt(1 + accumulated(responses)), freedom)

        settings = {"hidden": self.hidden, "activation": self.activation, "seed": self.seed}
        return Model(fitted, predict, {"lags": lag_counts, **settings})


class _Trained:
    """Networks for series of one length, on values scaled by their own mean and deviation."""

    def __init__(self, net: Architecture, values: Floats, seed: int) -> None:
        self.net = net
        self.centre = total(values) / len(values)
        self.spread = np.sqrt(total((values - self.centre) ** 2) / len(values))
        scaled = (values - self.centre) / np.where(self.spread > 0, self.spread, 1.0)
        self.scaled = np.ascontiguousarray(scaled.T, np.float32)
        windows = sliding_window_view(self.scaled, net.lags + 1, axis=1)[:, None]
        recent = np.ascontiguousarray(windows[:, :, -_MOST_WINDOWS:])
        held = max(2, round(_VALIDATION_SHARE * recent.shape[2]))
        start = net.random_weights(_STARTS, seed)
        self.weights = train(net, start, recent[..., :-1], recent[..., -1], held)
        self.fitted = self.centre + self.spread * self._averaged(windows[..., :-1]).T
        self.held_out_rmse = np.sqrt(total((values[-held:] - self.fitted[-held:]) ** 2) / held)

    def _averaged(self, inputs: Floats) -> Floats:
        outputs = self.net.outputs(self.weights, inputs).astype(float)
        return total(outputs.swapaxes(0, 1)) / _STARTS

    def forecast(self, horizon: int) -> tuple[Floats, Floats]:
        """The forecasts, and how far they move when the last value is nudged."""
        lags, nudge = self.net.lags, 0.5
        paths = np.empty((len(self.scaled), 1, 2, lags + horizon), np.float32)
        paths[..., :lags] = self.scaled[:, None, None, -lags:]
        paths[:, 0, 1, lags - 1] += nudge
        for step in range(horizon):
            paths[:, 0, :, lags + step] = self._averaged(paths[..., step : step + lags])
        plain, nudged = paths[:, 0, :, lags:].astype(float).transpose(1, 2, 0)
        return self.centre + self.spread * plain, (nudged - plain) / nudge
