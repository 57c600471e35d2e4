"""Feed-forward networks with one hidden layer, trained side by side by back-propagation.

Inputs are [series, 1, window, lag] and weights [series, start, weight]: every series has
several networks, each from its own random start.
"""

from dataclasses import dataclass

import numpy as np

from winterscli.arrays import Floats

_EPOCHS = 400
_PATIENCE = 40  # epochs without a better validation loss before a network stops
_LEARNING_RATE = 0.02
_WEIGHT_DECAY = 1e-3
_MOMENTUM, _SQUARE_MEMORY = 0.9, 0.999  # Adam's two constants


@dataclass(frozen=True)
class Architecture:
    lags: int
    hidden: int
    activation: str

    def random_weights(self, starts: int, seed: int) -> Floats:
        generator = np.random.default_rng(seed)
        into = generator.uniform(-1, 1, (starts, (self.lags + 1) * self.hidden))
        out = generator.uniform(-1, 1, (starts, self.hidden + 1))
        return np.hstack([into / np.sqrt(self.lags + 1), out / (self.hidden + 1)])

    def outputs(self, weights: Floats, inputs: Floats) -> Floats:
        """[series, start, window]"""
        return self._forward(weights, _with_bias(inputs))[1]

    def gradient(self, weights: Floats, inputs: Floats, targets: Floats) -> Floats:
        """Of half the mean squared error, with respect to each weight."""
        biased = _with_bias(inputs)
        active, outputs = self._forward(weights, biased)
        error = ((outputs - targets) / targets.shape[-1])[..., None]
        slope = 1 - active * active if self.activation == "tanh" else active * (1 - active)
        slope *= error
        into = (biased.swapaxes(-1, -2) @ slope) * weights[..., None, -self.hidden - 1 : -1]
        out = active.swapaxes(-1, -2) @ error
        flat = into.reshape(*weights.shape[:-1], -1)
        return np.concatenate([flat, out[..., 0], error.sum(axis=-2)], axis=-1)

    def _forward(self, weights: Floats, biased: Floats) -> tuple[Floats, Floats]:
        into = weights[..., : -self.hidden - 1].reshape(*weights.shape[:-1], -1, self.hidden)
        sums = biased @ into
        active = np.tanh(sums) if self.activation == "tanh" else 0.5 + 0.5 * np.tanh(sums / 2)
        outputs = (active @ weights[..., -self.hidden - 1 : -1, None])[..., 0] + weights[..., -1:]
        return active, outputs


def _with_bias(inputs: Floats) -> Floats:
    biased = np.ones((*inputs.shape[:-1], inputs.shape[-1] + 1), inputs.dtype)
    biased[..., :-1] = inputs
    return biased


def train(net: Architecture, start: Floats, inputs: Floats, targets: Floats, held: int) -> Floats:
    """Adam on all but the last `held` windows. Returns the weights that did best on those."""
    weights = np.tile(start.astype(inputs.dtype), (len(inputs), 1, 1))
    best = weights.copy()
    mean, square = np.zeros_like(weights), np.zeros_like(weights)
    record = np.full(weights.shape[:2], np.inf)
    waited = np.zeros(weights.shape[:2], int)
    members = np.arange(len(inputs))
    for epoch in range(1, _EPOCHS + 1):
        gradient = net.gradient(weights, inputs[:, :, :-held], targets[:, :, :-held])
        gradient += _WEIGHT_DECAY * weights
        mean += (1 - _MOMENTUM) * (gradient - mean)
        square += (1 - _SQUARE_MEMORY) * (gradient * gradient - square)
        rate = _LEARNING_RATE * (1 - _SQUARE_MEMORY**epoch) ** 0.5 / (1 - _MOMENTUM**epoch)
        weights -= rate * mean / (np.sqrt(square) + 1e-8)

        misses = net.outputs(weights, inputs[:, :, -held:]) - targets[:, :, -held:]
        loss = (misses * misses).sum(axis=-1)
        improved = (loss < record) & (waited < _PATIENCE)
        series, starts = np.nonzero(improved)
        best[members[series], starts] = weights[series, starts]
        record = np.where(improved, loss, record)
        waited = np.where(improved, 0, waited + 1)
        training = (waited < _PATIENCE).any(axis=1)
        if not training.any():
            break
        if not training.all():
            members, weights, mean, square, record, waited, inputs, targets = (
                array[training]
                for array in (members, weights, mean, square, record, waited, inputs, targets)
            )
    return best
