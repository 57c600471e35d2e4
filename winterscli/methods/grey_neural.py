"""GM(1,1) for the trend, and a network for what it leaves over."""

from dataclasses import dataclass, replace

import numpy as np

from winterscli.engine.batch import Batch
from winterscli.methods.base import Model, Prediction
from winterscli.methods.grey import Grey
from winterscli.methods.neural import Network


@dataclass(frozen=True)
class GreyNetwork(Network, Grey):
    name = "grey-bpnn"

    def fit(self, batch: Batch, metric: str) -> Model:
        grey = Grey.fit(self, batch, metric)
        # GM(1,1) starts from the first value, so the residual there is zero.
        residuals = np.where(batch.time > 1, batch.values - grey.fitted, 0.0)
        network = Network.fit(self, batch.holding(residuals), metric)

        def predict(horizon: int) -> Prediction:
            curve, rest = grey.predict(horizon), network.predict(horizon)
            doubt = curve.deviation**2 - curve.deviation[0] ** 2  # of the curve, as it extends
            deviation = np.sqrt(rest.deviation**2 + doubt)
            return replace(rest, mean=curve.mean + rest.mean, deviation=deviation)

        params = {**grey.params, **network.params}
        return Model(grey.fitted + network.fitted, predict, params, warnings=grey.warnings)
